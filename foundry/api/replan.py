"""Replan: the past stays, and the rest moves only where that pays."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from os import PathLike
from typing import Unpack

from foundry.api.plan import Plan
from foundry.checking.audit import Violation
from foundry.checking.schedule import audit_schedule
from foundry.files.scenario import as_scenario
from foundry.files.schedule import as_schedule
from foundry.model.calendar import Calendar
from foundry.model.castings import Heat
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError, Wording
from foundry.model.heat_log import known_at
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.pipeline.settings import Options, Settings
from foundry.pipeline.solve import solve
from foundry.pipeline.supervisor import Supervisor
from foundry.pipeline.task import Regrouping, Task
from foundry.replanning.ahead.in_force import move_cost_of, solution_in_force
from foundry.replanning.ahead.rest import Rest
from foundry.replanning.changes import (
    billed_until_s,
    changes_between,
    comparison_notes,
    further_hours_cost,
    haste_notes,
)
from foundry.replanning.handover.day_before import carried_again
from foundry.replanning.handover.taking_over import takeover_notes
from foundry.replanning.happened.past import Past
from foundry.replanning.happened.peaks import by_interval_kw, risk_note
from foundry.replanning.whole_day import day_and_past, refuse_contradictions, settled_heats
from foundry.report.facts import PlanFacts

_SLIPS = ("energy", "load-time", "unload-time")
_STILL_REPORTED_S = 12 * 3600  # after the planned end, as the last heats may have run over
_NOW = Wording("--now")


def replan(
    scenario: Scenario | str | PathLike[str],
    schedule: Schedule | str | PathLike[str],
    now: datetime | str,
    *,
    time_limit_s: float = 8.0,
    after: Schedule | str | PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Plan:
    """Plan the edited `scenario` from `now` on, given the `schedule` in force.

    `after` is the schedule of the day before, if that has changed since this day was planned.
    The options are those of `plan`.
    """
    settings = Settings("auto", time_limit_s, **options)
    scenario, schedule = as_scenario(scenario), as_schedule(schedule)
    if after is not None:
        schedule = carried_again(scenario, schedule, as_schedule(after))
    day = resolve(scenario)
    now = day.moment(_now_s(day, scenario, schedule, now))
    scenario = scenario.model_copy(update={"actuals": known_at(now, scenario.actuals)})
    from foundry.jit import announcing  # numba takes a while, which a fault should not wait for

    with announcing(Supervisor(settings).announce_compiling) as compiling:  # of the simulator
        task, past = _task(scenario, schedule, now)
    settings.began += compiling.seconds
    day = task.day
    previous_cost = schedule.summary.total_cost if schedule.summary else None
    if previous_cost is None:
        previous_cost = audit_schedule(day, schedule).bill.total_cost
    task = replace(task, move_cost=move_cost_of(scenario, schedule, previous_cost))
    if day.castings:
        task = replace(task, regrouping=_regrouping(scenario, schedule, task, past))
    facts = solve(task, settings)
    risk = risk_note(day, facts.audit.total_kw, past.unconfirmed)
    assumptions = (*filter(None, [risk]), *takeover_notes(day, past.carried), *past.notes)
    if facts.ended == "time":
        assumptions += tuple(haste_notes(task.trusted_day, task.rest, schedule, facts))
    if billed_until_s(day, schedule) > day.last_s:  # the old bill ran on for longer than this Day
        day = resolve(scenario, day.moment(billed_until_s(day, schedule)))
    notes = (
        *assumptions,
        *comparison_notes(day, schedule, facts.schedule),
        *(f"Already happened: {deviation}." for deviation in _unforeseen(facts)),
    )
    return Plan(
        replace(
            facts,
            changes=tuple(changes_between(day, schedule, facts.schedule)),
            previous_cost=previous_cost,
            further_hours_cost=further_hours_cost(day, schedule, facts.schedule),
            previous_standstill_min=schedule.summary.standstill_min if schedule.summary else None,
            assumptions=assumptions,
            notes=(*notes, *facts.notes),
        )
    )


def _task(
    scenario: Scenario, schedule: Schedule, now: datetime, heats: Sequence[Heat] | None = None
) -> tuple[Task, Past]:
    day, past = day_and_past(scenario, schedule, now, heats)
    refuse_contradictions(day, past)
    rest = Rest(day, schedule, past)
    task = Task(
        day,
        rest.day,
        rest.joined,
        partial(solution_in_force, rest),
        settings_in_force=schedule.controller,
        summary_in_force=schedule.summary,
        unconfirmed_kw=by_interval_kw(day, past.unconfirmed),
        read_peak_kw=past.peak.peak_kw if past.peak else 0.0,
    )
    return task, past


def _regrouping(scenario: Scenario, schedule: Schedule, task: Task, past: Past) -> Regrouping:
    def task_of(heats: Sequence[Heat]) -> Task:
        own, _ = _task(scenario, schedule, task.day.moment(past.now_s), heats)
        return replace(own, move_cost=task.move_cost)

    settled, planned = settled_heats(task.day, past), {job.id for job in schedule.jobs}
    unloaded = (heat for heat in task.day.heats if not heat.line and heat.id not in settled)
    return Regrouping(task_of, settled, [heat for heat in unloaded if heat.id in planned])


def _unforeseen(facts: PlanFacts) -> list[Violation]:
    """A heat that is worked out from reports seldom takes just its job's times and energy."""
    reported = {report.job for report in facts.schedule.reports}
    return [
        deviation
        for deviation in facts.audit.deviations
        if deviation.job not in reported or deviation.rule not in _SLIPS
    ]


def _now_s(day: Day, scenario: Scenario, schedule: Schedule, now: datetime | str) -> int:
    try:
        if isinstance(now, datetime):
            now_s = round(day.seconds(now))
        else:
            now_s = Calendar(day.zone, day.origin_s, day.start_s).first(now.strip(), day.start_s)
    except ValueError as error:
        raise InputError(Fault(str(error), file=_NOW)) from None
    last_s = max([day.end_s, *(day.seconds(job.unload.end) for job in schedule.jobs)])
    if any(actual not in schedule.actuals for actual in scenario.actuals):
        last_s += _STILL_REPORTED_S
    if now_s > min(last_s, day.last_s - day.interval_s):
        cause = f"{day.clock(now_s)} is after the horizon and its work have ended"
        raise InputError(Fault(cause, "Check the time, or give it a date.", _NOW))
    if schedule.replanned_at and now_s < day.seconds(schedule.replanned_at):
        cause = (
            f"the schedule was replanned later, at {day.clock(day.seconds(schedule.replanned_at))}"
        )
        raise InputError(Fault(cause, "Give a later time, or the earlier schedule.", _NOW))
    return max(now_s, day.start_s)
