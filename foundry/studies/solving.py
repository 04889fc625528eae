"""Run a method under the time limit and Ctrl-C, then check, bound and explain its schedule."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from foundry.checking.audit import Audit
from foundry.checking.schedule import audit_schedule
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError, NothingFoundError, suggest
from foundry.model.schedule import Schedule, Summary
from foundry.planning.budget import Budget
from foundry.planning.draft import Draft, Problem
from foundry.planning.search import Search, closes
from foundry.report.facts import PlanFacts
from foundry.studies.result import Plan

Method = Literal["auto", "paper", "milp"]
_GRACE_S = 2.0  # for a solver that runs past its limit, before it is left behind
_FINISH_S = 1.5  # for each of the last steps: smoothing the power, and the bound


@dataclass(frozen=True)
class Settings:
    method: Method
    time_limit_s: float
    seed: int
    rounds: int | None
    threads: int
    progress: Callable[[str], None] | None
    began: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        faults = []
        if self.method not in get_args(Method):
            remedy = suggest(self.method, get_args(Method))
            faults.append(Fault(f"there is no method '{self.method}'", remedy))
        if not 0 < self.time_limit_s < math.inf:
            faults.append(Fault("the time limit must be a number of seconds above 0"))
        if self.seed < 0 or self.threads < 1 or (self.rounds is not None and self.rounds < 1):
            faults.append(Fault("the seed must be 0 or more, and rounds and threads 1 or more"))
        if faults:
            raise InputError(*faults)


@dataclass(frozen=True)
class Task:
    day: Day  # what the schedule is checked against and billed on
    rest: Day  # what is left to plan: all of it, unless replanning
    publish: Callable[[Draft], Schedule]
    in_force: Draft | None = None
    move_cost: float = 0.0
    margin_from: int = 0  # the first interval that is still uncertain


def solve(task: Task, settings: Settings) -> Plan:
    base_kw = task.rest.base_kw.copy()
    base_kw[task.margin_from :] += task.rest.margin_kw
    search = Search(
        Problem(replace(task.rest, base_kw=base_kw), task.in_force, task.move_cost),
        Budget(settings.began + settings.time_limit_s, settings.time_limit_s),
        lambda draft: audit_schedule(task.day, task.publish(draft)).valid,
        settings.progress or (lambda _: None),
        settings.seed,
        settings.threads,
        settings.rounds,
    )
    interrupted = _supervise(search, settings.method)
    search = replace(search, iterations=list(search.iterations))  # a solver left behind may go on
    if search.best is None:
        if interrupted:
            raise KeyboardInterrupt
        raise NothingFoundError(_why_nothing(task, search, settings))
    search.ended = "interrupted" if interrupted else search.ended
    return _finish(task, settings, search, search.best)


def _supervise(search: Search, method: Method) -> bool:
    """Search in a thread, as Ctrl-C only reaches Python between native calls. True if it came."""
    failures: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        from foundry.planning.methods import run_method

        try:
            run_method(search, method)
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    interrupted, patience = False, search.budget.extended(_GRACE_S)
    try:
        threading.Thread(target=work, name="foundry-search", daemon=True).start()
        while not done.wait(0.2) and not patience.spent:
            pass
    except KeyboardInterrupt:
        interrupted = True
    search.budget.stop()
    done.wait(1.0 if interrupted else 0.2)
    if failures:
        raise failures[0]
    return interrupted


def _why_nothing(task: Task, search: Search, settings: Settings) -> str:
    text = (
        f"No schedule was found in {settings.time_limit_s:.3g} s, nor a proof that there is none."
    )
    remedy = "Raise --time-limit" + ", or try --method auto" * (settings.method != "auto")
    if search.problem.limited:
        remedy += "; or raise limit_kw, which may be too low for the pins, shifts and min_kw"
    return f"{text} {remedy}."


def _finish(task: Task, settings: Settings, search: Search, draft: Draft) -> Plan:
    from foundry.planning.smoothing import smoothed
    from foundry.studies.reasons import explain

    steady = smoothed(search.problem, draft, Budget.of(_FINISH_S))
    schedule = task.publish(steady if search.is_valid(steady) else draft)
    audit = audit_schedule(task.day, schedule)
    if not audit.valid:
        raise RuntimeError(f"the planner made an invalid schedule: {audit.violations[0]}")
    baseline = audit_schedule(task.day, task.publish(search.baseline)) if search.baseline else None
    summary = _summary(task, search, audit, baseline)
    late_reasons, overrun_reasons = explain(
        task.day,
        audit,
        search.lateness_proven,
        Budget.of(_FINISH_S * (search.ended != "interrupted")),
    )
    facts = PlanFacts(
        day=task.day,
        schedule=schedule.model_copy(update={"summary": summary}),
        audit=audit,
        summary=summary,
        method=settings.method,
        iterations=tuple(search.iterations),
        ended=search.ended,
        seconds=time.monotonic() - settings.began,
        baseline=baseline,
        late_reasons=late_reasons,
        overrun_reasons=overrun_reasons,
        notes=audit.warnings,
    )
    return Plan(facts)


def _summary(task: Task, search: Search, audit: Audit, baseline: Audit | None) -> Summary:
    from foundry.planning.bound import bill_floor, crude_floor

    day, cost = task.rest, audit.bill.total_cost
    # The search's floor is the bill's only if it minimised the bill itself.
    late_s = max(audit.tardiness_s.values(), default=0)
    # A job that was later still before a replan leaves the rest more room than the search gave it.
    same_order = search.score.max_late_s in (0, late_s)
    on_bill = day.late_cost_per_min is None and not day.margin_kw and same_order
    floor = search.cost_floor if on_bill else -math.inf
    if floor == -math.inf:
        floor = bill_floor(day, late_s, Budget.of(_FINISH_S)).cost
    floor = min(floor if math.isfinite(floor) else crude_floor(day), cost)
    optimal = search.lateness_proven and same_order and closes(cost, floor)
    if day.late_cost_per_min is not None:
        optimal = search.cost_proven and not day.margin_kw
        if optimal and _one_weight(day):
            floor = max(floor, cost - max(search.score.cost - search.cost_floor, 0))
    figures = {
        "lower_bound": min(math.floor(floor * 100 + 1e-4) / 100, round(cost, 2)),
        "gap_percent": round(100 * (cost - floor) / abs(cost), 3) if abs(cost) > 0.005 else 0.0,
        "status": "optimal" if optimal else "feasible",
    }
    if baseline:
        baseline_cost = round(baseline.bill.total_cost, 2)
        figures |= {
            "baseline_cost": baseline_cost,
            "saving": round(baseline_cost - round(cost, 2), 2),
        }
    return audit.figures.model_copy(update=figures)


def _one_weight(day: Day) -> bool:
    """Then a schedule that is no later pays no more for it, so the proof bounds the bill too."""
    return len({job.weight for job in day.jobs}) <= 1
