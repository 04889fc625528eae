"""Plan days of casting orders, beside a given grouping of the same orders as listed jobs.

    python benchmarks/castings.py [FOLDER] [--generated 3] [--time-limit 30] [--week]

FOLDER holds NAME.yaml with the orders and NAME-heats.yaml with the grouping. A generated day's
grouping is the planted one. --week plans one generated week of about 2,000 orders for 50 s.
"""

import argparse
import json
import tempfile
from pathlib import Path

from planner_runs import print_header, print_row, run_plan

from foundry.examples.castings import CastingDays, casting_days
from foundry.files.scenario import load_scenario


def written(folder: Path, name: str, days: CastingDays) -> Path:
    (folder / f"{name}-heats.yaml").write_text(json.dumps(days.heats, indent=1), "utf-8")
    (path := folder / f"{name}.yaml").write_text(json.dumps(days.orders, indent=1), "utf-8")
    return path


def compare(path: Path, time_limit: str) -> None:
    given = path.with_stem(f"{path.stem}-heats")
    own, other = (run_plan(each, "--time-limit", time_limit) for each in (path, given))
    if not (own.summary and other.summary):
        print_row(path.stem, "no plan")
        return
    print_row(
        f"{path.stem}, {len(load_scenario(path).orders)} orders",
        f"{own.summary['heats']} / {len(load_scenario(given).jobs)}",
        f"{own.summary['max_tardiness_min']:g} / {other.summary['max_tardiness_min']:g}",
        f"{own.summary['total_cost']:,.2f} / {other.summary['total_cost']:,.2f}",
        own.summary.get("gap_percent"),
        *(f"{own.seconds:.1f}", f"{own.peak_mb:.0f}", own.accepted),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--generated", type=int, default=3, help="how many such days")
    parser.add_argument("--time-limit", default="30")
    parser.add_argument("--week", action="store_true")
    args = parser.parse_args()
    both = ("heats", "Tmax, min", "bill")
    print_header("day", *(f"{name}, own / given" for name in both), "gap, %", "s", "MB", "accepted")
    for given in sorted(args.folder.glob("*-heats.yaml")) if args.folder else ():
        compare(given.with_stem(given.stem.removesuffix("-heats")), args.time_limit)
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(args.generated):
            compare(
                written(Path(scratch), f"generated-{seed}", casting_days(seed)), args.time_limit
            )
        if args.week:
            week = casting_days(0, days=7, plants=2, orders_a_heat=4.6)
            compare(written(Path(scratch), "week", week), "50")


if __name__ == "__main__":
    main()
