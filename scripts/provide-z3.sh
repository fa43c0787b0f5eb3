#!/usr/bin/env bash
# Points cargo at a supported Z3: the system's if it is recent enough, else a pinned wheel's.
set -euo pipefail

readonly oldest_supported=4.13.3
readonly pinned=5.5.0
readonly cache="${XDG_CACHE_HOME:-$HOME/.cache}/tappet/z3-$pinned"
readonly config=.cargo/config.toml

cd "$(dirname "$0")/.."

if pkg-config --atleast-version="$oldest_supported" z3 2>/dev/null; then
    rm -f "$config"
    exit 0
fi

if [ ! -d "$cache" ]; then
    echo "Fetching Z3 $pinned into $cache" >&2
    mkdir -p "$(dirname "$cache")"
    scratch=$(mktemp -d "$cache.XXXXXX")
    trap 'rm -rf "$scratch"' EXIT
    python3 -m pip download --quiet --disable-pip-version-check --no-deps --only-binary :all: \
        --dest "$scratch" "z3-solver==$pinned.0"
    python3 -m zipfile --extract "$scratch"/*.whl "$scratch/wheel"
    mv "$scratch/wheel/z3/lib" "$cache"
fi

wanted="# Written by scripts/provide-z3.sh.
[env]
Z3_NO_PKG_CONFIG = \"1\"
Z3_SYS_Z3_VERSION = \"$pinned\"
Z3_LIBRARY_PATH_OVERRIDE = \"$cache\""

if [ "$(cat "$config" 2>/dev/null)" != "$wanted" ]; then
    mkdir -p "$(dirname "$config")"
    echo "$wanted" >"$config"
fi
