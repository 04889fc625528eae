"""The furnaces on a supply draw at most its `max_kw`, and at most `max_melting` melt."""

import math
from collections.abc import Sequence
from dataclasses import replace

from foundry.model.day import Day, Mode
from foundry.model.day import Supply as PlantSupply
from foundry.model.events import MELT, MELTED, event_of
from foundry.planning.problem.constraints import Origin, Supply, Task
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    for supply in day.supplies:
        if supply.max_kw < math.inf:
            origin = Origin("supplies", f"supply {supply.id} gives at most {supply.max_kw:g} kW")
            constraints.supplies.append(
                Supply(supply.furnaces, supply.max_kw, supply.drawn, origin)
            )
            constraints.modes = [_narrowed(modes, supply) for modes in constraints.modes]
        if supply.max_melting is not None and supply.max_melting < len(supply.furnaces):
            text = f"supply {supply.id} melts in {supply.max_melting} at a time (max_melting)"
            origin = Origin("supplies", text)
            outlets = constraints.new_resources(supply.id, supply.max_melting)
            constraints.outlets |= dict.fromkeys(supply.furnaces, (outlets, origin))
            for from_s, to_s in supply.melts:
                constraints.add_break((from_s, to_s), to_s - from_s, outlets, origin)
            for job, modes in enumerate(constraints.modes):
                choices = constraints.on_furnaces(job, supply.furnaces, outlets)
                if choices and modes[0].shortest_s:
                    melt = (event_of(job, MELT), event_of(job, MELTED), 0)
                    constraints.tasks.append(Task(*melt, choices, origin))


def _narrowed(modes: Sequence[Mode], supply: PlantSupply) -> list[Mode]:
    """Even alone, a furnace gets no more than its supply gives."""
    return [
        replace(mode, max_kw=supply.max_kw)
        if mode.furnace in supply.furnaces
        and mode.min_kw <= supply.max_kw < mode.max_kw
        and mode.loss_kw < supply.max_kw
        else mode
        for mode in modes
    ]
