"""Whether each furnace is warm when the next day begins, and what it still draws then."""

from collections.abc import Iterator

from foundry.checking.audit import Audit
from foundry.checking.standby import is_whole
from foundry.model.carry_over import StandbyDraw, State
from foundry.model.day import Day
from foundry.model.scenario import Scenario
from foundry.model.schedule import PlannedJob, Schedule


def closing_standby(day: Day, audit: Audit) -> tuple[StandbyDraw, ...]:
    ladling = ((run, day.furnaces[run.furnace].hold_kw) for run in audit.runs)
    rows = [
        *audit.standby,
        *((r.furnace, "ladling", r.unload[0], r.held_until_s, kw) for r, kw in ladling if kw),
    ]
    return tuple(
        StandbyDraw.model_validate(
            {"furnace": day.furnaces[furnace].id, "kind": kind, "kw": kw}
            | {"start": day.moment(from_s), "end": day.moment(to_s)}
        )
        for furnace, kind, from_s, to_s, kw in rows
        if from_s < to_s
    )


def closing_states(day: Day, audit: Audit, schedule: Schedule) -> dict[str, State]:
    states = {}
    for index, furnace in enumerate(day.furnaces):
        hot_s = [run.unload[1] for run in audit.runs if run.furnace == index]
        hot_s += [s.end_s for s in audit.start_ups if s.furnace == index and is_whole(day, s)]
        known = schedule.carried.states.get(furnace.id) if schedule.carried else None
        if hot_s:
            sintered = furnace.state == "new-lining" or bool(known and known.sintered)
            since = day.moment(max(hot_s))
            states[furnace.id] = State(state="warm", since=since, used=True, sintered=sintered)
        else:
            states[furnace.id] = known or State(state=furnace.state, since=day.moment(day.start_s))
    return states


def carried_states(
    scenario: Scenario, day: Day, before: Schedule, jobs: list[PlannedJob]
) -> dict[str, State]:
    """What the day before has shown counts for more than `state`, but for a new lining."""
    known = dict(before.closing.states) if before.closing else {}
    for job in jobs:  # an earlier release has recorded no more than these
        was = known.get(job.furnace)
        if was is None or day.seconds(was.since) < day.seconds(job.unload.end):
            known[job.furnace] = State(state="warm", since=job.unload.end, used=True)
    states = {}
    for furnace in scenario.furnaces:
        if (was := known.get(furnace.id)) is None or not (furnace.cold_start or furnace.sinter):
            continue
        stood_s, state = day.start_s - day.seconds(was.since), was.state
        if furnace.state == "new-lining" and not was.sintered and stood_s >= 0:
            state = "new-lining"
        elif state == "warm" and furnace.state == "cold" and not was.used:
            state = "cold"
        elif state == "warm" and furnace.cold_after_min is not None:
            state = "cold" if stood_s > 60 * furnace.cold_after_min else "warm"
        # Once a scenario no longer calls the lining new, the next that does means another.
        sintered = was.sintered and furnace.state == "new-lining"
        states[furnace.id] = was.model_copy(update={"state": state, "sintered": sintered})
    return states


def state_notes(scenario: Scenario, day: Day, states: dict[str, State]) -> Iterator[str]:
    for furnace in scenario.furnaces:
        if (known := states.get(furnace.id)) and known.state != furnace.state:
            what = "has a lining to sinter" if known.state == "new-lining" else f"is {known.state}"
            since = day.clock(day.seconds(known.since))
            why = f", having stood since {since}" * (known.state == "cold" and known.used)
            yield f"After the day before, {furnace.id} {what}{why}."
