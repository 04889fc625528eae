"""A line's jobs in their order: when each is due, and when the holder has room for it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from foundry.model.actuals import ActualLevel
from foundry.model.castings import Castings, Heat
from foundry.model.day import Job, Line
from foundry.model.errors import Fault
from foundry.model.resolving.campaigns import Campaign, campaigns_of, first_room_s
from foundry.model.resolving.castings.line_heats import by_campaign, campaign_for, line_pours
from foundry.model.resolving.context import Context
from foundry.model.resolving.jobs import Entry


def call_off(
    context: Context,
    line: Line,
    castings: Castings | None,
    entries: Sequence[Entry],
    jobs: list[Job],
) -> Line:
    """The line with its jobs. Their due times in `jobs` move up to when it needs them."""
    has_orders = castings is not None and any(order.line == line.id for order in castings.orders)
    campaigns = [replace(campaign, pours_orders=has_orders) for campaign in campaigns_of(line)]
    groups = [_in_order(context, own, jobs) for own in _groups(context, campaigns, entries)]
    room_s = [
        at_s
        for campaign, own in zip(campaigns, groups, strict=True)
        for at_s in _call_off(context, campaign, castings, [(i, entries[i]) for i in own], jobs)
    ]
    in_order, changed_at = (i for own in groups for i in own), accumulate(map(len, groups[:-1]))
    return replace(line, jobs=tuple(in_order), room_s=tuple(room_s), changed_at=tuple(changed_at))


def _groups(
    context: Context, campaigns: Sequence[Campaign], entries: Sequence[Entry]
) -> list[list[int]]:
    """By campaign: its listed jobs, then the heats that are made for its orders."""
    line, groups = campaigns[0].line, [list[int]() for _ in campaigns]
    own = {entry.job.id: index for index, entry in enumerate(entries) if entry.job.line == line.id}
    made, alloys = [], dict.fromkeys(campaign.alloy for campaign in campaigns)
    for key, job, pours in (entries[index] for index in own.values()):
        if pours is not None:
            made.append(Heat(job.id, job.alloy or "", job.tonnes or 0.0))
            continue
        groups[campaign_for(context, campaigns, job)].append(own[job.id])
        if line.alloy and job.alloy and job.alloy not in alloys:
            has = " and then ".join(map(str, alloys))
            cause = f"{job.id} is {job.alloy}, but the holder of {line.id} has {has}"
            context.faults.append(
                Fault(cause, "Correct the alloy or the line.", key=(*key, "alloy"))
            )
    for group, heats in zip(groups, by_campaign(campaigns, made), strict=True):
        group += [own[heat.id] for heat in heats]
    return groups


def _call_off(
    context: Context,
    campaign: Campaign,
    castings: Castings | None,
    own: Sequence[tuple[int, Entry]],
    jobs: list[Job],
) -> list[int | None]:
    line, unloads = campaign.line, {job.id: job.unload for job in context.record.jobs}
    unloading_s = {
        index: (context.at_s(unload.start), context.at_s(unload.end))
        for index, _ in own
        if (unload := unloads.get(jobs[index].id))
    }
    arrived = [
        (end_s - ahead_s, tonnes)
        for index, (_, end_s) in unloading_s.items()
        for ahead_s, tonnes in jobs[index].taps
    ]
    openings_t = campaign.openings_t(arrived)
    own_t, room_s, no_room = 0.0, [], []
    for index, entry in own:
        start_s, end_s = unloading_s.get(index, (math.inf, math.inf))
        job, before_t = jobs[index], own_t
        for ahead_s, tonnes in job.taps:
            opening_t, needed_s = campaign.needed_s(openings_t, own_t, end_s - ahead_s)
            job = replace(job, due_s=min(job.due_s, needed_s + ahead_s))
            own_t += tonnes
        jobs[index] = job
        room_s.append(first_room_s(line, opening_t + before_t, job, campaign.not_before_s))
        is_as_recorded = job.pours is not None and context.heats is None and index in unloading_s
        if room_s[-1] is None and start_s >= context.replanned_s and not is_as_recorded:
            no_room.append(entry)
    if no_room and not _awaits_reading(context, line):
        _refuse_surplus(context, line, no_room[0], openings_t[-1] + own_t)
    if castings:
        tonnes_t = (jobs[index].tonnes or 0.0 for index, _ in own)
        edges_t = list(accumulate(tonnes_t, initial=openings_t[-1] - line.min_t))
        for (index, _), pours in zip(own, line_pours(castings, campaign, edges_t), strict=True):
            if jobs[index].pours is not None:
                jobs[index] = replace(jobs[index], pours=pours)
    return room_s


def _in_order(context: Context, listed: list[int], jobs: Sequence[Job]) -> list[int]:
    """The alloys come as listed. After a replan, the jobs of each may have changed places."""
    rank = {name: float(place) for place, name in enumerate(context.line_order)}
    if context.record.replanned_at and not rank:
        rank = {job.id: context.at_s(job.unload.end) for job in context.record.jobs}
    by_alloy: dict[str | None, list[int]] = {}
    for index in sorted(listed, key=lambda index: rank.get(jobs[index].id, math.inf)):
        by_alloy.setdefault(jobs[index].alloy, []).append(index)
    return [by_alloy[jobs[index].alloy].pop(0) for index in listed]


def _awaits_reading(context: Context, line: Line) -> bool:
    """A level that a replan has yet to work in may make room for more jobs."""
    return any(
        isinstance(actual, ActualLevel) and actual.line == line.id
        for actual in context.scenario.actuals
        if actual not in context.record.actuals
    )


def _refuse_surplus(context: Context, line: Line, first: Entry, received_t: float) -> None:
    called_t = line.called_t[-1]
    cause = (
        f"the holder of {line.id} never has room for {first.job.id}: the line calls for "
        f"{called_t:.6g} t by the horizon's end, and its jobs would leave "
        f"{received_t - called_t:.6g} t in a holder of {line.holder_t:g} t"
    )
    remedy = "Give the line fewer tonnes, or a longer horizon."
    if first.pours is not None:
        remedy = "Lower a furnace's min_charge_t, or correct holder_t."
    context.faults.append(Fault(cause, remedy, key=first.key))
