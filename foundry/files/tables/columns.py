"""Which of a table's columns holds the series, and in what unit."""

from collections.abc import Mapping, Sequence

from foundry.files.tables.grid import Grid, option, words_of
from foundry.files.tables.units import Unit, find_unit
from foundry.model.errors import suggest
from foundry.model.sources import SeriesFile


def choose_column(
    grid: Grid, spec: SeriesFile, names: Mapping[int, str], quantity: str | None
) -> int:
    """One of the columns of numbers in `names`: the one asked for, or the only likely one."""
    if given := find_unit(spec.unit or ""):
        quantity = given.quantity
    units = {index: find_unit(name) for index, name in names.items()}
    fitting = [i for i, unit in units.items() if unit and quantity in (None, unit.quantity)]
    if spec.column:
        found = _named(spec.column, names)
        if not found:
            cause = f"has no column of numbers named '{spec.column}'"
            raise grid.error(cause, suggest(spec.column, names.values()))
        found = [index for index in found if index in fitting] or found
    else:
        found = fitting or [index for index, unit in units.items() if not unit] or list(names)
        found = [i for i in found if words_of(names[i])[:1] == ["total"] and i in fitting] or found
    if not found:
        raise grid.error("has no column of numbers beside its times", "Check the file.")
    if len(found) > 1:
        choices = ", ".join(f"'{names[index]}'" for index in found[:20])
        remedy = f"Choose with {option('column', 'NAME')}; the start of a name will do."
        raise grid.error(f"several columns could be meant: {choices}", remedy)
    if len(names) > 1 and names[found[0]] != spec.column:
        grid.notes.append(f"Read the column '{names[found[0]]}', of {len(names)} with numbers.")
    return found[0]


def choose_unit(grid: Grid, spec: SeriesFile, heading: str, around: Sequence[str]) -> Unit | None:
    """The unit given, or the heading's, or the only one in the text `around` the values."""
    written = find_unit(heading)
    if spec.unit:
        if not (given := find_unit(spec.unit)):
            remedy = "Use W, kW, MW, Wh, kWh, MWh, or a price like EUR/MWh, EUR/kWh or ct/kWh."
            raise grid.error(f"'{spec.unit}' is not a known unit", remedy)
        if written and written[1:] != given[1:]:
            grid.notes.append(f"The heading says {written.name}; read as {given.name}, as asked.")
        return given
    nearby = {unit for text in around if (unit := find_unit(text))}
    if written or len(nearby) != 1:
        return written
    unit = nearby.pop()
    grid.notes.append(f"Took the unit {unit.name} from the text around the values.")
    return unit


def _named(wanted: str, names: Mapping[int, str]) -> list[int]:
    """The columns with this name; failing that, those that begin with it or differ by it."""
    if exact := [index for index, name in names.items() if name == wanted]:
        return exact
    key = " ".join(words_of(wanted))
    plain = {index: " ".join(words_of(name)) for index, name in names.items()}
    same = [index for index, name in plain.items() if name == key]
    if found := same or [index for index, name in plain.items() if name.startswith(key)]:
        return found
    # "DE/LU" is not "Neighbours of DE/LU", but "Spain" is "Price in Spain" beside "Price in Italy".
    leads = {index: name.partition(key)[0] for index, name in plain.items() if key in name}
    return [
        index
        for index, lead in leads.items()
        if sum(name.startswith(lead) for name in plain.values()) > 1 or len(names) == 1
    ]
