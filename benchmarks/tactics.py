"""What each of `auto`'s tactics gains on a folder of scenarios, and what it costs.

    python benchmarks/tactics.py FOLDER [--time-limit 10] [--without NAME...]

It counts the attempts that improved on the best solution. `--without` takes tactics out, by their
names in planning/methods/choosing.py, so that two runs show whether they pay.
"""

import argparse
import time
from collections import Counter
from pathlib import Path

from planner_runs import print_header, print_row

import foundry
from foundry.pipeline.compiling import warm_up
from foundry.planning.methods import choosing
from foundry.planning.methods.agenda import Agenda

TACTICS = {name: each for name, each in vars(choosing).items() if isinstance(each, choosing.Tactic)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--without", nargs="+", default=[], choices=TACTICS)
    args = parser.parse_args()
    tried, helped, learn = Counter(), Counter(), Agenda.learn

    def counting(agenda, assignment, attempt, has_helped, sooner):
        name = next(name for name, each in TACTICS.items() if each is assignment.tactic)
        tried[name] += 1
        helped[name] += has_helped
        learn(agenda, assignment, attempt, has_helped, sooner)

    Agenda.learn = counting
    for name in args.without:
        object.__setattr__(TACTICS[name], "run", lambda _: time.sleep(0.001))
    warm_up()
    print_header("day", "Tmax", "Ttotal", "cost")
    for path in sorted(args.folder.glob("*.yaml")):
        summary = foundry.plan(path, time_limit_s=args.time_limit, robust=False).summary
        cost = round(summary.total_cost + (summary.late_cost or 0), 2)
        print_row(path.stem, summary.max_tardiness_min, summary.total_tardiness_min, cost)
    print_header("tactic", "attempts", "helped")
    for name in tried:
        print_row(name, tried[name], helped[name])


if __name__ == "__main__":
    main()
