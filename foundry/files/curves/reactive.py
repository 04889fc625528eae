"""Which of a file's series are the reactive power of its load."""

import re

from foundry.files.curves.channels import Channel
from foundry.files.curves.columns import named
from foundry.files.tables.grid import Grid
from foundry.files.tables.headings import LEADING, OBIS, says
from foundry.model.errors import option


def reactive_channels(
    grid: Grid, wanted: tuple[str, ...] | None, channels: list[Channel], loads: list[Channel]
) -> list[list[Channel]]:
    """Those to add up, for each direction. Apparent power counts only if there is no reactive."""
    found = [channel for channel in channels if channel.reactive]
    if wanted:
        groups = [(_own(named(grid, name, found), loads), name) for name in wanted]
    else:
        groups = [(_own(found, [load]), load.name) for load in loads] if found else []
    chosen = list(dict.fromkeys(channel for group, _ in groups for channel in group))
    doubtful = any(len(group) > len(set(map(_is_leading, group))) for group, _ in groups)
    if doubtful or (not wanted and len(chosen) < sum(len(group) for group, _ in groups)):
        choices = ", ".join(f"'{channel.name}'" for channel in chosen[:20])
        remedy = "Choose with " + option("reactive_column", "NAME") + "; several are added up."
        grid.report(f"it is not clear which is the load's reactive power: {choices}", remedy)
        return []
    sides = [[c for c in chosen if _is_leading(c) == side] for side in (False, True)]
    if 0 < max(map(len, sides)) < len(loads):
        grid.notes.append("Fewer reactive columns than loads are named. Check that they cover all.")
    return [side for side in sides if side]


def _own(found: list[Channel], loads: list[Channel]) -> list[Channel]:
    """Those with a load's labels, or else with its numbers, as Q2 has those of E2."""
    found = [c for c in found if c.reactive and "var" in c.reactive.name] or found
    found = [c for c in found if any(c.labels == load.labels for load in loads)] or found
    return [c for c in found if any(_numbers(c) == _numbers(load) for load in loads)] or found


def _numbers(channel: Channel) -> list[str]:
    return re.findall(r"\d+", OBIS.sub("", channel.name))


def _is_leading(channel: Channel) -> bool:
    return channel.direction == "export" or says(channel.name, LEADING)
