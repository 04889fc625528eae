"""The furnaces on a supply draw at most its `max_kw`, and at most `max_melting` melt."""

import math
from collections.abc import Sequence
from dataclasses import replace

from foundry.model.day import Day, Mode, Supply
from foundry.planning.problem.pieces import (
    MELT,
    MELTED,
    Feeder,
    Origin,
    Task,
    event_of,
)
from foundry.planning.rules.builder import Builder


def add(day: Day, pieces: Builder) -> None:
    for supply in day.supplies:
        if supply.max_kw < math.inf:
            origin = Origin("supplies", f"supply {supply.id} gives at most {supply.max_kw:g} kW")
            pieces.feeders.append(Feeder(supply.furnaces, supply.max_kw, supply.drawn, origin))
            pieces.modes = [_narrowed(modes, supply) for modes in pieces.modes]
        if supply.max_melting is not None and supply.max_melting < len(supply.furnaces):
            text = f"supply {supply.id} melts in {supply.max_melting} at a time (max_melting)"
            origin = Origin("supplies", text)
            outlets = pieces.new_resources(supply.id, supply.max_melting)
            for from_s, to_s in supply.melts:
                pieces.loose_task((from_s, to_s), to_s - from_s, outlets, origin)
            for job, modes in enumerate(pieces.modes):
                choices = pieces.on_furnaces(job, supply.furnaces, outlets)
                if choices and modes[0].shortest_s:
                    melt = (event_of(job, MELT), event_of(job, MELTED), 0)
                    pieces.tasks.append(Task(*melt, choices, origin))


def _narrowed(modes: Sequence[Mode], supply: Supply) -> list[Mode]:
    """Even alone, a furnace gets no more than its supply gives."""
    return [
        replace(mode, max_kw=supply.max_kw)
        if mode.furnace in supply.furnaces
        and mode.min_kw <= supply.max_kw < mode.max_kw
        and mode.loss_kw < supply.max_kw
        else mode
        for mode in modes
    ]
