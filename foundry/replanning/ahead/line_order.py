"""The order in which a line gets its jobs after a replan. Jobs of one alloy may change places.

The order in force stays while it works. A job that is held up lets those behind it pass.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence

from foundry.checking.rules.stays import windows_met
from foundry.model.day import Day, Job, Line
from foundry.model.schedule import Schedule
from foundry.replanning.happened.past import Past

_Arrival = tuple[float, int]  # when, and from which furnace


def line_order(day: Day, schedule: Schedule, past: Past) -> list[str]:
    return [job.id for line in day.lines for job in _Queue(day, past).order(line, schedule)]


def _order_in_force(day: Day, line: Line, schedule: Schedule) -> list[Job]:
    """A new job goes where it is listed, or before those of its alloy that are due later.

    If the list itself has been reordered, all go as listed.
    """
    listed = [day.jobs[index] for index in sorted(line.jobs)]
    by_id = {job.id: job for job in listed}
    entries = [entry for entry in schedule.jobs if entry.id in by_id]
    known = [entry.id for entry in entries]
    if known != [job.id for job in listed if job.id in known]:
        return listed
    arriving = iter(sorted(entries, key=lambda entry: day.seconds(entry.unload.end)))
    order: list[Job] = []
    for job in listed:
        if job.id in known:
            order.append(by_id[next(arriving).id])
        else:
            later = (i for i, j in enumerate(order) if j.alloy == job.alloy and j.due_s > job.due_s)
            order.insert(next(later, len(order)), job)
    return order


class _Queue:
    """Puts jobs on the furnaces one by one, with no regard for supplies or the crew."""

    def __init__(self, day: Day, past: Past) -> None:
        self.day, self.past = day, past
        self.free_s = [float(max(past.now_s, furnace.emptied_s)) for furnace in day.furnaces]
        for run in past.begun:
            self.free_s[run.furnace] = max(self.free_s[run.furnace], run.unload[1])

    def order(self, line: Line, schedule: Schedule) -> Iterator[Job]:
        day, past = self.day, self.past
        left = _order_in_force(day, line, schedule)
        campaign = {
            day.jobs[j].id: bisect_right(line.changed_at, n) for n, j in enumerate(line.jobs)
        }
        listed = [day.jobs[index] for index in sorted(line.jobs)]
        listed.sort(key=lambda job: campaign[job.id])
        for like, index in zip(listed, line.jobs, strict=True):
            choices = [
                j for j in left if (j.alloy, campaign[j.id]) == (like.alloy, campaign[like.id])
            ]
            # One that waits for other jobs might pass one of those.
            choices[1:] = [job for job in choices[1:] if not job.after or past.has_begun(job.id)]
            job, (end_s, furnace) = self._next(choices, left, day.jobs[index].due_s)
            if end_s < math.inf:
                self.free_s[furnace] = max(self.free_s[furnace], end_s)
            left.remove(job)
            yield job

    def _next(self, choices: list[Job], left: Sequence[Job], due_s: int) -> tuple[Job, _Arrival]:
        past = self.past
        bound = [job for job in left if past.has_begun(job.id) or job.pinned_s is not None]
        if over := [job for job in choices if past.is_over(job.id)]:
            job = min(over, key=lambda job: past.runs[job.id].unload[1])
            return job, self._arrival(job, bound)
        first, arrival = choices[0], self._as_planned(choices[0], bound)
        if arrival is None:
            arrivals = {job.id: self._arrival(job, bound) for job in choices}
            soon_s = max(due_s, min(at_s for at_s, _ in arrivals.values()))
            first = next(job for job in choices if arrivals[job.id][0] <= soon_s)
            arrival = arrivals[first.id]
        # A heat that is in its furnace, or pinned to it, is not left to wait there.
        for job in (job for job in choices if job in bound):
            if (own := self._as_planned(job, bound) or self._arrival(job, bound))[0] < arrival[0]:
                first, arrival = job, own
        return first, arrival

    def _as_planned(self, job: Job, bound: Sequence[Job]) -> _Arrival | None:
        """If nothing has come between it and its place in the schedule."""
        past, run = self.past, self.past.runs.get(job.id)
        if run is None or job.id in past.tap_from_s:
            return None
        if not past.has_begun(job.id):
            ready_s = max(self._ready_s(job), self.free_s[run.furnace])
            down = windows_met(self.day.furnaces[run.furnace].down, run.load[0], run.unload[1])
            if (
                run.load[0] < ready_s
                or job.pinned_s not in (None, run.load[0])
                or (job.tap_from_s or 0) > run.unload[0]
                or all(mode.furnace != run.furnace for mode in job.modes)
                or next(down, None)
                or run.unload[1] > self._taken_from_s(run.furnace, job, bound)
            ):
                return None
        return run.unload[1], run.furnace

    def _arrival(self, job: Job, bound: Sequence[Job]) -> _Arrival:
        """The earliest."""
        tapped_s = max(job.tap_from_s or 0, self.past.tap_from_s.get(job.id, 0)) + job.unload_s
        if self.past.has_begun(job.id):
            run = self.past.runs[job.id]
            return max(run.unload[1], tapped_s), run.furnace
        arrivals = []
        for mode in job.modes:
            start_s = max(self._ready_s(job), self.free_s[mode.furnace])
            stay_s = job.load_s + mode.shortest_s + job.unload_s
            if job.pinned_s is not None:
                start_s = job.pinned_s
            for from_s, to_s in self.day.furnaces[mode.furnace].down:
                if from_s < start_s + stay_s and start_s < to_s:
                    start_s = to_s
            end_s = max(start_s + stay_s, tapped_s)
            fits = end_s <= self._taken_from_s(mode.furnace, job, bound)
            arrivals.append((end_s if fits else math.inf, mode.furnace))
        return min(arrivals)

    def _ready_s(self, job: Job) -> float:
        return max(job.release_s, self.past.not_before_s.get(job.id, 0))

    def _taken_from_s(self, furnace: int, job: Job, bound: Sequence[Job]) -> float:
        """When a job that would then come after this one is in the furnace."""
        times_s = [math.inf]
        for other in (other for other in bound if other is not job):
            if self.past.has_begun(other.id):
                run = self.past.runs[other.id]
                times_s += [run.load[0]] * (run.furnace == furnace)
            elif [mode.furnace for mode in other.modes] == [furnace]:
                times_s.append(other.pinned_s or 0)
        return min(times_s)
