"""From stamped values to consecutive intervals: order, duplicates, steps and gaps."""

from dataclasses import dataclass

import numpy as np

from foundry.files.tables.clocks import Instants
from foundry.files.tables.grid import Grid, option
from foundry.model.offsets import local_text, offsets_s
from foundry.model.series import Floats, Ints
from foundry.model.sources import SeriesFile

_LONGEST_STEP_S = 3600  # beyond it, even spacing within a file is taken for missing rows
_SHORTEST_RUN_S = 6 * 3600  # of a step in the middle of a file


@dataclass(frozen=True, eq=False)
class Timeline:
    edges_s: Ints
    values: Floats  # NaN in a gap
    lines: Ints  # of each value, or of the row before a gap


def lay_out(
    grid: Grid, spec: SeriesFile, instants: Instants, values: Floats, lines: Ints
) -> Timeline:
    """`values` and `lines` are those of all the records."""
    rows = _in_order(grid, spec, instants, values[instants.kept], lines[instants.kept])
    stamps_s = instants.stamps_s[rows]
    values, lines = values[instants.kept[rows]], lines[instants.kept[rows]]
    if instants.written_lengths_s is not None:
        lengths_s = _checked_lengths_s(grid, instants, rows, lines)
    elif len(rows) < 2:
        raise grid.error("has one row, so its interval is unknown", "Add its end, or more rows.")
    elif instants.at_end:
        lengths_s = _spaced_lengths_s(-stamps_s[::-1])[::-1]
    else:
        lengths_s = _spaced_lengths_s(stamps_s)
    starts_s = stamps_s - lengths_s if instants.at_end else stamps_s
    known = ~np.isnan(values)
    if outside := int(known.argmax() + known[::-1].argmax()):
        grid.notes.append(f"Left out the rows with no value at the start or the end: {outside:,}.")
    starts_s, lengths_s = starts_s[known], lengths_s[known]
    values, lines = values[known], lines[known]
    if len(changes := np.flatnonzero(np.diff(lengths_s))):
        before, after = lengths_s[changes[0] : changes[0] + 2] / 60
        when = local_text(starts_s[changes[0] + 1], instants.zone)
        more = f", and {len(changes) - 1} more times" if len(changes) > 1 else ""
        grid.notes.append(f"The step changes from {before:g} to {after:g} minutes at {when}{more}.")
    edges_s = np.union1d(starts_s, starts_s + lengths_s)
    row = np.searchsorted(starts_s, edges_s[:-1], side="right") - 1
    return Timeline(
        edges_s, np.where(starts_s[row] == edges_s[:-1], values[row], np.nan), lines[row]
    )


def _in_order(
    grid: Grid, spec: SeriesFile, instants: Instants, values: Floats, lines: Ints
) -> Ints:
    """The positions of the records by time, one for each instant."""
    stamps_s = instants.stamps_s
    rank = -lines if spec.duplicates == "last" else lines
    rows = np.lexsort((rank, np.isnan(values), stamps_s))
    again = np.flatnonzero(np.diff(stamps_s[rows]) == 0) + 1
    ours, theirs = values[rows[again]], values[rows[again - 1]]
    clashes = again[(ours != theirs) & ~np.isnan(ours)]
    if len(clashes) and spec.duplicates == "refuse":
        one, two = rows[clashes[0] - 1], rows[clashes[0]]
        raise grid.error(
            f"{local_text(stamps_s[two], instants.zone)} has the value {values[two]:g} here "
            f"and {values[one]:g} on line {lines[one]}",
            "If the clocks went back then, check the time zone. Otherwise remove a row, "
            f"or give {option('duplicates', 'first')}, or last.",
            lines[two],
        )
    if len(again):
        kept = (
            f"; {len(clashes):,} differ, and the {spec.duplicates} counts" if len(clashes) else ""
        )
        grid.notes.append(
            f"Left out {len(again):,} rows that repeat a time, first on line "
            f"{lines[rows[again[0]]]}{kept}."
        )
    rows = np.delete(rows, again)
    if (np.diff(rows) < 0).any():
        grid.notes.append("The rows are not in the order of time, and were sorted.")
    return rows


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
    lengths_s = np.minimum(np.repeat(steps_s[in_force], counts), spaces_s)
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
            shifted | ((spaced_s - written_s == 60) & (spaced_s >= 300)), spaced_s, written_s
        )
    room_s = np.diff(starts_s, append=starts_s[-1] + written_s[-1])
    if (wrong := (written_s <= 0) | (written_s > room_s)).any():
        cause = "the row ends before it starts, or after the next one starts"
        raise grid.error(cause, "Correct its times.", lines[wrong][0])
    return written_s
