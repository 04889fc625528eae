"""How long the compiled searches take to compile, and how many moves they make a second.

    python benchmarks/kernels.py SCENARIO... [--plain]

Set NUMBA_CACHE_DIR to an empty folder to time the compiling. `--plain` does without numba's
internals: references are counted, bundles of arrays go by value, and callees are typed as called.
"""

import argparse
import time
from pathlib import Path

import numba
import numpy as np
from planner_runs import print_header, print_row

import foundry
from foundry.energetic import compiled


def do_without_internals() -> None:
    def plain(function, **options):
        return numba.njit(nogil=True, error_model="numpy", **options)(function)

    compiled._compile = plain
    compiled.by_reference = numba.njit(inline="always")(lambda bundle: bundle)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenarios", nargs="+", type=Path)
    parser.add_argument("--plain", action="store_true")
    parser.add_argument("--moves", type=int, default=100_000)
    args = parser.parse_args()
    if args.plain:
        do_without_internals()
    from foundry.model.resolve import resolve
    from foundry.planning.heuristics.dispatch import Dispatcher
    from foundry.planning.heuristics.levelling import Leveller
    from foundry.planning.heuristics.tuning import Cooling
    from foundry.planning.problem.windows import windows_of
    from foundry.planning.rules.day import problem_of
    from foundry.planning.run.budget import Budget
    from foundry.studies.warming import warm_up

    began = time.process_time()
    warm_up()
    print(f"Compiling or loading: {time.process_time() - began:.1f} s")
    print_header("day", "orders a second", "levelling moves a second")
    for path in args.scenarios:
        problem, random = problem_of(resolve(foundry.load_scenario(path))), np.random.default_rng(0)
        budget = Budget.of(3600)
        dispatcher = Dispatcher(problem, random).start_from_rules(budget)
        began = time.process_time()
        dispatcher.anneal(args.moves, budget)
        orders = f"{args.moves / (time.process_time() - began):,.0f}"
        draft = dispatcher.draft()
        leveller = Leveller(problem, draft, windows_of(problem, problem.tardiness_s(draft)), None)
        began = time.process_time()
        leveller.propose(args.moves, Cooling(), random, budget)
        moves = f"{args.moves / (time.process_time() - began):,.0f}"
        print_row(path.stem, "on time early" if dispatcher.on_time else orders, moves)


if __name__ == "__main__":
    main()
