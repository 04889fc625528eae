"""What the past leaves of the supplies, the equipment and the lines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from foundry.checking.audit import Run
from foundry.checking.holders import holder_of
from foundry.model.calendar import at_most
from foundry.model.day import Day, Equipment, Line, Supply
from foundry.model.resolving.lines import first_room_s


def supply_from(supply: Supply, now_s: int) -> Supply:
    """Whatever of this day still draws power is a job of the rest, so nothing is added."""
    return replace(
        supply,
        drawn=tuple((max(a, now_s), b, kw) for a, b, kw in supply.drawn if b > now_s),
        melts=tuple((max(a, now_s), b) for a, b in supply.melts if b > now_s),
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
    start_t = received_t = float(holder.level_t[-1] + line.called_t[-1])
    arrivals_s = [
        *(run.unload[1] for run, _ in holder.filled),
        *(at_s for at_s, _ in line.arriving),
    ]
    jobs, room_s = [job for job in line.jobs if job in place], []
    for job in jobs:
        received_t += day.jobs[job].tonnes or 0.0
        room_s.append(first_room_s(line, received_t, round(max(arrivals_s, default=0))))
    return replace(
        line,
        start_t=start_t,
        jobs=tuple(place[job] for job in jobs),
        room_s=tuple(room_s),
        arriving=(),
        readings=(),
    )
