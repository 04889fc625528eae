"""Doubts about a series that was read without a fault: what no rule of a layout foresees."""

from collections.abc import Iterator

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.files.curves.reading import Reading
from foundry.model.clock import DAY_S
from foundry.model.errors import flag
from foundry.model.offsets import local_text

_LARGEST_SITE_KW = 2e6
_FILLERS = (9999, 99999, 999999, 9999999, 65535, 32767)  # what loggers write for "no value"


def peak_doubts(reading: Reading) -> Iterator[str]:
    """Values that are likely no readings, and that would set a charge on the peak."""
    values, starts_s, kw = _known(reading)
    if (fillers := np.isin(np.abs(values).astype(np.int64), _FILLERS)).any():
        rest, first = np.abs(values[~fillers]), int(fillers.argmax())
        if len(rest) and np.abs(values[fillers]).min() > 3 * rest.max():
            when = local_text(starts_s[first], reading.zone)
            yield f"{values[first]:g} at {when} may mean no value. If so, empty the cell."
    if kw is None:
        return
    top, drawing = int(kw.argmax()), kw[kw > 0]
    if kw[top] > _LARGEST_SITE_KW:
        yield f"The peak of {kw[top]:,.0f} kW is more than any site draws. Check the unit."
    if len(drawing) >= 24 and kw[top] > 10 * (usual := np.quantile(drawing, 0.95, method="lower")):
        times = int(np.count_nonzero(kw == kw[top]))
        yield (
            f"The peak of {kw[top]:,.0f} kW at {local_text(starts_s[top], reading.zone)} is "
            f"{kw[top] / usual:,.0f} times the usual high load"
            + f", and occurs {times} times" * (times > 1)
            + ". Check that it is no total, filler or catch-up after an outage."
        )


def doubts(reading: Reading) -> Iterator[str]:
    values, starts_s, kw = _known(reading)
    if kw is None or reading.unit is None:
        return
    if np.median(np.diff(reading.edges_s)[~np.isnan(reading.values)]) >= DAY_S - 3600:
        yield "It has one value a day or fewer, which shows no peak. Export quarter hours."
    if (kw < 0).mean() > 0.5:
        yield "Most values are negative. Check that the column is what the site draws."
    if len(kw) < 24:
        return
    if np.ptp(values) == 0:
        yield f"Every value is {values[0]:g}. Check that the column is the load."
    elif reading.unit.kind == "energy" and np.ptp(kw) < 0.01 * kw.max() and not reading.register:
        advice = "If they are a running total, give " + flag("register") + "."
        yield "The values differ by under 1%. " + advice
    day = (starts_s - starts_s[0]) // DAY_S
    highs_kw = np.maximum.reduceat(kw, np.flatnonzero(np.diff(day, prepend=-1)))
    if len(highs_kw := highs_kw[highs_kw > 0]) >= 2:
        for part_kw in (highs_kw, highs_kw[::-1]):
            before_kw = np.maximum.accumulate(part_kw)[:-1]
            if (np.minimum.accumulate(part_kw[::-1])[::-1][1:] > 300 * before_kw).any():
                yield "The values jump some hundredfold part-way. Check that their unit holds."
                break


def _known(reading: Reading) -> tuple[Floats, Ints, Floats | None]:
    """The values, when each starts, and for a load its kW."""
    known, unit = ~np.isnan(reading.values), reading.unit
    values, starts_s = reading.values[known], reading.edges_s[:-1][known]
    if unit is None or unit.kind == "price":
        return values, starts_s, None
    per_hour = 3600 / np.diff(reading.edges_s)[known] if unit.kind == "energy" else 1
    return values, starts_s, values * unit.factor * per_hour
