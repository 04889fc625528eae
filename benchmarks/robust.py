"""Plan days plainly and with --robust, and play both schedules on days that neither has seen.

    python benchmarks/robust.py SCENARIO... [--time-limit S] [--player PLAYER] [--padded CSV]

PLAYER is as in simulate.py; default: `foundry simulate`. CSV has the columns `day` and
`padded_mean_overrun_cost`: the mean overrun charge of a plan that was padded by hand.
"""

import argparse
import csv
from pathlib import Path
from tempfile import TemporaryDirectory

from planner_runs import print_header, print_row
from simulate import outside_figures

import foundry

JUDGING_SEED = 1234


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("scenarios", type=Path, nargs="+")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--plain-limit", type=float, help="default: the same; 0 leaves it out")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--days", type=int, default=1000)
    parser.add_argument("--player", type=Path)
    parser.add_argument("--padded", type=Path)
    given = parser.parse_args()
    rows = csv.DictReader(given.padded.read_text("utf-8").splitlines()) if given.padded else ()
    padded = {row["day"]: float(row["padded_mean_overrun_cost"] or 0) for row in rows}
    plain_s = given.time_limit if given.plain_limit is None else given.plain_limit
    print_header(
        *("Day", "Plan", "Bill as planned", "Late as planned, min", "Mean bill"),
        *("Mean overrun charge", "Of the padded plan's", "Mean lateness in all, min"),
    )
    for path in given.scenarios:
        for robust, limit_s in ((False, plain_s), (True, given.time_limit))[not plain_s :]:
            plan = foundry.plan(
                path, robust=robust, time_limit_s=limit_s, threads=given.threads, seed=given.seed
            )
            played = _played(path, plan, given.player, given.days)
            overrun, other = played["mean_overrun_cost"], padded.get(path.stem)
            print_row(
                *(path.stem, "robust" if robust else "plain", f"{plan.summary.total_cost:,.0f}"),
                *(f"{plan.summary.total_tardiness_min:.1f}", f"{played['mean_total_cost']:,.0f}"),
                *(f"{overrun:,.0f}", f"{overrun / other:.2f}" if other else ""),
                f"{played['mean_total_tardiness_min']:.1f}",
            )


def _played(path: Path, plan: foundry.Plan, player: Path | None, days: int) -> dict[str, float]:
    if player is None:
        return foundry.simulate(path, plan.schedule, days=days, seed=JUDGING_SEED).to_dict()
    with TemporaryDirectory() as folder:
        plan.write(folder)
        return outside_figures(player, path, Path(folder, "schedule.json"), days)


if __name__ == "__main__":
    main()
