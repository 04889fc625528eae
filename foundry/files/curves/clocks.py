"""From a table's stamps to instants: which end they mark, their zone, and the clock changes."""

from collections import Counter
from dataclasses import dataclass, field, replace
from zoneinfo import ZoneInfo

import numpy as np

from foundry.arrays import Flags, Floats, Ints
from foundry.files.curves.channels import Channel
from foundry.files.curves.zones import UTC, Plant, assumed_zone, localised, plant_zone, written_zone
from foundry.files.layouts.table import Times
from foundry.files.tables.grid import Grid
from foundry.files.tables.headings import END, START, says
from foundry.files.tables.stamps import Stamp, read_days
from foundry.model.clock import DAY_S
from foundry.model.errors import InputError, flag, option
from foundry.model.offsets import instants_showing, offsets_s
from foundry.model.sources import SeriesFile

_NO_OFFSET = -DAY_S


@dataclass(frozen=True)
class Instants:
    """For each row that is kept, when it is stamped."""

    kept: Ints
    stamps_s: Ints
    written_lengths_s: Ints | None  # where both ends are written
    at_end: bool
    file_zone: ZoneInfo
    zone: ZoneInfo  # the plant's, or the best that is known
    zoned: bool = False  # the file gives its own clock
    zone_known: bool = True
    stamp_notes: list[str] = field(default_factory=list)  # of no account for a running total


def read_instants(
    grid: Grid, spec: SeriesFile, channel: Channel, values: Floats, plant: Plant
) -> Instants:
    times = channel.times
    with_offsets = all(stamp.offset_s is not None for stamp in times.stamps)
    own = None if with_offsets else written_zone(grid, spec, channel.table)
    days = _days(grid, times, own or plant.zone or plant.usual)
    dated = np.flatnonzero([stamp.day in days for stamp in times.stamps])
    if np.isnan(values[dated]).all():
        raise InputError()  # each date has been reported
    times, values = times.at(dated.tolist()), values[dated]
    wall_s = np.array([days[stamp.day or ""] * DAY_S + _of_day_s(stamp) for stamp in times.stamps])
    if times.periods:
        found = _numbered(grid, times, values, wall_s, own or assumed_zone(grid, plant))
    else:
        found = _stamped(grid, spec, times, values, days, wall_s, own, plant)
    zone = found.file_zone if plant.zone or plant.usual else None
    if (zoned := bool(own) or with_offsets) and len(found.kept):
        if own:
            offset_s = offsets_s(found.stamps_s, own)
        else:
            offset_s = np.array([stamp.offset_s for stamp in times.stamps])[found.kept]
        # A clock that is named by an option says nothing against a preset's zone.
        known = Plant(plant.zone or plant.usual) if spec.file_timezone else plant
        zone = plant_zone(grid, known, channel.table, own, found.stamps_s, offset_s)
    shown = zone or found.file_zone
    found = replace(found, kept=dated[found.kept], zoned=zoned, zone_known=bool(zone))
    return replace(found, zone=shown, file_zone=shown if with_offsets else found.file_zone)


