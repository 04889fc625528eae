"""From stamped values to consecutive intervals: order, duplicates, steps and gaps."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.files.curves.channels import Channel
from foundry.files.curves.clocks import Instants
from foundry.files.curves.totals import total_rows
from foundry.files.curves.zones import at_a_clock_change, other_clock_remedy
from foundry.files.tables.grid import Grid, text_of
from foundry.model.errors import flag, of_file, option
from foundry.model.offsets import local_text, offsets_s
from foundry.model.sources import SeriesFile

_LONGEST_STEP_S = 3600  # beyond it, even spacing within a file is taken for missing rows
_SHORTEST_RUN_S = 6 * 3600  # of a step in the middle of a file


@dataclass(frozen=True, eq=False)
class Points:
    """One value for each instant, in the order of time."""

    stamps_s: Ints
    values: Floats
    lines: Ints
    lengths_s: Ints | None  # where both ends are written
    at_end: bool
    zone: ZoneInfo


@dataclass(frozen=True, eq=False)
class Timeline:
    edges_s: Ints
    values: Floats  # NaN in a gap
    lines: Ints  # of each value, or of the row before a gap
    register: tuple[float, float] | None = None  # a running total's first and last reading


def in_order(
    grid: Grid, spec: SeriesFile, channel: Channel, instants: Instants, values: Floats
) -> Points:
    """`values` are those of all the channel's rows."""
    kept, stamps_s, written_s = instants.kept, instants.stamps_s, instants.written_lengths_s
    values, lines = values[kept], np.array(channel.times.lines)[kept]
    timeless = np.array([stamp.of_day_s is None for stamp in channel.times.stamps])[kept]
    totals = total_rows(stamps_s, written_s, values, timeless) if len(kept) else timeless
    if totals.any():
        grid.notes.append(
            f"Left out {totals.sum():,} rows that sum up others, first on line {lines[totals][0]}."
        )
    rank = -kept if spec.duplicates == "last" else kept
    rows = np.lexsort((rank, np.isnan(values), stamps_s))
    rows = rows[~totals[rows]]
    again = np.flatnonzero(np.diff(stamps_s[rows]) == 0) + 1
    ours, theirs = values[rows[again]], values[rows[again - 1]]
    clashes = again[(ours != theirs) & ~np.isnan(ours)]
    if len(clashes) and spec.duplicates == "refuse":
        one, two = rows[clashes[0] - 1], rows[clashes[0]]
        others = ", ".join(map(str, lines[rows[clashes[1:10]]])) * bool(lines.any())
        grid.report(
            f"{local_text(stamps_s[two], instants.zone)} has the value {values[two]:g} here "
            f"and {values[one]:g} {f'on line {lines[one]}' if lines[one] else 'before'}"
            + f"; times also repeat on lines {others}{', ...' * (len(clashes) > 10)}"
            * bool(others),
            _clash_remedy(channel, instants, values, rows[clashes - 1], rows[clashes]),
            lines[two],
        )
    if len(again):
        which = f"; {len(clashes):,} differ, and the {spec.duplicates} counts" * bool(len(clashes))
        where = f", first on line {lines[rows[again[0]]]}" * bool(lines.any())
        grid.notes.append(f"Left out {len(again):,} rows that repeat a time{where}{which}.")
    rows = np.delete(rows, again)
    if (np.diff(rows) < 0).any():
        grid.notes.append("The rows are not in the order of time, and were sorted.")
    if written_s is not None and len(rows):
        written_s = _checked_lengths_s(grid, instants, rows, lines[rows])
    return Points(
        stamps_s[rows], values[rows], lines[rows], written_s, instants.at_end, instants.zone
    )


def lay_out(grid: Grid, points: Points) -> Timeline:
    stamps_s, values, lines = points.stamps_s, points.values, points.lines
    if points.lengths_s is not None:
        lengths_s = points.lengths_s
    elif len(stamps_s) < 2:
        raise grid.error(
            of_file("has one row, so its interval is unknown"), "Add its end, or more rows."
        )
    elif points.at_end:
        lengths_s = _spaced_lengths_s(-stamps_s[::-1])[::-1]
    else:
        lengths_s = _spaced_lengths_s(stamps_s)
    starts_s = stamps_s - lengths_s if points.at_end else stamps_s
    known = ~np.isnan(values)
    if outside := int(known.argmax() + known[::-1].argmax()):
        grid.notes.append(f"Left out the rows with no value at the start or the end: {outside:,}.")
    starts_s, lengths_s = starts_s[known], lengths_s[known]
    values, lines = values[known], lines[known]
    if len(changes := np.flatnonzero(np.diff(lengths_s))):
        before, after = lengths_s[changes[0] : changes[0] + 2] / 60
        when = local_text(starts_s[changes[0] + 1], points.zone)
        more = f", and {len(changes) - 1} more times" if len(changes) > 1 else ""
        grid.notes.append(f"The step changes from {before:g} to {after:g} minutes at {when}{more}.")
    edges_s = np.union1d(starts_s, starts_s + lengths_s)
    row = np.searchsorted(starts_s, edges_s[:-1], side="right") - 1
    return Timeline(
        edges_s, np.where(starts_s[row] == edges_s[:-1], values[row], np.nan), lines[row]
    )


