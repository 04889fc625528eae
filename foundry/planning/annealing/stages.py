"""The stages of an annealing."""

import time
from collections.abc import Iterator

from foundry.planning.annealing.tuning import TUNING
from foundry.planning.run.budget import Budget


def stages(moves: int, budget: Budget) -> Iterator[tuple[float, int]]:
    """For each stage, the share of the annealing that is done, and its moves."""
    count = max(TUNING.least_stages, moves // TUNING.moves_per_stage)
    began, allowed_s = time.monotonic(), max(budget.left_s, 1e-3)
    for stage in range(count):
        # If the moves would outlast the budget, cool by the clock instead.
        hurried = 1.1 * (time.monotonic() - began) / allowed_s - 0.1
        done = min(max(stage / (count - 1), hurried), 1.0)
        yield done, moves // count
        if done == 1 or budget.spent:
            return
