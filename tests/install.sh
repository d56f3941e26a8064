#!/bin/bash
# Installs the last commit from its packages and from git, and tries each in an empty folder.
# Arguments go to `cargo install`.
set -euo pipefail
root=$(git rev-parse --show-toplevel)
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
# Shared, so that the dependencies compile once.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}

cargo package --workspace --exclude transience-python --locked --no-verify --quiet --manifest-path "$root/Cargo.toml"
cd "$dir"
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml")
mkdir -p packages/.cargo
for package in "$CARGO_TARGET_DIR"/package/*-"$version".crate; do tar xzf "$package" -C packages; done
# The other packages stand in for their published selves.
for crate in packages/transience-*-"$version"; do
    name=$(basename "$crate" "-$version")
    echo "patch.crates-io.$name.path = '$dir/$crate'" >>packages/.cargo/config.toml
    [ "$name" = transience-fingerprint ] || grep -q "profile.release.package.$name" "packages/transience-$version/Cargo.toml" ||
        { echo "$name would not be optimised: list it in the release profile" >&2; exit 1; }
done
(cd "packages/transience-$version" && cargo update --quiet --workspace)
cargo install --quiet --locked --root package --path "packages/transience-$version" "$@"
cargo install --quiet --locked --root git --git "file://$root" transience "$@"
rm -r packages

for way in package git; do
    mkdir "$way/empty"
    (
        PATH=$dir/$way/bin:$PATH
        cd "$way/empty"
        transience init && transience run && transience report && test -s data/results/report.html
        [ $# -gt 0 ] || transience query 'SELECT count(*) FROM errors'
    )
    megabytes=$(($(wc -c <"$way/bin/transience") / 1000000))
    echo "installed from $way: $megabytes MB"
    [ $megabytes -lt 100 ]
done
diff -r {package,git}/empty/data/results
echo "ok: both installs work, and give the same bytes"
