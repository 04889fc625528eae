"""A proven floor on the bill.

The relaxation forgets orders and operators: each job may take any energy up to its highest power
in the intervals of its melting window, and the furnaces bound each interval's total.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from foundry.model.day import Day, Mode
from foundry.model.series import Floats
from foundry.planning.bill_model import add_bill
from foundry.planning.budget import Budget
from foundry.planning.draft import MELT, MELTED, UNLOAD, overlaps_s
from foundry.planning.program import Program, Term, total, value_of
from foundry.planning.windows import Windows, job_arcs, open_windows

_MAX_VARIABLES = 25_000  # past this, jobs with similar windows are pooled


@dataclass(frozen=True, eq=False)
class Bound:
    cost: float  # -inf if the time ran out; inf if no schedule fits the windows
    site_kw: Floats | None = None  # a load that has this cost


@dataclass
class _Pool:
    """Jobs that share a range of intervals, as if they were one."""

    low_kw: Floats
    high_kw: Floats
    least_kw: float = 0.0  # energy, as a mean over one interval
    most_kw: float = 0.0
    furnaces: set[int] = field(default_factory=set)


def bill_floor(day: Day, late_s: float | Floats, budget: Budget) -> Bound:
    """No schedule whose jobs are at most `late_s` late has a lower bill."""
    windows = open_windows(day, late_s).along(job_arcs(day))
    if (windows.earliest_s > windows.latest_s).any():
        return Bound(math.inf)
    program = Program()
    drawn: dict[int, list[Term]] = defaultdict(list)
    furnaces: dict[int, set[int]] = defaultdict(set)
    for (first, _), pool in _pools(day, windows).items():
        parts = [*map(program.variable, pool.low_kw.tolist(), pool.high_kw.tolist())]
        program.equal(total(parts), program.variable(pool.least_kw, pool.most_kw))
        for interval, kw in enumerate(parts, first):
            drawn[interval].append(kw)
            furnaces[interval] |= pool.furnaces
    sure, possible = (
        day.billed_intervals(
            max(
                (windows.of(j, UNLOAD)[side] + job.unload_s for j, job in enumerate(day.jobs)),
                default=0,
            )
        )
        for side in (0, 1)
    )
    site_kw = {
        u: _site_kw(program, day, u, drawn[u], furnaces[u], u < sure) for u in range(possible)
    }
    solved = program.minimise(
        add_bill(program, day.rates, np.zeros(possible), site_kw, sure), budget
    )
    if not solved.found:
        return Bound(solved.bound)
    return Bound(solved.bound, np.array([value_of(kw) for kw in site_kw.values()]))


def crude_floor(day: Day) -> float:
    """A floor that takes no time: all energy at the lowest price, and no overrun."""
    hours, prices, count = day.interval_s / 3600, day.rates.price_per_kwh, day.billed_intervals()
    base_costs = prices * day.base_kw * hours
    melting_kwh = sum(job.energy_kwh for job in day.jobs)
    most_kw = sum(max(furnace.max_kw, furnace.hold_kw) for furnace in day.furnaces)
    earned = np.minimum(prices, 0).sum() * most_kw * hours + np.minimum(base_costs[count:], 0).sum()
    return float(base_costs[:count].sum() + max(prices.min(), 0) * melting_kwh + earned)


def _site_kw(
    program: Program, day: Day, interval: int, drawn: list[Term], furnaces: set[int], sure: bool
) -> Term:
    """An interval that work may not reach has its base load only as far as it is used."""
    hold_kw = [furnace.hold_kw for furnace in day.furnaces]
    if day.rates.price_per_kwh[interval] < 0:  # a schedule that has to hold then earns by it
        drawn = [*drawn, program.variable(0, sum(hold_kw))]
        furnaces = set(range(len(hold_kw)))
    most_kw = sum(max(day.furnaces[index].max_kw, hold_kw[index]) for index in furnaces)
    used = 1 if sure else program.variable(0, 1)
    furnace_kw = program.variable()
    program.equal(furnace_kw, total(drawn))
    program.at_most(furnace_kw, most_kw * used)
    site_kw = furnace_kw + float(day.base_kw[interval]) * used
    if day.limit_kw[interval] < math.inf:
        program.at_most(site_kw, float(day.limit_kw[interval]))
    return site_kw


def _pools(day: Day, windows: Windows) -> dict[tuple[int, int], _Pool]:
    length_s = day.interval_s
    spans = [(windows.of(j, MELT)[0], windows.of(j, MELTED)[1]) for j in range(len(day.jobs))]
    grain = 1
    while True:
        step_s = grain * length_s
        keys = [(int(a // step_s) * grain, math.ceil(b / step_s) * grain) for a, b in spans]
        if sum(b - a for a, b in set(keys)) <= _MAX_VARIABLES or step_s > day.last_s:
            break
        grain *= 2
    pools: dict[tuple[int, int], _Pool] = {}
    for index, (job, key, span) in enumerate(zip(day.jobs, keys, spans, strict=True)):
        size = key[1] - key[0]
        pool = pools.setdefault(key, _Pool(np.zeros(size), np.zeros(size)))
        surely = (windows.of(index, MELT)[1], windows.of(index, MELTED)[0])
        for target, (from_s, to_s), kw in (
            (pool.high_kw, span, max(mode.max_kw for mode in job.modes)),
            (pool.low_kw, surely, min(mode.min_kw for mode in job.modes)),
        ):
            if to_s > from_s:
                first, spent_s = overlaps_s(from_s, to_s, length_s)
                target[first - key[0] :][: len(spent_s)] += kw * spent_s / length_s
        energies_kw = [_as_mean_kw(mode, length_s) for mode in job.modes]
        pool.least_kw += min(energies_kw)
        pool.most_kw += max(energies_kw)
        pool.furnaces |= {mode.furnace for mode in job.modes}
    return pools


def _as_mean_kw(mode: Mode, interval_s: int) -> float:
    return mode.net_kws / interval_s
