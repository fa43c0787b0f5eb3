#!/usr/bin/env bash
# Installs the programs that the tests drive, where they are missing and apt-get can be used.
set -euo pipefail

has() { command -v "$1" >/dev/null; }

missing=()
has chromium || has chromium-browser || has google-chrome || missing+=(chromium)
[[ "$(parallel --version 2>/dev/null)" == "GNU parallel"* ]] || missing+=(parallel)
has nvim || missing+=(neovim)
has python3 || missing+=(python3)
[ ${#missing[@]} -gt 0 ] || exit 0

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
[ "$(id -u)" = 0 ] || apt=(sudo -n "${apt[@]}")

echo "The tests need: ${missing[*]}" >&2
if ! { has apt-get && "${apt[@]}" update && "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null; }; then
    echo "They could not be installed with apt-get. Install them yourself; until then the tests that use them fail." >&2
fi
