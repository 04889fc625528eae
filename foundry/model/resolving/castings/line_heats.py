"""The heats for a line's orders: no more than its moulds, `min_t` and the furnaces ask for."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress

from foundry.model.castings import ROUNDING_T, Castings, Heat, Pours, heat_names
from foundry.model.day import Day, Line
from foundry.model.resolving.campaigns import Campaign, campaigns_of
from foundry.model.resolving.context import Context
from foundry.model.scenario import MAX_JOBS, Job

_WINDOW_S = 10 * 60  # of the line's draw: between a heat's first room and its due time
_MOST_WINDOW = 0.25  # of the holder's range


def largest_t(
    context: Context, castings: Castings, line: Line, window_s: float = _WINDOW_S
) -> float:
    """Of a heat that leaves the holder so much time to get it."""
    stated = next(own for own in context.scenario.lines if own.id == line.id)
    if stated.heats:
        return stated.heats.tonnes
    range_t, ladles = line.holder_t - line.min_t, castings.pattern.ladles
    own = (o for o in castings.orders if o.line == line.id)
    t_per_s = max((o.mould_t * m / (b - a) for o in own for a, b, m in o.poured), default=0.0)
    room_t = range_t - min(t_per_s * window_s, _MOST_WINDOW * range_t)
    if ladles and ladles.tonnes <= room_t:  # the line draws some of it before the last ladle
        gain_t = ladles.tonnes - t_per_s * ladles.every_min * 60
        if gain_t <= 0:
            return castings.most_t
        room_t = max(room_t, ladles.tonnes * (1 + (room_t - ladles.tonnes) // gain_t))
    return min(room_t, castings.most_t)


def line_heats(
    context: Context,
    castings: Castings,
    line: Line,
    kept: Sequence[Heat] = (),
    fixed: Collection[str] = (),
    most_t: float | None = None,
) -> list[Heat]:
    """In their order. The `kept` ones stay if they bring just what is needed, or are `fixed`."""
    listed = [job for job in context.scenario.jobs if job.line == line.id]
    listed = [job for job in listed if job.id not in context.scenario.cancelled]
    campaigns, heats = campaigns_of(line), []
    names = heat_names(line.id, {*castings.reserved, *fixed})
    arrivals_s = {job.id: context.at_s(job.unload.end) for job in context.record.jobs}
    kept_in = _still_wanted(campaigns, kept, fixed)
    for number, (campaign, own) in enumerate(zip(campaigns, kept_in, strict=True)):
        given = [(h.id, h.tonnes) for h in own if h.id in fixed]
        given += [
            (j.id, j.tonnes or 0) for j in listed if campaign_for(context, campaigns, j) == number
        ]
        arrived = [
            (arrivals_s[name], tonnes)
            for name, tonnes in given
            if name in fixed and name in arrivals_s
        ]
        short_t = campaign.wanted_t - campaign.openings_t(arrived)[-1] - sum(t for _, t in given)
        is_over = campaign.until_s <= context.replanned_s and any(
            heat.id in fixed for later in kept_in[number + 1 :] for heat in later
        )
        sizes_t = _sizes_t(
            castings, line, 0 if is_over else short_t, most_t or largest_t(context, castings, line)
        )
        unbegun = [heat for heat in own if heat.id not in fixed]
        old_t = [heat.tonnes for heat in unbegun]
        fits = max(old_t, default=0) <= castings.most_t + ROUNDING_T
        if most_t is None and fits and 0 <= sum(old_t) - sum(sizes_t) + ROUNDING_T < 0.01:
            heats += own
            continue
        heats += [heat for heat in own if heat.id in fixed]
        heats += [Heat("", campaign.alloy or "", tonnes, line=line.id) for tonnes in sizes_t]
    names = (name for name in names if all(name != heat.id for heat in heats))
    return [heat if heat.id else heat._replace(id=next(names)) for heat in heats]


def _still_wanted(
    campaigns: Sequence[Campaign], kept: Sequence[Heat], fixed: Collection[str]
) -> list[list[Heat]]:
    """By campaign. If the line's alloys have changed, only the `fixed` heats are left."""
    for heats in (kept, [heat for heat in kept if heat.id in fixed]):
        groups = by_campaign(campaigns, heats)
        pairs = zip(campaigns, groups, strict=True)
        if not (odd := [h for campaign, own in pairs for h in own if h.alloy != campaign.alloy]):
            return groups
    raise ValueError(
        f"{odd[0].id} has been loaded with {odd[0].alloy}, which the orders of {odd[0].line} no "
        "longer call for in that turn. Keep the orders that have been poured; for a heat that is "
        "given up, say in `actuals` that it stopped, and cancel it."
    )


