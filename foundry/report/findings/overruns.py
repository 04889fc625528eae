"""Where the load passes the subscription, and which jobs draw power then."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from foundry.arrays import Floats
from foundry.billing.allocation import charges_by_interval
from foundry.billing.levels import paid_kw
from foundry.checking.rules.findings import SLACK_KW
from foundry.report.facts import PlanFacts


@dataclass(frozen=True)
class Overrun:
    """Consecutive intervals above the subscription."""

    start_s: int
    end_s: int
    worst_kw: float
    cost: float
    jobs: list[str]  # the largest draw first


def subscribed_kw(facts: PlanFacts) -> Floats:
    return facts.day.rates.subscribed_kw[: len(facts.audit.total_kw)]


def excess_kw(facts: PlanFacts) -> Floats:
    """By interval; it adds up to the summary's overrun_kw."""
    above_kw = np.maximum(facts.audit.total_kw - subscribed_kw(facts), 0.0)
    return above_kw if facts.day.rates.charges else np.zeros_like(above_kw)


def overrun_kw(facts: PlanFacts) -> Floats:
    """The excess worth pointing at: with nothing subscribed, drawing power is no overrun."""
    above_kw = excess_kw(facts)
    return np.where((above_kw > SLACK_KW) & (subscribed_kw(facts) > 0), above_kw, 0.0)


def paid_peaks(facts: PlanFacts) -> list[tuple[str, Floats]]:
    """For each peak charge partly run up: a name, and by interval the load that adds nothing to it.

    That load is inf outside the charge's hours, and once its billing period is over.
    """
    count = len(facts.audit.total_kw)
    charges = [c for c in facts.day.rates.charges if c.rule == "peak" and c.so_far_kw > 0]
    found = []
    for charge in charges:
        applies = charge.period[:count] == charge.period[0]
        name = f"Peak already paid ({charge.name})" if charges[1:] else "Peak already paid"
        found.append((name, np.where(applies, paid_kw(charge)[:count], np.inf)))
    return found


def find_overruns(facts: PlanFacts) -> list[Overrun]:
    above_kw, interval_s = overrun_kw(facts), facts.day.interval_s
    costs = charges_by_interval(facts.day.rates, facts.audit.total_kw)
    bounds = np.flatnonzero(np.diff(above_kw > 0, prepend=False, append=False)).tolist()
    return [
        Overrun(
            start_s=first * interval_s,
            end_s=last * interval_s,
            worst_kw=float(above_kw[first:last].max()),
            cost=float(costs[first:last].sum()),
            jobs=jobs_drawing(facts, first, last),
        )
        for first, last in zip(bounds[::2], bounds[1::2], strict=True)
    ]


def jobs_drawing(facts: PlanFacts, first: int, last: int) -> list[str]:
    """The jobs that draw power from interval `first` up to `last`, the largest draw first."""
    drawn: dict[str, float] = defaultdict(float)
    for run, (start, kw) in zip(facts.audit.runs, facts.audit.draws, strict=True):
        if start < last and first < start + len(kw):
            drawn[run.id] += float(kw[max(first - start, 0) : last - start].sum())
    return sorted((job for job in drawn if drawn[job] > 0), key=lambda job: -drawn[job])


def shed_order_text(facts: PlanFacts) -> str:
    day = facts.day
    order = day.controller.shed_order if day.controller else ()
    names = ", then ".join(day.furnaces[furnace].id for furnace in order)
    return f"; it cuts {names} before the others" * bool(order)
