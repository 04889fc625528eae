"""The orders: their moulds, their times, and when a line pours its own."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from foundry.model import scenario as written
from foundry.model.calendar import merged
from foundry.model.castings import ROUNDING_T, Castings, Order, Size
from foundry.model.day import Furnace, Line, Window
from foundry.model.errors import Fault
from foundry.model.resolving.context import Context, seconds
from foundry.model.resolving.jobs import times_of
from foundry.model.scenario import MAX_JOBS

_LEAST_MOULD_KG, _MOST_MOULDS_PER_H, _MOST_MIN_PER_T = 0.01, 100_000, 600


def castings_of(context: Context, furnaces: Sequence[Furnace]) -> Castings | None:
    scenario = context.scenario
    if not scenario.orders and all(job.pours is None for job in context.record.jobs):
        return None
    sizes = tuple(
        Size(index, furnace.min_charge_t, furnace.capacity_t)
        for index, furnace in enumerate(furnaces)
        if furnace.id in (scenario.heats.furnaces or [furnace.id])
        if furnace.operators or not scenario.operators
    )
    if not sizes:
        cause, remedy = "none of its furnaces has an operator", "Give one an operator."
        context.faults.append(Fault(cause, remedy, key=("heats",)))
    for key in ("load_min_per_t", "unload_min_per_t"):
        with context.noting("heats", key):
            if getattr(scenario.heats, key) > _MOST_MIN_PER_T:
                raise ValueError(f"it is past the limit of {_MOST_MIN_PER_T}. Check the units.")
    names = (*(job.id for job in scenario.jobs), *scenario.cancelled, *scenario.pins)
    castings, orders = Castings((), scenario.heats, sizes, frozenset(names)), []
    for index, order in enumerate(scenario.orders):
        if order.id not in scenario.cancelled:
            orders.append(_order(context, castings, index, order))
    castings = replace(castings, orders=tuple(orders))
    tonnes = castings.needed_t((order.id, order.moulds) for order in castings.on_floor)
    if sizes and tonnes > MAX_JOBS * castings.most_t / 2 and not context.faults:
        cause = f"their {tonnes:,.0f} t would take more than the limit of {MAX_JOBS} jobs"
        context.faults.append(Fault(cause, "Check the units, or split the plan.", key=("orders",)))
    return castings


def _order(context: Context, castings: Castings, index: int, order: written.Order) -> Order:
    alloy, key = context.scenario.alloys.get(order.alloy), ("orders", index)
    with context.noting("alloys", order.alloy, "kwh_per_t"):
        if not (alloy and alloy.kwh_per_t):
            raise ValueError("is missing, and the orders of this alloy need it. Add it.")
    context.faults[:] = dict.fromkeys(context.faults)  # once for all the orders of an alloy
    times = times_of(context, key, order.release, order.due)
    resolved = Order(
        id=order.id,
        alloy=order.alloy,
        kwh_per_t=(alloy and alloy.kwh_per_t) or 0.0,
        pieces=order.pieces,
        moulds=math.ceil(order.pieces / order.per_mould / (1 - order.scrap_percent / 100) - 1e-9),
        mould_t=order.mould_kg / 1000,
        release_s=times.release_s,
        due_s=times.due_s,
        line=order.line,
        details=tuple(order.details.items()),
    )
    with context.noting(*key, "moulds_per_h"):
        if order.line and not order.moulds_per_h:
            raise ValueError(f"is missing, and {order.id} is poured on {order.line}. Add it.")
        if order.line and (order.moulds_per_h or 0) > _MOST_MOULDS_PER_H:
            raise ValueError(f"it is past the limit of {_MOST_MOULDS_PER_H:,}. Check the units.")
    with context.noting(*key, "mould_kg"):
        needed_t, line = castings.melted_t(resolved), order.line
        if order.mould_kg < _LEAST_MOULD_KG:
            raise ValueError(f"a mould of {order.id} weighs under 10 g. Check that it is in kg.")
        if castings.sizes and not line and needed_t > castings.most_t + ROUNDING_T:
            raise ValueError(
                f"no furnace can fill a mould of {order.id}: it needs {needed_t:g} t, and the "
                f"largest capacity_t is {castings.most_t:g}. Check the weight, or list it as jobs."
            )
        holder_t = next(
            (own.holder_t for own in context.scenario.lines if own.id == line), math.inf
        )
        if needed_t > holder_t:
            raise ValueError(
                f"a mould of {order.id} needs {needed_t:g} t, and the holder of {line} takes "
                f"{holder_t:g}. Check the weight."
            )
    return resolved


def with_line_orders(
    context: Context, castings: Castings, index: int, line: Line
) -> tuple[Castings, Line]:
    """The line with the draw and the alloy changes of its orders, and those with their times."""
    stated = context.scenario.lines[index]
    if not (own := [order for order in castings.orders if order.line == line.id]):
        return castings, line
    speeds = {order.id: order.moulds_per_h or 1.0 for order in context.scenario.orders}
    runs, alloy = _Runs(context, index), line.alloy or own[0].alloy
    line, at_s = replace(line, alloy=alloy), context.calendar.start_s
    points, changes, timed = [(at_s, 0.0)], [], dict[str, Order]()
    for order in own:
        if order.alloy != alloy:
            stop = runs.next(at_s, seconds(stated.alloy_change_min))
            change = (at_s if timed or not stop else stop[0][0], order.alloy)
            at_s = stop[-1][1] if stop else at_s
        elif timed and (stop := runs.next(at_s, seconds(stated.pattern_change_min))):
            at_s = stop[-1][1]
        length_s = math.ceil(order.moulds * 3600 / speeds[order.id] - 1e-6)
        spans = runs.next(max(at_s, order.release_s), length_s)
        poured = tuple((a, b, order.moulds * (b - a) / length_s) for a, b in spans)
        if poured and order.alloy != alloy:
            changes.append(change)
        for from_s, to_s, moulds in poured:
            points += [(from_s, points[-1][1]), (to_s, points[-1][1] + moulds * order.mould_t)]
        timed[order.id] = replace(order, poured=poured)
        at_s, alloy = spans[-1][1] if spans else context.end_s, order.alloy
    called = dict([*points, (context.end_s, points[-1][1])])
    line = replace(
        line,
        called_s=np.array([*called], float),
        called_t=np.array([*called.values()]),
        alloy_changes=tuple(changes),
    )
    return replace(castings, orders=tuple(timed.get(o.id, o) for o in castings.orders)), line


class _Runs:
    """When a line runs within the horizon. Its stops count in that time too."""

    def __init__(self, context: Context, index: int) -> None:
        spans, end_s = context.scenario.lines[index].runs, context.end_s
        windows = context.windows(spans, end_s, "lines", index, "runs") if spans else [(0, end_s)]
        self.windows = merged(windows, end_s)

    def next(self, from_s: int, length_s: int) -> list[Window]:
        """Its next so many seconds, or as many as are left."""
        spans = []
        for start_s, end_s in self.windows[
            bisect_right(self.windows, from_s, key=lambda w: w[1]) :
        ]:
            if length_s <= 0:
                break
            start_s = max(start_s, from_s)
            spans.append((start_s, min(end_s, start_s + length_s)))
            length_s -= spans[-1][1] - start_s
        return spans
