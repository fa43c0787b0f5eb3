#!/usr/bin/env python3
"""Check `tappet prove` against `tappet explore` on every component under a folder.

A component in which exploration reaches an error must have an obligation that is not proved, either
its own or one of a component that it references. Exit status 1 if some component has none.
"""

import argparse
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Any

# No obligation rules these out.
NOT_PROVABLE = {"deadlock", "initialisation", "setup", "property", "unknown"}


def report(binary: str, *words: object, seconds: float) -> dict[str, Any] | None:
    try:
        done = subprocess.run([binary, *map(str, words), "--format", "json"], capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return None
    if done.returncode not in (0, 1, 2):
        raise RuntimeError(f"tappet {' '.join(map(str, words))} crashed: {done.stderr.decode(errors='replace')}")
    return json.loads(done.stdout) if done.returncode < 2 else None


def verdict(binary: str, path: Path, seconds: float) -> str:
    found = report(binary, "explore", path, "--maxint", 3, "--minint=-1", "--allow-deadlock", "--jobs", 1,
                   "--max-states", 20_000, "--timeout", seconds, seconds=4 * seconds)
    if found is None:
        return "not explored"
    errors = [finding for finding in found["findings"] if finding["kind"] not in NOT_PROVABLE]
    if not errors:
        return "no error reached"
    bounds = ["--maxint", found["bounds"]["maxint"], f"--minint={found['bounds']['minint']}"]
    for file in found["files"]:
        proved = report(binary, "prove", file, *bounds, "--timeout", seconds, seconds=30 * seconds)
        if proved is None:
            return "error reached, proof did not finish"
        if any(goal["status"] != "proved" for part in proved["components"] for goal in part["obligations"]):
            return "error reached, not proved"
    print(f"{path} is proved, but: {errors[0]['message']} ({errors[0]['path']}:{errors[0]['line']})", flush=True)
    return "CONTRADICTION"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--bin", default="target/release/tappet")
    parser.add_argument("--seconds", type=float, default=2, help="for each search, and for each obligation")
    options = parser.parse_args()
    paths = sorted(path for path in options.folder.rglob("*") if path.suffix in (".mch", ".ref", ".imp"))
    if not paths:
        parser.error(f"there is no component under {options.folder}")
    tally = Counter(verdict(options.bin, path, options.seconds) for path in paths)
    print("; ".join(f"{name}: {count}" for name, count in sorted(tally.items())))
    return int("CONTRADICTION" in tally)


if __name__ == "__main__":
    sys.exit(main())
