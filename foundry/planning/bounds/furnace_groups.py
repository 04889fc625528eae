"""Furnaces that the bound treats as one, and what they can do in each interval."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.model.day import Mode
from foundry.model.events import LOAD, MELT, MELTED, event_of
from foundry.planning.power.program import Program, Term, total
from foundry.planning.problem.meter import Meter
from foundry.planning.problem.problem import Problem


class Demand(NamedTuple):
    """What a job asks of a group, at the most hopeful of its modes there."""

    least_kws: float
    most_kws: float
    min_kw: float
    max_kw: float
    stay_s: float  # in the furnace
    slowest_kw: float  # the least of its max_kw
    hot_kw: float  # what it draws at least, beyond the energy counted, from melting to unloading

    @staticmethod
    def of(modes: Sequence[Mode], handling_s: int) -> "Demand":
        kws = [mode.net_kws * mode.max_kw / (mode.max_kw - mode.loss_kw) for mode in modes]
        min_kw = min(max(mode.min_kw - mode.loss_kw, 0) for mode in modes)
        stay_s = handling_s + min(each / mode.max_kw for each, mode in zip(kws, modes, strict=True))
        hot_kw = min(min(m.hold_kw, m.loss_kw) * (m.min_kw >= m.loss_kw) for m in modes)
        max_kw = [mode.max_kw for mode in modes]
        return Demand(min(kws), max(kws), min_kw, max(max_kw), stay_s, min(max_kw), hot_kw)

    @staticmethod
    def pooled(demands: Sequence["Demand"]) -> "Demand":
        if len(demands) == 1:
            return demands[0]
        most_kws = sum(demand.most_kws for demand in demands)
        stay_s = most_kws * min(d.stay_s / max(d.most_kws, 1e-9) for d in demands)
        max_kw = max(demand.max_kw for demand in demands)
        least_kws = sum(demand.least_kws for demand in demands)
        return Demand(least_kws, most_kws, 0, max_kw, stay_s, 0, 0)


@dataclass(frozen=True, eq=False)
class FurnaceGroup:
    demands: dict[int, Demand]  # by job
    furnaces: tuple[int, ...]
    max_kw: float
    open_kw: Floats  # by interval: what its furnaces can draw while they may melt
    extra_kw: float  # what they can draw beyond the energy that is counted
    handling_s: int  # the longest loading and the longest unloading
    least_lead_s: int  # the shortest loading
    counts_stays: bool

    def add(
        self,
        program: Program,
        meter: Meter,
        drawn_kw: Mapping[int, list[tuple[Term, Demand]]],
        idle: Mapping[int, list[tuple[Term, Demand]]],
        used: Sequence[Term],
    ) -> list[Term]:
        """Bound what the group draws, and return that by interval.

        `idle` has the shares of each interval in which begun jobs do not melt at full power.
        Melting in any run of intervals brings its share of loading and unloading, of which only
        the first and the last on each furnace can lie outside the run. `owed_s` is the worst run's.
        """
        loads_kw, owed_s, length_s, count = [], 0, meter.interval_s, len(self.furnaces)
        for interval, share in enumerate(used):
            own, open_kw = drawn_kw.get(interval, []), float(self.open_kw[interval])
            melting_kw = program.variable(0, open_kw if own else 0)
            program.equal(melting_kw, total(kw for kw, _ in own))
            if interval >= meter.billed_intervals():
                program.at_most(melting_kw, open_kw * share)
            earning = meter.cost_per_kw[interval] < 0  # then holding and losses lower the bill
            hot_kw = total(demand.hot_kw * share for share, demand in idle.get(interval, ()))
            loads_kw.append(melting_kw + hot_kw + program.variable(0, self.extra_kw * earning))
            if interval in idle:
                busy = total(kw / demand.max_kw for kw, demand in own)
                program.at_most(busy + total(share for share, _ in idle[interval]), count)
            if self.counts_stays and own:
                stays_s = total(d.stay_s * length_s / max(d.most_kws, 1e-9) * kw for kw, d in own)
                before_s, owed_s = owed_s, program.variable(0, count * self.handling_s)
                program.at_most(before_s + stays_s - count * length_s, owed_s)
            else:
                owed_s = 0
        return loads_kw


def groups_of(problem: Problem, fine: bool) -> list[FurnaceGroup]:
    """One group; or if `fine`, one for each supply and one for each size of furnace without one."""
    modes: dict[int, list[Mode]] = defaultdict(list)
    for job in problem.jobs:
        for mode in job.modes:
            modes[mode.furnace].append(mode)
    members: dict[object, list[int]] = defaultdict(list, {} if modes else {None: []})
    for furnace, own in modes.items():
        size = (problem.max_kw[furnace], own[0].loss_kw)
        members[problem.supply_of.get(furnace, size) if fine else None].append(furnace)
    open_share = _open_shares(problem)
    return [
        _group(problem, {furnace: modes[furnace] for furnace in furnaces}, open_share, fine)
        for furnaces in members.values()
    ]


def _group(
    problem: Problem, modes: dict[int, list[Mode]], open_share: dict[int, Floats], fine: bool
) -> FurnaceGroup:
    leads_s = [
        problem.lag_s[event_of(j, LOAD), event_of(j, MELT)] for j in range(len(problem.jobs))
    ]
    demands = {
        index: Demand.of(own, leads_s[index] + job.tail_s)
        for index, job in enumerate(problem.jobs)
        if (own := [mode for mode in job.modes if mode.furnace in modes])
    }
    by_supply: dict[int | None, Floats] = defaultdict(lambda: np.zeros(len(problem.meter.base_kw)))
    for furnace in modes:
        max_kw = problem.max_kw[furnace]
        by_supply[problem.supply_of.get(furnace)] += max_kw * open_share.get(furnace, 1.0)
    open_kw = np.zeros(len(problem.meter.base_kw))
    for supply, kw in by_supply.items():
        open_kw += kw if supply is None else np.minimum(kw, problem.supplies[supply].max_kw)
    extra_kw = sum(
        max(max(m.hold_kw, m.loss_kw if m.min_kw >= m.loss_kw else m.max_kw) for m in own)
        for own in modes.values()
    )
    for standby in (standby for standby in problem.standbys if standby.furnace in modes):
        extra_kw += max(standby.idle_kw, standby.hold_kw, *(kw for _, kw in standby.steps))
    handling_s = max(leads_s, default=0) + int(problem.tail_s.max(initial=0))
    furnaces, top_kw, lead_s = tuple(modes), float(open_kw.max()), min(leads_s, default=0)
    return FurnaceGroup(demands, furnaces, top_kw, open_kw, extra_kw, handling_s, lead_s, fine)


def _open_shares(problem: Problem) -> dict[int, Floats]:
    """By furnace and interval, the share in which no resource that every melt needs is closed."""
    needs: dict[tuple[int, int], set[int]] = defaultdict(set)
    for task in problem.tasks:
        if task.begin != task.end and task.begin % 4 <= MELT and task.end % 4 >= MELTED:
            for furnace, able in task.choices.items():
                needs[task.begin // 4, furnace].update(able if len(able) == 1 else ())
    shares, count = {}, len(problem.meter.base_kw)
    for furnace in {furnace for _, furnace in needs}:
        jobs = [job for job, modes in enumerate(problem.modes) if furnace in modes]
        shares[furnace] = np.ones(count)
        for resource in set.intersection(*(needs[job, furnace] for job in jobs)):
            spans = np.array([(*span, 1.0) for span in problem.closed[resource]]).reshape(-1, 3)
            shares[furnace] = np.minimum(shares[furnace], 1 - problem.meter.means_kw(spans, count))
    return {furnace: share.round(9).clip(0) for furnace, share in shares.items()}
