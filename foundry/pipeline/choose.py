"""Choose: the plan to write, with what is proven of it and why it is as it is."""

from foundry.checking.any_grouping import is_grouped
from foundry.model.schedule import Summary
from foundry.pipeline.context import Context
from foundry.pipeline.play import PlayedPlan
from foundry.pipeline.reasons import explain, price_of_punctuality, setting_notes
from foundry.pipeline.summary import comparison_figures, for_any_grouping, risk_figures, summarise
from foundry.planning.run.search import Search
from foundry.replanning.handover.day_before import closing
from foundry.report.facts import PlanFacts

_LEAST_BILL = "No schedule as punctual has a lower bill: the search has proved it."


def choose(context: Context, found: Search, plan: PlayedPlan) -> PlanFacts:
    task, audit, baseline = context.task, plan.audit, context.checked(found.baseline)
    summary, least_late = summarise(found, found.real_proofs, audit, baseline)
    if is_grouped(task.rest):
        summary = for_any_grouping(
            task.rest, found, summary, context.time.reasons_s(context.interrupted)
        )
    figures = risk_figures(plan.risk) | comparison_figures(plan.comparison, audit)
    if context.settings.robust or task.day.like_days > 1:  # only the day's own bill has a bound
        figures |= {"status": "feasible", "robust": found.robust or None}
    summary = summary.model_copy(update=figures)
    patience_s = context.time.reasons_s(context.interrupted)
    late_reasons, overrun_reasons = explain(task.day, audit, least_late, patience_s)
    if summary.status == "optimal" and overrun_reasons:  # that says more than the first of them
        overrun_reasons = (_LEAST_BILL, *overrun_reasons[1:])
    later = [other for each in found.cheaper[:2] if (other := context.checked(each))]
    settings = setting_notes(task.day, plan.schedule, audit, task.settings_in_force)
    return PlanFacts(
        day=task.day,
        schedule=closing(task.day, audit, plan.schedule.model_copy(update={"summary": summary})),
        audit=audit,
        summary=summary,
        method=context.settings.method,
        iterations=tuple(found.iterations),
        ended=_ending(context, found, summary),
        baseline=baseline,
        late_reasons=late_reasons,
        overrun_reasons=overrun_reasons,
        notes=(*task.notes, *settings, *price_of_punctuality(audit, later), *audit.warnings),
        robust=found.robust,
        risk=plan.risk,
        comparison=plan.comparison,
        remedies=plan.remedies,
    )


def _ending(context: Context, found: Search, summary: Summary) -> str:
    settings = context.settings
    if context.interrupted:
        return "interrupted"
    if summary.status == "optimal":
        return "proved"
    if found.done and not settings.robust:
        return "gap"
    if settings.robust or context.task.stepped:  # retiming came last, and may have ended early
        early = context.time.ended_early
        return "time" if not early else "rounds" if settings.rounds else "stalled"
    return found.ended
