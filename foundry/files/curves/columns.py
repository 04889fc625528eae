"""Which of a file's series is meant, and in what unit."""

import re
from collections.abc import Callable

import numpy as np

from foundry.files.curves.channels import Channel
from foundry.files.curves.copies import best_copy, follows_from, is_sum, samples
from foundry.files.curves.registers import rises_like_a_register
from foundry.files.tables import headings as words
from foundry.files.tables.grid import Grid, words_of
from foundry.files.tables.headings import says, spaced
from foundry.files.tables.units import Unit, find_unit, has_other_unit, money_in
from foundry.model.currencies import differ
from foundry.model.errors import of_file, option, suggest

_MOST_COMPARED = 12
_LATER_AUCTION = re.compile(r"sequence [2-9]", re.IGNORECASE)


def choose_channel(
    grid: Grid, channels: list[Channel], wanted: str | None, quantity: str | None
) -> Channel:
    """The one asked for, or the only one that could be the load or the price."""
    if not channels:
        raise grid.error(of_file("has no column of numbers beside its times"), "Check the file.")
    found = _likely(named(grid, wanted, channels) if wanted else channels, quantity)
    if len(found) > 1:
        choices = ", ".join(f"'{each.name}'" for each in found[:20]) + ", ..." * (len(found) > 20)
        remedy: str = "Choose with " + option("column", "NAME") + "; the start of a name will do."
        if quantity == "power" or all(c.unit and c.unit.quantity == "power" for c in found):
            remedy += " Name several to add them up."
        if len({each.name for each in found}) == 1:
            remedy = "Give them different headings."
        grid.report(f"several columns could be meant: {choices}", remedy)
    chosen = found[0]
    is_load = quantity == "power" or (chosen.unit and chosen.unit.quantity == "power")
    if not wanted and is_load and (chosen.direction or _direction_beside(chosen)) == "export":
        remedy = "If it is the load all the same, give " + option("column", repr(chosen.name)) + "."
        raise grid.error(f"'{chosen.name}' is power that the site makes or exports", remedy)
    if len(channels) > 1 and chosen.name != wanted:
        note = f"Read '{chosen.name}', of {len(channels)} series of numbers."
        exports = is_load and any(each.direction == "export" for each in channels)
        grid.notes.append(note + " Exports are not credited." * bool(exports and not wanted))
        if exports and not wanted and _exports_more(chosen, channels):
            grid.notes.append("The file's export is larger than this load. Check which is which.")
    if says(chosen.name, words.INTRADAY):
        grid.notes.append(f"'{chosen.name}' holds intraday prices, not those of the day ahead.")
    elif _LATER_AUCTION.search(chosen.name):
        grid.notes.append(f"'{chosen.name}' is not the main auction, which is sequence 1.")
    return chosen


def choose_unit(
    grid: Grid, channel: Channel, asked: str | None, quantity: str | None
) -> Unit | None:
    """The unit asked for, or its name's, or the one beside its values, or the titles' only one."""
    written = channel.unit or next(filter(None, map(find_unit, channel.beside)), None)
    if channel.reactive:
        cause = f"'{channel.name}' is in {channel.reactive.name}, which is not active power"
        if not asked:
            raise grid.error(cause, "Choose, or export, a column in kW or kWh.")
        written = channel.reactive
    if asked:
        if not (given := find_unit(asked)):
            remedy = "Use W, kW, MW, Wh, kWh, MWh, or a price like EUR/MWh, EUR/kWh or ct/kWh."
            raise grid.error(f"'{asked}' is not a known unit", remedy)
        other_money = written and differ(written.money, given.money)
        if written and (written[1:3] != given[1:3] or other_money or channel.reactive):
            grid.notes.append(f"The file says {written.name}; read as {given.name}, as asked.")
        return given
    if has_other_unit(channel.column.heading):
        if quantity:
            cause = f"'{channel.name}' is not in a unit of a {quantity}"
            raise grid.error(cause, "Choose, or export, another column.")
        return None
    titled = {unit for text in channel.table.titles if (unit := find_unit(text))}
    unit = written or (titled.pop() if len(titled) == 1 else None)
    if unit and not channel.unit:
        grid.notes.append(f"Took the unit {unit.name} from the text around the values.")
    return unit


def money_of(channel: Channel, unit: Unit | None) -> str:
    """The currency of prices. What the file says goes before the unit that was asked for."""
    if unit and unit.kind != "price":
        return ""
    for texts in ([channel.name], channel.beside, channel.table.titles):
        found = {(u.money if (u := find_unit(t)) else "") or money_in(spaced(t)) for t in texts}
        if len(found := found - {""}) == 1:
            return found.pop()
    return unit.money if unit else ""


