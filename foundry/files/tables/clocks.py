"""From a table's stamps to instants: which end they mark, their zone, and the clock changes."""

import re
from collections import Counter
from dataclasses import dataclass
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from foundry.files.tables.grid import Grid, option, words_of
from foundry.files.tables.long_layout import END_WORDS, START_WORDS
from foundry.files.tables.records import Records
from foundry.files.tables.stamps import Stamp, read_days
from foundry.model.charges import Flags
from foundry.model.clock import DAY_S, zone_named
from foundry.model.offsets import instants_showing, offsets_s
from foundry.model.series import Ints
from foundry.model.sources import SeriesFile

_HEADING_ZONES = {
    r"\b(CET|CEST|MEZ|MESZ)\b": "Europe/Paris",
    r"\b(EET|EEST)\b": "Europe/Helsinki",
    r"\b(WET|BST)\b": "Europe/London",
    r"\b(UTC|GMT)\b": "UTC",
}
# One zone for each common pattern of clock changes.
_PATTERNS = ("UTC", "Europe/Paris", "Europe/London", "Europe/Helsinki", "America/New_York")
_NO_OFFSET = -DAY_S


@dataclass(frozen=True)
class Instants:
    """For each record that is kept, when it is stamped."""

    kept: Ints
    stamps_s: Ints
    written_lengths_s: Ints | None  # where both ends are written
    at_end: bool
    file_zone: ZoneInfo
    zone: ZoneInfo  # the plant's


def read_instants(
    grid: Grid, spec: SeriesFile, records: Records, has_value: Flags, plant: ZoneInfo | None
) -> Instants:
    days = read_days(grid, [stamp.day or "" for stamp in records.stamps], records.lines, True)
    wall_s = np.array(
        [days[stamp.day or ""] * DAY_S + _of_day_s(stamp) for stamp in records.stamps]
    )
    zone = _written_zone(grid, spec, records.time_heading) or plant
    if records.periods:
        return _numbered(grid, records, wall_s, zone or _assumed_zone(grid, "UTC"), plant)
    order = np.arange(len(wall_s))
    if np.sign(np.diff(wall_s)).sum() < 0:
        order = order[::-1]
    offset_s = np.array([_NO_OFFSET if s.offset_s is None else s.offset_s for s in records.stamps])
    lengths_s = _written_lengths_s(records, days, wall_s) if records.ends else None
    wall_s, offset_s, has_value = wall_s[order], offset_s[order], has_value[order]
    closes_days = _move_closing_midnights(grid, wall_s) or any(
        stamp.of_day_s == DAY_S for stamp in records.stamps
    )
    at_end = _marks_ends(grid, spec, records, wall_s, closes_days)
    if (offset_s != _NO_OFFSET).all():
        if lengths_s is not None:
            lengths_s -= [
                _offset_change_s(*pair) for pair in zip(records.stamps, records.ends, strict=True)
            ]
        stamps_s, exists = wall_s - offset_s, np.ones(len(wall_s), bool)
        zone = plant or _zone_with_offsets(grid, stamps_s, offset_s)
    else:
        zone = zone or _likeliest_zone(grid, wall_s, has_value, at_end)
        stamps_s, exists = _localised(wall_s, zone, at_end)
        stamps_s = np.where(offset_s == _NO_OFFSET, stamps_s, wall_s - offset_s)
        exists |= offset_s != _NO_OFFSET
    if (skipped := ~exists & has_value).any():
        shown = str(wall_s[skipped][0].astype("datetime64[s]"))[:16].replace("T", " ")
        raise grid.error(
            f"{shown} does not exist in {zone.key}: the clocks go forward then",
            "If the file ignores summer time, name its clock: UTC+1 is "
            f"{option('file_timezone', 'Etc/GMT-1')}.",
            records.lines[order[skipped][0]],
        )
    kept = order[exists]
    return Instants(
        kept,
        stamps_s[exists],
        None if lengths_s is None else lengths_s[kept],
        at_end,
        zone,
        plant or zone,
    )


def _of_day_s(stamp: Stamp) -> int:
    """00:14:59 is how some meters write 00:15."""
    seconds = stamp.of_day_s or 0
    return seconds + (seconds % 60 == 59)


def _offset_change_s(start: Stamp, end: Stamp) -> int:
    return 0 if start.offset_s is None or end.offset_s is None else end.offset_s - start.offset_s


def _written_lengths_s(records: Records, days: dict[str, int], wall_s: Ints) -> Ints:
    """By the wall clock. An end without a date, or on a day with no start, is within a day."""
    ends_s = np.array([days.get(end.day or "", 0) * DAY_S + _of_day_s(end) for end in records.ends])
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
    grid: Grid, spec: SeriesFile, records: Records, wall_s: Ints, closes_days: bool
) -> bool:
    if records.ends:
        return False
    if spec.stamps:
        return spec.stamps == "end"
    words = set(words_of(records.time_heading))
    if bool(words & START_WORDS) != bool(words & END_WORDS):
        return bool(words & END_WORDS)
    opens, closes = wall_s.min() % DAY_S == 0, wall_s.max() % DAY_S == 0
    if closes_days or (closes and not opens):
        at_end, reason = True, "a day's last row is at midnight"
    else:
        at_end, reason = False, "the first row is at midnight" if opens else "the file does not say"
    said, other = ("end", "start") if at_end else ("start", "end")
    grid.notes.append(
        f"Assumed that each time marks the {said} of its interval: {reason}. "
        f"If not, give {option('stamps', other)}."
    )
    return at_end


