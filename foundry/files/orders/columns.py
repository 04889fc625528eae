"""Which column of an order book gives which key."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches

from foundry.files.orders.headings import KEYS, Key, Kind, rank_of
from foundry.files.orders.table import Column, Table
from foundry.files.orders.times import stamp_of
from foundry.files.orders.units import UNITS, Unit, split_unit, unit_named
from foundry.files.orders.words import meanings_of, parts_of, squeezed
from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import words_of
from foundry.files.tables.numbers import is_number
from foundry.model.errors import Alert, Wording, suggest

_SAMPLE = 200
_LONGEST_TASK_MIN = 6 * 60  # beyond it, 14:00 is a time of day
_STATED, _SPELT = -2, -1  # ranks that go before those of any rule
_OF_CASTINGS = {"net", "gross", "cast", "poured"}
_UNREAD = ("details", "ignore")


@dataclass
class Layout:
    keys: dict[str, list[Column]] = field(default_factory=dict)  # several for an id or a time
    others: list[Column] = field(default_factory=list)  # carried to the outputs
    settled: list[Column] = field(default_factory=list)  # the scenario says that they give no key
    units_beside: dict[Column, Column] = field(default_factory=dict)
    position: Column | None = None  # within an order

    @property
    def unread(self) -> list[Column]:
        return [column for column in self.others if column not in self.settled and column.filled]

    def meanings(self, column: Column) -> frozenset[str]:
        """Of its heading and of its units, so that `Qty` may be a mass or a count."""
        beside = self.units_beside.get(column)
        units = [column.unit, *(split_unit(cell)[1] for cell in column.filled[:1])]
        units += map(unit_named, beside.filled[:1] if beside else ())
        is_time = any(map(stamp_of, column.filled[:1]))
        found = {unit.measures for unit in units if unit} - ({"duration"} if is_time else set())
        return meanings_of(column.heading) | found

    def unit(self, column: Column, measures: str) -> Unit | None:
        """For the cells that state none themselves."""
        named = (UNITS.get(part) for part in reversed(parts_of(column.heading)) if part != "to")
        return column.unit or next((u for u in named if u and u.measures == measures), None)

    def has_unit(self, column: Column) -> bool:
        """Whether its unit of mass is stated anywhere."""
        in_cells = any(split_unit(cell)[1] for cell in column.filled[:1])
        return bool(self.unit(column, "mass")) or column in self.units_beside or in_cells


def lay_out(table: Table, kind: Kind) -> Layout:
    keys, layout = KEYS[kind], Layout()
    for column, beside in zip(table.columns, table.columns[1:], strict=False):
        if _holds_units(beside):
            layout.units_beside[column] = beside
    stated = _stated_keys(table, kind)
    _state_units(table, keys)
    claims: dict[str, list[tuple[int, Column]]] = {}
    for column in table.columns:
        if stated.get(column.name) in _UNREAD:
            layout.settled.append(column)
        elif column.name in stated:
            claims.setdefault(stated[column.name], []).append((_STATED, column))
        elif claim := _claim(layout, column, keys) or _near_miss(table, column, keys):
            claims.setdefault(claim[0], []).append((claim[1], column))
    if "energy_kwh" in claims:  # then a quantity, or a casting's weight, need not be guessed at
        claims["tonnes"] = [
            (rank, column)
            for rank, column in claims.get("tonnes", ())
            if rank < 0 or (layout.has_unit(column) and not layout.meanings(column) & _OF_CASTINGS)
        ]
    for key, claimed in claims.items():
        if claimed:
            layout.keys[key] = _chosen(table, key, keys[key], sorted(claimed, key=lambda c: c[0]))
    layout.position = next(iter(layout.keys.pop("position", ())), None)
    _join_clock_times(table, layout, keys)
    for key, name in (table.spec.units or {}).items():
        for column in layout.keys.get(key, ()):
            column.unit = unit_named(name)
    used = [column for columns in layout.keys.values() for column in columns]
    used += [layout.units_beside[column] for column in used if column in layout.units_beside]
    layout.others = [
        column
        for column in table.columns
        if column.heading and column not in used and stated.get(column.name) != "ignore"
    ]
    return layout


def looks_like(key: Key, cell: Cell) -> bool:
    if key.holds in ("name", "names"):
        return True
    if key.holds == "time":
        return stamp_of(cell) is not None
    number, _ = split_unit(cell)
    if ":" in str(cell):
        return key.holds == "min" and isinstance(number, float) and number <= _LONGEST_TASK_MIN
    return is_number(number)


def say_so(heading: str, key: str) -> Wording:
    """The remedy for a heading that is not understood."""
    return Wording(f"add columns: {{{heading}: {key}}}", f"head it {key}")


def _holds_units(column: Column) -> bool:
    """A size such as S, or a shift T, is no unit: so one letter needs a heading that says so."""
    cells = set(column.filled[:_SAMPLE])
    says_unit = column.name in ("", "me", "um", "uom") or "unit" in column.name
    says_unit |= column.name.startswith(("einheit", "mengeneinheit", "unidad", "jedn"))
    units = [cell for cell in cells if unit_named(cell) and (says_unit or cell not in [*"SGHsgh"])]
    return bool(units) and (says_unit or len(units) == len(cells))


def _stated_keys(table: Table, kind: Kind) -> dict[str, str]:
    """`columns`, by squeezed heading. One that this book lacks may be in tomorrow's."""
    stated, names = {}, {column.name for column in table.columns}
    choices = [*(key for key in KEYS[kind] if key != "position"), *_UNREAD]
    for heading, key in (table.spec.columns or {}).items():
        if key not in choices:
            table.fault(f"columns: '{key}' is not a key of {kind}", suggest(key, choices))
        elif squeezed(heading) not in names and key not in _UNREAD:
            table.note(f"columns names '{heading}', but the book has no such heading.")
        stated[squeezed(heading)] = key if key in choices else "details"
    return stated


