"""Furnaces, operators, supplies and equipment."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from foundry.arrays import Floats
from foundry.model import clock
from foundry.model.calendar import merged, outside, repeats
from foundry.model.day import Break, Controller, Equipment, Furnace, Operator, Supply, Window
from foundry.model.resolving.carried import duties_of
from foundry.model.resolving.context import Context, seconds
from foundry.model.resolving.start_ups import with_start_up
from foundry.model.scenario import Scenario, Span

_MOST_LOSS = 0.999  # of max_kw; what is left beyond it drowns in the solvers' tolerances


def furnace_of(context: Context, index: int) -> Furnace:
    """Without its calendar, whose length depends on the jobs."""
    scenario = context.scenario
    furnace = scenario.furnaces[index]
    with context.noting("furnaces", index, "min_kw"):
        if furnace.min_kw > furnace.max_kw:
            raise ValueError(f"it is above max_kw, {furnace.max_kw:g}. Correct one of them.")
    with context.noting("furnaces", index, "loss_kw"):
        if furnace.loss_kw >= furnace.max_kw:
            raise ValueError(
                f"it is not below max_kw, {furnace.max_kw:g}, so no melt would end. "
                "Correct one of them."
            )
        if furnace.loss_kw > _MOST_LOSS * furnace.max_kw:
            raise ValueError(
                f"it leaves next to nothing of max_kw, {furnace.max_kw:g}, to melt with. "
                "Correct one of them."
            )
    with context.noting("furnaces", index, "attended"):
        if furnace.attended and not scenario.operators:
            raise ValueError("there are no operators to attend it. List them with their shifts.")
    with context.noting("furnaces", index, "min_charge_t"):
        if furnace.min_charge_t > (furnace.capacity_t or math.inf):
            raise ValueError(f"it is above capacity_t, {furnace.capacity_t:g}. Correct one.")
    with context.noting("furnaces", index, "idle_kw"):
        if furnace.idle_kw > furnace.max_kw:
            raise ValueError(f"it is above max_kw, {furnace.max_kw:g}. Correct one of them.")
    site, step_kw, stay_min = scenario.site, furnace.set_point_kw, furnace.set_point_min
    resolved = Furnace(
        id=furnace.id,
        min_kw=furnace.min_kw,
        max_kw=furnace.max_kw,
        hold_kw=furnace.hold_kw,
        alloy=furnace.alloy,
        down=(),
        operators=tuple(
            number
            for number, operator in enumerate(scenario.operators)
            if not operator.furnaces or furnace.id in operator.furnaces
        ),
        emptied_s=context.calendar.start_s,
        loss_kw=furnace.loss_kw,
        energy_factor=furnace.energy_factor,
        capacity_t=furnace.capacity_t or math.inf,
        min_charge_t=furnace.min_charge_t,
        idle_kw=furnace.idle_kw,
        set_point_kw=site.set_point_kw if step_kw is None else step_kw,
        set_point_s=seconds(site.set_point_min if stay_min is None else stay_min),
    )
    with context.noting(*(("site",) if step_kw is None else ("furnaces", index)), "set_point_kw"):
        low_kw, high_kw = resolved.set_points_within(furnace.min_kw, furnace.max_kw)
        sound = furnace.min_kw <= furnace.max_kw > furnace.loss_kw
        if sound and not low_kw <= high_kw > furnace.loss_kw:
            raise ValueError(
                f"{furnace.id} melts at {furnace.min_kw:g} to {furnace.max_kw:g} kW, and at no "
                f"multiple of {resolved.set_point_kw:g}. Give it a smaller step."
            )
    return resolved


def with_calendar(
    context: Context, index: int, furnace: Furnace, operators: Sequence[Operator], last_s: int
) -> Furnace:
    written = context.scenario.furnaces[index]
    down = context.windows(written.unavailable, last_s, "furnaces", index, "unavailable")
    dated = tuple(span for span in written.unavailable if not repeats(span))
    outages = [] if context.faults else context.windows(dated, last_s)
    with context.noting("furnaces", index, "back"):
        calendar, carried = context.calendar, context.record.carried
        back_s = calendar.first(written.back, calendar.start_s) if written.back else math.inf
        for outage in (o for o in (carried.downtime if carried else ()) if o.furnace == furnace.id):
            from_s, to_s = context.at_s(outage.start), context.at_s(outage.end)
            outages.append((from_s, int(back_s) if from_s <= back_s < to_s else to_s))
    unattended: tuple[Window, ...] = ()
    if written.attended:
        rotas = {operators[number].off_shift for number in furnace.operators}
        unattended = outside((s for away in rotas for s in outside(away, last_s)), last_s)
    all_down, dated_down = merged([*down, *outages], last_s), merged(outages, last_s)
    furnace = replace(furnace, down=all_down, outages=dated_down, unattended=unattended)
    return with_start_up(context, index, furnace, last_s)


def supplies_of(context: Context) -> tuple[Supply, ...]:
    furnaces, fed_by, supplies = context.scenario.furnaces, dict[int, str](), []
    for index, supply in enumerate(context.scenario.supplies):
        fed = _positions(context, supply.furnaces)
        max_kw = supply.max_kw or math.inf
        with context.noting("supplies", index):
            if supply.max_kw is None and supply.max_melting is None:
                raise ValueError(f"{supply.id} limits nothing. Give max_kw, max_melting or both.")
        for number in fed:
            furnace = furnaces[number]
            with context.noting("supplies", index, "furnaces"):
                if (other := fed_by.setdefault(number, supply.id)) != supply.id:
                    raise ValueError(f"{furnace.id} is on supply {other} too. Keep it on one.")
            with context.noting("supplies", index, "max_kw"):
                if max_kw < furnace.min_kw or max_kw <= furnace.loss_kw < furnace.max_kw:
                    raise ValueError(
                        f"{furnace.id} cannot melt on {max_kw:g} kW: its min_kw is "
                        f"{furnace.min_kw:g} and its loss_kw {furnace.loss_kw:g}. Check the units."
                    )
        with context.noting("supplies", index, "max_kw"):
            if (idle_kw := sum(furnaces[number].idle_kw for number in fed)) > max_kw:
                raise ValueError(f"its furnaces' idle_kw add up to {idle_kw:g}. Check the units.")
        supplies.append(Supply(supply.id, fed, max_kw, supply.max_melting))
    return tuple(supplies)


def equipment_of(context: Context) -> tuple[Equipment, ...]:
    return tuple(
        Equipment(
            id=kit.id,
            count=kit.count,
            tasks=tuple(sorted(set(kit.tasks))),
            furnaces=_positions(context, kit.furnaces),
            return_s=seconds(kit.return_min),
        )
        for kit in context.scenario.equipment
    )


def _positions(context: Context, names: Sequence[str] | None) -> tuple[int, ...]:
    furnaces = enumerate(context.scenario.furnaces)
    return tuple(index for index, furnace in furnaces if not names or furnace.id in names)


def operator_of(context: Context, index: int, last_s: int) -> Operator:
    operator = context.scenario.operators[index]
    if operator.shifts is None:
        return Operator(operator.id, ())
    shifts = context.windows(operator.shifts, last_s, "operators", index, "shifts")
    return Operator(operator.id, outside(shifts, last_s))


def breaks_of(context: Context, index: int, operator: Operator) -> list[Break]:
    """A daily break is due on each day it fits the horizon and touches a shift."""
    due, carried = [], context.record.carried
    taken_s = [
        context.at_s(pause.start)
        for pause in (carried.breaks if carried else ())
        if pause.operator == operator.id
    ]
    for number, span in enumerate(context.scenario.operators[index].breaks):
        length_s = max(seconds(span.minutes), 1)
        with context.noting("operators", index, "breaks", number):
            windows = context.calendar.occurrences(span, context.end_s)
            # A clock change may shorten one night's window, which then has no break.
            if _written_length_s(span, windows) < length_s:
                raise ValueError(f"{span.minutes:g} minutes do not fit in it. Widen the span.")
            for from_s, to_s in windows:
                if from_s < context.calendar.start_s and any(from_s <= s < to_s for s in taken_s):
                    continue  # the day before has given it
                from_s = max(from_s, context.calendar.start_s)
                away = any(a <= from_s and to_s <= b for a, b in operator.off_shift)
                fits = from_s + length_s <= min(to_s, context.end_s)
                if fits and not (away and repeats(span)):
                    due += _after_carried(context, operator, Break(index, from_s, to_s, length_s))
    return sorted(due, key=lambda pause: (pause.earliest_s, pause.latest_end_s))


def _after_carried(context: Context, operator: Operator, due: Break) -> list[Break]:
    """If the tasks of the day before leave no room in its span, it is due straight after them."""
    if not (carried := context.record.carried):
        return [due]

    def first_end_s(away: Sequence[Window]) -> int:
        start_s = due.earliest_s
        for from_s, to_s in sorted(away):
            if from_s < start_s + due.length_s and start_s < to_s:
                start_s = to_s
        return start_s + due.length_s

    busy = [(context.at_s(d.start), context.at_s(d.end)) for d in duties_of(carried, operator.id)]
    end_s = first_end_s([*operator.off_shift, *busy])
    if end_s <= due.latest_end_s or first_end_s(operator.off_shift) > due.latest_end_s:
        return [due]
    opens = datetime.fromtimestamp(
        context.calendar.origin_s + due.earliest_s, context.calendar.zone
    )
    cause = f"Work of the day before leaves {operator.id} no room for the break from {opens:%H:%M}"
    if any(due.latest_end_s <= from_s < end_s for from_s, _ in operator.off_shift):
        context.notes.append(f"{cause}, nor later in that shift.")
        return []
    context.notes.append(f"{cause}, so it is taken straight after that work.")
    return [replace(due, latest_end_s=end_s)]


def _written_length_s(span: Span, windows: list[Window]) -> int:
    from_s, to_s = clock.time_of_day_s(span.start), clock.time_of_day_s(span.end)
    if from_s is None or to_s is None:
        return windows[0][1] - windows[0][0]
    return (to_s - from_s) % clock.DAY_S or clock.DAY_S


def controller_of(scenario: Scenario, setting_kw: Floats | None) -> Controller | None:
    if (written := scenario.site.controller) is None:
        return None
    ids = [furnace.id for furnace in scenario.furnaces]
    order = tuple(map(ids.index, dict.fromkeys(written.shed_order)))
    return Controller(setting_kw, order, written.catch_up)