def other_line_heats(context: Context, day: Day) -> list[list[Heat]]:
    """For all the lines together, the heats in other sizes than the day has.

    Larger ones are fewer. Smaller ones fit more furnaces, and leave each more time to arrive.
    """
    castings, found = day.castings, [[heat for heat in day.heats if heat.line]]
    if castings is None or not found[0]:
        return []
    lines = [line for line in day.lines if any(heat.line == line.id for heat in found[0])]
    usual_t = [largest_t(context, castings, line) for line in lines]
    smaller_t = sorted({s.most_t for s in castings.sizes if s.most_t < max(usual_t)}, reverse=True)
    options = [
        [
            largest_t(context, castings, line, 0 if not day.for_slips else _WINDOW_S)
            for line in lines
        ],
        *([min(tonnes, most_t) for tonnes in usual_t] for most_t in smaller_t[:1]),
        *([share * tonnes for tonnes in usual_t] for share in (0.7, 0.45)),
    ]
    stated = {line.id: line.heats.tonnes for line in context.scenario.lines if line.heats}
    for sizes_t in options:
        with suppress(ValueError):  # too many
            heats = [
                heat
                for line, most_t in zip(lines, sizes_t, strict=True)
                for heat in line_heats(context, castings, line, most_t=stated.get(line.id, most_t))
            ]
            found += [heats] * all(len(heats) != len(other) for other in found)
    return found[1:]


def _sizes_t(castings: Castings, line: Line, short_t: float, most_t: float) -> list[float]:
    """Equal heats, as few as will do."""
    if short_t <= ROUNDING_T:
        return []
    if most_t <= 0:
        raise ValueError(f"the holder of {line.id} has no room above min_t. Correct one of them.")
    most_t = max(most_t, castings.charge_t(0))
    count = max(math.ceil(short_t / most_t - 1e-9), 1)
    if count > MAX_JOBS:
        raise ValueError(
            f"{line.id} needs {count} heats, past the limit of {MAX_JOBS}. Check the units."
        )
    each_t = min(math.ceil(1000 * short_t / count - 1e-6) / 1000, most_t)
    last_t = math.ceil((short_t - (count - 1) * each_t) / ROUNDING_T - 1e-3) * ROUNDING_T
    return [
        castings.charge_t(round(tonnes, 6))
        for tonnes in (*[each_t] * (count - 1), last_t)
        if tonnes > 0
    ]


def by_campaign(campaigns: Sequence[Campaign], heats: Sequence[Heat]) -> list[list[Heat]]:
    """A heat of another alloy begins the next campaign that has it, if there is one."""
    groups: list[list[Heat]] = [[] for _ in campaigns]
    number = 0
    for heat in heats:
        later = (n for n in range(number, len(campaigns)) if campaigns[n].alloy == heat.alloy)
        groups[number := next(later, number)].append(heat)
    return groups


def campaign_for(context: Context, campaigns: Sequence[Campaign], job: Job) -> int:
    """A listed job goes to the first campaign of its alloy that ends after its release."""
    start_s = context.calendar.start_s
    release_s = context.calendar.first(job.release, start_s) if job.release else start_s
    own = [n for n, campaign in enumerate(campaigns) if job.alloy in (None, campaign.alloy)]
    return next((n for n in own if campaigns[n].until_s > release_s), own[-1] if own else 0)


def line_pours(castings: Castings, campaign: Campaign, edges_t: Sequence[float]) -> list[Pours]:
    """By heat, the moulds that it completes. Between two edges lies what it lets the line call."""
    pours: list[list[tuple[str, int]]] = [[] for _ in edges_t[1:]]
    for order in (o for o in castings.orders if o.line == campaign.line.id and o.poured):
        if campaign.from_s <= order.poured[0][0] < campaign.until_s:
            first_t = campaign.line.called_by_t(order.poured[0][0])
            counts = [(edge_t - first_t + 10 * ROUNDING_T) // order.mould_t for edge_t in edges_t]
            done = [int(min(max(count, 0), order.moulds_today)) for count in counts]
            for own, before, after in zip(pours, done, done[1:], strict=False):
                own += [(order.id, after - before)] * (after > before)
    return [tuple(own) for own in pours]
