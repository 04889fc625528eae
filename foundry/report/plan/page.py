"""report.html: a plan for the morning meeting."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

from foundry.billing.allocation import Share, allocate, combined
from foundry.billing.bill import ChargeLine, for_one_of
from foundry.checking.audit import Run
from foundry.report.charts.plan import plan_figures
from foundry.report.facts import PlanFacts, RiskFacts
from foundry.report.findings.activities import end_of, job_of
from foundry.report.findings.equipment import equipment_uses
from foundry.report.findings.lateness import late_jobs, late_seconds
from foundry.report.findings.losses import loses_heat, total_loss
from foundry.report.findings.overruns import find_overruns, jobs_drawing
from foundry.report.findings.supplies import supply_loads
from foundry.report.html import render
from foundry.report.plan.headlines import (
    charge_word,
    main_headlines,
    paper_headlines,
    peak_interval,
)
from foundry.report.plan.orders import fills, order_costs
from foundry.report.plan.text import ITERATION_HEADER, iteration_cells, remarks
from foundry.report.risk.outputs import risk_section
from foundry.report.times import dated_span, span_text, when


@dataclass(frozen=True)
class _JobCost:
    run: Run
    alloy: str | None
    tonnes: float | None  # none for a stopped heat, which yields no metal
    late_s: float
    share: Share


@dataclass(frozen=True)
class _AlloyCost:
    name: str
    tonnes: float
    share: Share


def plan_page(facts: PlanFacts) -> str:
    return _render("plan.html", facts, figures=plan_figures(facts))


def plan_details(facts: PlanFacts) -> str:
    """The sections below the charts, as a piece of HTML."""
    return _render("plan_details.html", facts)


def _render(template: str, facts: PlanFacts, **more: object) -> str:
    day, audit = facts.day, facts.audit
    allocation = allocate(day.rates, audit.total_kw, audit.draws)
    costs = _job_costs(facts, allocation.draws)
    daily = allocation
    if day.like_days > 1:
        daily = allocate(for_one_of(day.rates, day.like_days), audit.total_kw, audit.draws)
    peak = peak_interval(facts)
    now = facts.schedule.replanned_at
    return render(
        template,
        **more,
        facts=facts,
        day=day,
        currency=day.rates.currency,
        period=dated_span(day, day.start_s, day.end_s),
        billed=dated_span(day, 0, end_of(facts)),
        now=now and when(day, day.seconds(now)),
        when=partial(when, day),
        span=partial(span_text, day),
        headlines=main_headlines(facts),
        paper_headlines=paper_headlines(facts),
        late=late_jobs(facts),
        overruns=find_overruns(facts),
        peak_s=peak * day.interval_s,
        peak_jobs=jobs_drawing(facts, peak, peak + 1),
        slips=facts.risk
        and risk_section(RiskFacts(day, audit, facts.risk, None, facts.controller)),
        supplies=supply_loads(facts),
        equipment=equipment_uses(facts),
        loss=total_loss(facts),
        loses_heat=loses_heat(facts),
        furnace_losses=[(f.id, total_loss(facts, index)) for index, f in enumerate(day.furnaces)],
        charge_word=charge_word(facts),
        charges=[(_line_name(facts, line), line) for line in audit.bill.lines],
        costs=costs,
        orders=order_costs(facts),
        fills=fills(facts),
        alloys=_alloy_costs(_job_costs(facts, daily.draws)),
        once=any(charge.rule != "linear" for charge in day.rates.charges)
        and audit.bill.overrun_cost >= 0.5,
        rest=allocation.rest,
        whole=combined([*allocation.draws, allocation.rest]),
        remarks=remarks(facts),
        iteration_header=ITERATION_HEADER,
        iterations=[iteration_cells(iteration) for iteration in facts.iterations],
    )


def _job_costs(facts: PlanFacts, shares: tuple[Share, ...]) -> list[_JobCost]:
    costs = []
    for run, share in zip(facts.audit.runs, shares, strict=True):
        job = job_of(facts.day, run)
        tonnes = job.tonnes if job and not run.stopped else None
        costs.append(
            _JobCost(run, job.alloy if job else None, tonnes, late_seconds(facts, run), share)
        )
    return sorted(costs, key=lambda cost: (cost.run.load[0], cost.run.furnace))


def _alloy_costs(costs: list[_JobCost]) -> list[_AlloyCost]:
    """Over the jobs that state their tonnes, with any stopped heat of theirs."""
    weighed = {cost.run.id for cost in costs if cost.tonnes}
    groups: dict[str, list[_JobCost]] = defaultdict(list)
    for cost in costs:
        if cost.run.id in weighed:
            groups[cost.alloy or "No alloy given"].append(cost)
    return [
        _AlloyCost(name, sum(c.tonnes or 0 for c in group), combined([c.share for c in group]))
        for name, group in sorted(groups.items())
    ]


def _line_name(facts: PlanFacts, line: ChargeLine) -> str:
    """The charge's name, and its billing period if the plan touches several."""
    if sum(other.name == line.name for other in facts.audit.bill.lines) == 1:
        return line.name
    years, month = divmod(line.period, 12)
    counts_years = line.period <= facts.day.moment(end_of(facts)).year - 1970
    period = f"{1970 + line.period}" if counts_years else f"{1970 + years}-{month + 1:02}"
    return f"{line.name}, {period}"
