"""The clock that a file's times are on, its changes, and the plant's own."""

import re
from collections import Counter
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from foundry.arrays import Flags, Ints
from foundry.files.layouts.table import Table
from foundry.files.layouts.zone_names import zone_in, zone_showing
from foundry.files.tables.grid import Grid
from foundry.files.tables.headings import TIME, ZONE, says
from foundry.model.clock import DAY_S, zone_named
from foundry.model.errors import Wording, flag, option
from foundry.model.offsets import instants_showing, offsets_s
from foundry.model.sources import SeriesFile

# One zone for each common pattern of clock changes.
_PATTERNS = ("Europe/Paris", "Europe/London", "Europe/Helsinki", "America/New_York")
# Markets whose exports do not name their clock, by words that their headings and titles all have.
_MARKETS = {
    ("settlementdate", "rrp"): ("AEMO", "Australia/Brisbane"),
    ("omie", "mercado"): ("OMIE", "Europe/Madrid"),
}
UTC = ZoneInfo("UTC")
NAME_THE_ZONE = "Name the plant's with " + flag("timezone") + "."


class Plant(NamedTuple):
    """What is known of the plant's zone before its file is read."""

    zone: ZoneInfo | None = None
    usual: ZoneInfo | None = None  # a preset's. It gives way to a file on another local clock


def written_zone(grid: Grid, spec: SeriesFile, table: Table) -> ZoneInfo | None:
    """The clock of times that carry no offset, if an option or the file's text gives it."""
    if spec.file_timezone:
        try:
            return zone_named(spec.file_timezone)
        except ValueError as error:
            raise grid.error(str(error)) from None
    # A title counts if it speaks of the times, and is not itself one, such as the export's.
    about_times = ZONE | TIME | {"times", "timestamps", "zeiten"}
    titles = [t for t in table.titles if not re.search(r"\d{4}", t)]
    texts = [table.times.heading, *(t for t in titles if says(t, about_times))]
    texts += [after for before, after in pairwise(titles) if says(before, ZONE)]
    for column in (c for c in table.columns if says(c.heading, ZONE - {"zone"})):
        texts += [str(column.cells[0])] * (len(set(column.cells)) == 1)
    for text in texts:
        try:
            name = zone_in(text)
        except ValueError as error:
            remedy = "Name it with " + option("file_timezone", "Asia/Kolkata") + ", or the like."
            raise grid.error(str(error), remedy) from None
        if name:
            grid.notes.append(f"Read the times on the clock of {name}, as '{text}' says.")
            return ZoneInfo(name)
    text = " ".join([table.times.heading, *table.titles, *(c.heading for c in table.columns)])
    for marks, (market, name) in _MARKETS.items():
        if all(says(text, frozenset([mark])) for mark in marks):
            grid.notes.append(f"Read the times on the clock of {name}, which {market} uses.")
            return ZoneInfo(name)
    return None


def assumed_zone(
    grid: Grid, plant: Plant, wall_s: Ints | None = None, at_end: bool = False
) -> ZoneInfo:
    """The clock of a file that names none. `wall_s` are its times with a value, in order."""

    def jumps(zone: ZoneInfo) -> int:
        if wall_s is None:
            return 0
        stamps_s, exists = localised(wall_s, zone, at_end)
        return int(np.count_nonzero(np.diff(np.sort(stamps_s), 2))) if exists.all() else len(wall_s)

    said = "The file names no zone. Assumed "
    if plant.zone:
        otherwise = Wording(" If not, give " + option("file_timezone", "ZONE") + ".")
        grid.notes.append(f"{said}the plant's, {plant.zone.key}." + otherwise)
        return plant.zone
    zone = plant.usual or UTC
    reason = "the preset is for it" if plant.usual else "the times are taken as written"
    # A file without clock changes shows nothing against a preset's zone: it may well be in UTC.
    if (own := jumps(zone)) and (plain := jumps(UTC)):
        best = min(map(ZoneInfo, _PATTERNS), key=jumps)
        if jumps(best) < min(own, plain):
            zone, reason = best, "its clock changes fit the file"
    otherwise = " If the plant's is another, give " + flag("timezone") + "."
    grid.notes.append(f"{said}{zone.key}: {reason}." + otherwise)
    return zone


def plant_zone(
    grid: Grid, plant: Plant, table: Table, own: ZoneInfo | None, stamps_s: Ints, offset_s: Ints
) -> ZoneInfo | None:
    """For a file that gives its clock, as the zone `own` or by offsets. UTC is no plant's zone."""
    if plant.zone:
        return plant.zone
    otherwise = " If not, give " + flag("timezone") + "."
    if table.zone:
        grid.notes.append(f"Took {table.zone.key} for the plant's zone, from the file." + otherwise)
        return table.zone
    in_utc = own == UTC if own else not offset_s.any()
    if usual := plant.usual:
        winter_s = offsets_s(stamps_s[0] + DAY_S * np.arange(0, 365, 91), usual).min()
        fits = (offset_s == winter_s).all() or (offset_s == offsets_s(stamps_s, usual)).all()
        if in_utc or fits:
            grid.notes.append(
                f"Took {usual.key} for the plant's zone, from the preset." + otherwise
            )
            return usual
    if in_utc:
        grid.notes.append(
            "The file is in UTC. For the plant's own clock, give " + flag("timezone") + "."
        )
        return None
    changes = np.flatnonzero(np.diff(offset_s))[:100]
    probes = np.unique([0, *changes, *(changes + 1), *range(0, len(stamps_s), 2000), -1])
    if (zone := own or zone_showing(stamps_s[probes], offset_s[probes])) is None:
        raise grid.error("its offsets from UTC fit no time zone", NAME_THE_ZONE)
    grid.notes.append(f"Took the file's clock, that of {zone.key}, for the plant's." + otherwise)
    return zone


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
