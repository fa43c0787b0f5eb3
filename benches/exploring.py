#!/usr/bin/env python3
"""Time `tappet validate` and `tappet prove` on generated data, and `tappet explore` on one and on two cores."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

INTERLOCKING = Path(__file__).resolve().parent.parent / "machines/interlocking"


def layout(stations: int) -> str:
    """A railML plan: a ring of stations, each with two platforms and four routes."""
    tracks = []
    for here in range(stations):
        ahead, before = (here + 1) % stations, (here - 1) % stations
        detectors = "".join(f'<trainDetector pos="{pos}"/>' for pos in (100, 300, 700, 900))
        tracks.append(f"""<track id="up{here}"><trackTopology>
  <trackBegin pos="0"><connection id="in{here}" ref="out{before}"/></trackBegin>
  <trackEnd pos="1000"><connection id="out{here}" ref="in{ahead}"/></trackEnd>
  <connections>
    <switch id="west{here}" pos="200"><connection id="w{here}" ref="lw{here}" orientation="outgoing" course="left"/></switch>
    <switch id="east{here}" pos="800"><connection id="e{here}" ref="le{here}" orientation="incoming" course="right"/></switch>
  </connections></trackTopology>
  <signal id="home{here}" pos="100" dir="up" type="main"/><signal id="start{here}" pos="700" dir="up" type="main"/>{detectors}
</track>
<track id="down{here}"><trackTopology>
  <trackBegin pos="0"><connection id="lw{here}" ref="w{here}"/></trackBegin>
  <trackEnd pos="600"><connection id="le{here}" ref="e{here}"/></trackEnd></trackTopology>
  <signal id="loop{here}" pos="500" dir="up" type="main"/><trainDetector pos="100"/><trainDetector pos="500"/>
</track>""")
    return "\n".join(["<railml><infrastructure><tracks>", *tracks, "</tracks></infrastructure></railml>\n"])


RULES = """MACHINE Rules
SETS BALISE
CONSTANTS table
PROPERTIES
  table : BALISE --> struct(code : NAT, line : NAT, metres : NAT, next : NAT) &
  /* @label one_code_each */
  !(aa, bb).(aa : BALISE & bb : BALISE & table(aa)'code = table(bb)'code => aa = bb) &
  /* @label one_to_a_place */
  !(aa, bb).(aa : ran(table) & bb : ran(table) & aa'line = bb'line & aa'metres = bb'metres => aa = bb) &
  /* @label next_exists */
  !aa.(aa : ran(table) => #bb.(bb : ran(table) & bb'code = aa'next))
END
"""


def balises(rows: int, assertion: str = "btrue") -> str:
    """A data machine for RULES. Its last two rows have the same `next`."""
    cells = (f"b{row} |-> rec(code : {row}, line : {row % 50}, metres : {row // 50 * 300}, next : {min(row + 1, rows - 1)})"
             for row in range(rows))
    return (f"MACHINE Balises\nSETS BALISE = {{{', '.join(f'b{row}' for row in range(rows))}}}\nCONSTANTS table\n"
            f"PROPERTIES table = {{{', '.join(cells)}}}\nASSERTIONS {assertion}\nEND\n")


def measure(title: str, *command: object) -> None:
    start = time.monotonic()
    with subprocess.Popen([*map(str, command), "--format", "json"], stdout=subprocess.PIPE) as process:
        assert process.stdout
        report = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    result = {key: report[key] for key in ("valid", "states", "complete", "invariant") if key in report}
    result |= {goal["id"]: goal["status"] for part in report.get("components", []) for goal in part["obligations"]}
    print(f"{title}: {time.monotonic() - start:.1f} s wall, {usage.ru_utime + usage.ru_stime:.1f} s CPU, "
          f"{usage.ru_maxrss // 1024} MiB, load {os.getloadavg()[0]:.1f}, {result}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("machines", nargs="*", type=Path, help="more machines to explore")
    parser.add_argument("--bin", default="target/release/tappet")
    parser.add_argument("--routes", type=int, default=1000, help="a multiple of 4, from 8")
    parser.add_argument("--rows", type=int, default=100_000, help="of the table whose rows are joined")
    parser.add_argument("--print-layout", action="store_true", help="print the track plan, and measure nothing")
    options = parser.parse_args()
    if options.print_layout:
        print(layout(options.routes // 4), end="")
        return
    with tempfile.TemporaryDirectory() as folder:
        ring = Path(folder, "Ring.railml")
        ring.write_text(layout(options.routes // 4))
        measure(f"validate {options.routes} routes", options.bin, "validate", INTERLOCKING / "Layout.mch", "--data", ring)
        rules, table = Path(folder, "Rules.mch"), Path(folder, "Balises.mch")
        rules.write_text(RULES)
        table.write_text(balises(options.rows))
        measure(f"validate three joins of {options.rows} rows", options.bin, "validate", rules, "--data", table)
        sheet = Path(folder, "table.csv")
        rows = (f"b{row},{row},{row % 50},{row // 50 * 300},{min(row + 1, options.rows - 1)}\n" for row in range(options.rows))
        sheet.write_text("Balise,Code,Line,Metres,Next\n" + "".join(rows))
        measure(f"validate the same from {options.rows} rows of CSV", options.bin, "validate", rules, "--data", sheet)
        false_rule = "!(aa, bb).(aa : BALISE & bb : BALISE & table(aa)'next = table(bb)'next => aa = bb)"
        table.write_text(balises(options.rows, false_rule))
        measure(f"prove a false join of {options.rows} rows", options.bin, "prove", table, "--no-cache")
    interlocking: list[object] = [INTERLOCKING / "Interlocking_signals.ref", "--max-states", 100_000,
                                  "--data", INTERLOCKING / "Two_stations.mch"]
    for arguments in interlocking, *([machine] for machine in options.machines):
        for jobs in 1, 2:
            title = f"explore {Path(str(arguments[0])).stem}, --jobs {jobs}"
            measure(title, options.bin, "explore", *arguments, "--allow-deadlock", "--jobs", jobs)


if __name__ == "__main__":
    main()
