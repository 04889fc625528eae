"""Which jobs are to blame for an overload or a moved bound (Heinz and Schulz, 2011)."""

from enum import IntEnum

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.energetic.sorting import sort_by
from foundry.jit import lean


class Variant(IntEnum):
    """The paper's three ways to choose the jobs, under its numbers."""

    ALL = 1  # every job that needs energy in the interval
    FIRST = 2  # jobs in the given order, until they need more than there is
    FEWEST = 3  # the largest needs first, which gives the minimum size for the interval


@lean
def select_jobs(energies: Floats, available: float, variant: int, chosen: Ints) -> int:
    """Put into `chosen` jobs whose energies sum to more than `available`; return how many.

    Returns -1 if all of them together do not. `variant` is a `Variant`'s value.
    """
    count = 0
    for job in range(len(energies)):
        if energies[job] > 0:
            chosen[count] = job
            count += 1
    if variant == Variant.FEWEST:
        sort_by(chosen[:count], energies)
        for place in range(count // 2):
            chosen[place], chosen[count - 1 - place] = chosen[count - 1 - place], chosen[place]
    total = 0.0
    for place in range(count):
        if total > available and variant != Variant.ALL:
            return place
        total += energies[chosen[place]]
    return count if total > available else -1


def blame(energies: Floats, available: float, variant: Variant = Variant.FEWEST) -> list[int]:
    """Jobs whose mandatory energies exceed the available amount, whatever kind of job they are."""
    energies, chosen = np.ascontiguousarray(energies, float), np.empty(len(energies), np.int64)
    count = select_jobs(energies, float(available), int(variant), chosen)
    if count < 0:
        raise ValueError("the jobs need no more energy than is available")
    return [int(job) for job in chosen[:count]]
