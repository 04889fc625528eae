"""What would make a plan of nonsense out of a book that reads without a fault."""

from collections import Counter
from statistics import median
from typing import Any

from foundry.files.orders.columns import Layout, looks_like, say_so
from foundry.files.orders.headings import KEYS, Kind, rank_of
from foundry.files.orders.table import Column, Table
from foundry.files.orders.units import split_unit
from foundry.files.orders.words import CLOSED, meanings_of, squeezed
from foundry.files.tables.grid import text_of
from foundry.files.tables.numbers import rough_numbers
from foundry.model.errors import Alert, Wording, option

_LIGHTEST_T = 0.01  # below it, 2,400 kg was read as 2.4
_CASTING_T = 0.25  # a usual row below it, beside a count, is a casting and no heat
_USUAL_MOST_T, _HEAVIEST_T = 30, 200  # of a heat in an induction furnace
_LONGEST_TASK_MIN = 240
_CLOSED = {squeezed(word) for word in CLOSED.split()}
_OF_DUE = {"due", "needed", "delivery", "finish"}
_OF_TASKS = {"load", "unload", "tap", "duration", "min"}
# Numbers under these are no minutes.
_NO_TASKS = ("prio", "temp", "week", "kw", "shift", "schicht", "seq", "row", "price", "preis")
_AS_ORDERS = Wording("name the file under orders:, and the plan makes the heats", "plan orders")


def doubt_columns(table: Table, layout: Layout, kind: Kind) -> None:
    """A rule in a column that is not understood would be dropped, and the plan be on time."""
    given = {*layout.keys, *(table.spec.defaults or ())}
    if "due" not in given and (found := [c for c in layout.unread if _may_be_due(c)]):
        _alert(table, found, "due", f"all {kind} are due at the horizon's end")
    lacking = [key for key in ("load_min", "unload_min") if key not in given and key in KEYS[kind]]
    if lacking and (found := [c for c in layout.unread if _may_be_task(layout, c)]):
        tasks = " and ".join(key.replace("_min", "ing") for key in lacking)
        _alert(table, found, lacking[0], f"{tasks} take{'s' * (len(lacking) == 1)} no time")
    if layout.unread and (
        absent := [key for key in ("due", "release") if key not in given] + lacking
    ):
        remedy = Wording(f"say so: columns: {{HEADING: {absent[0]}}}.", "rename its heading.")
        table.note(f"No column gives {', '.join(absent)}. If one of those does, " + remedy)
    for column in layout.unread:
        if closed := Counter(text_of(c) for c in column.cells if squeezed(c) in _CLOSED):
            tests = ", ".join(f"not {text}" for text in closed)
            table.note(
                Alert(
                    f"Rows whose '{column.heading}' is {' or '.join(closed)} are planned too: "
                    f"{closed.total():,} of {len(table.lines):,}. Remove them, or add "
                    f"where: {{{column.heading}: [{tests}]}}."
                )
            )


def doubt_heats(
    table: Table, layout: Layout, jobs: list[dict[str, Any]], capacity_t: float | None
) -> None:
    """Whether each row's weight is that of one heat, in the unit that it is read in."""
    given = {*layout.keys, *(table.spec.defaults or ())}
    counts = [c for c in (*layout.others, *layout.settled) if _counts_castings(layout, c)]
    if given.isdisjoint(("energy_kwh", "tonnes")):
        return _ask_for_mass(table, layout, counts)
    weighed = [(job.get("tonnes"), line) for job, line in zip(jobs, table.lines, strict=True)]
    heats = sorted((tonnes, line) for tonnes, line in weighed if tonnes)
    if "tonnes" not in layout.keys or not heats:
        return None
    column, before = layout.keys["tonnes"][0], len(table.faults)
    _doubt_unit(table, layout, column, heats, capacity_t)
    meanings = layout.meanings(column)
    is_settled = any(squeezed(h) == c.name for h in table.spec.columns or () for c in counts)
    if counts and not (is_settled or meanings & {"heat", "charge"} or "energy_kwh" in given):
        cause = f"'{column.heading}' stands beside a count, '{counts[0].heading}'"
        remedy = "If the rows are castings, " + _AS_ORDERS + ". If each is one whole heat, "
        remedy += Wording(
            f"add columns: {{{counts[0].heading}: details}}.", "head its weight Heat weight."
        )
        if median(tonnes for tonnes, _ in heats) < _CASTING_T and column.name != "tonnes":
            table.fault(f"{cause}, so it may be the weight of a casting", remedy)
        elif "total" not in meanings:
            table.note(Alert(f"{cause}, but each row is planned as one heat of that. {remedy}"))
    if heats[0][0] < _LIGHTEST_T and not table.spec.decimal and len(table.faults) == before:
        remedy = "Check the unit, or name the decimal mark with " + option("decimal", "point") + "."
        table.fault(f"the heat weighs only {heats[0][0] * 1000:g} kg", remedy, heats[0][1])
    return None


