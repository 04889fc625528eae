"""The methods against the full MILP's proven optimum, on small generated days.

    python benchmarks/small_days.py [--family spot] [--jobs 3 4 5] [--furnaces 2] [--days 30]

The table has the columns of Table 2 in Artigues, Lopez and Haït (2013), as means over the days
that `milp` proves. Times leave out start-up.
"""

import argparse
import statistics

from planner_runs import print_header, print_row

import foundry
from foundry.examples.days import generate


def rank(summary) -> tuple[float, float, float]:
    if summary.late_cost is not None:
        return 0, 0, summary.total_cost + summary.late_cost
    return summary.max_tardiness_min, summary.total_tardiness_min, summary.total_cost


def is_optimal(summary, optimum) -> bool:
    ours, best = rank(summary), rank(optimum)
    return ours[:2] <= best[:2] and ours[2] <= best[2] + 1e-4 * abs(best[2]) + 0.01


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--family", default="spot")
    parser.add_argument("--jobs", type=int, nargs="+", default=[3, 4, 5])
    parser.add_argument("--furnaces", type=int, default=2)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--methods", nargs="+", default=["auto", "paper"])
    parser.add_argument("--time-limit", type=float, default=30)
    args = parser.parse_args()
    proven = []
    for seed in range(args.first_seed, args.first_seed + args.days):
        made = generate(args.family, args.jobs[seed % len(args.jobs)], args.furnaces, seed)
        day = foundry.Scenario.model_validate(made.scenario)
        try:
            plans = {"milp": foundry.plan(day, method="milp", time_limit_s=args.time_limit)}
        except foundry.ImpossibleError:
            print(f"seed {seed}: impossible", flush=True)
            continue
        if plans["milp"].summary.status == "optimal":
            plans |= {
                m: foundry.plan(day, method=m, time_limit_s=args.time_limit) for m in args.methods
            }
            proven.append(plans)
        results = (
            f"{m} {rank(p.summary)} {p.summary.status} {p.facts.seconds:.1f} s"
            for m, p in plans.items()
        )
        print(f"seed {seed}:", "; ".join(results), flush=True)
    print(f"\nmilp proved {len(proven)} of {args.days} days.")
    if proven:
        print_table(proven)


def print_table(proven: list[dict[str, foundry.Plan]]) -> None:
    means = ("Tmax", "overrun, kW", "holding, min", "s", "iterations")
    print_header("method", *means, "optimal", "bound too high")
    for method in proven[0]:
        plans, optima = [day[method] for day in proven], [day["milp"].summary for day in proven]
        columns = zip(
            *(
                (
                    plan.summary.max_tardiness_min,
                    plan.summary.overrun_kw,
                    plan.summary.hold_min,
                    plan.facts.seconds,
                    sum(line.step == "Step 2" for line in plan.facts.iterations),
                )
                for plan in plans
            ),
            strict=True,
        )
        pairs = [(plan.summary, optimum) for plan, optimum in zip(plans, optima, strict=True)]
        # A bound is for the schedules that are no later than its own.
        too_high = sum(
            ours.lower_bound > best.total_cost + 0.01
            and best.max_tardiness_min <= ours.max_tardiness_min
            and best.total_tardiness_min <= ours.total_tardiness_min
            for ours, best in pairs
        )
        optimal = f"{sum(is_optimal(*pair) for pair in pairs)} of {len(pairs)}"
        print_row(
            method, *(f"{statistics.mean(column):.1f}" for column in columns), optimal, too_high
        )


if __name__ == "__main__":
    main()
