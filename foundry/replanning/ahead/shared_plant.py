"""What the past leaves of the supplies, the equipment and the lines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from foundry.checking.audit import Run
from foundry.checking.holders import holder_of
from foundry.checking.standby import standby_of
from foundry.model.calendar import at_most
from foundry.model.day import Day, Equipment, Line, Started, Supply
from foundry.model.resolving.campaigns import campaigns_of, first_room_s


def supply_from(
    day: Day, supply: Supply, now_s: int, settled: Sequence[Run], start_ups: Sequence[Started]
) -> Supply:
    """With what the start-ups and the unloadings that have begun still draw."""
    fed = [run for run in settled if run.furnace in supply.furnaces]
    started = [started for started in start_ups if started.furnace in supply.furnaces]
    steps = [each[2:] for each in standby_of(day, fed, started)]
    steps += [run.power(day)[-1] for run in fed]
    drawn = (*supply.drawn, *((round(a), round(b), kw) for a, b, kw in steps if a < b and kw))
    melts = (*supply.melts, *((round(each.start_s), round(each.end_s)) for each in started))
    return replace(
        supply,
        drawn=tuple((max(a, now_s), b, kw) for a, b, kw in drawn if b > now_s),
        melts=tuple((max(a, now_s), b) for a, b in melts if b > now_s),
    )


def equipment_from(kit: Equipment, now_s: int, begun: Sequence[Run]) -> Equipment:
    """A task that has begun keeps its piece. If too many have, no more can be asked than all."""
    uses = [
        (now_s, round(to_s) + kit.return_s)
        for run in begun
        if run.furnace in kit.furnaces
        for task, _, (from_s, to_s) in run.tasks
        if task in kit.tasks and from_s < now_s
    ]
    uses += [(max(from_s, now_s), to_s) for from_s, to_s in kit.taken]
    return replace(kit, taken=at_most(uses, kit.count))


def line_from(day: Day, index: int, over: Sequence[Run], place: Mapping[int, int]) -> Line:
    """`place` gives the position of each job that is still open. They come after all the rest."""
    line, holder = day.lines[index], holder_of(day, index, over)
    arrivals_s = [
        *(run.unload[1] for run, _ in holder.filled),
        *(at_s for at_s, _ in line.arriving),
    ]
    jobs, room_s, edges = [], [], pairwise([0, *line.changed_at, len(line.jobs)])
    for campaign, received_t, own in zip(campaigns_of(line), holder.received_t, edges, strict=True):
        after_s = round(max([campaign.not_before_s, *arrivals_s]))
        for job in (job for job in line.jobs[slice(*own)] if job in place):
            jobs.append(job)
            room_s.append(first_room_s(line, received_t, day.jobs[job], after_s))
            received_t += day.jobs[job].tonnes or 0.0
    return replace(
        line,
        start_t=holder.received_t[0],
        alloy_changes=(),
        changed_at=(),
        jobs=tuple(place[job] for job in jobs),
        room_s=tuple(room_s),
        arriving=(),
        readings=(),
    )