def _state_units(table: Table, keys: dict[str, Key]) -> None:
    for heading, name in (table.spec.units or {}).items():
        columns = [column for column in table.columns if column.name == squeezed(heading)]
        if unit_named(name) is None:
            units = dict.fromkeys(unit.name for unit in UNITS.values())
            table.fault(f"units: '{name}' is not a unit", suggest(name, units))
        elif not columns and heading not in keys:
            headings = filter(None, (column.heading for column in table.columns))
            table.fault(f"units: there is no column '{heading}'", suggest(heading, headings))
        for column in columns:
            column.unit = unit_named(name)


def _claim(layout: Layout, column: Column, keys: dict[str, Key]) -> tuple[str, int] | None:
    """The key that the column's heading and cells fit, and how well."""
    meanings = layout.meanings(column)
    for name in keys:
        # A weight in kg is no priority.
        if column.name == squeezed(name) and not (name == "weight" and layout.has_unit(column)):
            return name, _SPELT
    sample = column.filled[:_SAMPLE]
    for name, key in keys.items():
        rank = rank_of(key, meanings)
        if rank is not None and (not sample or any(looks_like(key, cell) for cell in sample)):
            return name, rank + len(key.rules) * (not sample)
    return None


def _near_miss(table: Table, column: Column, keys: dict[str, Key]) -> tuple[str, int] | None:
    """A misspelt key, or one in another unit, would drop a rule without a word."""
    names = {squeezed(key): key for key in keys if key not in ("line", "position", "moulds")}
    close, words = [], words_of(column.heading)
    if "?" in meanings_of(column.heading):
        close = get_close_matches(column.name, names, n=1, cutoff=0.8)
        close += [name for name in names if len(name) > 2 and sorted(name) == sorted(column.name)]
    if words[1:] and words[-1] in ("h", "s", "hours", "kg", "mw", "mwh"):
        close += [name for name in names if name.startswith("".join(words[:-1]))]
    if not close:
        return None
    key = names[close[0]]
    remedy = f"If it is {key}, rename it; if not, " + Wording(
        f"add columns: {{{column.heading}: ignore}}.", "give it a heading that is unlike any key."
    )
    table.fault(f"the column '{column.heading}' looks like {key}, but is not that key", remedy)
    return key, 2 * len(keys[key].rules)  # so that its cells are checked too


def _chosen(table: Table, name: str, key: Key, claimed: list[tuple[int, Column]]) -> list[Column]:
    """`claimed` has the best first."""
    (rank, best), columns = claimed[0], [column for _, column in claimed]
    tied = [column for own, column in claimed[1:] if own == rank]
    if name == "id" and rank == _STATED:
        order = [squeezed(heading) for heading in table.spec.columns or ()]
        return sorted([best, *tied], key=lambda column: order.index(column.name))
    if key.holds == "time" and (pair := next(_dates_with_times(best, columns[1:]), None)):
        return pair
    if tied and rank < 0:
        cause = f"the columns '{best.heading}' and '{tied[0].heading}' both give {name}"
        table.fault(cause, "Remove or rename one of them.")
    elif (other := next((c for c in tied if c.cells != best.cells), None)) and name != "position":
        table.note(
            Alert(
                f"'{best.heading}' is read as {name}, but '{other.heading}' could be meant. "
                f"Say which, as in columns: {{{other.heading}: {name}}}."
            )
        )
    return [best]


def _dates_with_times(column: Column, others: list[Column]) -> Iterator[list[Column]]:
    for other in others:
        for dates, clocks in ((column, other), (other, column)):
            days = [stamp for cell in dates.filled[:_SAMPLE] if (stamp := stamp_of(cell))]
            times = [stamp for cell in clocks.filled[:_SAMPLE] if (stamp := stamp_of(cell))]
            are_days = all(stamp.day and not stamp.of_day_s for stamp in days)
            if are_days and (times or not days) and not any(stamp.day for stamp in times):
                yield [dates, clocks]


def _join_clock_times(table: Table, layout: Layout, keys: dict[str, Key]) -> None:
    """A column that is headed just Time belongs to the date before it."""
    for name, columns in layout.keys.items():
        beside = table.columns[table.columns.index(columns[0]) + 1 :][:1]
        if keys[name].holds == "time" and not columns[1:] and beside[0] not in layout.settled:
            is_time = meanings_of(beside[0].heading) in ({"time"}, {"clock"}, {"hour"})
            columns[:] = next(_dates_with_times(columns[0], beside * is_time), columns)