def named(grid: Grid, wanted: str, channels: list[Channel]) -> list[Channel]:
    """Those with this name, heading or label; failing that, those that begin with it or hold it."""
    key = _plain(wanted)
    names = {c: [_plain(text) for text in (c.name, c.column.heading, *c.labels)] for c in channels}

    def differs_by_it(name: str) -> bool:
        # "Spain" is "Price in Spain" beside "Price in Italy"; "DE" is not "Neighbours of DE".
        lead, found, _ = name.partition(key)
        alike = sum(other[0].startswith(lead) for other in names.values())
        return bool(found) and (alike > 1 or len(channels) == 1)

    tests: list[Callable[[Channel], bool]] = [
        lambda c: wanted in (c.name, c.column.heading, *c.labels),
        lambda c: key in names[c],
        lambda c: any(name.startswith(f"{key} ") for name in names[c]),
        lambda c: any(name.startswith(key) for name in names[c]),
        lambda c: differs_by_it(names[c][0]),
        lambda c: f" {key} " in f" {_plain(' '.join(c.labels))} ",
        lambda c: bool(key) and set(key.split()) <= set(words_of(" ".join(c.labels))),
        lambda c: key in map(_plain, c.beside) and len(c.labels) == 0 and _same_throughout(c, key),
    ]
    for test in tests:
        if found := [channel for channel in channels if test(channel)]:
            return found
    cause = of_file(f"has no column of numbers named '{wanted}'")
    raise grid.error(cause, suggest(wanted, [channel.name for channel in channels]))


def _plain(text: str) -> str:
    return " ".join(words_of(text))


def _same_throughout(channel: Channel, key: str) -> bool:
    """Whether a column labels every row so, as in a file with one price area."""
    kinds = (set(column.cells) for column in channel.table.columns if not column.numeric)
    return any(len(kind) == 1 and _plain(str(kind.pop())) == key for kind in kinds)


def _direction_beside(channel: Channel) -> str:
    return words.direction(" ".join(text for text in channel.beside if find_unit(text)))


def _exports_more(load: Channel, channels: list[Channel]) -> bool:
    """Some utilities call the site's load their own export."""
    exports = (c for c in channels if c.direction == "export" and c.unit == load.unit)
    return any(each.known.sum() > load.known.sum() for each in exports if not each.reactive)


def _likely(found: list[Channel], quantity: str | None) -> list[Channel]:
    """Each test narrows the choice, unless it would leave nothing."""

    def keep(test: Callable[[Channel], object]) -> None:
        if len(found) > 1:
            found[:] = [channel for channel in found if test(channel)] or found

    found = list(found)
    keep(lambda c: not c.reactive and not says(c.name, words.REACTIVE))
    keep(lambda c: not has_other_unit(c.column.heading))
    keep(lambda c: c.unit or not says(c.column.heading, words.ID | words.OTHER))
    keep(lambda c: not c.unit or quantity in (None, c.unit.quantity))
    prices = quantity == "price" or any(c.unit and c.unit.quantity == "price" for c in found)
    if prices:
        keep(lambda c: not says(c.name, words.INTRADAY))
        keep(lambda c: not _LATER_AUCTION.search(c.name))
    else:
        keep(lambda c: c.direction != "export")
        if any(c.unit and not says(c.name, words.NOT_DRAWN) for c in found):
            keep(lambda c: not says(c.name, words.NOT_DRAWN))
        if any(c.direction == "import" for c in found):
            keep(lambda c: not says(c.name, words.SUPPLIED))
            keep(lambda c: c.direction or not says(c.name, frozenset(["net"])))
        if any(c.unit and not _is_extreme(c) for c in found):
            keep(lambda c: not _is_extreme(c))
        if any(c.unit for c in found) or quantity or any(c.direction for c in found):
            keep(lambda c: c.unit or not says(c.column.heading, words.COST))
    keep(lambda c: c.unit or not _is_id(c))
    # A load with no unit in its heading goes before a constant with one, such as the contract's kW.
    if prices or not all(_is_constant(c) for c in found if c.unit and found[1:]):
        keep(lambda c: c.unit)
    else:
        keep(lambda c: c.unit or not _is_constant(c))
        if any(c.unit for c in found):
            keep(lambda c: not c.unit and c.direction)
            if not all(c.unit for c in found):
                return found
    if len(found) > _MOST_COMPARED:
        return found
    if prices:  # two areas may well have the same price, but one is in one unit
        keep(lambda c: c is best_copy(c, [o for o in found if o is c or o.unit != c.unit]))
        return found
    # Such as a month's peak, or a summary to the right of the table.
    keep(lambda c: all(len(c.known) > len(other.known) / 20 for other in found))
    keep(lambda c: not _is_constant(c))
    keep(lambda c: not any(follows_from(c, other) for other in found if other is not c))
    keep(lambda c: not any(samples(c, other) for other in found))
    keep(lambda c: c is best_copy(c, found))
    keep(
        lambda c: (
            c.unit
            and words_of(spaced(c.name))[0] in words.TOTAL
            and not rises_like_a_register(c.values)
        )
    )
    keep(lambda c: len(found) > 2 and is_sum(c, found))
    return found


def _is_extreme(channel: Channel) -> bool:
    """Such as 'L1 max W', but not '15 min kW'."""
    return says(re.sub(r"(?i)\d+\W?min", "", channel.name), words.EXTREME)


def _is_constant(channel: Channel) -> bool:
    return len(np.unique(channel.known)) <= 1


def _is_id(channel: Channel) -> bool:
    """The same long whole number in every row, or a count of the rows."""
    known = channel.known
    counts = len(known) > 2 and known[0] in (0, 1) and (np.diff(known) == 1).all()
    return bool(counts) or (_is_constant(channel) and bool((known >= 1e5).all()))
