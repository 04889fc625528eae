"""Run a method under the time limit, then check, bound and explain its schedule."""

import warnings
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

from foundry.checking.audit import Audit, Violation
from foundry.checking.rules import set_points
from foundry.checking.schedule import audit_schedule
from foundry.checking.witness import ensp_violations
from foundry.fitting.tuning import TUNING
from foundry.model.day import Day
from foundry.model.errors import InternalError, NothingFoundError
from foundry.model.schedule import Schedule, Summary
from foundry.planning.problem.draft import Draft
from foundry.planning.problem.problem import Problem
from foundry.planning.rules.day import problem_of, schedule_of, with_margin
from foundry.planning.run.budget import Budget
from foundry.planning.run.proofs import Proofs
from foundry.planning.run.search import RefusedDraftError, Search
from foundry.report.facts import PlanFacts
from foundry.simulation.script import Script, script_of_schedule
from foundry.studies.day_before import closing
from foundry.studies.reasons import explain, price_of_punctuality
from foundry.studies.result import Plan
from foundry.studies.risk import with_risk
from foundry.studies.summary import summarise
from foundry.studies.supervising import Method, Settings, Supervisor

__all__ = ["Method", "Settings", "Task", "solve"]

_NOT_STEPPED = (
    "A schedule was found, but none that also keeps set_point_kw and set_point_min, nor a proof "
    "that there is none. Raise --time-limit, or allow smaller steps or more frequent changes."
)


@dataclass(frozen=True)
class Task:
    day: Day  # what the schedule is checked against and billed on
    rest: Day  # what is left to plan: all of it, unless replanning
    complete: Callable[[Schedule], Schedule]  # from a schedule of the rest to one of the day
    in_force: Callable[[Problem], Draft] | None = None
    move_cost: float = 0.0
    notes: tuple[str, ...] = ()
    against: Schedule | None = None  # the plant's own plan, to measure the saving by

    @property
    def stepped(self) -> bool:
        return any(self.rest.furnaces[m.furnace].stepped for j in self.rest.jobs for m in j.modes)


def solve(task: Task, settings: Settings) -> Plan:
    from foundry.planning.methods.running import run_method
    from foundry.studies import refusing
    from foundry.studies.warming import warm_up

    refusing.refuse_at_sight(task.rest)
    supervisor = Supervisor(settings, awaits_schedule=True)
    settings.began += warm_up(supervisor.announce_compiling, settings.robust or task.stepped)
    run = _Run(task, settings, supervisor)
    search = run.search

    def work() -> None:
        run_method(search, settings.method)
        if search.best is None and not search.faults:
            refusing.refuse_if_proven(task.rest, search)

    supervisor.run(work, search.budget, run.has_plain_plan)
    if search.best is not None:
        return run.finish()
    if search.faults:
        raise InternalError(f"the search failed: {search.faults[0]}") from search.faults[0]
    if supervisor.interrupted and not (settings.cancel and settings.cancel.is_set()):
        raise KeyboardInterrupt
    raise refusing.nothing_found(task.rest, settings, supervisor.interrupted)


