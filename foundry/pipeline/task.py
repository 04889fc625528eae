"""What the pipeline is asked to plan."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from foundry.arrays import Floats
from foundry.billing.levels import least_setting_kw
from foundry.model.castings import Heat
from foundry.model.controller import setting_kw_of
from foundry.model.day import Day
from foundry.model.resolving.castings.line_heats import other_line_heats
from foundry.model.resolving.context import Context
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule, Setting, Summary
from foundry.planning.problem.meter import SLACK_KW
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.replanning.handover.day_before import day_after
from foundry.replanning.handover.taking_over import takeover_notes
from foundry.report.words import listing

_FROM_THE_START = "This plans the day from its start: only `foundry replan` reads `actuals`."
_MADE_ANEW = "The heats are made anew, so the pins of {} do not hold. A replan keeps them."


@dataclass(frozen=True)
class Regrouping:
    """How the heats for casting orders may be made otherwise."""

    task_of: Callable[[Sequence[Heat]], "Task"]  # raises InputError
    settled: Collection[str] = ()  # the heats that must stay as they are
    in_force: Collection[Heat] = ()  # the others, as the schedule in force has them
    line_heats: Sequence[Sequence[Heat]] = ()  # for all the lines, in other sizes


@dataclass(frozen=True)
class Task:
    day: Day  # what the schedule is checked against and billed on
    rest: Day  # what is left to plan: all of it, unless replanning
    complete: Callable[[Schedule], Schedule]  # from a schedule of the rest to one of the day
    in_force: Callable[[Problem], Solution] | None = None
    move_cost: float = 0.0
    notes: tuple[str, ...] = ()
    against: Schedule | None = None  # the plant's own plan, to measure the saving by
    settings_in_force: tuple[Setting, ...] = ()  # the controller's, when replanning
    summary_in_force: Summary | None = None
    unconfirmed_kw: Floats | None = None  # by interval: of a past peak that no meter has shown
    read_peak_kw: float = 0.0  # the day's highest mean so far, if the meter has been read
    regrouping: Regrouping | None = None
    # From the choice of the heats: its best solution of the rest, and our faults on the way.
    start: Solution | None = None
    faults: tuple[Exception, ...] = ()

    @property
    def trusted_day(self) -> Day:
        """The day that plans are ranked on, so that none takes such a peak as paid for."""
        if self.unconfirmed_kw is None:
            return self.day
        return replace(self.day, base_kw=self.day.base_kw - self.unconfirmed_kw)

    @property
    def stepped(self) -> bool:
        """Whether some furnace takes only certain set-points."""
        return any(self.rest.furnaces[m.furnace].stepped for j in self.rest.jobs for m in j.modes)

    def needs_retimer(self, robust: bool | None) -> bool:
        return self.stepped or bool(robust and not self.day.controller)

    def setting_kw(self, planned_kw: Floats, wished_kw: Floats | None = None) -> Floats:
        """The controller's: the scenario's; or else the wished one, raised to what is planned.

        A replan wishes for the setting in force. Of the past, only a peak that was read raises it.
        """
        day = self.day
        if day.given_setting_kw is not None:
            return day.given_setting_kw
        past = self.rest.start_s // day.interval_s if self.in_force else 0
        begun = math.ceil(self.rest.start_s / day.interval_s) if self.in_force else 0
        counted_kw = planned_kw * (np.arange(len(planned_kw)) >= begun)
        if past:  # rounded down, as a setting is rounded up
            counted_kw[planned_kw[:past].argmax()] = self.read_peak_kw // 10 * 10
        setting_kw = least_setting_kw(day, counted_kw)
        old_kw = setting_kw_of(day, self.settings_in_force) if self.settings_in_force else None
        if (wished_kw := old_kw if wished_kw is None else wished_kw) is not None:
            setting_kw = np.maximum(setting_kw, np.minimum(wished_kw, day.limit_kw))
        if old_kw is not None:
            setting_kw[:past] = old_kw[:past]
        in_progress = slice(past, min(begun, len(planned_kw)))
        least_kw = np.ceil(planned_kw[in_progress] - SLACK_KW)
        setting_kw[in_progress] = np.maximum(setting_kw[in_progress], least_kw)
        return setting_kw


def whole_day(scenario: Scenario, after: Schedule | None = None) -> Task:
    """`after` is the schedule of the day before."""
    notes = (_FROM_THE_START,) if scenario.actuals else ()
    day, complete = day_after(scenario, after) if after else (resolve(scenario), lambda own: own)
    record = complete(Schedule(jobs=()))
    task = Task(day, day, complete, notes=(*notes, *takeover_notes(day, record.carried)))
    if not day.castings:
        return task
    if unknown := [name for name in scenario.pins if all(job.id != name for job in day.jobs)]:
        task = replace(task, notes=(*task.notes, _MADE_ANEW.format(listing(unknown))))

    def task_of(heats: Sequence[Heat]) -> Task:
        own = resolve(scenario, record=record, heats=heats)
        return replace(task, day=own, rest=own)

    sizes = other_line_heats(Context(scenario, record), day)
    return replace(task, regrouping=Regrouping(task_of, line_heats=sizes))