def _stamped(
    grid: Grid,
    spec: SeriesFile,
    times: Times,
    values: Floats,
    days: dict[str, int],
    wall_s: Ints,
    zone: ZoneInfo | None,
    plant: Plant,
) -> Instants:
    order = np.arange(len(wall_s))
    if np.sign(np.diff(wall_s)).sum() < 0:
        order = order[::-1]
    offset_s = np.array([_NO_OFFSET if s.offset_s is None else s.offset_s for s in times.stamps])
    lengths_s = _written_lengths_s(times, days, wall_s) if times.ends else None
    wall_s, offset_s, values = wall_s[order], offset_s[order], values[order]
    has_value = ~np.isnan(values)
    if lengths_s is None:
        _snap(grid, wall_s)
    closes_days = _move_closing_midnights(grid, wall_s) or any(
        stamp.of_day_s == DAY_S for stamp in times.stamps
    )
    at_end, stamp_notes = _marks_ends(spec, times, wall_s[has_value], closes_days)
    if (offset_s != _NO_OFFSET).all():
        if lengths_s is not None:
            lengths_s -= [
                _offset_change_s(*pair) for pair in zip(times.stamps, times.ends, strict=True)
            ]
        stamps_s, exists = wall_s - offset_s, np.ones(len(wall_s), bool)
        zone = UTC
    else:
        zone = zone or assumed_zone(grid, plant, wall_s[has_value], at_end)
        stamps_s, exists = localised(wall_s, zone, at_end)
        stamps_s = np.where(offset_s == _NO_OFFSET, stamps_s, wall_s - offset_s)
        exists |= offset_s != _NO_OFFSET
    if (skipped := ~exists & has_value & (values != 0)).any():
        shown = str(wall_s[skipped][0].astype("datetime64[s]"))[:16].replace("T", " ")
        grid.report(
            f"{shown} does not exist in {zone.key}: the clocks go forward then",
            _clock_remedy(zone, wall_s[skipped][0]),
            times.lines[order[skipped][0]],
        )
    elif (~exists & has_value).any():
        exists = _without_fillers(grid, stamps_s, exists, values)
    kept = order[exists]
    lengths_s = None if lengths_s is None else lengths_s[kept]
    return Instants(kept, stamps_s[exists], lengths_s, at_end, zone, zone, stamp_notes=stamp_notes)


def _days(grid: Grid, times: Times, zone: ZoneInfo | None) -> dict[str, int]:
    texts = [stamp.day or "" for stamp in times.stamps]

    def fits(days: dict[str, int]) -> bool:
        """Whether the clocks go back on just those days on which a time is written twice."""
        counts = zip(texts, map(Counter(times.keys()).get, times.keys()), strict=True)
        midnights_s = np.array(
            [days[text] * DAY_S for text, n in counts if n != 1 and text in days]
        )
        if zone is None or not len(midnights_s):
            return False
        first_s, last_s = (instants_showing(midnights_s + t, zone)[0] for t in (0, DAY_S))
        return bool((last_s - first_s > DAY_S).all())

    return read_days(grid, texts, times.lines, fits)


