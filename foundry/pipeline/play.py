"""Play: check the plan, and play it and its comparison on the same days with slips."""

from dataclasses import dataclass

from foundry.checking.audit import Audit
from foundry.checking.schedule import audit_schedule
from foundry.checking.witness import ensp_violations
from foundry.model.day import Day
from foundry.model.errors import InternalError
from foundry.model.schedule import Schedule
from foundry.pipeline.comparison import own_plan, usual_practice
from foundry.pipeline.context import Context
from foundry.pipeline.usual_practice import usual_solution
from foundry.planning.run.search import Search
from foundry.report.facts import Comparison
from foundry.simulation import playing
from foundry.simulation.inputs import inputs_of_schedule
from foundry.simulation.risk import Risk, risk_of
from foundry.simulation.slips import draw_slips


@dataclass
class PlayedPlan:
    schedule: Schedule
    audit: Audit
    risk: Risk | None = None
    comparison: Comparison | None = None


def play(context: Context, found: Search) -> PlayedPlan:
    assert found.best is not None
    day, schedule = context.task.day, context.schedule(found.best)
    audit = audit_schedule(day, schedule)
    if violations := audit.violations or ensp_violations(day, audit):
        raise InternalError(f"the planner made an invalid schedule: {violations[0]}")
    with found.guarded():
        usual = None if context.task.against else usual_solution(found.real)
        practice = context.schedule(usual) if usual and context.checked(usual) else None
        return play_beside(day, schedule, audit, practice, context.task.against, found.seed)
    return PlayedPlan(schedule, audit)


def play_beside(
    day: Day,
    schedule: Schedule,
    audit: Audit,
    usual: Schedule | None,
    against: Schedule | None,
    seed: int,
) -> PlayedPlan:
    inputs = inputs_of_schedule(day, schedule, audit.runs)
    slips = draw_slips(day, playing.affordable_days(day), seed, inputs.last_s)
    played = playing.play(inputs, slips)
    plan = PlayedPlan(schedule, audit, risk_of(played, audit) if played.finished else None)
    if against:
        plan.comparison = own_plan(day, against, slips)
    elif usual:
        plan.comparison = usual_practice(day, usual, audit, slips)
    return plan