def _written_zone(grid: Grid, spec: SeriesFile, heading: str) -> ZoneInfo | None:
    if spec.file_timezone:
        try:
            return zone_named(spec.file_timezone)
        except ValueError as error:
            raise grid.error(str(error)) from None
    text = heading.upper().replace("_", " ")
    name = next((name for pattern, name in _HEADING_ZONES.items() if re.search(pattern, text)), "")
    if name == "UTC" and (shift := re.search(r"(?:UTC|GMT) ?([+-]) ?(\d\d?)(?::?(\d\d))?", text)):
        if int(shift[3] or 0) or int(shift[2]) > 12:
            remedy = f"Name it with {option('file_timezone', 'Asia/Kolkata')}, or the like."
            raise grid.error(f"the zone in '{heading}' is not known", remedy)
        name = f"Etc/GMT{-int(shift[1] + shift[2]):+d}"  # these names count westwards
    if name:
        grid.notes.append(f"Read the times on the clock of {name}, as '{heading}' says.")
    return ZoneInfo(name) if name else None


def _localised(wall_s: Ints, zone: ZoneInfo, at_end: bool) -> tuple[Ints, Flags]:
    """The instants, and which of them exist. A repeated hour is taken in the order written."""
    first_s, last_s = instants_showing(wall_s, zone)
    if at_end:  # the end of the last interval before a change may be on the old clock
        old_first_s, old_last_s = (t + 1 for t in instants_showing(wall_s - 1, zone))
        on_old_clock = old_first_s <= old_last_s
        last_s = np.where(on_old_clock & (first_s > last_s), old_first_s, last_s)
        first_s = np.where(on_old_clock, np.minimum(first_s, old_first_s), first_s)
    stamps_s = first_s.copy()
    repeated = np.flatnonzero(first_s < last_s)
    times_written, seen = Counter(wall_s[repeated].tolist()), set()
    for row in repeated.tolist():
        wall = int(wall_s[row])
        passed = times_written[wall] == 1 and row > 0 and first_s[row] <= stamps_s[row - 1]
        if wall in seen or passed:
            stamps_s[row] = last_s[row]
        seen.add(wall)
    return stamps_s, first_s <= last_s


def _likeliest_zone(grid: Grid, wall_s: Ints, has_value: Flags, at_end: bool) -> ZoneInfo:
    def jumps(name: str) -> int:
        stamps_s, exists = _localised(wall_s, ZoneInfo(name), at_end)
        if (has_value & ~exists).any():
            return len(wall_s)
        return int(np.count_nonzero(np.diff(np.sort(stamps_s[has_value]), 2)))

    return _assumed_zone(grid, min(_PATTERNS, key=jumps) if jumps("UTC") else "UTC")


def _assumed_zone(grid: Grid, name: str) -> ZoneInfo:
    reason = "the times are taken as written" if name == "UTC" else "its clock changes fit the file"
    grid.notes.append(f"Assumed the zone {name}: {reason}. Name the plant's with --timezone.")
    return ZoneInfo(name)


def _zone_with_offsets(grid: Grid, stamps_s: Ints, offset_s: Ints) -> ZoneInfo:
    """A zone whose clock shows the times as they are written."""
    changes = np.flatnonzero(np.diff(offset_s))[:100]
    probes = np.unique([0, *changes, *(changes + 1), *range(0, len(stamps_s), 2000), -1])
    fixed = [f"Etc/GMT{-hours:+d}" for hours in range(-12, 15)]
    for zone in map(ZoneInfo, ["UTC", *fixed, *_PATTERNS, *sorted(available_timezones())]):
        if (offsets_s(stamps_s[probes], zone) == offset_s[probes]).all():
            grid.notes.append(
                "Took the file's offsets for the plant's clock. If not, give --timezone."
            )
            return zone
    raise grid.error("its offsets from UTC fit no time zone", "Name the plant's with --timezone.")


def _numbered(
    grid: Grid, records: Records, midnights_s: Ints, zone: ZoneInfo, plant: ZoneInfo | None
) -> Instants:
    """Periods counted from each day's midnight; from 0, they are the hours on the clock."""
    periods = np.array(records.periods)
    count = int(periods.max()) + (periods.min() == 0)
    step_s = next((s for s in (3600, 1800, 900, 600, 300) if abs(count * s - DAY_S) <= 3600), None)
    if step_s is None:
        remedy = "Give whole days, or write each row's time."
        raise grid.error(f"{count} numbered periods do not make a day", remedy)
    if periods.min() == 0:
        stamps_s, exists = _localised(midnights_s + periods * step_s, zone, False)
    else:
        stamps_s = instants_showing(midnights_s, zone)[0] + (periods - 1) * step_s
        exists = stamps_s < instants_showing(midnights_s + DAY_S, zone)[0]
    for row in np.flatnonzero(~exists).tolist():
        if records.cells[row] != "":
            cause = f"{records.stamps[row].day} has no period {periods[row]} in {zone.key}"
            raise grid.error(cause, "Check the time zone.", records.lines[row])
    grid.notes.append(f"Read the numbered periods as {step_s // 60} minutes each, from midnight.")
    kept = np.flatnonzero(exists)
    return Instants(kept, stamps_s[kept], np.full(len(kept), step_s), False, zone, plant or zone)
