"""Whether a furnace has to be started up, and by when a new lining is sintered."""

import math
from collections.abc import Iterable
from dataclasses import replace

from foundry.model.day import Furnace, StartUp, Window
from foundry.model.resolving.context import Context, seconds


def with_start_up(context: Context, index: int, furnace: Furnace, last_s: int) -> Furnace:
    """The furnace must have its calendar."""
    written, carried = context.scenario.furnaces[index], context.record.carried
    known = carried.states.get(furnace.id) if carried else None
    furnace = replace(furnace, state=known.state if known else written.state)
    key = "sinter" if furnace.state == "new-lining" else "cold_start"
    steps = tuple((max(seconds(step.minutes), 1), step.kw) for step in getattr(written, key))
    if furnace.state == "warm" or not steps:
        return furnace
    start_up = StartUp("sinter" if key == "sinter" else "cold start", steps)
    with context.noting("furnaces", index, key):
        supplies = (s for s in context.scenario.supplies if furnace.id in s.furnaces)
        supply_kw = min((supply.max_kw or math.inf for supply in supplies), default=math.inf)
        if (top_kw := max(kw for _, kw in steps)) > min(furnace.max_kw, supply_kw):
            what = "its max_kw" if top_kw > furnace.max_kw else "the max_kw of its supply"
            raise ValueError(f"a step of {top_kw:g} kW is above {what}. Correct one of them.")
        closed = (*furnace.down, *furnace.unattended)
        soonest_s = first_open_s(closed, context.calendar.start_s, start_up.length_s)
        if key == "sinter" and soonest_s + start_up.length_s >= last_s:
            raise ValueError(
                f"it takes {start_up.length_s / 60:g} min unbroken, and {furnace.id} is never "
                "available and attended for so long. Lengthen a shift, or shorten its downtime."
            )
        if key == "sinter" and soonest_s < context.end_s:
            start_up = replace(start_up, latest_s=max(context.end_s - start_up.length_s, soonest_s))
    return replace(furnace, start_up=start_up)


def first_open_s(closed: Iterable[Window], from_s: int, length_s: int) -> int:
    """The first start from `from_s` on of so long a time that meets none of the windows."""
    for away_s, back_s in sorted(closed):
        if away_s >= from_s + length_s:
            break
        from_s = max(from_s, back_s)
    return from_s
