#!/bin/bash
# Installs the last commit from its package and from git, and tries each in an empty folder.
# Arguments go to `cargo install`.
set -euo pipefail
root=$(git rev-parse --show-toplevel)
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
# Shared, so that the dependencies compile once.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target/install}

cargo package --locked --no-verify --quiet --manifest-path "$root/Cargo.toml"
cd "$dir"
tar xzf "$(ls -t "$CARGO_TARGET_DIR"/package/transience-*.crate | head -n 1)"
cargo install --quiet --locked --root package --path transience-*/ "$@"
cargo install --quiet --locked --root git --git "file://$root" transience "$@"
rm -r transience-*/

for way in package git; do
    mkdir "$way/empty"
    (
        PATH=$dir/$way/bin:$PATH
        cd "$way/empty"
        transience init && transience run && transience report && test -s data/results/report.html
    )
done
diff -r {package,git}/empty/data/results
echo "ok: both installs work, and give the same bytes"
