"""A meter's running total: telling it from interval values, and taking its differences."""

import numpy as np

from foundry.arrays import Floats
from foundry.files.curves.timeline import Points, Timeline
from foundry.files.tables.grid import Grid
from foundry.files.tables.headings import REGISTER, says
from foundry.files.tables.units import Unit
from foundry.model.errors import PageField, Wording, flag
from foundry.model.offsets import local_text

_MOST_NAMED = 5


def rises_like_a_register(values: Floats) -> bool:
    """For values in the order of a file, which may be newest first."""
    known = values[np.isfinite(values)]
    return any(_rises(each) is not None for each in (known, known[::-1]))


def is_register(grid: Grid, name: str, unit: Unit | None, values: Floats) -> bool:
    """`values` are in the order of time. Where they could be either, it asks."""
    known = values[~np.isnan(values)]
    rises = _rises(known)
    if rises is None or (unit and unit.kind == "price"):
        return bool(says(name, REGISTER) and unit and unit.kind == "energy" and np.ptp(known) == 0)
    height = np.median(known) / rises.mean()  # in intervals' worth
    even = np.ptp(rises) <= 1e-6 * rises.mean()
    resets = (np.diff(known) < -rises.mean()).any()
    sure = says(name, REGISTER) or (len(rises) >= 2 and height > 1000)
    sure = sure or (len(rises) >= 8 and height > 200) or (len(rises) >= 20 and not even)
    if unit and unit.kind == "energy":
        if sure:
            return True
        doubtful = height > 100 or (len(rises) >= (4 if height > 10 else 8) and not resets)
        either = Wording(" or --no-register (as a key, register: true or false)")
        remedy = "Say which with " + flag("register") + either + "."
    else:
        if unit is None and sure and (len(rises) >= 8 or says(name, REGISTER)):
            return True
        doubtful = sure and len(rises) >= (8 if height > 200 else 50)
        no = Wording("--no-register (register: false)", PageField("register"), " no")
        remedy = "If it is, give " + flag("unit", "kWh") + " or the like; if not, " + no + "."
    if doubtful:
        grid.report(f"'{name}' hardly ever falls, so it may be a running total", remedy)
    if len(rises) >= 3 and unit and unit.kind == "energy":
        advice = "If it is a running total, give " + flag("register") + "."
        grid.notes.append(f"'{name}' mostly rises. " + advice)
    return False


def differences(grid: Grid, name: str, points: Points) -> Timeline:
    """The energy between each two readings. A jump that nothing explains is a gap."""
    stamps_s = points.stamps_s + (0 if points.lengths_s is None else points.lengths_s)
    kept = np.flatnonzero(~np.isnan(points.values))
    totals = points.values[kept]
    # A logger that misses a reading writes 0, and then goes on where it was.
    lost = (totals == 0) & (np.arange(len(totals)) > 0)
    after = np.minimum.accumulate(
        np.where(totals > 0, np.arange(len(totals)), len(totals) - 1)[::-1]
    )[::-1]
    before = np.maximum.accumulate(np.where(totals > 0, np.arange(len(totals)), 0))
    lost &= (totals[after] >= totals[before]) & (totals[before] > 0)
    kept = kept[~lost]
    if len(kept) < 2:
        raise grid.error(f"'{name}' has only one reading of its running total", "Add more rows.")
    edges_s, totals, lines = stamps_s[kept], points.values[kept], points.lines[kept]
    steps, lengths_s = np.diff(totals), np.diff(edges_s)
    rising = steps > (_rounding(totals) if (steps > _rounding(totals)).any() else 0)
    pace = np.quantile((steps / lengths_s)[rising], 0.99, method="lower") if rising.any() else 0
    events = []
    for at in np.flatnonzero((steps < -_rounding(totals)) | (steps > 200 * pace * lengths_s)):
        old, new, most = totals[at], totals[at + 1], 5 * pace * lengths_s[at]
        turn = 10.0 ** np.ceil(np.log10(max(old, 1)))
        if 0 <= new + turn - old <= most and new < old:
            steps[at], what = new + turn - old, f"rolls over at {turn:,.0f}"
        elif 0 <= new <= most and new < old:
            steps[at], what = (
                new,
                f"is reset from {old:,.10g}, and what it counted just before is lost",
            )
        else:
            steps[at], what = np.nan, f"jumps from {old:,.10g} to {new:,.10g}, which leaves a gap"
        events.append(f"At {local_text(edges_s[at + 1], points.zone)} the running total {what}.")
    grid.notes.append(f"Read '{name}' as a running total, and took its differences.")
    if outside := int(kept[0] + len(points.values) - 1 - kept[-1]):
        grid.notes.append(f"Left out the rows with no value at the start or the end: {outside:,}.")
    grid.notes += events[:_MOST_NAMED]
    if events[_MOST_NAMED:]:
        grid.notes.append(f"The running total starts over or jumps {len(events):,} times in all.")
    if dips := np.count_nonzero(steps < 0):
        grid.notes.append(f"It dips by a rounding {dips:,} times, which counts as standing still.")
        reached = np.maximum.accumulate(np.cumsum(np.append(0, np.nan_to_num(steps))))
        steps = np.where(np.isnan(steps), np.nan, np.diff(reached))
    if (long := lengths_s > 1.5 * np.median(lengths_s)).any():
        grid.notes.append(
            f"Readings are missing in {long.sum():,} places, first after "
            f"{local_text(edges_s[:-1][long][0], points.zone)}. The energy there is known and "
            "was spread evenly, so a peak may be hidden."
        )
    return Timeline(edges_s, steps.round(9), lines[:-1], (float(totals[0]), float(totals[-1])))


def _rises(known: Floats) -> Floats | None:
    """The usual steps up, if there are far more of them than of real steps down."""
    steps = np.diff(known)
    rounding = _rounding(known)
    falls = steps < -rounding
    # Where the last digit flickers, only the larger steps tell.
    rises = steps[steps > (rounding if ((steps < 0) & ~falls).any() else 0)]
    if not len(rises):
        return None
    restarts = falls & (known[1:] < known[:-1] / 100)
    if (
        len(rises) < 10 * (falls & ~restarts).sum() + 3 * restarts.sum()
        or falls.sum() > len(rises) / 5 + 1
    ):
        return None
    usual: Floats = rises[rises <= 200 * np.median(rises)]
    return usual


def _rounding(totals: Floats) -> float:
    """The largest dip that is only the last digit, or a float's precision, going astray."""
    digits = next((n for n in range(6) if np.allclose(totals, totals.round(n), 0, 1e-7)), 6)
    steps = np.diff(totals)
    usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    size = float(np.abs(totals).max(initial=0))
    return min(max(1.5 * 10.0**-digits, 0.05 * usual, 1e-5 * size), 1e-3 * size)