class _Run:
    def __init__(self, task: Task, settings: Settings, supervisor: Supervisor) -> None:
        self.task, self.settings, self.supervisor = task, settings, supervisor
        real = problem_of(task.rest)
        if task.in_force:
            real = replace(real, in_force=task.in_force(real), move_cost=task.move_cost)
        problem = real
        if task.rest.margin_kw:
            problem = replace(
                real, meter=replace(real.meter, base_kw=with_margin(task.rest).base_kw)
            )
        # Smoothing comes out of the time limit too; and so, last, do checking, playing and writing.
        smoothing_s, closing_s = 0.6 + 0.002 * len(task.day.jobs), 0.2 + 0.007 * len(task.day.jobs)
        most_share = min(0.25 + len(task.day.jobs) / 1000, 0.65)
        self.reserve_s = min(smoothing_s + closing_s, 7.5, most_share * settings.time_limit_s)
        self.closing_s = self.reserve_s * closing_s / (smoothing_s + closing_s)
        self.search = Search(
            problem,
            real,
            settings.budget(-self.reserve_s),
            lambda draft: next(map(str, _but_set_points(self._audit(draft))), None),
            lambda: supervisor.note_standing(self.search),
            settings.seed,
            settings.threads,
            settings.rounds,
            settings.gap_percent / 100,
        )
        self.search_s = self.search.budget.left_s
        share = TUNING.late_share if settings.robust else 1 - TUNING.set_point_share * task.stepped
        self.search.budget = self.search.budget.share(share)

    def has_plain_plan(self) -> bool:
        """A robust plan wants little more of the plain search than its lateness."""
        search, settings = self.search, self.settings
        if not settings.robust or settings.rounds or (draft := search.best) is None:
            return False
        gone_s = self.search_s - settings.budget(-self.reserve_s).left_s
        late_at_a_price = not search.problem.lateness_first and search.real.tardiness_s(draft).any()
        share = TUNING.most_plain_share
        if not (late_at_a_price or self.task.in_force):
            least_s = TUNING.plain_s_per_job * len(draft.furnace)
            share = min(max(TUNING.plain_share, least_s / max(self.search_s, 1e-3)), share)
        return search.lateness_proven and gone_s >= share * self.search_s

    def _schedule(self, draft: Draft) -> Schedule:
        return self.task.complete(schedule_of(self.task.rest, self.search.real, draft))

    def _audit(self, draft: Draft) -> Audit:
        return audit_schedule(self.task.day, self._schedule(draft))

    def finish(self) -> Plan:
        task, settings = self.task, self.settings
        search, proofs = self._last_touches()
        if task.stepped:
            search = self._stepped(search)
        if robust := settings.robust and not self.supervisor.interrupted:
            search = self._robust(search)
        assert search.best is not None
        schedule = self._schedule(search.best)
        audit = audit_schedule(task.day, schedule)
        if violations := audit.violations or ensp_violations(task.day, audit):
            raise InternalError(f"the planner made an invalid schedule: {violations[0]}")
        baseline = self._checked(search, search.baseline)
        summary, least_late = summarise(search, proofs, audit, baseline)
        if settings.robust:  # nothing is proven of the mean bill
            summary = summary.model_copy(update={"status": "feasible"})
        patience_s = min(1.5, settings.budget(0.3 - self.closing_s / 2).left_s) * (
            not self.supervisor.interrupted
        )
        late_reasons, overrun_reasons = explain(task.day, audit, least_late, Budget.of(patience_s))
        later = [other for draft in search.cheaper[:2] if (other := self._checked(search, draft))]
        notes = (*task.notes, *price_of_punctuality(audit, later), *audit.warnings)
        facts = PlanFacts(
            day=task.day,
            schedule=closing(task.day, audit, schedule.model_copy(update={"summary": summary})),
            audit=audit,
            summary=summary,
            method=settings.method,
            iterations=tuple(search.iterations),
            ended=self._ending(search, summary),
            baseline=baseline,
            late_reasons=late_reasons,
            overrun_reasons=overrun_reasons,
            notes=notes,
            robust=robust,
        )
        with search.guarded():
            usual = None if task.against else self._usual(search)
            facts = with_risk(facts, usual, task.against, settings.seed)
        # A fault of ours must not cost the user a schedule that the checker has passed.
        if search.faults:
            fault = f"by a fault in foundry itself ({search.faults[0]!r})"
            message = f"The search failed in part, {fault}. The schedule has passed the checker."
            warnings.warn(message, RuntimeWarning, stacklevel=4)
        return Plan(replace(facts, seconds=settings.seconds))

    def _ending(self, search: Search, summary: Summary) -> str:
        settings = self.settings
        if self.supervisor.interrupted:
            return "interrupted"
        if summary.status == "optimal":
            return "proved"
        if search.done and not settings.robust:
            return "gap"
        if settings.robust or self.task.stepped:  # fitting came last, and may have ended early
            early = settings.budget(-self.reserve_s).left_s > 0.25 * settings.time_limit_s
            return "time" if not early else "rounds" if settings.rounds else "stalled"
        return search.ended

    def _usual(self, search: Search) -> Schedule | None:
        from foundry.studies.usual import usual_draft

        draft = usual_draft(search.real)
        return self._schedule(draft) if draft and self._checked(search, draft) else None

    def _last_touches(self) -> tuple[Search, Proofs]:
        from foundry.planning.methods.running import finish

        search = copy(self.search)  # a solver that was left behind may go on with the original
        search.iterations = list(search.iterations)
        proofs = [search.proofs if search.real is search.problem else Proofs()]
        most_s = 0.5 if self.supervisor.interrupted else 1.5 + len(search.problem.jobs) / 100
        if self.settings.robust or self.task.stepped:  # most of what is left is for fitting
            most_s = min(most_s, max(self.settings.budget(-self.reserve_s).left_s / 6, 0.2))
        budget = Budget.of(min(most_s, max(self.settings.budget(0.3 - self.closing_s).left_s, 0.2)))
        helper = Supervisor(replace(self.settings, cancel=None))
        helper.run(lambda: proofs.append(finish(search, budget)), budget)
        self.supervisor.interrupted |= helper.interrupted
        return copy(search), proofs[-1]

    def _stepped(self, search: Search) -> Search:
        """No schedule is valid without this, so it runs briefly even after Ctrl-C."""
        from foundry.fitting.stepping import step_set_points

        def run(supervisor: Supervisor, seconds: float) -> Search:
            own, budget = self._for_fitting(search, "in set-point steps"), Budget.of(seconds)
            supervisor.run(partial(step_set_points, self.task.rest, own, budget), budget)
            return copy(own)

        brief_s, stepped = 0.5 + len(self.task.rest.jobs) / 400, None
        if not self.supervisor.interrupted:
            left_s = self.settings.budget(-self.closing_s).left_s
            left_s *= TUNING.robust_set_point_share if self.settings.robust else 1
            stepped = run(self.supervisor, max(left_s, brief_s))
        if self.supervisor.interrupted and not (stepped and stepped.best):
            stepped = run(Supervisor(replace(self.settings, cancel=None)), brief_s)
        if stepped and stepped.best:
            return stepped
        if search.faults:
            raise InternalError(f"the search failed: {search.faults[0]}") from search.faults[0]
        raise NothingFoundError(_NOT_STEPPED)

    def _robust(self, search: Search) -> Search:
        from foundry.fitting.robust import plan_robust

        own = self._for_fitting(search, "with room for slips")
        budget = self.settings.budget(-self.closing_s)

        def work() -> None:
            with own.guarded():
                plan_robust(self.task.rest, own, budget, self._script)

        if self.task.rest.jobs:
            self.supervisor.run(work, budget)
        return copy(own)

    def _script(self, draft: Draft) -> Script:
        return script_of_schedule(self.task.day, self._schedule(draft))

    def _for_fitting(self, search: Search, remark: str) -> Search:
        """From here on every rule counts, and the cheaper drafts are no longer comparable."""
        own = copy(search)
        own.violation = lambda draft: next(map(str, self._audit(draft).violations), None)
        own.on_news, own.cheaper = partial(self.supervisor.note_standing, own, f", {remark}"), []
        return own

    def _checked(self, search: Search, draft: Draft | None) -> Audit | None:
        audit = self._audit(draft) if draft else None
        if audit and (violations := _but_set_points(audit)):
            search.faults.append(RefusedDraftError(violations[0]))
            return None
        return audit


def _but_set_points(audit: Audit) -> list[Violation]:
    """The search sets power freely: only its best draft is stepped, afterwards."""
    return [found for found in audit.violations if found.rule not in set_points.RULES]
