"""What energetic reasoning does for the planner: one round with its windows, and one without.

    python benchmarks/narrowing.py [--days 3]

Each generated day is planned as it is, and with its subscription as a hard limit.
"""

import argparse
import statistics
from unittest import mock

from planner_runs import print_header, print_row

import foundry
from foundry.model.resolve import resolve
from foundry.planning import workbench
from foundry.planning.narrowing import narrowed
from foundry.planning.windows import job_arcs, open_windows
from foundry.studies.generate import generate


def cut_min(scenario: foundry.Scenario) -> float:
    """By how much the jobs' melting windows shrink under the subscription, in all."""
    day = resolve(scenario)
    wide = open_windows(day, 0).along(job_arcs(day))
    tight = narrowed(day, wide, day.rates.subscribed_kw, 0)
    later_s, sooner_s = tight.earliest_s - wide.earliest_s, wide.latest_s - tight.latest_s
    return (
        later_s[1 : 4 * len(day.jobs) : 4].sum() + sooner_s[2 : 4 * len(day.jobs) : 4].sum()
    ) / 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=3)
    args = parser.parse_args()
    print_header("days", "windows cut, min", "narrowed", "above optimum, %", "Tmax", "s")
    for family, hard in (("fit", False), ("track", False), ("fit", True)):
        made = [generate(family, 24, 4, seed) for seed in range(args.days)]
        for day in made if hard else ():
            day.scenario["site"]["limit_kw"] = day.scenario["tariff"]["subscribed_kw"]
        days = [foundry.Scenario.model_validate(day.scenario) for day in made]
        for narrow in (narrowed, lambda *_: None):
            with mock.patch.object(workbench, "narrowed", narrow):
                plans = [foundry.plan(day, rounds=1) for day in days]
            above = (
                100 * (p.summary.total_cost / d.optimum - 1)
                for p, d in zip(plans, made, strict=True)
            )
            print_row(
                family + ", hard limit" * hard,
                f"{statistics.mean(map(cut_min, days)):.0f}",
                narrow is narrowed,
                f"{statistics.mean(above):.2f}",
                f"{statistics.mean(plan.summary.max_tardiness_min for plan in plans):.1f}",
                f"{statistics.mean(plan.facts.seconds for plan in plans):.1f}",
            )


if __name__ == "__main__":
    main()
