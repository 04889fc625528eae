"""A file's series over consecutive intervals, and several of them as one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.files.tables.units import Unit
from foundry.model.currencies import differ
from foundry.model.errors import Fault, InputError, flag
from foundry.model.offsets import local_text


@dataclass(frozen=True, eq=False)
class Reading:
    """In the file's own unit."""

    path: Path
    column: str
    unit: Unit | None
    zone: ZoneInfo
    edges_s: Ints
    values: Floats  # NaN in a gap
    lines: Ints  # 0 where there is none to name
    notes: tuple[str, ...]
    register: tuple[float, float] | None = None  # a running total's first and last reading
    zoned: bool = False  # the file gives its own clock
    zone_known: bool = True  # else `zone` only serves to show the times
    money: str = ""  # of prices, as the file or the unit names it
    unmeasured: tuple[
        tuple[int, str], ...
    ] = ()  # an interval's start, and what the file marks it as

    def gaps(self) -> list[tuple[int, int]]:
        return [
            (int(self.edges_s[gap]), int(self.edges_s[gap + 1]))
            for gap in np.flatnonzero(np.isnan(self.values))
        ]

    def summary(self) -> dict[str, Any]:
        """What `foundry inspect --json` prints. Gaps count in none of the figures."""
        known = ~np.isnan(self.values)
        values, lengths_s = self.values[known], np.diff(self.edges_s)[known]

        def iso(instant_s: int) -> str:
            return datetime.fromtimestamp(instant_s, self.zone).isoformat()

        return {
            "column": self.column,
            "intervals": len(values),
            "steps_min": (np.unique(lengths_s) / 60).tolist(),
            "start": iso(int(self.edges_s[0])),
            "end": iso(int(self.edges_s[-1])),
            "timezone": self.zone.key,
            "unit": self.unit.name if self.unit else None,
            "min": float(values.min()),
            "max": float(values.max()),
            "mean": float(np.average(values, weights=lengths_s)),
            "negative": int((values < 0).sum()),
            "gaps": [{"start": iso(start_s), "end": iso(end_s)} for start_s, end_s in self.gaps()],
            "notes": list(map(str, self.notes)),
        }

    def error(self, cause: str, remedy: str, line: int | None = None) -> InputError:
        return InputError(Fault(cause, remedy, str(self.path), line or None))

    def at(self, instants_s: Ints) -> Floats:
        """The value in force at each instant; NaN outside the series."""
        rows = np.searchsorted(self.edges_s, instants_s, side="right") - 1
        values: Floats = np.append(self.values, np.nan)[rows]
        return values


def added(readings: Sequence[Reading]) -> Reading:
    """Columns of one file. Registers that take turns are empty while the other counts."""
    first = readings[0]
    if len(readings) == 1:
        return first
    edges_s = np.unique(np.concatenate([each.edges_s for each in readings]))
    parts = np.array([_on(_in_unit_of(first, each), edges_s) for each in readings])
    absent = np.isnan(parts)
    take_turns = ((~absent).sum(axis=0) <= 1).all()
    values = np.where(absent.all(0) if take_turns else absent.any(0), np.nan, np.nansum(parts, 0))
    name = " + ".join(each.column for each in readings)
    notes = dict.fromkeys(
        [*(note for each in readings for note in each.notes), f"Added up {name}."]
    )
    return _tidied(replace(_as_one(readings), column=name, notes=tuple(notes)), edges_s, values)


