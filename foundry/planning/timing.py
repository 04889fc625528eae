"""Step 2: keep a draft's furnaces and orders, and set its times and its power."""

import math
from collections.abc import Collection

import numpy as np

from foundry.model.charges import Flags
from foundry.model.series import Floats
from foundry.planning.budget import Budget
from foundry.planning.draft import LOAD, MELT, MELTED, NOBODY, UNLOAD, Draft, Problem
from foundry.planning.energy_model import EnergyModel
from foundry.planning.program import Term, is_number, total
from foundry.planning.windows import event_times_s, kept_orders

_ROUNDING_LOSS = 2e-5  # of the cost: above it, whole seconds are chosen by a MILP
_MAX_STEPS = 40
_PRICED_REACH_S = 4 * 3600  # how much later one solve may put a job whose lateness has a price


class Timing:
    """Step 2 for the `free` jobs of a draft (default: all), and all its breaks."""

    def __init__(self, problem: Problem, budget: Budget, free: Collection[int] | None = None):
        self.problem, self.day, self.budget = problem, problem.day, budget
        self.free = sorted(range(len(self.day.jobs)) if free is None else free)

    def descend(
        self, draft: Draft, random: np.random.Generator, enough: float = -math.inf
    ) -> Draft:
        """Solve LPs with each event kept in its interval; one on a boundary then changes sides.

        It stops early at a cost of `enough`.
        """
        length_s, jobs = self.day.interval_s, len(self.day.jobs)
        metered = np.zeros(4 * jobs + len(self.day.breaks), bool)
        metered[: 4 * jobs] = True
        metered[LOAD : 4 * jobs : 4] = False
        metered[UNLOAD : 4 * jobs : 4] = [self.day.furnaces[f].hold_kw > 0 for f in draft.furnace]
        interval = event_times_s(draft) // length_s
        held = np.flatnonzero(draft.times_s[:, UNLOAD] > draft.times_s[:, MELTED])
        interval[4 * held + UNLOAD] = (draft.times_s[held, UNLOAD] - 1e-6) // length_s
        best, score, stalls = None, None, 0
        for _ in range(_MAX_STEPS):
            low_s = np.where(metered, interval * length_s, -np.inf)
            high_s = np.where(metered, low_s + length_s, np.inf)
            if (solved := self._solve(draft, low_s, high_s, same_bill_end=True)) is None:
                break
            latest = self.problem.score(solved)
            stalls = 0 if score is None or latest.beats(score, 2e-6) else stalls + 1
            if score is None or not score.beats(latest):
                best = draft = solved
                score = latest
            if stalls == 2 or (score.cost <= enough and not score.over_limit_kw):
                break
            times_s = event_times_s(draft)
            crossing = random.random(len(times_s)) < (0.5 if stalls else 1)
            crossing[UNLOAD : 4 * jobs : 4] = crossing[MELTED : 4 * jobs : 4]
            interval = _across(times_s, interval, crossing, length_s)
        return best or draft

    def search(self, draft: Draft, reach_s: float = math.inf, nodes: int | None = None) -> Draft:
        """Solve the MILP in which each event may move by `reach_s`."""
        times_s = event_times_s(draft)
        return self._solve(draft, times_s - reach_s, times_s + reach_s, nodes=nodes) or draft

    def settle(self, draft: Draft) -> Draft | None:
        """Round the times to whole seconds, and solve for power again."""
        times_s, score = event_times_s(draft), self.problem.score(draft)
        # Rounding all alike keeps every gap of whole seconds; an odd threshold avoids ties.
        rounded_s = np.floor(times_s + 0.4871)
        best = self._solve(draft, rounded_s, rounded_s, spare_s=1, hard_limit=True)
        moving = np.ones(len(times_s), bool)
        if best:
            overrun = self._around_new_overruns(draft, best)
            if not overrun.any() and not score.beats(self.problem.score(best), _ROUNDING_LOSS):
                return best
            if len(self.free) > 10:
                moving[: 4 * len(overrun)] = np.repeat(overrun, 4) if overrun.any() else True
        for spare_s in (0, 5, 60):
            low_s = np.where(moving, np.floor(times_s) - 1 - spare_s, rounded_s)
            high_s = np.where(moving, np.ceil(times_s) + 1 + spare_s, rounded_s)
            other = self._solve(
                draft, low_s, high_s, spare_s, whole=True, hard_limit=True, nodes=30
            )
            if other and (not best or self.problem.score(other).beats(self.problem.score(best))):
                best = other
            if best:
                break
        return best

    def _around_new_overruns(self, exact: Draft, rounded: Draft) -> Flags:
        """The jobs near an overrun that only rounding made. However small, users would see it."""
        day, site_kw = self.day, rounded.site_kw(self.day)
        subscribed_kw = day.rates.subscribed_kw[: len(site_kw)] + 1e-3
        if (
            exact.site_kw(day)[: len(site_kw)] > subscribed_kw[: exact.billed_intervals(day)]
        ).any():
            return np.zeros(len(day.jobs), bool)
        over_s = (np.flatnonzero(site_kw > subscribed_kw) + 0.5) * day.interval_s
        from_s, to_s = rounded.times_s[:, [MELT]] - 3600, rounded.times_s[:, [UNLOAD]] + 3600
        return np.asarray(((from_s < over_s) & (over_s < to_s)).any(axis=1))

    def model(
        self, draft: Draft, low_s: Floats, high_s: Floats, spare_s: float = 0, whole: bool = False
    ) -> EnergyModel:
        """The model with the draft's orders, and each free event between `low_s` and `high_s`."""
        day, times_s = self.day, event_times_s(draft)
        late_s: float | Floats = draft.tardiness_s(day) + _PRICED_REACH_S
        if self.problem.lateness_first:
            late_s = math.ceil(draft.tardiness_s(day).max(initial=0) - 1e-6)
            late_s = max(late_s, day.settled_late_s) if late_s else 0
            late_s += spare_s if late_s or spare_s > 1 else 0
        windows, arcs = kept_orders(day, draft, late_s)
        still = np.ones(len(day.jobs), bool)
        still[self.free] = False
        held = np.pad(np.repeat(still | self.problem.unmoved(draft), 4), (0, len(day.breaks)))
        windows = windows.within(np.where(held, times_s, low_s), np.where(held, times_s, high_s))
        windows = windows.along(arcs)
        modes = {job: [draft.mode(day, job)] for job in self.free}
        model = EnergyModel(self.problem, draft, windows, modes, whole)
        for first, second, gap_s in arcs:
            if windows.latest_s[first] + gap_s > windows.earliest_s[second]:
                model.program.at_most(model.time_s[first] + gap_s, model.time_s[second])
        return model

    def _solve(
        self,
        draft: Draft,
        low_s: Floats,
        high_s: Floats,
        spare_s: float = 0,
        *,
        whole: bool = False,
        hard_limit: bool = False,
        same_bill_end: bool = False,
        nodes: int | None = None,
    ) -> Draft | None:
        if self.budget.spent:
            return None
        day, billed = self.day, None
        if same_bill_end:  # else the bill's end would take binaries
            billed, high_s = draft.billed_intervals(day), high_s.copy()
            last_s = billed * day.interval_s - np.array([job.unload_s for job in day.jobs])
            unloads = slice(UNLOAD, 4 * len(day.jobs), 4)
            high_s[unloads] = np.minimum(high_s[unloads], last_s)
        model = self.model(draft, low_s, high_s, spare_s, whole)
        if (model.windows.earliest_s > model.windows.latest_s + 1e-6).any():
            return None
        soft_limit = not hard_limit and self.problem.score(draft).over_limit_kw > 0
        cost = model.add_energy(billed, soft_limit) + model.tie_break() + self._pull(model)
        first = [model.over_limit_kw]
        if self.problem.lateness_first and not all(map(is_number, model.late_s)):
            first += [model.max_late_s(), total(model.late_s)]
        found = False
        for objective in (objective for objective in first if not is_number(objective)):
            solved = model.program.minimise(objective, self.budget.share(0.5), 1e-6, nodes)
            if not (found := solved.found):
                return None
            model.program.at_most(objective, solved.value + 1e-6)
        found |= model.program.minimise(cost, self.budget, nodes=nodes).found
        return model.solution() if found else None

    def _pull(self, model: EnergyModel) -> Term:
        """When replanning, what has to move stays as near as it can."""
        if (old := self.problem.in_force) is None:
            return 0
        known = np.concatenate([np.repeat(old.furnace != NOBODY, 4), old.breaks_s >= 0])
        distances_s = []
        for time_s, old_s, is_known in zip(model.time_s, event_times_s(old), known, strict=True):
            if is_known and not is_number(time_s):
                distances_s.append(model.program.variable())
                model.program.at_most(time_s - float(old_s), distances_s[-1])
                model.program.at_most(float(old_s) - time_s, distances_s[-1])
        return (self.problem.move_cost / (40 * 3600) + 1e-6) * total(distances_s)


def _across(times_s: Floats, interval: Floats, crossing: Flags, length_s: int) -> Floats:
    """Each event's interval, once those in `crossing` that sit on a boundary have crossed it."""
    boundary = np.round(times_s / length_s)
    on_boundary = np.abs(times_s - boundary * length_s) < 1e-4
    was_before = interval < boundary
    goes_before = (was_before != crossing) & (boundary > 0)
    return np.where(on_boundary, boundary - goes_before, times_s // length_s)
