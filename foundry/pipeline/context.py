"""What every step of the pipeline has at hand."""

from dataclasses import replace

from foundry.arrays import Floats
from foundry.checking.audit import Audit, Violation
from foundry.checking.rules.plant import set_points
from foundry.checking.schedule import audit_schedule
from foundry.model.controller import settings_of
from foundry.model.schedule import Schedule
from foundry.pipeline.settings import Settings
from foundry.pipeline.supervisor import Supervisor
from foundry.pipeline.task import Task
from foundry.pipeline.time_shares import TimeShares
from foundry.planning.problem.solution import Solution
from foundry.planning.rules.day import problem_of, schedule_of
from foundry.planning.run.search import RefusedSolutionError


class Context:
    def __init__(self, task: Task, settings: Settings, supervisor: Supervisor) -> None:
        self.task, self.settings, self.supervisor = task, settings, supervisor
        self.problem = problem_of(task.rest)
        if task.in_force:
            in_force = task.in_force(self.problem)
            self.problem = replace(self.problem, in_force=in_force, move_cost=task.move_cost)
        self.time = TimeShares(task, settings)
        self.faults: list[Exception] = [*task.faults]  # ours, not the user's

    @property
    def interrupted(self) -> bool:
        return self.supervisor.interrupted

    def schedule(self, solution: Solution, wished_kw: Floats | None = None) -> Schedule:
        """`wished_kw` is a setting for the controller, where that is the plan's to choose."""
        schedule = self.task.complete(schedule_of(self.task.rest, self.problem, solution))
        if self.task.day.controller is None:
            return schedule
        planned_kw = self.problem.site_kw(solution)
        setting_kw = self.task.setting_kw(planned_kw, wished_kw)[: len(planned_kw)]
        return schedule.model_copy(update={"controller": settings_of(self.task.day, setting_kw)})

    def audit(self, solution: Solution) -> Audit:
        return audit_schedule(self.task.day, self.schedule(solution))

    def violation(self, solution: Solution) -> str | None:
        return next(map(str, self.audit(solution).violations), None)

    def violation_at_any_power(self, solution: Solution) -> str | None:
        """The search sets power freely: its set-points are put in steps afterwards."""
        return next(map(str, _but_set_points(self.audit(solution))), None)

    def checked(self, solution: Solution | None) -> Audit | None:
        audit = self.audit(solution) if solution else None
        return audit if audit and self.passes(audit) else None

    def passes(self, audit: Audit, *excused: str) -> bool:
        """For a schedule that is only compared with. If it does not, that is our fault."""
        violations = [found for found in _but_set_points(audit) if found.rule not in excused]
        self.faults += map(RefusedSolutionError, violations[:1])
        return not violations


def _but_set_points(audit: Audit) -> list[Violation]:
    return [found for found in audit.violations if found.rule not in set_points.RULES]
