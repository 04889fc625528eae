"""What stood in a job's way, as far as the schedule shows it."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_KW
from foundry.model.day import Job, Mode
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import Activity, furnace_activities, operator_activities
from foundry.report.findings.equipment import equipment_uses
from foundry.report.findings.supplies import supply_loads
from foundry.report.times import when
from foundry.report.words import duration

WORTH_NAMING_S = 60
_Obstacle = tuple[float, str]  # when it ended, and what it was


class Obstacles:
    """Each answer is a clause, or empty if nothing was in the way."""

    def __init__(self, facts: PlanFacts) -> None:
        self.day = day = facts.day
        runs = facts.audit.runs
        self.furnaces = [furnace_activities(facts, i) for i in range(len(day.furnaces))]
        self.operators = {o.id: operator_activities(facts, i) for i, o in enumerate(day.operators)}
        self.equipment = equipment_uses(facts)
        self.supplies = {f: load for load in supply_loads(facts) for f in load.supply.furnaces}
        self.stopped_s = {run.id: run.unload[0] for run in runs if run.stopped}
        self.unloaded_s = {run.job: run.unload[1] for run in runs if not run.stopped}

    def before_loading(self, run: Run, job: Job) -> str:
        day, furnace = self.day, self.day.furnaces[run.furnace].id
        ends = [(self.unloaded_s.get(i, 0.0), f"it waited for {day.jobs[i].id}") for i in job.after]
        for name, activities in (
            (furnace, self.furnaces[run.furnace]),
            (run.loader, self.operators.get(run.loader or "", [])),
        ):
            before = [a for a in activities if a.end_s <= run.load[0] and _blocks(a, run)]
            if last := max(reversed(before), key=lambda activity: activity.end_s, default=None):
                ends.append((last.end_s, f"{name} was {_doing(last)}"))
        return self._last([*ends, *self._equipment(run, "load")], job.release_s, run.load[0])

    def before_melting(self, run: Run, job: Job) -> str:
        furnace = self.day.furnaces[run.furnace]
        ends: list[_Obstacle] = [(s, f"{furnace.id} was unattended") for _, s in furnace.unattended]
        if load := self.supplies.get(run.furnace):
            least_kw = max(_mode(run, job).min_kw - SLACK_KW, SLACK_KW)
            full = load.total_kw + least_kw > load.supply.max_kw
            full |= load.melting >= (load.supply.max_melting or np.inf)
            ends += [(s, f"supply {load.supply.id} was full") for s in load.edges_s[1:][full]]
        # Loading is often timed to end just as melting may start, which leaves no wait to see.
        since_s = max(run.load[1] - WORTH_NAMING_S, job.release_s + job.load_s)
        return self._last(ends, since_s, run.melt_start_s)

    def while_melting(self, run: Run, job: Job) -> str:
        if not (load := self.supplies.get(run.furnace)):
            return ""
        own_kw = load.furnace_kw[load.supply.furnaces.index(run.furnace)]
        held_back = load.full & (own_kw < _mode(run, job).max_kw - SLACK_KW)
        full_s = np.diff(load.edges_s.clip(run.melt_start_s, run.melt_end_s))[held_back].sum()
        if full_s < WORTH_NAMING_S:
            return ""
        return f"supply {load.supply.id} was full for {duration(full_s)}"

    def before_unloading(self, run: Run) -> str:
        return self._last(self._equipment(run, "unload"), run.melt_end_s, run.unload[0])

    def gates(self, run: Run, job: Job) -> Iterator[str]:
        """The rules on when it is unloaded that make it late, or that it only just keeps."""
        for end_s, rule in self._earliest_ends(run, job):
            if end_s > min(job.due_s, run.unload[1] - WORTH_NAMING_S):
                yield rule

    def _earliest_ends(self, run: Run, job: Job) -> Iterator[_Obstacle]:
        day = self.day
        if job.tap_from_s is not None:
            opens = when(day, job.tap_from_s)
            yield job.tap_from_s + job.unload_s, f"it may not be unloaded before {opens}"
        for line in day.lines:
            if run.job not in line.jobs:
                continue
            if room_s := line.room_s[line.jobs.index(run.job)]:
                opens = when(day, room_s)
                yield room_s, f"the holder of {line.id} has no room for it until {opens}"
            for ahead, behind in pairwise(line.jobs):
                if behind == run.job and (end_s := self.unloaded_s.get(ahead)):
                    name = day.jobs[ahead].id
                    yield end_s, f"on {line.id} it follows {name}, unloaded at {when(day, end_s)}"

    def _equipment(self, run: Run, task: str) -> Iterator[_Obstacle]:
        for use in self.equipment:
            if run.furnace in use.equipment.furnaces and task in use.equipment.tasks:
                yield from ((to_s, f"{use.equipment.id} was in use") for _, to_s in use.none_free)

    def _last(self, obstacles: Iterable[_Obstacle], after_s: float, by_s: float) -> str:
        between = [obstacle for obstacle in obstacles if after_s < obstacle[0] <= by_s]
        end_s, what = max(between, key=lambda obstacle: obstacle[0], default=(0.0, ""))
        return what and f"{what} until {when(self.day, end_s)}"


def _mode(run: Run, job: Job) -> Mode:
    """Before a replan, a job may have melted on a furnace that it may no longer use."""
    return next((mode for mode in job.modes if mode.furnace == run.furnace), job.modes[0])


def _blocks(activity: Activity, run: Run) -> bool:
    return activity.run is not run or activity.kind == "changeover"


def _doing(activity: Activity) -> str:
    if activity.kind == "changeover":
        return f"changing from {activity.detail}"
    if activity.run:
        return f"busy with {activity.run.id}"
    return "on a break" if activity.kind == "break" else activity.kind
