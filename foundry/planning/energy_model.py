"""Event times, energy per metering interval, lateness and the bill: what both MILPs share."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from foundry.model.day import Mode
from foundry.planning.bill_model import add_bill
from foundry.planning.draft import (
    HOLD_COST_PER_S,
    LOAD,
    MELT,
    MELTED,
    UNLOAD,
    Draft,
    Problem,
    overlaps_s,
)
from foundry.planning.program import Program, Term, total, value_of
from foundry.planning.windows import Windows, event_times_s, node_of


@dataclass(frozen=True)
class Staircase:
    """An event's time as the seconds of each interval that lie before it.

    A stretch's seconds in an interval are then a difference of two steps, with no big-M.
    """

    first: int
    steps: list[Term]
    interval_s: int

    @property
    def last(self) -> int:
        return self.first + len(self.steps) - 1

    def before_s(self, interval: int) -> Term:
        if interval < self.first:
            return self.interval_s
        return self.steps[interval - self.first] if interval <= self.last else 0


class EnergyModel:
    """The jobs in `modes` are free within `windows`; the others stay as `draft` has them.

    The draft also seeds the search. Orders on furnaces and operators are left to the caller.
    """

    def __init__(
        self,
        problem: Problem,
        draft: Draft,
        windows: Windows,
        modes: Mapping[int, Sequence[Mode]],
        whole_seconds: bool = False,
    ) -> None:
        self.problem, self.day, self.draft, self.windows = problem, problem.day, draft, windows
        self.program = program = Program()
        self.seed_s = event_times_s(draft).tolist()
        bounds = zip(windows.earliest_s.tolist(), windows.latest_s.tolist(), strict=True)
        self.time_s = [program.variable(low, high, whole_seconds) for low, high in bounds]
        self.modes = modes
        self.on = {job: self._choose_furnace(job) for job in modes}
        self.melt_kw: dict[int, dict[int, Term]] = {job: {} for job in modes}
        self.over_limit_kw: Term = 0
        self._drawn_kw: dict[int, list[Term]] = defaultdict(list)
        self._hold_income: list[Term] = []
        self.late_s = [self._lateness_s(job) for job in range(len(self.day.jobs))]

    def at(self, job: int, event: int) -> Term:
        return self.time_s[node_of(job, event)]

    def _choose_furnace(self, job: int) -> dict[int, Term]:
        if len(self.modes[job]) == 1:
            return {self.modes[job][0].furnace: 1}
        on = {
            mode.furnace: self.program.binary(mode.furnace == self.draft.furnace[job])
            for mode in self.modes[job]
        }
        self.program.equal(total(on.values()), 1)
        return on

    def _lateness_s(self, job: int) -> Term:
        heat, node = self.day.jobs[job], node_of(job, UNLOAD)
        least_s, most_s = (
            max(float(bound_s[node]) + heat.unload_s - heat.due_s, 0)
            for bound_s in (self.windows.earliest_s, self.windows.latest_s)
        )
        late_s = self.program.variable(least_s, most_s)
        if most_s > least_s:
            self.program.at_most(self.time_s[node] + heat.unload_s - heat.due_s, late_s)
        return late_s

    def max_late_s(self) -> Term:
        most_s = self.program.variable(self.day.settled_late_s)
        for late_s in self.late_s:
            self.program.at_most(late_s, most_s)
        return most_s

    def tie_break(self) -> Term:
        """Where it is all the same to the bill, do not hold; and then, do not wait."""
        hold_s = total(self.at(job, UNLOAD) - self.at(job, MELTED) for job in self.modes)
        wait_s = total(self.at(job, MELT) - self.at(job, LOAD) for job in self.modes)
        return HOLD_COST_PER_S * (hold_s + wait_s / 4)

    def add_energy(self, billed: int | None = None, soft_limit: bool = False) -> Term:
        """Add power, the limit and the bill, and return the cost.

        `billed` fixes how many intervals are billed; otherwise the last unloading decides.
        """
        day = self.day
        for job in self.modes:
            self._add_job(job)
        opened = {} if billed else self._open_intervals()
        count = billed or max(opened, default=self._billed(self.windows.earliest_s) - 1) + 1
        others = (job for job in range(len(day.jobs)) if job not in self.modes)
        frozen_kw = self.draft.drawn_kw(day, others)[:count]
        site_kw, overs = {}, []
        for interval in sorted({*self._drawn_kw, *opened}):
            base_kw = float(day.base_kw[interval]) * opened.get(interval, 1)
            limit_kw = float(day.limit_kw[interval])
            site_kw[interval] = self.program.variable(
                -math.inf, math.inf if soft_limit else limit_kw
            )
            drawn_kw = total(self._drawn_kw[interval]) + float(frozen_kw[interval])
            self.program.equal(site_kw[interval], drawn_kw + base_kw)
            if soft_limit and limit_kw < math.inf:
                overs.append(self.program.variable())
                self.program.at_most(site_kw[interval] - limit_kw, overs[-1])
        self.over_limit_kw = total(overs)
        cost = add_bill(
            self.program, day.rates, day.base_kw[:count] + frozen_kw, site_kw, count - len(opened)
        )
        weighted_s = total(job.weight * s for job, s in zip(day.jobs, self.late_s, strict=True))
        return cost + total(self._hold_income) + (day.late_cost_per_min or 0) / 60 * weighted_s

    def _billed(self, times_s: Sequence[float] | np.ndarray) -> int:
        ends_s = [times_s[node_of(j, UNLOAD)] + job.unload_s for j, job in enumerate(self.day.jobs)]
        return self.day.billed_intervals(max(ends_s, default=0) - 1e-6)

    def _open_intervals(self) -> dict[int, Term]:
        """Past the horizon, an interval's base load is billed only if work reaches it."""
        sure, seeded = self._billed(self.windows.earliest_s), self._billed(self.seed_s)
        possible = range(sure, self._billed(self.windows.latest_s))
        opened = {interval: self.program.binary(interval < seeded) for interval in possible}
        for interval in possible[1:]:
            self.program.at_most(opened[interval], opened[interval - 1])
        if opened:
            billed_until_s = self.day.interval_s * (sure + total(opened.values()))
            for job in self.modes:
                self.program.at_most(
                    self.at(job, UNLOAD) + self.day.jobs[job].unload_s, billed_until_s
                )
        return opened

    def _add_job(self, job: int) -> None:
        program, interval_s = self.program, self.day.interval_s
        kinds: dict[Mode, list[Term]] = defaultdict(list)  # alike furnaces share their rows
        for mode in self.modes[job]:
            kinds[replace(mode, furnace=0)].append(self.on[job][mode.furnace])
        chosen = {kind: total(ons) for kind, ons in kinds.items()}
        start, end = self._staircase(job, MELT), self._staircase(job, MELTED)
        for interval in range(start.first, end.last + 1):
            melting_s = end.before_s(interval) - start.before_s(interval)
            shares = self._split(melting_s, chosen)
            low_kw = total(kind.min_kw / interval_s * s for kind, s in shares.items())
            high_kw = total(kind.max_kw / interval_s * s for kind, s in shares.items())
            if isinstance(melting_s, int | float) and len(shares) == 1:
                kw = program.variable(low_kw, high_kw)
            else:
                kw = program.variable()
                program.at_most(low_kw, kw)
                program.at_most(kw, high_kw)
            self.melt_kw[job][interval] = kw
            self._drawn_kw[interval].append(kw)
        needed_kw = total(kind.net_kws / interval_s * on for kind, on in chosen.items())
        program.equal(total(self.melt_kw[job].values()), needed_kw)
        if any(kind.hold_kw for kind in kinds) and self.day.jobs[job].max_hold_s != 0:
            self._add_holding(end, self._staircase(job, UNLOAD), chosen)

    def _add_holding(self, melted: Staircase, unload: Staircase, chosen: dict[Mode, Term]) -> None:
        interval_s = self.day.interval_s
        for interval in range(melted.first, unload.last + 1):
            holding_s = unload.before_s(interval) - melted.before_s(interval)
            if len(melted.steps) + len(unload.steps) > 2:
                self.program.at_most(0, holding_s)  # implied, but not in the relaxation
            shares = self._split(holding_s, chosen)
            kw = total(kind.hold_kw / interval_s * s for kind, s in shares.items())
            self._drawn_kw[interval].append(kw)
            if (price := float(self.day.rates.price_per_kwh[interval])) < 0:
                self._hold_income.append(-price * interval_s / 3600 * kw)

    def _split(self, seconds: Term, chosen: dict[Mode, Term]) -> dict[Mode, Term]:
        """The seconds, all given to the kind of furnace that is chosen."""
        if len(chosen) == 1:
            return dict.fromkeys(chosen, seconds)
        shares = {kind: self.program.variable() for kind in chosen}
        self.program.equal(total(shares.values()), seconds)
        for kind, on in chosen.items():
            self.program.at_most(shares[kind], self.day.interval_s * on)
        return shares

    def _staircase(self, job: int, event: int) -> Staircase:
        program, length_s, node = self.program, self.day.interval_s, node_of(job, event)
        low_s, high_s = float(self.windows.earliest_s[node]), float(self.windows.latest_s[node])
        last = max(math.ceil(high_s / length_s - 1e-9) - 1, 0)
        first = min(math.floor(low_s / length_s + 1e-9), last)
        if first == last:
            return Staircase(first, [self.time_s[node] - first * length_s], length_s)
        steps = [
            program.variable(max(low_s - u * length_s, 0), min(high_s - u * length_s, length_s))
            for u in range(first, last + 1)
        ]
        program.equal(self.time_s[node], first * length_s + total(steps))
        for index in range(1, len(steps)):
            reached = program.binary(self.seed_s[node] >= (first + index) * length_s)
            program.at_most(steps[index], length_s * reached)
            program.at_most(length_s * reached, steps[index - 1])
        return Staircase(first, steps, length_s)

    def solution(self) -> Draft:
        """The solved times, furnaces and power. Operators are still the seeding draft's."""
        day, draft = self.day, self.draft
        solved_s = np.array([value_of(time_s) for time_s in self.time_s])
        solved_s = np.where(abs(solved_s - solved_s.round()) < 1e-5, solved_s.round(), solved_s)
        times_s = solved_s[: node_of(len(day.jobs), LOAD)].reshape(-1, 4)
        furnace, kw = draft.furnace.copy(), list(draft.kw)
        for job, on in self.on.items():
            furnace[job] = max(on, key=lambda index: value_of(on[index]))
            first, spent_s = overlaps_s(times_s[job, MELT], times_s[job, MELTED], day.interval_s)
            intervals = range(first, first + len(spent_s))
            kw[job] = np.array([value_of(self.melt_kw[job].get(u, 0)) for u in intervals])
        return Draft(furnace, times_s, draft.crew, solved_s[times_s.size :], tuple(kw))