def _clash_remedy(
    channel: Channel, instants: Instants, values: Floats, ones: Ints, twos: Ints
) -> str:
    """`--duplicates` throws a value away, so it is advised only where one row corrects another."""
    if all(at_a_clock_change(at_s, instants.file_zone) for at_s in instants.stamps_s[twos[:500]]):
        return other_clock_remedy(instants.file_zone)
    rest = np.abs(np.delete(values, np.append(ones, twos)))
    larger = np.maximum(np.abs(values[ones]), np.abs(values[twos]))
    lengths_s = instants.written_lengths_s
    if (lengths_s is not None and (lengths_s[ones] != lengths_s[twos]).any()) or (
        len(rest) > len(twos) and larger.min() > 3 * np.nan_to_num(rest).max()
    ):
        return "One of them looks like a total of other rows. Remove such rows."
    one, two = (channel.rows[instants.kept[rows[0]]] for rows in (ones, twos))
    labels = (c for c in channel.table.columns if not c.numeric and c.cells[one] != c.cells[two])
    pick = next((f"{c.heading}={text_of(c.cells[one])}" for c in labels), "")
    where = flag("where", f"'{pick}'") + "."
    if len(twos) > max(len(values) / 5, 1):
        remedy = "Pick one with " + where if pick else "Label them in a column, or part them."
        return (
            f"{len(twos):,} of {len(values):,} rows repeat a time, so the file holds several "
            f"series, or its times lack the hour, the minute or AM and PM. " + remedy
        )
    remedy = "If one row corrects the other, give " + option("duplicates", "first") + ", or last."
    return remedy + " If they are different series, give " + where if pick else remedy


def _spaced_lengths_s(starts_s: Ints) -> Ints:
    """Each row lasts until the next, unless that is longer than the step in force there."""
    spaces_s = np.diff(starts_s)
    begins = np.flatnonzero(np.diff(spaces_s, prepend=0))
    steps_s, counts = spaces_s[begins], np.diff(begins, append=len(spaces_s))
    lasting = steps_s * counts >= _SHORTEST_RUN_S
    lasting[[0, -1]] = True
    is_step = (counts >= 3) & lasting & (steps_s <= _LONGEST_STEP_S)
    distinct_s, times = np.unique(spaces_s, return_counts=True)
    is_step |= steps_s == distinct_s[times.argmax()]
    in_force = np.maximum.accumulate(np.where(is_step, np.arange(len(begins)), is_step.argmax()))
    usual_s = np.repeat(steps_s[in_force], counts)
    lengths_s = np.where(spaces_s <= 1.1 * usual_s, spaces_s, usual_s)  # a late stamp is no gap
    return np.append(lengths_s, steps_s[in_force[-1]])


def _checked_lengths_s(grid: Grid, instants: Instants, rows: Ints, lines: Ints) -> Ints:
    """The written lengths. Around a clock change exports get them wrong, so the starts decide."""
    assert instants.written_lengths_s is not None
    starts_s, written_s = instants.stamps_s[rows], instants.written_lengths_s[rows]
    if len(rows) > 1:
        spaced_s = _spaced_lengths_s(starts_s)
        before_s, after_s = (offsets_s(starts_s + t, instants.file_zone) for t in (-7200, 7200))
        shifted = (before_s != after_s) & (written_s != np.diff(starts_s, append=starts_s[-1]))
        written_s = np.where(
            shifted | (np.isin(spaced_s - written_s, (1, 60)) & (spaced_s >= 300)),
            spaced_s,
            written_s,
        )
    room_s = np.diff(starts_s, append=starts_s[-1] + written_s[-1])
    wrong = (written_s <= 0) | (written_s > room_s)
    for line in lines[wrong].tolist():
        cause = "the row ends before it starts, or after the next one starts"
        grid.report(cause, "Correct its times.", line)
    return np.where(wrong, room_s.clip(1), written_s)
