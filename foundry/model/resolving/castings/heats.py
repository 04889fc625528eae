"""The heats that a day has for its orders, and each of them as a job."""

from collections.abc import Collection, Sequence
from datetime import datetime

from foundry.model import scenario as written
from foundry.model.castings import ROUNDING_T, Castings, Heat, heat_number
from foundry.model.day import Line
from foundry.model.resolving.castings.floor import floor_heats
from foundry.model.resolving.castings.line_heats import line_heats
from foundry.model.resolving.context import Context
from foundry.model.resolving.jobs import Entry


def heats_of(context: Context, castings: Castings, lines: Sequence[Line]) -> Sequence[Heat]:
    """Those that are given; or the record's, as they are; or else a first grouping."""
    if context.heats is not None:
        return context.heats
    if context.record.jobs:
        return recorded_heats(context, castings)
    return made_heats(context, castings, lines)


def made_heats(
    context: Context,
    castings: Castings,
    lines: Sequence[Line],
    kept: Sequence[Heat] = (),
    fixed: Collection[str] = (),
) -> list[Heat]:
    """The `kept` heats as far as they still suit the orders, and what else these need."""
    kept = [heat for heat in kept if heat.id not in context.scenario.cancelled]
    heats = floor_heats(castings, [heat for heat in kept if not heat.line], fixed)
    for index, line in enumerate(lines):
        own = [heat for heat in kept if heat.line == line.id]
        if any(order.line == line.id for order in castings.orders):
            with context.noting("lines", index):
                heats += line_heats(context, castings, line, own, fixed)
        else:
            heats += [heat for heat in own if heat.id in fixed]
    return heats


def recorded_heats(context: Context, castings: Castings) -> list[Heat]:
    """Whatever is wrong with one is left for the checker to say."""
    scenario, heats = context.scenario, {}
    listed = {job.id for job in scenario.jobs}
    least_t = {furnace.id: furnace.min_charge_t for furnace in scenario.furnaces}
    for entry in sorted(context.record.jobs, key=lambda entry: context.at_s(entry.unload.end)):
        if entry.pours is None or entry.id in listed:
            continue
        pours = tuple((pour.order, pour.moulds) for pour in entry.pours)
        orders = [castings.by_id[name] for name, _ in pours if name in castings.by_id]
        alloy = entry.alloy or next((order.alloy for order in orders), "")
        named = (line.id for line in scenario.lines if heat_number(line.id, entry.id))
        line = orders[0].line if orders else next(named, None)
        tonnes = entry.tonnes or max(castings.needed_t(pours), least_t.get(entry.furnace, 0))
        if tonnes and alloy in scenario.alloys and scenario.alloys[alloy].kwh_per_t:
            heats[entry.id] = Heat(entry.id, alloy, tonnes, pours, line)
    # Floor heats keep their places in the list, and with them their slips on played days.
    floor = (
        heats[name] for name in dict.fromkeys(e.id for e in context.record.jobs) if name in heats
    )
    return [*(h for h in floor if not h.line), *(h for h in heats.values() if h.line)]


def entries_for(context: Context, castings: Castings, heats: Sequence[Heat]) -> list[Entry]:
    recorded = {job.id: job.furnace for job in context.record.jobs}
    return [_entry(context, castings, heat, recorded.get(heat.id)) for heat in heats]


def _entry(context: Context, castings: Castings, heat: Heat, recorded: str | None) -> Entry:
    scenario, pattern, tonnes = context.scenario, castings.pattern, heat.tonnes
    keys: dict[str, object] = {
        "load_min": pattern.load_min + pattern.load_min_per_t * tonnes,
        "unload_min": pattern.unload_min + pattern.unload_min_per_t * tonnes,
        "furnaces": _furnaces(context, castings, heat, recorded),
        "max_hold_min": pattern.max_hold_min,
        "ladles": pattern.ladles,
    }
    if own := next((line.heats for line in scenario.lines if line.id == heat.line), None):
        keys |= {key: getattr(own, key) for key in keys if key in own.model_fields_set}
    orders = [castings.by_id[name] for name, _ in heat.pours if name in castings.by_id]
    if orders and not heat.line:
        keys["release"] = _text(context, max(order.release_s for order in orders))
        keys["due"] = _text(context, min(order.due_s for order in orders))
    job = written.Job(id=heat.id, alloy=heat.alloy, tonnes=tonnes, line=heat.line)
    return Entry(("heats",), job.model_copy(update=keys), heat.pours)


def _furnaces(
    context: Context, castings: Castings, heat: Heat, recorded: str | None
) -> tuple[str, ...] | None:
    """Those that would be charged with just its tonnes. If none would, any."""
    needed_t = heat.tonnes if heat.line else castings.needed_t(heat.pours)
    names = [furnace.id for furnace in context.scenario.furnaces]
    able = [
        s for s in castings.sizes if s.least_t - ROUNDING_T <= heat.tonnes <= s.most_t + ROUNDING_T
    ]
    exact = [s for s in able if max(needed_t, s.least_t) >= heat.tonnes - 10 * ROUNDING_T] or able
    chosen = (size for size in able if size in exact or names[size.furnace] == recorded)
    return tuple(names[size.furnace] for size in chosen) or None


def _text(context: Context, at_s: int) -> str:
    return datetime.fromtimestamp(
        context.calendar.origin_s + at_s, context.calendar.zone
    ).isoformat()
