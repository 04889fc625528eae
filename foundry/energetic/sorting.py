"""Sorting for lean kernels."""

from typing import Any

from numpy.typing import NDArray

from foundry.arrays import Ints
from foundry.jit import inner


@inner
def sort_by(order: Ints, keys: NDArray[Any]) -> None:
    """Sort the indices in `order` by rising key, in place; fastest when nearly sorted.

    A Shell sort, because numba's own sorts allocate.
    """
    gap = 1
    while gap < len(order) // 40:
        gap = 3 * gap + 1
    while gap:
        for place in range(gap, len(order)):
            item = order[place]
            while place >= gap and keys[order[place - gap]] > keys[item]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = item
        gap //= 3
