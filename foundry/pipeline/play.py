"""Play: check the plan, and play it and its comparison on the same days with slips."""

from dataclasses import dataclass, replace

from foundry.checking.audit import Audit
from foundry.checking.schedule import audit_schedule
from foundry.checking.witness import ensp_violations
from foundry.model.controller import controller_for
from foundry.model.day import Day
from foundry.model.errors import InternalError
from foundry.model.schedule import Schedule
from foundry.pipeline.comparison import Outcome, own_plan, usual_practice
from foundry.pipeline.context import Context
from foundry.pipeline.remedies import remedies
from foundry.pipeline.usual_practice import usual_solution
from foundry.planning.rules.day import problem_of, schedule_of
from foundry.planning.run.search import Search
from foundry.report.facts import Comparison
from foundry.simulation import playing
from foundry.simulation.inputs import inputs_of_schedule
from foundry.simulation.risk import Risk, risk_of
from foundry.simulation.slips import draw_slips, no_slips


@dataclass
class PlayedPlan:
    schedule: Schedule
    audit: Audit
    risk: Risk | None = None
    comparison: Comparison | None = None
    remedies: tuple[str, ...] = ()


def play(context: Context, found: Search) -> PlayedPlan:
    assert found.best is not None
    day, schedule = context.task.day, context.schedule(found.best, found.wished_kw)
    audit = audit_schedule(day, schedule)
    if violations := audit.violations or ensp_violations(day, audit):
        raise InternalError(f"the planner made an invalid schedule: {violations[0]}")
    with found.guarded():
        against = context.task.against
        usual = None if against else _usual_schedule(context)
        return play_beside(day, schedule, audit, usual, against, found.seed, found.robust)
    return PlayedPlan(schedule, audit)


def play_beside(
    day: Day,
    schedule: Schedule,
    audit: Audit,
    usual: Schedule | None,
    against: Schedule | None,
    seed: int,
    robust: bool = False,
) -> PlayedPlan:
    inputs, controller = (
        inputs_of_schedule(day, schedule, audit.runs),
        controller_for(day, schedule),
    )
    slips = draw_slips(day, playing.affordable_days(day), seed, inputs.last_s)
    played, plan = playing.play(inputs, slips, controller), PlayedPlan(schedule, audit)
    if played.finished:
        plan.risk = risk_of(played, audit)
        plan.remedies = remedies(played, slips, controller) if robust else ()
    outcome = Outcome(playing.play(inputs, no_slips(day)), played, slips)
    if against:
        plan.comparison = own_plan(against, outcome, controller)
    elif usual:
        plan.comparison = usual_practice(usual, outcome, controller)
    return plan


def _usual_schedule(context: Context) -> Schedule | None:
    """Pins are the planner's doing, and keeping under the setting is left to the controller."""
    task, rest = context.task, context.task.rest
    jobs = tuple(job if job.loaded else replace(job, pinned_s=None) for job in rest.jobs)
    free = replace(rest, jobs=jobs, controller=None)
    problem = problem_of(free) if rest.controller or jobs != rest.jobs else context.problem
    if not (usual := usual_solution(problem)):
        return None
    schedule = task.complete(schedule_of(free, problem, usual))
    return (
        schedule
        if context.passes(audit_schedule(task.day, schedule), "pin", "controller")
        else None
    )
