"""A day that every grouping of its casting orders relaxes to, for proofs that hold for them all.

Each order is a job of its own on one more furnace, which has the power of all and takes any
number of jobs at once. So only what is proven of power holds, and nothing of furnaces or crews.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from foundry.model.castings import Order
from foundry.model.day import Day, Furnace, Job, Mode
from foundry.model.resolving.context import seconds

_PART_S = 3600  # of a line's order


def is_grouped(day: Day) -> bool:
    """Whether some heats that are still to be loaded could have been made otherwise."""
    return any(map(_is_open, day.jobs))


def without_heats(day: Day) -> Day:
    """And without the lines' orders of arrival, which count on them."""
    kept = [index for index, job in enumerate(day.jobs) if not _is_open(job)]
    place = {index: number for number, index in enumerate(kept)}
    jobs = (day.jobs[index] for index in kept)
    lines = (line for line in day.lines if place.keys() >= set(line.jobs))
    # On a line with made heats, a listed job's due time hangs on their sizes.
    loose = {job for line in day.lines if not place.keys() >= set(line.jobs) for job in line.jobs}
    return replace(
        day,
        jobs=tuple(
            replace(
                job,
                after=tuple(place[other] for other in job.after if other in place),
                due_s=max(job.due_s, day.end_s * (index in loose)),
            )
            for index, job in zip(kept, jobs, strict=True)
        ),
        lines=tuple(replace(line, jobs=tuple(place[job] for job in line.jobs)) for line in lines),
    )


def with_orders_as_jobs(day: Day) -> Day:
    castings, rest = day.castings, without_heats(day)
    assert castings
    moulds: Counter[str] = Counter()
    for job in filter(_is_open, day.jobs):
        moulds.update(dict(job.pours or ()))
    furnaces = [day.furnaces[size.furnace] for size in castings.sizes]
    max_kw, factor = sum(f.max_kw for f in day.furnaces), min(f.energy_factor for f in furnaces)
    every = Furnace("all furnaces", max_kw, 0, 0, None, (), (), day.start_s)
    jobs = []
    for order in (order for order in castings.orders if moulds[order.id]):
        for count, release_s, due_s in _parts(day, order, moulds[order.id]):
            tonnes = count * castings.melted_t(order)
            kwh, on_floor = tonnes * order.kwh_per_t * factor, not order.line
            jobs.append(
                Job(
                    id=order.id,
                    energy_kwh=kwh,
                    alloy=None,
                    tonnes=tonnes,
                    load_s=seconds(castings.pattern.load_min) * on_floor,
                    unload_s=seconds(castings.pattern.unload_min) * on_floor,
                    release_s=max(release_s, day.start_s),
                    due_s=due_s,
                    modes=(Mode(len(day.furnaces), 0.0, max_kw, 0.0, kwh),),
                    max_hold_s=None,
                    after=(),
                    weight=1.0,
                )
            )
    return replace(
        rest,
        jobs=(*rest.jobs, *jobs),
        furnaces=(*(replace(furnace, operators=()) for furnace in day.furnaces), every),
        operators=(),
        breaks=(),
        attended_alloys=frozenset(),
    )


def _parts(day: Day, order: Order, moulds: int) -> Iterator[tuple[float, int, int]]:
    """The moulds, release and due time of each. On a line they are the last of the order's."""
    line = next((line for line in day.lines if line.id == order.line), None)
    if line is None:
        yield moulds, order.release_s, order.due_s
        return
    # Metal that is melted sooner would find no room in the holder and all the furnaces together.
    stock_t = line.holder_t + sum(furnace.capacity_t for furnace in day.furnaces)
    left = float(moulds)
    for from_s, to_s, count in reversed(order.poured):
        for end_s in range(to_s, from_s, -_PART_S):
            start_s = max(end_s - _PART_S, from_s)
            if (own := min(count * (end_s - start_s) / (to_s - from_s), left)) > 1e-6:
                called_t = line.called_by_t(start_s) - stock_t
                before = max(int(np.searchsorted(line.called_t, called_t)), 1)
                ends = slice(before - 1, before + 1)
                yield own, int(np.interp(called_t, line.called_t[ends], line.called_s[ends])), end_s
                left -= own


def _is_open(job: Job) -> bool:
    return job.pours is not None and not job.loaded
