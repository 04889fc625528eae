"""A proven bound on the bill, and on the bill plus the price of lateness.

The relaxation forgets orders: each job may take any energy up to its highest power in the
intervals of its melting window. It counts only what a melt at full power would draw, as slower
melts and holding draw more. Groups of furnaces, the supplies and the cap bound each interval.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from foundry.arrays import Floats
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD, event_of
from foundry.planning.bounds.first_loads import first_draws_kw
from foundry.planning.bounds.furnace_groups import Demand, FurnaceGroup, groups_of
from foundry.planning.power.bill import add_bill
from foundry.planning.power.program import Program, Term, total
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget

_MOST_VARIABLES = 20_000  # past this, jobs with similar windows are pooled
_MOST_LATER_INTERVALS = 4000  # past the horizon; with more, the LP takes too long


@dataclass(frozen=True, eq=False)
class Bound:
    cost: float  # -inf if nothing is proven; inf if no schedule fits the windows
    site_kw: Floats | None = None  # a load that has this cost


def bill_bound(
    problem: Problem,
    late_s: float | Floats,
    budget: Budget,
    fine: bool = False,
    priced: bool = False,
) -> Bound:
    """No schedule whose jobs are at most `late_s` late has a lower bill.

    A `fine` bound tells unlike furnaces apart, and takes longer. `priced` adds lateness's price.
    """
    relaxation = _Relaxation(problem, late_s, budget)
    if _may_earn_unseen(problem):
        return Bound(-math.inf)
    if relaxation.runs_on.any() and _may_earn_later(problem):
        return Bound(-math.inf)
    if relaxation.windows.shut:
        is_cut_short = (problem.due_s + late_s > problem.meter.last_s).any()
        return Bound(-math.inf if is_cut_short else math.inf)
    last_s = relaxation.windows.latest_s.max(initial=0)
    if last_s - problem.meter.end_s > _MOST_LATER_INTERVALS * problem.meter.interval_s:
        return Bound(crude_bound(problem, late_s))
    bound = relaxation.solve(groups_of(problem, fine), priced)
    if not (kwh := _least_standby_kwh(problem)):
        return bound
    ends_s = problem.ends_at(relaxation.windows.latest_s)
    prices = problem.meter.rates.price_per_kwh[
        : problem.meter.billed_intervals(ends_s.max(initial=0))
    ]
    lowest = min(
        prices.min(), problem.meter.later_price_per_kwh if relaxation.runs_on.any() else math.inf
    )
    return Bound(bound.cost + max(lowest, 0) * kwh, bound.site_kw)


def _least_standby_kwh(problem: Problem) -> float:
    """What every schedule draws beyond its melts: in start-ups, under ladles, and idling."""
    idle_kw, kws = problem.idle_kw, 0.0
    for standby in problem.standbys:
        only_here = any([*modes] == [standby.furnace] for modes in problem.modes)
        kws += sum(s * kw for s, kw in standby.steps) * (standby.is_needed or only_here)
    for index, job in enumerate(problem.jobs if idle_kw or problem.ladling_s.any() else ()):
        handling_s = problem.lag_s[event_of(index, LOAD), event_of(index, MELT)] + job.tail_s
        idling_s = max(handling_s - job.ladling_s, 0)
        kws += min(
            m.hold_kw * job.ladling_s + idle_kw.get(m.furnace, 0) * idling_s for m in job.modes
        )
    return kws / 3600


def _may_earn_unseen(problem: Problem) -> bool:
    """The groups allow for a negative price only on the furnaces that can take a job."""
    jobless = any(standby.furnace not in problem.max_kw for standby in problem.standbys)
    return jobless and bool(problem.meter.cost_per_kw.min() < 0)


def crude_bound(problem: Problem, late_s: float | Floats) -> float:
    """A bound on the bill that takes no time: all energy at the lowest price, and no overrun."""
    meter, last_s = problem.meter, float((problem.due_s + late_s).max(initial=0))
    count, sure = meter.billed_intervals(min(last_s, meter.last_s)), meter.billed_intervals()
    if _may_earn_unseen(problem):
        return -math.inf
    lowest = float(meter.rates.price_per_kwh[:count].min())
    if last_s > meter.last_s:
        if _may_earn_later(problem):
            return -math.inf
        lowest = min(lowest, meter.later_price_per_kwh)
    base_costs = (meter.cost_per_kw * meter.base_kw)[:count]
    (group,) = groups_of(problem, False)
    earned = np.minimum(meter.cost_per_kw[:count], 0).sum() * (group.max_kw + group.extra_kw)
    least_kws = sum(demand.least_kws for demand in group.demands.values())
    ends = np.append(0, base_costs[sure:].cumsum())
    return float(base_costs[:sure].sum() + ends.min() + max(lowest, 0) * least_kws / 3600 + earned)


def _may_earn_later(problem: Problem) -> bool:
    """Past the arrays, a longer bill could be a lower one without end."""
    meter = problem.meter
    return meter.later_price_per_kwh < 0 or bool(meter.base_kw.min() * meter.matters < 0)


class _Relaxation:
    def __init__(self, problem: Problem, late_s: float | Floats, budget: Budget) -> None:
        self.problem, self.meter, self.program = problem, problem.meter, Program(budget)
        self.windows = windows_of(problem, late_s)
        # These jobs could be done past the end of the arrays, at the lowest price there.
        arrays_end_s = len(self.meter.base_kw) * self.meter.interval_s
        latest_s = problem.ends_at(self.windows.latest_s)
        self.runs_on = (problem.due_s + late_s > arrays_end_s) & (latest_s >= arrays_end_s - 1)
        melts = range(MELT, 4 * len(problem.jobs), 4)
        self.runs_on &= np.array([event not in problem.fixed_events for event in melts], bool)
        self.drawn_kw: dict[FurnaceGroup, dict[int, list[tuple[Term, Demand]]]] = {}
        self.idle: dict[FurnaceGroup, dict[int, list[tuple[Term, Demand]]]] = {}
        self.begun: dict[tuple[FurnaceGroup, int], list[Term]] = defaultdict(list)
        self.costs: list[Term] = []

    def solve(self, groups: list[FurnaceGroup], priced: bool) -> Bound:
        problem, meter, program = self.problem, self.meter, self.program
        sure = meter.billed_intervals(problem.ends_at(self.windows.earliest_s).max(initial=0))
        possible = meter.billed_intervals(problem.ends_at(self.windows.latest_s).max(initial=0))
        # An interval that work may not reach has its base load only as far as it is used.
        self.used: list[Term] = [1] * sure
        for _ in range(sure, possible):
            self.used.append(program.variable(0, 1))
            program.at_most(self.used[-1], self.used[-2])
        pools = self._pools(len(groups))
        if len(pools) < len(problem.jobs):
            groups = groups_of(problem, False)
        self.drawn_kw = {group: defaultdict(list) for group in groups}
        self.idle = {group: defaultdict(list) for group in groups}
        for jobs, intervals in pools:
            self._add_jobs(jobs, intervals, priced)
        for (group, _), shares in self.begun.items():
            program.at_most(total(shares), len(group.furnaces))
        self._wait_for_first_loads()
        loads_kw = [
            group.add(program, meter, self.drawn_kw[group], self.idle[group], self.used)
            for group in groups
        ]
        site_kw = {}
        for interval, used in enumerate(self.used):
            site_kw[interval] = program.variable(-math.inf, float(meter.cap_kw[interval]))
            furnaces_kw = total(own[interval] for own in loads_kw)
            program.equal(site_kw[interval], furnaces_kw + float(meter.base_kw[interval]) * used)
        bill = add_bill(program, meter.rates, np.zeros(possible), site_kw, sure)
        if not (solved := program.minimise(bill + total(self.costs), cut_rounds=5)).found:
            return Bound(solved.bound)
        return Bound(solved.bound, np.array([*map(program.value, site_kw.values())]))

    def _wait_for_first_loads(self) -> None:
        most_kw = first_draws_kw(self.program, self.problem, self.windows)
        for group, drawn_kw in self.drawn_kw.items():
            rows_kw = [most_kw.get(furnace, []) for furnace in group.furnaces]
            for interval, own_kw in enumerate(zip(*rows_kw, strict=True)):
                if interval in drawn_kw:
                    self.program.at_most(total(kw for kw, _ in drawn_kw[interval]), total(own_kw))

    def _pools(self, groups: int) -> list[tuple[list[int], range]]:
        """The jobs one by one if size allows; else those with like windows as if they were one."""
        count, length_s = 4 * len(self.problem.jobs), self.meter.interval_s
        first = (self.windows.earliest_s[MELT:count:4] // length_s).astype(int)
        last = np.ceil(self.windows.latest_s[MELTED:count:4] / length_s).astype(int)
        if (last - first).sum() * groups <= _MOST_VARIABLES:
            return [([job], range(*ends)) for job, ends in enumerate(zip(first, last, strict=True))]
        grain = 1
        while True:
            pools: dict[range, list[int]] = defaultdict(list)
            for job, (a, b) in enumerate(zip(first.tolist(), last.tolist(), strict=True)):
                pools[
                    range(a // grain * grain, min(-(-b // grain) * grain, len(self.used)))
                ].append(job)
            if sum(map(len, pools)) <= _MOST_VARIABLES or len(pools) == 1:
                return [(jobs, intervals) for intervals, jobs in pools.items()]
            grain *= 2

    def _add_jobs(self, jobs: list[int], intervals: range, priced: bool) -> None:
        program, length_s = self.program, self.meter.interval_s
        groups = [group for group in self.drawn_kw if jobs[0] in group.demands]
        shares, shares_by_interval = [], defaultdict(list)
        for group in groups:
            low_kw, high_kw = self._range_kw(jobs, group, intervals)
            demand, sole = Demand.pooled([group.demands[job] for job in jobs]), len(groups) == 1
            shares.append(1 if sole and not self.runs_on[jobs].any() else program.variable(0, 1))
            parts = [*map(program.variable, (low_kw * sole).tolist(), high_kw.tolist())]
            program.equal(drawn_kw := program.variable(), total(parts))
            program.at_most(demand.least_kws / length_s * shares[-1], drawn_kw)
            program.at_most(drawn_kw, demand.most_kws / length_s * shares[-1])
            for interval, kw in zip(intervals, parts, strict=True):
                self.drawn_kw[group][interval].append((kw, demand))
                shares_by_interval[interval].append(length_s / max(demand.most_kws, 1e-9) * kw)
            if group.counts_stays and len(jobs) == 1:
                self._stay_until_unloading(jobs[0], group, dict(zip(intervals, parts, strict=True)))
        later = program.variable(0, float(self.runs_on[jobs].any()))
        program.equal(total(shares) + later, 1)
        if self.runs_on[jobs].any():
            least_kws = min(sum(group.demands[job].least_kws for job in jobs) for group in groups)
            self.costs.append(self.meter.later_price_per_kwh * least_kws / 3600 * later)
            program.at_most(later, self.used[-1])
        if priced:
            self._price_lateness(jobs, shares_by_interval)

    def _stay_until_unloading(
        self, job: int, group: FurnaceGroup, parts_kw: dict[int, Term]
    ) -> None:
        """A job that is begun before it may be unloaded keeps its furnace, and its metal hot."""
        program, demand, length_s = self.program, group.demands[job], self.meter.interval_s
        unload_s, begun = self.windows.of(job, UNLOAD)[0], 0
        # A job that melts by then was in a furnace, loading, before this one can have left its own.
        blocks_s = unload_s + self.problem.jobs[job].tail_s + group.least_lead_s
        for interval, kw in parts_kw.items():
            if (interval + 1) * length_s >= blocks_s or not demand.most_kws:
                break
            if interval > min(parts_kw) and (interval + 1) * length_s <= unload_s:
                self.idle[group][interval].append((idle := program.variable(), demand))
                program.at_most(begun - kw / demand.slowest_kw, idle)
            before, begun = begun, program.variable()
            program.equal(begun, before + length_s / demand.most_kws * kw)
            self.begun[group, interval].append(begun)

    def _range_kw(
        self, jobs: list[int], group: FurnaceGroup, intervals: range
    ) -> tuple[Floats, Floats]:
        windows, from_s = self.windows, intervals.start * self.meter.interval_s
        sure, possible = [], []
        for job in jobs:
            demand = group.demands[job]
            starts_s, ends_s = windows.of(job, MELT), windows.of(job, MELTED)
            least_kw = demand.min_kw * (not self.runs_on[job])
            sure.append((starts_s[1], max(starts_s[1], ends_s[0]), least_kw))
            possible.append((starts_s[0], ends_s[1], demand.max_kw))
        low_kw, high_kw = (
            self.meter.means_kw(np.array(spans) - (from_s, from_s, 0), len(intervals)).clip(0)
            for spans in (sure, possible)
        )
        return np.minimum(low_kw, high_kw), high_kw

    def _price_lateness(self, jobs: list[int], shares: dict[int, list[Term]]) -> None:
        """A job ends after every part of its melt; and on average, half a melt after."""
        problem, program, length_s = self.problem, self.program, self.meter.interval_s
        for index in jobs:
            job = problem.jobs[index]
            spare_s = job.due_s - job.tail_s
            late_s = program.variable(max(self.windows.of(index, UNLOAD)[0] - spare_s, 0))
            self.costs.append((problem.late_cost_per_s or 0) * job.weight * late_s)
            if len(jobs) == 1:
                half_s = max(min(mode.shortest_s for mode in job.modes) - 1, 0) / 2
                for after_s in (0, half_s):
                    lates_s = {u: u * length_s + after_s - spare_s for u in shares}
                    terms = [s * total(shares[u]) for u, s in lates_s.items() if s > 0 or after_s]
                    program.at_most(total(terms), late_s)
