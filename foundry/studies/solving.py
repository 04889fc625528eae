"""Run a method under the time limit and Ctrl-C, then check, bound and explain its schedule."""

import math
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from foundry.checking.schedule import audit_schedule
from foundry.checking.witness import ensp_violations
from foundry.model.day import Day
from foundry.model.errors import Fault, FoundryError, InputError, NothingFoundError, suggest
from foundry.model.schedule import Schedule
from foundry.planning.budget import Budget
from foundry.planning.draft import Draft, Problem, with_margin_kw
from foundry.planning.search import Search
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
    notes: tuple[str, ...] = ()


def solve(task: Task, settings: Settings) -> Plan:
    base_kw = with_margin_kw(task.rest, task.rest.base_kw, task.rest.margin_kw)
    # Checking, explaining and writing the plan come out of the time limit too.
    reserve_s = min(0.5 + 0.005 * len(task.day.jobs), settings.time_limit_s / 5)
    search = Search(
        Problem(replace(task.rest, base_kw=base_kw), task.in_force, task.move_cost),
        Budget(settings.began + settings.time_limit_s - reserve_s, settings.time_limit_s),
        lambda draft: audit_schedule(task.day, task.publish(draft)).valid,
        settings.progress or (lambda _: None),
        settings.seed,
        settings.threads,
        settings.rounds,
    )
    interrupted = _supervise(search, settings.method)
    search = replace(search, iterations=list(search.iterations))  # a solver left behind may go on
    for draft in list(search.unfinished):
        search.offer(draft)
    if search.best is None:
        if interrupted:
            raise KeyboardInterrupt
        raise NothingFoundError(_why_nothing(search, settings))
    if not interrupted:
        with suppress(KeyboardInterrupt):
            return _finish(task, settings, search, search.best)
    search.ended = "interrupted"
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
    done.wait(_GRACE_S if interrupted else 0.2)
    if failures and (search.best is None or isinstance(failures[0], FoundryError)):
        raise failures[0]
    if failures:  # a fault of ours must not cost the user a schedule that the checker has passed
        message = (
            f"The search failed early ({failures[0]!r}); this is its best schedule until then."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    return interrupted


def _why_nothing(search: Search, settings: Settings) -> str:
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
    from foundry.studies.summary import summarise

    steady = smoothed(search.problem, draft, Budget.of(_FINISH_S))
    schedule = task.publish(steady if search.is_valid(steady) else draft)
    audit = audit_schedule(task.day, schedule)
    if violations := audit.violations or ensp_violations(task.day, audit):
        raise RuntimeError(f"the planner made an invalid schedule: {violations[0]}")
    baseline = audit_schedule(task.day, task.publish(search.baseline)) if search.baseline else None
    summary = summarise(task.rest, search, audit, baseline, Budget.of(_FINISH_S))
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
        notes=(*task.notes, *audit.warnings),
    )
    return Plan(facts)
