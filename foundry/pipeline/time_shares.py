"""How the time limit is shared among the pipeline's steps."""

from foundry.pipeline.settings import Settings
from foundry.pipeline.sizes import closing_s_for_size
from foundry.pipeline.task import Task
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search

_SET_POINTS = 0.3  # of the search's time, if there are set-point steps
# On a first run, shares of the limit while the retimer is compiled, and after it at least.
_ROOM_AHEAD, _AFTER_WAITING = 0.42, 0.15
_COMPILING_S = 5.0
_FOR_SIZE_AT_MOST = 0.45  # of the limit, to check, play and write a long or crowded horizon

# A plan for slips wants little more of the plain search than its lateness. That search ends at:
_PLAIN = 0.12
_PLAIN_S_PER_JOB = 0.07  # but it gets this much at least, up to the next share
_PLAIN_AT_MOST = 0.55
_PLAIN_WHILE_LATE = 0.85  # while it may still become less late, which comes before any bill
_SET_POINTS_BEFORE_SLIPS = 0.1  # of what is then left


class TimeShares:
    """Each method gives one step its budget, at the moment when that step begins."""

    def __init__(self, task: Task, settings: Settings) -> None:
        self.task, self.settings, jobs = task, settings, len(task.day.jobs)
        # Smoothing comes out of the limit too; and so, last, do checking, playing and writing.
        smoothing_s, closing_s = 0.6 + 0.002 * jobs, 0.2 + 0.007 * jobs
        most_s = min(0.25 + jobs / 1000, 0.65) * settings.time_limit_s
        self._reserve_s = min(smoothing_s + closing_s, 7.5, most_s)
        self._closing_s = self._reserve_s * closing_s / (smoothing_s + closing_s)
        for_size_s = min(closing_s_for_size(task.day), _FOR_SIZE_AT_MOST * settings.time_limit_s)
        self._reserve_s += for_size_s
        self._closing_s += for_size_s
        self._search_s = self._left_s(self._reserve_s)

    def search(self) -> Budget:
        share = 1 - _SET_POINTS * self.task.stepped
        if self.settings.robust:
            share = _PLAIN_WHILE_LATE - _SET_POINTS_BEFORE_SLIPS * self.task.stepped
        # With no job left there are only breaks to place, even if starting up took all the time.
        return Budget.of(
            max(share * self._left_s(self._reserve_s), 0 if self.task.rest.jobs else 1)
        )

    def search_may_end(self, search: Search) -> bool:
        if not self.settings.robust or self.settings.rounds or (best := search.best) is None:
            return False
        late_at_a_price = not search.problem.lateness_first and search.real.tardiness_s(best).any()
        most_s = _PLAIN_AT_MOST * self._search_s
        if not (late_at_a_price or self.task.in_force):
            most_s = min(max(_PLAIN * self._search_s, _PLAIN_S_PER_JOB * len(best.furnace)), most_s)
        return search.lateness_proven and self._search_s - self._left_s(self._reserve_s) >= most_s

    def after_waiting(self) -> None:
        """Waiting for the retimer counts against the limit, as long as that leaves it a moment."""
        settings = self.settings
        short_s = settings.seconds + self._closing_s - (1 - _AFTER_WAITING) * settings.time_limit_s
        settings.began += max(short_s, 0)

    def room_ahead(self) -> Budget:
        return Budget.of(min(_ROOM_AHEAD * self.settings.time_limit_s, _COMPILING_S))

    def rescue(self) -> Budget:
        """Only a search that has ended behind usual practice needs this; it is worth a delay."""
        return Budget.of(max(self._counted_s, 0.8))

    def last_touches(self, interrupted: bool) -> Budget:
        most_s = 0.5 if interrupted else 1.5 + len(self.task.rest.jobs) / 100
        if self.settings.robust or self.task.stepped:  # most of what is left is for retiming
            most_s = min(most_s, max(self._left_s(self._reserve_s) / 6, 0.2))
        most_s = min(most_s, max(self._left_s(self._closing_s - 0.3), 0.2))
        return Budget.of(most_s if interrupted else max(most_s, self._counted_s))

    def set_points(self, interrupted: bool) -> Budget:
        """No schedule is valid without them, so they get a moment whatever has happened."""
        share = 0 if interrupted else _SET_POINTS_BEFORE_SLIPS if self.settings.robust else 1
        brief_s = 0.5 + len(self.task.rest.jobs) / 400
        return Budget.of(max(share * self._left_s(self._closing_s), brief_s))

    def slips(self) -> Budget:
        return Budget.of(self._left_s(self._closing_s))

    def reasons_s(self, interrupted: bool) -> float:
        return 0.0 if interrupted else min(1.5, self._left_s(self._closing_s / 2 - 0.3))

    @property
    def ended_early(self) -> bool:
        return self._left_s(self._reserve_s) > 0.25 * self.settings.time_limit_s

    @property
    def _counted_s(self) -> float:
        """With `rounds`, a short step ends by its count of work too, or a plan would not repeat."""
        return self._left_s(self._reserve_s) / 6 if self.settings.rounds else 0.0

    def _left_s(self, kept_back_s: float) -> float:
        return max(self.settings.time_limit_s - self.settings.seconds - kept_back_s, 0.0)
