"""The energy lost to slow melting and to holding, added up."""

from foundry.checking.audit import Loss
from foundry.report.facts import PlanFacts

_WORTH_NAMING_KWH = 0.5


def total_loss(facts: PlanFacts, furnace: int | None = None) -> Loss | None:
    """Of one furnace, or of them all; None if it would round to nothing."""
    by_run = zip(facts.audit.runs, facts.audit.losses, strict=True)
    losses = [loss for run, loss in by_run if furnace in (None, run.furnace)]
    total = Loss(
        slow_kwh=sum(loss.slow_kwh for loss in losses),
        hold_kwh=sum(loss.hold_kwh for loss in losses),
        slow_cost=sum(loss.slow_cost for loss in losses),
        hold_cost=sum(loss.hold_cost for loss in losses),
    )
    return total if total.slow_kwh + total.hold_kwh > _WORTH_NAMING_KWH else None


def loses_heat(facts: PlanFacts) -> bool:
    """Without a loss_kw the price of slow melting is unknown, and is not shown as nothing."""
    return any(furnace.loss_kw for furnace in facts.day.furnaces)
