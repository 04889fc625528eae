"""How every numba kernel in the package is compiled.

Counting references to every array of a NamedTuple at every call costs more than the work of a
small propagator, so inner loops are lean: they may slice arrays, but neither create nor return
one, and call only other lean kernels. Any kernel may call them.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., object])
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and run without the GIL.

    The cache follows only the kernel's own file: after editing a kernel that another file's
    kernel calls, run `make clean`.
    """
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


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