def _snap(grid: Grid, wall_s: Ints) -> None:
    """Loggers stamp a row when they get round to it."""
    spaces_s = np.abs(np.diff(wall_s))
    step_s = 60 * round(np.median(spaces_s[spaces_s > 0]) / 60) if spaces_s.any() else 0
    if not step_s or DAY_S % step_s:
        return
    late_s = (wall_s + step_s // 2) % step_s - step_s // 2
    late_s[np.abs(late_s) > min(max(step_s // 30, 2), 59)] = 0
    if late_s.any():
        wall_s -= late_s
        grid.notes.append(
            f"Moved {np.count_nonzero(late_s):,} times by up to {np.abs(late_s).max()} s, "
            f"onto the step of {step_s // 60} minutes."
        )


def _without_fillers(grid: Grid, stamps_s: Ints, exists: Flags, values: Floats) -> Flags:
    """End stamps name the moment of the change twice, and one of the two rows is a filler too."""
    rows = np.flatnonzero(exists)
    twins = np.flatnonzero((np.diff(stamps_s[rows]) == 0) & (np.diff(rows) > 1))
    exists = exists.copy()
    for one, two in zip(rows[twins], rows[twins + 1], strict=True):
        if 0 in (values[one], values[two]):
            exists[two if values[two] == 0 else one] = False
    grid.notes.append(
        f"Left out {np.count_nonzero(~exists)} rows of 0 in the hour that the clocks skip. If the "
        "file ignores summer time, give " + option("file_timezone", "ZONE") + "."
    )
    return exists


def _clock_remedy(zone: ZoneInfo, wall_s: int) -> str:
    """For a time that the zone skips. It offers the zone's clock from before it went forward."""
    before_s = np.array([wall_s - DAY_S])
    hours = int((before_s - instants_showing(before_s, zone)[0])[0]) // 3600
    name = f"Etc/GMT{-hours:+d}" if hours else "UTC"  # these names count westwards
    return (
        "If the plant is not in that zone, give " + flag("timezone") + ". If the file ignores "
        f"summer time, name its clock: UTC{hours:+d} is " + option("file_timezone", name) + "."
    )


def _of_day_s(stamp: Stamp) -> int:
    """00:14:59 is how some meters write 00:15."""
    seconds = stamp.of_day_s or 0
    return seconds + (seconds % 60 == 59)


def _offset_change_s(start: Stamp, end: Stamp) -> int:
    return 0 if start.offset_s is None or end.offset_s is None else end.offset_s - start.offset_s


def _written_lengths_s(times: Times, days: dict[str, int], wall_s: Ints) -> Ints:
    """By the wall clock. An end without a date, or on a day with no start, is within a day."""
    ends_s = np.array([days.get(end.day or "", 0) * DAY_S + _of_day_s(end) for end in times.ends])
    lengths_s: Ints = ends_s - wall_s
    undated = (ends_s <= DAY_S) | (ends_s == wall_s - wall_s % DAY_S)
    return np.where(undated, (lengths_s - 1) % DAY_S + 1, lengths_s)


def _move_closing_midnights(grid: Grid, wall_s: Ints) -> bool:
    """A 00:00 that follows its own date's late evening means 24:00."""
    back_s = wall_s[:-1] - wall_s[1:]
    closing = (wall_s[1:] % DAY_S == 0) & (back_s >= DAY_S - 3600) & (back_s < DAY_S)
    closing[:-1] &= wall_s[2:] // DAY_S != wall_s[1:-1] // DAY_S  # unless that day starts over
    if closing.any():
        wall_s[1:][closing] += DAY_S
        grid.notes.append("Read 00:00 as 24:00 where it is the last row of its date.")
    return bool(closing.any())


def _marks_ends(
    spec: SeriesFile, times: Times, wall_s: Ints, closes_days: bool
) -> tuple[bool, list[str]]:
    """With a note if that is assumed. `wall_s` are the times of the rows that have a value."""
    if times.ends:
        return False, []
    if spec.stamps:
        return spec.stamps == "end", []
    if says(times.heading, START) != says(times.heading, END):
        return says(times.heading, END), []
    if times.heading.upper() == "SETTLEMENTDATE":  # as AEMO calls the end of an interval
        return True, []
    opens, closes = wall_s.min() % DAY_S == 0, wall_s.max() % DAY_S == 0
    if closes_days or (closes and not opens):
        at_end, reason = True, "a day's last value is at midnight"
    else:
        at_end = False
        reason = "the first value is at midnight" if opens else "the file does not say"
    said, other = ("end", "start") if at_end else ("start", "end")
    note = f"Assumed that each time marks the {said} of its interval: {reason}."
    return at_end, [f"{note} If not, give " + option("stamps", other) + "."]


def _numbered(
    grid: Grid,
    times: Times,
    values: Floats,
    midnights_s: Ints,
    zone: ZoneInfo,
) -> Instants:
    """Periods count on from midnight; or they follow the clock, and so skip and repeat with it."""
    periods = np.array(times.periods)
    from_zero = periods.min() == 0
    count = int(periods.max()) + from_zero
    step_s = next((s for s in (3600, 1800, 900, 600, 300) if abs(count * s - DAY_S) <= 3600), None)
    if step_s is None:
        remedy = "Give whole days, or write each row's time."
        raise grid.error(f"{count} numbered periods do not make a day", remedy)
    into_s, valued = (periods - 1 + from_zero) * step_s, np.nan_to_num(values) != 0
    stamps_s = instants_showing(midnights_s, zone)[0] + into_s
    exists = stamps_s < instants_showing(midnights_s + DAY_S, zone)[0]
    repeats = len(np.unique(stamps_s[exists])) < exists.sum()
    if (from_zero or repeats or (valued & ~exists).any()) and (into_s[valued] < DAY_S).all():
        stamps_s, exists = localised(midnights_s + into_s, zone, False)
        exists &= into_s < DAY_S
    for row in np.flatnonzero(valued & ~exists)[:1]:
        cause = f"{times.stamps[row].day} has no period {periods[row]} in {zone.key}"
        grid.report(cause, _clock_remedy(zone, midnights_s[row]), times.lines[row])
    grid.notes.append(f"Read the numbered periods as {step_s // 60} minutes each, from midnight.")
    kept = np.flatnonzero(exists)
    return Instants(kept, stamps_s[kept], np.full(len(kept), step_s), False, zone, zone)
