"""What the pipeline is asked to plan."""

from collections.abc import Callable
from dataclasses import dataclass

from foundry.model.day import Day
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.replanning.day_before import day_after

_FROM_THE_START = "This plans the day from its start: only `foundry replan` reads `actuals`."


@dataclass(frozen=True)
class Task:
    day: Day  # what the schedule is checked against and billed on
    rest: Day  # what is left to plan: all of it, unless replanning
    complete: Callable[[Schedule], Schedule]  # from a schedule of the rest to one of the day
    in_force: Callable[[Problem], Solution] | None = None
    move_cost: float = 0.0
    notes: tuple[str, ...] = ()
    against: Schedule | None = None  # the plant's own plan, to measure the saving by

    @property
    def stepped(self) -> bool:
        """Whether some furnace takes only certain set-points."""
        return any(self.rest.furnaces[m.furnace].stepped for j in self.rest.jobs for m in j.modes)


def whole_day(scenario: Scenario, after: Schedule | None = None) -> Task:
    """`after` is the schedule of the day before."""
    notes = (_FROM_THE_START,) if scenario.actuals else ()
    if after is None:
        day = resolve(scenario)
        return Task(day, day, lambda schedule: schedule, notes=notes)
    day, with_carried = day_after(scenario, after)
    return Task(day, day, with_carried, notes=notes)
