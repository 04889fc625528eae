"""The names of numpy's array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = Any  # an array of records, or one of them; a type checker cannot see their fields


def record(**names: str) -> np.dtype[Any]:
    """The type of a record, such as `record(floats="from_s to_s", ints="job")`, in that order."""
    kinds = {"ints": "i8", "floats": "f8"}
    fields = [(name, kinds[kind]) for kind, each in names.items() for name in each.split()]
    return np.dtype(fields, align=True)
