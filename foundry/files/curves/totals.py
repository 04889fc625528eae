"""Rows that sum up other rows, such as a day's total among its quarter hours."""

import numpy as np

from foundry.arrays import Flags, Floats, Ints
from foundry.model.clock import DAY_S


def total_rows(stamps_s: Ints, lengths_s: Ints | None, values: Floats, timeless: Flags) -> Flags:
    """Rows too many, whose numbers bear it out. The rows are in the order of the file.

    A row that alone gives an interval's value is never a total, whatever its number happens to be.
    """
    values = np.nan_to_num(values)
    if lengths_s is not None:
        return _spanning(stamps_s, lengths_s, values)
    found = np.zeros(len(values), bool)
    order = np.argsort(stamps_s, kind="stable")
    spaces_s = np.diff(stamps_s[order])
    if not spaces_s.any() or not 0 < (step_s := int(np.median(spaces_s[spaces_s > 0]))) <= 3600:
        return found
    extra = timeless.copy()
    extra[order[1:][spaces_s == 0]] = extra[order[:-1][spaces_s == 0]] = True
    outer = np.isin(np.arange(len(values)), order[[0, -1]])
    counts = [(DAY_S + shift_s) // step_s for shift_s in (0, -3600, 3600)]
    for row in np.flatnonzero((extra | outer) & (values > 4 * max(np.median(values), 0))).tolist():
        days = [values[row + 1 : row + 1 + n] for n in counts]
        days += [values[max(row - n, 0) : row] for n in counts]
        found[row] = any(
            _same(values[row], day.sum()) and values[row] > 2 * day.max()
            for day in days
            if len(day)
        )
    # The first or the last row repeats no time, so it is a total only if the other days have one.
    return found & (extra | (found & extra).any() | (len(values) <= max(counts) + 1))


def _spanning(starts_s: Ints, lengths_s: Ints, values: Floats) -> Flags:
    found = np.zeros(len(values), bool)
    long = lengths_s >= 2 * np.median(lengths_s)
    short = np.flatnonzero(~long)
    short = short[np.argsort(starts_s[short])]
    short_starts_s = starts_s[short]
    for row in np.flatnonzero(long).tolist():
        # On the day of a clock change, a written length is an hour out.
        for shift_s in (0, -3600, 3600):
            bounds_s = starts_s[row], starts_s[row] + lengths_s[row] + shift_s
            inside = values[short[slice(*np.searchsorted(short_starts_s, bounds_s))]]
            if len(inside) > 1:
                summaries = (inside.sum(), inside.mean(), inside.max())
                found[row] |= any(_same(values[row], each) for each in summaries)
    return found


def _same(total: float, parts: float) -> bool:
    return bool(abs(total - parts) <= 0.002 * abs(parts))
