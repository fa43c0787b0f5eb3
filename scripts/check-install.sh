#!/usr/bin/env bash
# Installs the last commit from its package and from its Git URL, as a user would, deletes the
# sources, and has each binary prove developments elsewhere.
#
# Arguments go to `cargo install`. The two builds share CARGO_TARGET_DIR, or else a temporary folder.
set -euo pipefail

repository=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d "${TMPDIR:-/tmp}/tappet-install-XXXXXXXX")
name=$(basename "$scratch")
readonly repository scratch name
readonly clone="$scratch/sources/$name"
readonly cargo_git="${CARGO_HOME:-$HOME/.cargo}/git"

# Cargo keeps copies of a Git source, named after its folder.
delete_sources() {
    rm -rf "$scratch/sources" "$cargo_git/db/$name"-* "$cargo_git/checkouts/$name"-*
}
trap 'delete_sources; rm -rf "$scratch"' EXIT

CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$scratch/sources/target}")
export CARGO_TARGET_DIR
# Outside the repository, cargo does not see the configuration that points it at the pinned Z3.
cd "$scratch"
git clone --quiet "$repository" "$clone"

cargo package --locked --no-verify --manifest-path "$clone/Cargo.toml" --target-dir "$scratch/sources/packed"
mkdir sources/unpacked
tar --extract --gzip --strip-components=1 --directory sources/unpacked --file sources/packed/package/tappet-*.crate
cargo install --locked --path sources/unpacked --root "$scratch/package" "$@"
cargo install --locked --git "file://$clone" --root "$scratch/git" "$@"

mkdir -p shipped/machines shipped/proofs
cp -r sources/unpacked/machines/branch_line shipped/machines
cp -r sources/unpacked/proofs/branch_line shipped/proofs
delete_sources

for way in package git; do
    tappet="$scratch/$way/bin/tappet"
    export TAPPET_CACHE_DIR="$scratch/$way/cache"
    "$tappet" new "$way/crossing" >/dev/null
    "$tappet" prove --timeout 60 "$way/crossing" shipped/machines | tail -n 1

    sed -i 's/approaching & barriers = lowered THEN/approaching THEN/' "$way/crossing/Crossing.mch"
    status=0
    "$tappet" prove --timeout 60 --format json "$way/crossing" >"$way/faulty.json" || status=$?
    if [ "$status" != 1 ] || ! grep -q '"status": "disproved"' "$way/faulty.json"; then
        echo "The install from $way finds no counterexample to a faulty machine" >&2
        exit 1
    fi
    echo "The install from $way works, with Z3 $(sed -n 's/.*"z3": "\([^"]*\)".*/\1/p' "$way/faulty.json")"
done