def _doubt_unit(
    table: Table,
    layout: Layout,
    column: Column,
    heats: list[tuple[float, int]],
    capacity_t: float | None,
) -> None:
    heading, (most_t, line) = column.heading, heats[-1]
    remedy = Wording(
        f"add units: {{{heading}: kg}}, or t or lb.", f"head it {heading} (kg), or (t) or (lb)."
    )
    if layout.has_unit(column):
        if most_t > max(_HEAVIEST_T, capacity_t or 0) and not column.unit:
            cause = f"the heat under '{heading}' would weigh {most_t:,g} t"
            table.fault(cause, "Correct it; or, to state the column's unit, " + remedy, line)
    elif heats[len(heats) // 2][0] > (capacity_t or _USUAL_MOST_T) or most_t > _HEAVIEST_T:
        cause = f"'{heading}' has no unit, and {most_t:,g} is too much for tonnes"
        if "mass" not in layout.meanings(column):
            remedy += " If it counts castings, " + _AS_ORDERS + "."
        table.fault(cause, "If it is each heat's weight, " + remedy)
    else:
        text = f"'{heading}' has no unit, and is read in tonnes. To settle it, " + remedy
        may_count = "quantity" in layout.meanings(column) and all(t % 1 == 0 for t, _ in heats)
        is_stated = heading in (table.spec.columns or ())
        table.note(Alert(text) if may_count and not is_stated else text)


def _ask_for_mass(table: Table, layout: Layout, counts: list[Column]) -> None:
    weights = [column for column in layout.unread if "mass" in layout.meanings(column)]
    cause = "no column gives energy_kwh or tonnes"
    if counts:
        cause += f", and '{counts[0].heading}' counts castings"
        remedy = "If the rows are casting orders, " + _AS_ORDERS + ". If a column has each heat's "
        table.fault(cause, remedy + "weight, " + say_so("HEADING", "tonnes") + ".")
    elif priorities := layout.keys.get("weight"):
        cause += f"; '{priorities[0].heading}' weighs a job's lateness"
        table.fault(cause, "If it is the mass, " + say_so(priorities[0].heading, "tonnes") + ".")
    elif found := weights or [column for column in layout.unread if _numbers(column)]:
        remedy = f"If '{found[0].heading}' is the mass, " + say_so(found[0].heading, "tonnes")
        table.fault(cause, remedy + ".")


def _alert(table: Table, columns: list[Column], key: str, effect: str) -> None:
    heading = columns[0].heading
    listed = " or ".join(f"'{column.heading}'" for column in columns[:4])
    table.note(
        Alert(
            f"No column is read as {key}, so {effect}. If {listed} gives it, head it {key} or add "
            f"columns: {{{heading}: {key}}}. If not, add columns: {{{heading}: details}}."
        )
    )


def _may_be_due(column: Column) -> bool:
    cells, meanings = column.filled, meanings_of(column.heading)
    if meanings & _OF_DUE and not meanings & {"quantity", "number", "mass", "pieces"}:
        return True
    # A part number of five digits is a spreadsheet's date too.
    written = [c for c in cells if not text_of(c).isdecimal() or meanings & {"date"}]
    return 2 * sum(looks_like(KEYS["jobs"]["due"], cell) for cell in written) > len(cells)


def _may_be_task(layout: Layout, column: Column) -> bool:
    """Minutes under a heading that says so, or that is not understood at all."""
    meanings, numbers = layout.meanings(column), _numbers(column)
    if meanings & _OF_TASKS and not meanings & {"mass", "power", "date"}:
        return True
    if not numbers or not meanings <= {"?", "time", "per"} or column.name.startswith(_NO_TASKS):
        return False
    counts_up = (
        len(numbers) > 2 and len(set(numbers)) == len(numbers) == numbers[-1] - numbers[0] + 1
    )
    return 3 <= median(numbers) <= max(numbers) <= _LONGEST_TASK_MIN and not counts_up


def _counts_castings(layout: Layout, column: Column) -> bool:
    keys = (KEYS["orders"][name] for name in ("pieces", "per_mould", "moulds"))
    meanings = layout.meanings(column)
    fits = any(rank_of(key, meanings) is not None for key in keys)
    fits |= bool(meanings & {"pieces", "cavities"}) and "mass" not in meanings
    return fits and max(_numbers(column), default=0) > 1


def _numbers(column: Column) -> list[float]:
    """None unless nearly all its cells are numbers."""
    values = rough_numbers([split_unit(cell)[0] for cell in column.filled])
    numbers = [value for value in values if value == value]
    return numbers if len(numbers) >= 0.8 * len(values) else []
