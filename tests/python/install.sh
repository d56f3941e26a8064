#!/bin/bash
# Builds the wheel and the source package in dist/. Then installs each, and the last commit from git, in a fresh
# environment, and there runs the README's example and a small study. The argument is maturin.
set -euo pipefail
root=$(git rev-parse --show-toplevel)
maturin=$(realpath "$1")
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
# Shared, so that the dependencies compile once.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}

cd "$root"
"$maturin" build --release --quiet --out "$dir/dist"
"$maturin" sdist --out "$dir/dist"
mkdir -p dist && cp "$dir"/dist/* dist/

for way in wheel source git; do
    python3 -m venv "$dir/$way"
    mkdir -p "$dir/$way/work/data"
    cp -R "$root/data/ring" "$dir/$way/work/data"
    (
        cd "$dir/$way/work"
        case $way in
        # With only the environment on the PATH, there is no Rust.
        wheel) PATH=$dir/$way/bin && pip install --quiet "$dir"/dist/*-abi3-*.whl ;;
        source) ../bin/pip install --quiet "$dir"/dist/*.tar.gz ;;
        git) ../bin/pip install --quiet "git+file://$root" ;;
        esac
        PATH=$dir/$way/bin
        [ "$(pip freeze | while read -r line; do printf '%s ' "${line%%[= ]*}"; done)" = "numpy transience-tda " ]
        transience init
        python -c 'import sys; exec(open(sys.argv[1]).read().split("```python\n")[1].split("```")[0])' "$root/README.md"
        python -c 'import transience; print(transience.run().table("errors"))'
        transience run && transience report
    )
done
diff -r "$dir"/{wheel,source}/work/data/results
diff -r "$dir"/{wheel,git}/work/data/results
echo "ok: all three installs work, and give the same bytes"
