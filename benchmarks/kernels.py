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
from foundry import jit as compiled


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
    from foundry.model.resolving.resolve import resolve
    from foundry.pipeline.compiling import warm_up
    from foundry.planning.annealing.load.annealer import LoadAnnealer
    from foundry.planning.annealing.order.annealer import OrderAnnealer
    from foundry.planning.annealing.tuning import TUNING
    from foundry.planning.problem.windows import windows_of
    from foundry.planning.rules.day import problem_of
    from foundry.planning.run.budget import Budget

    began = time.process_time()
    warm_up()
    print(f"Compiling or loading: {time.process_time() - began:.1f} s")
    print_header("day", "orders a second", "load annealing moves a second")
    for path in args.scenarios:
        problem, random = problem_of(resolve(foundry.load_scenario(path))), np.random.default_rng(0)
        budget = Budget.of(3600)
        annealer = OrderAnnealer(problem, random).start_from_rules(budget)
        began = time.process_time()
        annealer.anneal(args.moves, budget)
        orders = f"{args.moves / (time.process_time() - began):,.0f}"
        solution = annealer.solution()
        annealer = LoadAnnealer(
            problem, solution, windows_of(problem, problem.tardiness_s(solution)), None
        )
        began = time.process_time()
        annealer.propose(args.moves, TUNING.annealings[0], random, budget)
        moves = f"{args.moves / (time.process_time() - began):,.0f}"
        print_row(path.stem, "on time early" if annealer.on_time else orders, moves)


if __name__ == "__main__":
    main()
