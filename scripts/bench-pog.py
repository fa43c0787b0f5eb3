#!/usr/bin/env python3
"""Proves the labelled goals of a folder of .pog files on one core, and counts the verdicts.

The folder's labels.tsv has the columns `path` and `goal` (an index from 1).
"""

import argparse
import csv
import json
import subprocess
import time
from collections import Counter, defaultdict
from pathlib import Path


def labelled_goals(folder: Path, prefix: str) -> dict[str, list[str]]:
    goals: dict[str, list[str]] = defaultdict(list)
    with (folder / "labels.tsv").open(encoding="utf-8") as labels:
        for row in csv.DictReader(labels, delimiter="\t", quoting=csv.QUOTE_NONE):
            if row["path"].startswith(prefix):
                goals[row["path"]].append(row["goal"])
    return goals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--prefix", default="real/", help="only the files whose path starts so")
    parser.add_argument("--binary", default="target/release/tappet")
    parser.add_argument("--timeout", default="2", help="seconds for each goal")
    parser.add_argument("--engine", choices=["rewrite", "smt"])
    options = parser.parse_args()

    verdicts: Counter[str] = Counter()
    start = time.monotonic()
    for path, indexes in labelled_goals(options.folder, options.prefix).items():
        command = [options.binary, "prove", str(options.folder / path), "--only", ",".join(indexes)]
        command += ["--no-cache", "--no-scripts", "--jobs", "1", "--timeout", options.timeout, "--format", "json"]
        command += ["--engine", options.engine] if options.engine else []
        report = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)
        for goal in report["components"][0]["obligations"]:
            verdicts[f"{goal['status']} by {goal['by']}" if goal["by"] else goal["status"]] += 1
    for verdict, count in verdicts.most_common():
        print(f"{count:5} {verdict}")
    print(f"{verdicts.total():5} goals in {time.monotonic() - start:.1f} s")


if __name__ == "__main__":
    main()
