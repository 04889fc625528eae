"""Kernels for inner loops: they allocate nothing, so numba need not count references.

Counting references to every array of a NamedTuple at every call costs more than the work of a
small propagator. A lean kernel may slice arrays, but may neither create nor return one, and
calls only other lean kernels. Any kernel may call it.
"""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from numpy.typing import NDArray

from foundry.energetic.compiled import Function

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def _plain(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)


def _compile(function: Callable[..., object], **options: bool | str) -> object:
    common = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    compiled = numba.njit(**common, **options)(function)
    if typed_call := getattr(compiled, "get_call_template", None):  # absent if numba is disabled
        # Left alone, numba compiles a callee anew for each constant and each width of integer.
        compiled.get_call_template = lambda args, named: typed_call([*map(_plain, args)], named)
    return compiled


def lean(function: Function) -> Function:
    """A lean kernel that Python may call too, cached on disk."""
    return cast(Function, _compile(function, cache=True))


def inner(function: Function) -> Function:
    """A lean kernel for other kernels only. Having no Python entry, it compiles sooner."""
    return cast(Function, _compile(function, no_cpython_wrapper=True))


def spliced(function: Function) -> Function:
    """Pasted into its caller. Each level of calls compiles all the code below it once more."""
    return cast(Function, _compile(function, inline="always"))


def inlined(function: Function) -> Function:
    """An `inner` kernel that is merged into its callers, which saves passing its many arrays."""
    return cast(Function, _compile(function, no_cpython_wrapper=True, forceinline=True))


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