def joined(readings: Sequence[Reading], duplicates: str) -> Reading:
    """Files that follow one another. Where two overlap they must agree, or `duplicates` decides."""
    if len(readings) == 1:
        return readings[0]
    first = readings[0]
    edges_s = np.unique(np.concatenate([each.edges_s for each in readings]))
    values, origin = np.full(len(edges_s) - 1, np.nan), np.zeros(len(edges_s) - 1, int)
    notes = [note for each in readings for note in each.notes]
    for number, each in enumerate(readings):
        ours = _on(_in_unit_of(first, each), edges_s)
        both = ~np.isnan(ours) & ~np.isnan(values)
        if (clash := both & ~np.isclose(ours, values)).any():
            when = local_text(edges_s[clash.argmax()], first.zone)
            cause = f"differs from {readings[origin[clash.argmax()]].path.name} at {when}"
            if duplicates == "refuse":
                remedy = "Files are joined in time, not added: give one meter's files only."
                if clash.sum() < np.count_nonzero(~np.isnan(ours)) / 2:
                    choice = flag("duplicates", "first") + ", or last."
                    remedy = "If one file corrects the other, give " + choice
                raise each.error(cause, remedy)
            notes.append(f"{each.path.name} {cause}; the {duplicates} counts.")
        taken = ~np.isnan(ours) & (~both | (duplicates == "last"))
        values[taken], origin[taken] = ours[taken], number
    closing = {int(each.edges_s[-1]): each.register[1] for each in readings if each.register}
    for each in readings:  # a running total also tells what was drawn between two files
        at = int(np.searchsorted(edges_s, each.edges_s[0])) - 1
        if each.register and at >= 0 and np.isnan(values[at]) and each.unit == first.unit:
            between = each.register[0] - closing.get(int(edges_s[at]), np.inf)
            if between >= 0 and edges_s[at + 1] - edges_s[at] <= np.diff(each.edges_s).max():
                values[at] = between
    if len(names := dict.fromkeys(each.column for each in readings)) > 1:
        notes.append(f"The files' columns differ in name: {', '.join(names)}.")
    notes = [*list(dict.fromkeys(notes))[:20], f"Joined {len(readings)} files."]
    path = first.path.with_name(f"{first.path.name} and {len(readings) - 1} more")
    return _tidied(replace(_as_one(readings), path=path, notes=tuple(notes)), edges_s, values)


def _as_one(readings: Sequence[Reading]) -> Reading:
    if other := next((r for r in readings if differ(r.money, readings[0].money)), None):
        cause = f"'{other.column}' is in {other.money}, and the first in {readings[0].money}"
        raise other.error(cause, "Export them in one currency.")
    unmeasured = tuple(mark for each in readings for mark in each.unmeasured)
    return replace(readings[0], register=None, unmeasured=unmeasured)


def _in_unit_of(first: Reading, other: Reading) -> Reading:
    ours, theirs = first.unit, other.unit
    if ours == theirs:
        return other
    if not ours or not theirs or "price" in (ours.kind, theirs.kind):
        names = [unit.name if unit else "no known unit" for unit in (theirs, ours)]
        cause = f"'{other.column}' is in {names[0]}, and '{first.column}' in {names[1]}"
        raise other.error(cause, "Bring them to one unit, and write it in their headings.")
    hours = np.diff(other.edges_s) / 3600
    scale = hours ** ((ours.kind == "energy") - (theirs.kind == "energy"))
    return replace(other, unit=ours, values=other.values * scale * theirs.factor / ours.factor)


def _on(reading: Reading, edges_s: Ints) -> Floats:
    """Its values between finer edges. Energy is shared out by time."""
    if not reading.unit or reading.unit.kind != "energy":
        return reading.at(edges_s[:-1])
    lengths = replace(reading, values=np.diff(reading.edges_s).astype(float))
    return reading.at(edges_s[:-1]) * (np.diff(edges_s) / lengths.at(edges_s[:-1]))


def _tidied(reading: Reading, edges_s: Ints, values: Floats) -> Reading:
    """With no gap at either end, and each gap in one piece."""
    known = ~np.isnan(values)
    if not known.any():
        raise reading.error("its columns have no time in common", "Name only one of them.")
    edges = np.flatnonzero(np.append(known, False) | np.append(False, known))
    lines = np.zeros(len(edges) - 1, np.int64)
    return replace(reading, edges_s=edges_s[edges], values=values[edges[:-1]], lines=lines)
