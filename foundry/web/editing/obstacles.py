"""What is plainly in the way of a moved heat. The search names any other rules that clash."""

from collections.abc import Iterator

from foundry.model.day import Day, Job
from foundry.replanning.happened.past import Past


def obstacles(day: Day, past: Past, job: Job, furnace: int, start_s: float) -> Iterator[str]:
    """In the Day's seconds. The job is unpinned, and the furnace is one that can take it."""
    own, clock = day.furnaces[furnace], day.clock
    end_s = start_s + _stay_s(job, furnace)
    needs = f"{job.id} would need it until {clock(end_s // 60 * 60)} at least"
    if start_s < job.release_s:
        yield f"{job.id} is not released until {clock(job.release_s)}"
    if start_s < own.emptied_s:
        yield f"{own.id} has a heat of the day before until {clock(own.emptied_s)}"
    for from_s, to_s in own.down:
        if from_s < end_s and start_s < to_s:
            down = f"{own.id} is down from {clock(from_s)} to {clock(to_s)}"
            yield down if from_s <= start_s else f"{down}, and {needs}"
    if day.operators and all(
        any(a < start_s + job.load_s and start_s < b for a, b in day.operators[who].off_shift)
        for who in own.operators
    ):
        yield f"Nobody who serves {own.id} is on shift to load {job.id} at {clock(start_s)}"
    for other in day.jobs:
        if other.pinned_s is None or past.has_begun(other.id) or other.modes[1:]:
            continue
        until_s = other.pinned_s + _stay_s(other, other.modes[0].furnace)
        if other.modes[0].furnace == furnace and other.pinned_s < end_s and start_s < until_s:
            pinned = f"{other.id} is pinned to {clock(other.pinned_s)} in {own.id}"
            yield pinned if other.pinned_s <= start_s else f"{pinned}, and {needs}"


def _stay_s(job: Job, furnace: int) -> int:
    """The shortest."""
    melt_s = next(mode.shortest_s for mode in job.modes if mode.furnace == furnace)
    return job.load_s + melt_s + job.unload_s
