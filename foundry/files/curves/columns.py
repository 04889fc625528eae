"""Which of a file's series is meant, and in what unit."""

import re
from collections.abc import Callable

import numpy as np

from foundry.arrays import Floats
from foundry.files.curves.channels import Channel
from foundry.files.curves.registers import rises_like_a_register
from foundry.files.tables import headings as words
from foundry.files.tables.grid import Grid, words_of
from foundry.files.tables.headings import says, spaced
from foundry.files.tables.units import Unit, find_unit
from foundry.model.errors import of_file, option, suggest

_MOST_COMPARED = 12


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
        raise grid.error(f"several columns could be meant: {choices}", remedy)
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
    return chosen


def choose_unit(grid: Grid, channel: Channel, asked: str | None) -> Unit | None:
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
        if written and (written[1:] != given[1:] or channel.reactive):
            grid.notes.append(f"The file says {written.name}; read as {given.name}, as asked.")
        return given
    titled = {unit for text in channel.table.titles if (unit := find_unit(text))}
    unit = written or (titled.pop() if len(titled) == 1 else None)
    if unit and not channel.unit:
        grid.notes.append(f"Took the unit {unit.name} from the text around the values.")
    return unit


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
    return any(_known(each).sum() > _known(load).sum() for each in exports if not each.reactive)


def _likely(found: list[Channel], quantity: str | None) -> list[Channel]:
    """Each test narrows the choice, unless it would leave nothing."""

    def keep(test: Callable[[Channel], object]) -> None:
        if len(found) > 1:
            found[:] = [channel for channel in found if test(channel)] or found

    found = list(found)
    keep(lambda c: not c.reactive and not says(c.name, words.REACTIVE))
    keep(lambda c: c.unit or not says(c.column.heading, words.ID | words.OTHER))
    keep(lambda c: not c.unit or quantity in (None, c.unit.quantity))
    prices = quantity == "price" or any(c.unit and c.unit.quantity == "price" for c in found)
    if not prices:
        keep(lambda c: c.direction != "export")
        if any(c.direction == "import" for c in found):
            keep(lambda c: not says(c.name, words.SUPPLIED))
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
    if prices or len(found) > _MOST_COMPARED:
        return found
    keep(lambda c: not _is_constant(c))
    keep(lambda c: not any(_follows_from(c, other) for other in found if other is not c))
    keep(lambda c: c is _best_copy(c, found))
    keep(
        lambda c: (
            c.unit
            and words_of(spaced(c.name))[0] in words.TOTAL
            and not rises_like_a_register(c.values)
        )
    )
    keep(lambda c: len(found) > 2 and _is_sum(c, found))
    return found


def _known(channel: Channel) -> Floats:
    return channel.values[np.isfinite(channel.values)]


def _is_extreme(channel: Channel) -> bool:
    """Such as 'L1 max W', but not '15 min kW'."""
    return says(re.sub(r"(?i)\d+\W?min", "", channel.column.heading), words.EXTREME)


def _is_constant(channel: Channel) -> bool:
    return len(np.unique(_known(channel))) <= 1


def _is_id(channel: Channel) -> bool:
    """The same long whole number in every row, or a count of the rows."""
    known = _known(channel)
    counts = len(known) > 2 and known[0] in (0, 1) and (np.diff(known) == 1).all()
    return bool(counts) or (_is_constant(channel) and bool((known >= 1e5).all()))


def _follows_from(channel: Channel, other: Channel) -> bool:
    """Whether it is the other's running total, or its total over hours or days."""
    if channel.times.stamps != other.times.stamps:
        ours, theirs = _known(channel), _known(other)
        return 0 < 2 * len(ours) <= len(theirs) and _near(ours.sum(), theirs.sum())
    if rises_like_a_register(channel.values) and not rises_like_a_register(other.values):
        steps = np.abs(np.diff(channel.values))
        if any(_ratio(steps, part) for part in (other.values[1:], other.values[:-1])):
            return True
    ours, theirs = _known(channel), _known(other)
    once = ours[np.diff(ours, prepend=np.nan) != 0]  # a day's total may stand in each of its rows
    sums = (once.sum(), ours.sum() if len(ours) < len(theirs) else np.nan)
    return 0 < 2 * len(once) <= len(theirs) and any(_near(each, theirs.sum()) for each in sums)


def _near(one: float, other: float) -> bool:
    return bool(abs(one - other) <= 0.01 * abs(other))


def _ratio(ours: Floats, theirs: Floats) -> float | None:
    """The factor between two series that are in proportion, give or take their rounding."""
    both = np.isfinite(ours) & np.isfinite(theirs)
    if both.sum() < max(2, len(ours) / 2) or not (size := np.abs(theirs[both]).sum()):
        return None
    ratio = float(np.abs(ours[both]).sum() / size)
    return ratio if np.abs(ours[both] - ratio * theirs[both]).sum() <= 0.01 * ratio * size else None


def _best_copy(channel: Channel, found: list[Channel]) -> Channel:
    """Of the columns that give this load in different units, the one with the most digits."""

    def is_copy(other: Channel) -> bool:
        if channel.times.stamps != other.times.stamps:
            return False
        ratio = _ratio(channel.values, other.values)
        if not (ratio and channel.unit and other.unit) or channel.unit == other.unit:
            return False
        ratio *= channel.unit.factor / other.unit.factor
        if channel.unit.kind == other.unit.kind:
            return _near(ratio, 1)
        per_hour = ratio if channel.unit.kind == "power" else 1 / ratio
        return any(_near(per_hour, count) for count in (1, 2, 3, 4, 6, 12, 60))

    copies = [other for other in found if other is channel or is_copy(other)]
    return max(copies, key=lambda each: len(np.unique(_known(each))))


def _is_sum(channel: Channel, found: list[Channel]) -> bool:
    parts = [other.values for other in found if other is not channel]
    if any(len(part) != len(channel.values) for part in parts):
        return False
    return _near(_ratio(channel.values, np.nansum(parts, axis=0)) or 0, 1)
