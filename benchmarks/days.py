"""Run the methods side by side on a folder of scenarios.

    python benchmarks/days.py FOLDER [--methods auto paper] [--time-limit 30] [--match "*-36-*"]

A bill is compared with the folder's optima.csv or best-known.csv (name, then cost or total_cost),
or with the planted optimum that `foundry generate` notes in the file.
"""

import argparse
import csv
import re
import statistics
from collections import defaultdict
from itertools import product
from pathlib import Path

from planner_runs import print_header, print_row, run_plan


def known_costs(folder: Path) -> dict[str, float]:
    """With a price on lateness, the bill and that price together."""
    costs = {}
    for table in (folder / "best-known.csv", folder / "optima.csv"):
        if table.exists():
            for row in csv.DictReader(table.read_text("utf-8").splitlines()):
                name, second = list(row.values())[:2]
                costs[name] = float(row.get("total_cost", second)) + float(row.get("late_cost", 0))
    for path in folder.glob("*.yaml"):
        if planted := re.search(r"^# Planted optimum: (\S+)", path.read_text("utf-8"), re.M):
            costs[path.stem] = float(planted[1])
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--methods", nargs="+", default=["auto", "paper"])
    parser.add_argument("--time-limit", default="30")
    parser.add_argument("--seed", nargs="+", default=["0"], help="one run for each")
    parser.add_argument("--match", nargs="+", default=["*"], help="patterns for the file names")
    parser.add_argument("--referee", type=Path, help="an outside judge, instead of foundry check")
    args = parser.parse_args()
    known, seconds = known_costs(args.folder), defaultdict(list)
    paths = [path for match in args.match for path in sorted(args.folder.glob(f"{match}.yaml"))]
    if not paths:
        parser.error(f"no scenario in {args.folder} matches")
    figures = ("bill", "above known, %", "proven gap, %", "status", "Tmax", "Ttotal")
    print_header("day", "method", *figures, "s", "MB", "accepted")
    for path in paths:
        for method, seed in product(args.methods, args.seed):
            flags = ("--method", method, "--time-limit", args.time_limit, "--seed", seed)
            run = run_plan(path, *flags, referee=args.referee)
            seconds[method].append(run.seconds)
            cells = ["none", *[""] * 5]
            if summary := run.summary:
                bill, best = (
                    summary["total_cost"] + (summary.get("late_cost") or 0),
                    known.get(path.stem),
                )
                above = f"{100 * (bill - best) / abs(best):.3f}" if best else ""
                cells = [
                    f"{bill:.2f}",
                    above,
                    *(summary.get(key) for key in ("gap_percent", "status")),
                    *(summary[f"{kind}_tardiness_min"] for kind in ("max", "total")),
                ]
            print_row(
                path.stem, method, *cells, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}", run.accepted
            )
    for method, times in seconds.items():
        print(f"{method}: median {statistics.median(times):.1f} s")


if __name__ == "__main__":
    main()
