"""The clock that a file's times are on, and its changes."""

import re
from collections import Counter
from datetime import datetime
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from foundry.arrays import Flags, Ints
from foundry.files.tables.grid import Grid
from foundry.files.tables.headings import TIME, ZONE, says, spaced
from foundry.model.clock import zone_named
from foundry.model.errors import flag, option
from foundry.model.offsets import instants_showing, offsets_s
from foundry.model.sources import SeriesFile

_HEADING_ZONES = {
    r"\b(CET|CEST|MEZ|MESZ)\b": "Europe/Paris",
    r"\b(EET|EEST)\b": "Europe/Helsinki",
    r"\b(WET|BST)\b": "Europe/London",
    r"\b(EPT|EDT)\b": "America/New_York",
    r"\b(CPT|CDT)\b": "America/Chicago",
    r"\b(PPT|PDT)\b": "America/Los_Angeles",
    r"\bAEST\b": "Australia/Brisbane",
    r"(UTC|GMT)\b|\bUTC": "UTC",
}
# One zone for each common pattern of clock changes.
_PATTERNS = ("UTC", "Europe/Paris", "Europe/London", "Europe/Helsinki", "America/New_York")
NAME_THE_ZONE = "Name the plant's with " + flag("timezone") + "."


def written_zone(grid: Grid, spec: SeriesFile, heading: str, titles: list[str]) -> ZoneInfo | None:
    if spec.file_timezone:
        try:
            return zone_named(spec.file_timezone)
        except ValueError as error:
            raise grid.error(str(error)) from None
    # A title counts if it speaks of the times, and is not itself one, such as the export's.
    about_times = ZONE | TIME | {"times", "timestamps", "zeiten"}
    titles = [t for t in titles if says(t, about_times) and not re.search(r"\d{4}", t)]
    heading = next((text for text in (heading, *titles) if _zone_in(text)), "")
    text, name = spaced(heading).upper(), _zone_in(heading)
    if name == "UTC" and (shift := re.search(r"(?:UTC|GMT) ?([+-]) ?(\d\d?)(?::?(\d\d))?", text)):
        if int(shift[3] or 0) or int(shift[2]) > 12:
            remedy = "Name it with " + option("file_timezone", "Asia/Kolkata") + ", or the like."
            raise grid.error(f"the zone in '{heading}' is not known", remedy)
        name = f"Etc/GMT{-int(shift[1] + shift[2]):+d}"  # these names count westwards
    if name:
        grid.notes.append(f"Read the times on the clock of {name}, as '{heading}' says.")
    return ZoneInfo(name) if name else None


def localised(wall_s: Ints, zone: ZoneInfo, at_end: bool) -> tuple[Ints, Flags]:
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


def likeliest_zone(grid: Grid, wall_s: Ints, has_value: Flags, at_end: bool) -> ZoneInfo:
    def jumps(name: str) -> int:
        stamps_s, exists = localised(wall_s, ZoneInfo(name), at_end)
        if (has_value & ~exists).any():
            return len(wall_s)
        return int(np.count_nonzero(np.diff(np.sort(stamps_s[has_value]), 2)))

    return assumed_zone(grid, min(_PATTERNS, key=jumps) if jumps("UTC") else "UTC")


def assumed_zone(grid: Grid, name: str) -> ZoneInfo:
    reason = "the times are taken as written" if name == "UTC" else "its clock changes fit the file"
    grid.notes.append(f"Assumed the zone {name}: {reason}. " + NAME_THE_ZONE)
    return ZoneInfo(name)


def zone_with_offsets(grid: Grid, stamps_s: Ints, offset_s: Ints) -> ZoneInfo:
    """A zone whose clock shows the times as they are written."""
    changes = np.flatnonzero(np.diff(offset_s))[:100]
    probes = np.unique([0, *changes, *(changes + 1), *range(0, len(stamps_s), 2000), -1])
    fixed = [f"Etc/GMT{-hours:+d}" for hours in range(-12, 15)]
    for zone in map(ZoneInfo, ["UTC", *fixed, *_PATTERNS, *sorted(available_timezones())]):
        if (offsets_s(stamps_s[probes], zone) == offset_s[probes]).all():
            grid.notes.append(
                "Took the file's offsets for the plant's clock. If not, give "
                + flag("timezone")
                + "."
            )
            return zone
    raise grid.error("its offsets from UTC fit no time zone", NAME_THE_ZONE)


def other_clock_remedy(zone: ZoneInfo) -> str:
    doubt = f"Clocks change on that night, so the file's may not be that of {zone.key}. Check "
    return doubt + flag("timezone") + ", or give " + option("file_timezone", "ZONE") + "."


def at_a_clock_change(instant_s: int, zone: ZoneInfo) -> bool:
    """Whether it is a night on which clocks change somewhere, whatever they do in `zone`."""
    moment = datetime.fromtimestamp(int(instant_s), zone)
    week = (moment.month, moment.day > 24, moment.day < 15)
    in_season = week in ((3, True, False), (10, True, False)) or (
        week[2] and week[0] in (3, 4, 10, 11)
    )
    return in_season and moment.weekday() == 6 and moment.hour < 5


def _zone_in(heading: str) -> str:
    text = spaced(heading).upper()
    return next((name for pattern, name in _HEADING_ZONES.items() if re.search(pattern, text)), "")
