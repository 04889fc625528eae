"""The whole day as it is known at a replan, and what has happened in it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from foundry.model.actuals import Actual
from foundry.model.castings import Heat
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError, Wording
from foundry.model.resolving.castings.heats import made_heats
from foundry.model.resolving.context import Context
from foundry.model.resolving.lines import readings_of
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.replanning.ahead.line_order import line_order
from foundry.replanning.handover.taking_over import with_heats_taken_over
from foundry.replanning.happened.past import Past, past_of
from foundry.replanning.happened.runs import entry_of

_KEEP_JOB = Wording(
    "Keep the job, or say in `actuals` when it stopped.", "Keep it, or report it as cancelled."
)
_MOVE_PIN = Wording("Move the pin, or say in `actuals` when it started.", "Unpin it, or move it.")


def day_and_past(
    scenario: Scenario, schedule: Schedule, now: datetime, heats: Sequence[Heat] | None = None
) -> tuple[Day, Past]:
    """Raises InputError. Without `heats`, those in force are fitted to the orders as they are now.

    A measured level sets the due times and the number of a line's jobs, and what it means
    depends on which of them have arrived. So with lines both are worked out twice.
    """
    schedule = with_heats_taken_over(scenario, schedule, now)
    record = schedule.model_copy(update={"replanned_at": now, "corrections": ()})
    as_recorded = scenario  # a cancelled heat may have been begun
    if scenario.orders:
        made = {job.id for job in schedule.jobs if job.pours is not None}
        cancelled = tuple(name for name in scenario.cancelled if name not in made)
        as_recorded = scenario.model_copy(update={"cancelled": cancelled})
    day = resolve(as_recorded, record=record)
    past = past_of(day, schedule, scenario.actuals, round(day.seconds(now)))
    if day.lines or day.castings:
        begun = tuple(entry_of(day, run) for run in past.begun if not run.stopped)
        known = {"jobs": begun, "readings": tuple(past.readings), "actuals": past.actuals}
        record = record.model_copy(update=known)
        in_force = [day.jobs[index].id for line in day.lines for index in line.jobs]
        if day.castings and heats is None:
            heats = _fitted_heats(scenario, record, day, past)
        before, day = day, resolve(scenario, record=record, line_order=in_force, heats=heats)
        if day.castings or [job.id for job in day.jobs] != [job.id for job in before.jobs]:
            past = past_of(day, schedule, scenario.actuals, past.now_s)
    if day.lines or past.corrections:
        record = record.model_copy(update={"corrections": past.corrections})
        day = resolve(
            scenario, record=record, line_order=line_order(day, schedule, past), heats=heats
        )
    return day, past


def settled_heats(day: Day, past: Past) -> set[str]:
    """The heats that no regrouping may touch: they have been loaded, or are spoken of."""
    names = {run.id for run in past.begun} | set(past.not_before_s) | set(past.tap_from_s)
    names |= {actual.job for actual in past.actuals if isinstance(actual, Actual)}
    return names | {job.id for job in day.jobs if job.pinned_s is not None}


def _fitted_heats(scenario: Scenario, record: Schedule, day: Day, past: Past) -> list[Heat]:
    assert day.castings
    context = Context(scenario, record)
    lines = [replace(line, readings=readings_of(context, line)) for line in day.lines]
    begun = {run.id for run in past.begun}
    castings = replace(day.castings, reserved=day.castings.reserved | set(scenario.cancelled))
    heats = made_heats(context, castings, lines, day.heats, begun)
    context.stop_at_faults()
    return heats


def refuse_contradictions(day: Day, past: Past) -> None:
    if faults := list(_contradictions(day, past)):
        raise InputError(*faults)


def _contradictions(day: Day, past: Past) -> Iterator[Fault]:
    for run in past.runs.values():
        if run.job is None and past.has_begun(run.id) and not past.is_over(run.id):
            cause = f"{run.id} is in {day.furnaces[run.furnace].id} now, but not in the scenario"
            yield Fault(cause, _KEEP_JOB)
        elif run.job is None and past.is_over(run.id) and day.changeovers_s and not run.alloy:
            past.notes.append(f"{run.id}'s alloy is not known, so no changeover follows it.")
    for job in day.jobs:
        if job.pinned_s is not None and job.pinned_s < past.now_s and not past.has_begun(job.id):
            cause = f"{job.id} is pinned to {day.clock(job.pinned_s)}, which has passed"
            yield Fault(cause, _MOVE_PIN)
