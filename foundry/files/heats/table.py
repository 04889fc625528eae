"""One file's rows as heats. A wild row is kept, with its fault, so that it can be named."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from statistics import median
from zoneinfo import ZoneInfo

from foundry.files.heats.headings import KEYS, KWH_PER, TONNES_PER, key_of, words_in
from foundry.files.heats.times import Times, read_times, stamp_of
from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import Grid, Row, cell_at, fill_grid, text_in, text_of, words_of
from foundry.files.tables.headings import TOTAL
from foundry.files.tables.numbers import NO_VALUE, is_number, read_numbers
from foundry.files.tables.sources import Source
from foundry.model.clock import time_of_day_s
from foundry.model.errors import suggest
from foundry.model.heat_log import MELT_END, TIMES, HeatLogFile, LoggedHeat, log_key

_STARTS, _ENDS = {"start", *TIMES[:MELT_END]}, {"end", "duration", *TIMES[MELT_END:]}
_HEAVIEST_T = 100  # a typical heat above this, with no unit, is in kg
_UNITS = {*TONNES_PER, *KWH_PER, "min", "h", "hh", "mm", "c", "kw"}


class LogTable:
    """A file's cells, and which column gives which key."""

    def __init__(self, source: Source, spec: HeatLogFile) -> None:
        self.spec, self.grid = spec, Grid(source.path, spec)
        grid = self.grid
        self.own = {tuple(words_in(name)): key for name, key in (spec.columns or {}).items()}
        if bad := next((key for key in self.own.values() if key not in (*KEYS, "ignore")), None):
            raise grid.error(f"columns: '{bad}' is not a key of a log", suggest(bad, KEYS))
        score = lambda rows: max(map(self._count_keys, rows[:50]), default=0)  # noqa: E731
        fill_grid(grid, source, text_in(grid, source), score)
        top = max(range(min(50, len(grid.rows))), key=lambda at: self._count_keys(grid.rows[at]))
        self.headings, self.top_line = [text_of(cell) for cell in grid.rows[top]], grid.lines[top]
        self.body = [at for at in range(top + 1, len(grid.rows)) if grid.rows[at] != grid.rows[top]]
        below = [text_of(cell) for cell in grid.rows[self.body[0]]] if self.body else ["?"]
        if all(_UNITS.issuperset(words_in(cell)) for cell in below) and any(map(words_in, below)):
            self.headings = [f"{h} {cell_at([*below], n)}" for n, h in enumerate(self.headings)]
            del self.body[0]
        self.body = [at for at in self.body if self._may_be_a_heat(grid.rows[at])]
        self.columns = self._columns()

    @property
    def lacks(self) -> list[str]:
        keys = self.columns.keys()
        energy = "melt_kwh" in keys or any(
            keys >= pair for pair in ({"kwh_start", "kwh_end"}, {"kwh_per_t", "tonnes"})
        )
        needs = {"a start": keys & _STARTS, "an end": keys & _ENDS, "the kWh": energy}
        return [what for what, given in needs.items() if not given]

    @property
    def is_a_log(self) -> bool:
        """A meter's export may have a start, an end and kWh too, but each row follows the last."""
        if self.lacks:
            return False
        if self.columns.keys() & {"tonnes", "alloy", *TIMES}:
            return True
        if "end" not in self.columns:
            return bool(self.columns.keys() & {"furnace", "job"})
        starts, ends = self.cells("start"), self.cells("end")
        clocks = [[(s := stamp_of(c)) and s.of_day_s for c in cells] for cells in (starts, ends)]
        lengths_s = {(b - a) % 86_400 for a, b in zip(*clocks, strict=True) if a and b}
        return len(lengths_s) > 4 or (
            len(set(starts[1:]) & set(ends)) < len(ends) / 2
            and (len(lengths_s) > 1 or "furnace" in self.columns)
        )

    def cells(self, key: str) -> list[Cell]:
        return [cell_at(self.grid.rows[at], self.columns[key]) for at in self.body]

    def heats(self, zone: ZoneInfo, today: int | None) -> list[LoggedHeat]:
        grid, lines = self.grid, [self.grid.lines[at] for at in self.body]
        if not self.body:
            raise grid.error(
                "there is no heat below the headings", "Check the file.", self.top_line
            )
        used = self.columns.values()
        if unused := [f"'{h}'" for n, h in enumerate(self.headings) if h and n not in used]:
            grid.notes.append(f"Not used: {', '.join(unused[:20])}.")
        tonnes, kwh = self._tonnes(), self._kwh("melt_kwh")
        if "melt_kwh" not in self.columns and "kwh_end" in self.columns:
            kwh = [b - a for a, b in zip(self._kwh("kwh_start"), self._kwh("kwh_end"), strict=True)]
        elif "melt_kwh" not in self.columns:
            kwh = [t * each for t, each in zip(tonnes, self._kwh("kwh_per_t"), strict=True)]
        names = zip(*map(self._names, ("job", "furnace", "alloy")), strict=True)
        rows = zip(self.body, names, tonnes, self._times(zone, today), kwh, strict=True)
        heats = []
        for (at, (job, furnace, alloy), mass, (times_s, fault), melt_kwh), hold_kwh in zip(
            rows, self._kwh("hold_kwh"), strict=True
        ):
            if shifted := bool(grid.separator) and len(grid.rows[at]) > len(self.headings):
                fault = f"it has {len(grid.rows[at])} cells under {len(self.headings)} headings"
            heats.append(
                LoggedHeat(
                    file=grid.path.name,
                    line=grid.lines[at],
                    id=job,
                    furnace=furnace or self.spec.furnace,
                    alloy=alloy,
                    tonnes=mass if 0 < mass < 1e6 else None,
                    times_s=times_s,
                    melt_kwh=melt_kwh if 0 < melt_kwh < 1e9 else None,
                    hold_kwh=hold_kwh if 0 <= hold_kwh < 1e9 else None,
                    fault=fault,
                    mistimed=bool(fault) and not shifted,
                )
            )
        if all(heat.fault for heat in heats):
            remedy = "Correct it, or name the columns with " + log_key("columns", "{HEADING: KEY}")
            raise grid.error(f"no row can be read; here {heats[0].fault}", remedy + ".", lines[0])
        return heats

    def _key(self, heading: Cell) -> str | None:
        if not isinstance(heading, str) or len(heading) > 100:
            return None
        return self.own.get(tuple(words_in(heading))) or key_of(heading)

    def _count_keys(self, row: Row) -> int:
        return len({self._key(cell) for cell in row[:200]} - {None})

    def _may_be_a_heat(self, row: Row) -> bool:
        filled = [text_of(cell) for cell in row if cell != ""]
        return len(filled) > 1 and TOTAL.isdisjoint(words_in(filled[0])[:1])

    def _columns(self) -> dict[str, int]:
        """Of two headings for one key, one that the user has named or that spells it out counts."""
        found: dict[str, list[int]] = {}
        for column, heading in enumerate(self.headings):
            key = self._key(heading)
            cells = [cell_at(self.grid.rows[at], column) for at in self.body[:50]]
            cells = [cell for cell in cells if text_of(cell).lower() not in NO_VALUE]
            stamps = [stamp for cell in cells if (stamp := stamp_of(cell))]
            if key in ("date", "end_date") and sum(bool(s.of_day_s) for s in stamps) * 2 > len(
                cells
            ):
                key = "start" if key == "date" else "end"
            elif key in (*TIMES, "start", "end") and 2 * len(stamps) < len(cells):
                continue  # such as a "Tap time" in minutes
            elif key == "job" and 2 * sum(":" in text_of(cell) for cell in cells) > len(cells):
                continue
            if key and key != "ignore":
                found.setdefault(key, []).append(column)
        columns = {key: self._chosen(key, each) for key, each in found.items()}
        for plain, others in (("start", _STARTS), ("end", _ENDS - {"duration"})):
            staged = columns.keys() & set(TIMES)
            if plain in columns and staged:  # beside a named time, it is the first or the last
                column, key = columns.pop(plain), TIMES[-(plain == "end")]
                if key not in columns or not staged & others:
                    columns[key] = column
        if columns.keys() & (_ENDS - {"duration"}):
            columns.pop("duration", None)
        columns.pop("end_date", None)  # a clock time runs on from the one before it
        return columns

    def _chosen(self, key: str, columns: list[int]) -> int:
        named = [n for n in columns if tuple(words_in(self.headings[n])) in self.own]
        spelt = [n for n in columns if "_".join(words_in(self.headings[n])) == key]
        first, *others = named or spelt or columns
        if others and key in ("melt_kwh", "tonnes"):
            one, two = self.headings[first], self.headings[others[0]]
            remedy = "Choose with " + log_key("columns", f"{{{one}: {key}}}") + "."
            raise self.grid.error(f"'{one}' and '{two}' both give {key}", remedy, self.top_line)
        return first

    def _names(self, key: str) -> list[str | None]:
        if key not in self.columns:
            return [None] * len(self.body)
        rename = self.spec.rename or {}
        texts = (re.sub(r"[\s\x00-\x1f]+", " ", text_of(c)).strip()[:200] for c in self.cells(key))
        # A CSV output guards a name such as -5 from spreadsheets with an apostrophe.
        names = [text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text for text in texts]
        if key != "job":  # typed again for each heat, so the commonest spelling stands for all
            usual = {squeezed(name): name for name, _ in Counter(names).most_common()[::-1]}
            names = [name if name in rename else usual[squeezed(name)] for name in names]
        return [None if name in ("", "-", "–") else rename.get(name, name) for name in names]

    def _numbers(self, key: str) -> list[float]:
        """NaN for a cell that holds none."""
        if key not in self.columns:
            return [math.nan] * len(self.body)
        cells = [cell if is_number(cell) else "" for cell in map(_bare, self.cells(key))]
        lines = [self.grid.lines[at] for at in self.body]
        heading, own = self.headings[self.columns[key]], map(text_of, self.cells(key))
        rows = zip(own, cells, lines, strict=True)
        if bad := [n for text, cell, n in rows if cell == "" and text.lower() not in NO_VALUE]:
            listed = ", ".join(map(str, bad[:8])) + ", ..." * (len(bad) > 8)
            self.grid.notes.append(f"Under '{heading}', there is no number in line {listed}.")
        return read_numbers(self.grid, cells, lines, heading)

    def _unit(self, key: str, units: Sequence[str]) -> str | None:
        words = words_in(self.headings[self.columns[key]]) if key in self.columns else []
        words += words_in(text_of(self.cells(key)[0]))[-1:] if words else []
        return next((word for word in words if word in units), None)

    def _tonnes(self) -> list[float]:
        values, unit = self._numbers("tonnes"), self._unit("tonnes", [*TONNES_PER])
        known = [value for value in values if value > 0]
        if known and unit is None and median(known) > _HEAVIEST_T:
            heading, unit = self.headings[self.columns["tonnes"]], "kg"
            self.grid.notes.append(
                f"Assumed that '{heading}' is in kg. If not, add its unit to it."
            )
        return [round(value * TONNES_PER[unit or "t"], 9) for value in values]

    def _kwh(self, key: str) -> list[float]:
        return [
            value * KWH_PER[self._unit(key, [*KWH_PER]) or "kwh"] for value in self._numbers(key)
        ]

    def _times(self, zone: ZoneInfo, today: int | None) -> list[tuple[Times, str]]:
        as_key = {"start": TIMES[0], "end": TIMES[-1]} | {
            key: key for key in ("date", "furnace", *TIMES)
        }
        cells = {as_key[key]: self.cells(key) for key in self.columns if key in as_key}
        rows = read_times(self.grid, cells, [self.grid.lines[at] for at in self.body], zone, today)
        lengths_s = self._durations_s() if "duration" in self.columns else [math.nan] * len(rows)
        found = []
        for (times_s, fault), length_s in zip(rows, lengths_s, strict=True):
            own = [at_s and at_s - 60 * self.spec.clock_ahead_min for at_s in times_s]
            if length_s > 0 and (start_s := own[2] or own[0]):
                own[MELT_END if own[2] else -1] = start_s + round(length_s)
            found.append((tuple(own), fault))
        return found

    def _durations_s(self) -> list[float]:
        """In minutes unless the heading says hours; or as 1:35."""
        unit_s = 3600 if self._unit("duration", ("h", "hours", "hrs", "std")) else 60
        return [
            _clock_length_s(text_of(cell)) if math.isnan(value) else value * unit_s
            for cell, value in zip(self.cells("duration"), self._numbers("duration"), strict=True)
        ]


def squeezed(name: str) -> str:
    return "".join(words_of(name)) or name


def _bare(cell: Cell) -> Cell:
    """Without a unit after the number."""
    number, _, unit = text_of(cell).rpartition(" ")
    return number if unit.lower() in _UNITS else cell


def _clock_length_s(text: str) -> float:
    try:
        return time_of_day_s(text) or math.nan
    except ValueError:
        return math.nan
