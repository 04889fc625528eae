"""Energy in each metering interval, lateness and the bill: what step 2 and the full MILP share."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.model.day import Mode
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD, event_of
from foundry.planning.power.bill import add_bill
from foundry.planning.power.events import Events
from foundry.planning.power.program import Term, is_number, total
from foundry.planning.power.standby import StandbyModel
from foundry.planning.power.supplies import Slices
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import HOLD_COST_PER_S
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import lags_of


class Stint(NamedTuple):
    """A stretch of a melt at one power."""

    seconds: Term
    mean_kw: Term  # what it adds to its interval's mean


class EnergyModel:
    """The solution seeds the search. Tasks on resources are left to the caller."""

    ordered = True  # the problem's lags keep each furnace's jobs in the solution's order

    def __init__(self, problem: Problem, solution: Solution, events: Events) -> None:
        self.problem, self.meter, self.start = problem, problem.meter, solution
        self.events, self.program = events, events.program
        self.on = [self._choose_mode(job) for job in range(len(problem.jobs))]
        for lag in lags_of(problem):
            events.lag(*lag)
        self.late_s = [self._lateness_s(job) for job in range(len(problem.jobs))]
        self.standbys = [
            StandbyModel(problem, each, events, solution, self._users(each.furnace), self.ordered)
            for each in problem.standbys
        ]
        self.changeovers: Term = problem.changeovers(solution) if problem.changeover_cost else 0
        self.stints: dict[tuple[int, int], list[Stint]] = {}  # by job and furnace
        self.over_cap_kw: Term = 0
        self._drawn_kw: dict[int, list[Term]] = defaultdict(list)
        self._hold_income: list[Term] = []
        self._slices: list[Slices] = []

    def at(self, job: int, step: int) -> Term:
        return self.events.time_s[event_of(job, step)]

    @property
    def forgoes_income(self) -> bool:
        """Holding is priced at nothing where it would earn, so the cost may be above the bill."""
        return bool(self._hold_income)

    def _choose_mode(self, job: int) -> dict[int, Term]:
        furnaces = self.problem.modes[job]
        if len(furnaces) == 1:
            return dict.fromkeys(furnaces, 1)
        on = {each: self.program.binary(each == self.start.furnace[job]) for each in furnaces}
        self.program.equal(total(on.values()), 1)
        return on

    def _users(self, furnace: int) -> dict[int, Term]:
        return {job: on[furnace] for job, on in enumerate(self.on) if furnace in on}

    def _lateness_s(self, job: int) -> Term:
        spare_s = self.problem.jobs[job].due_s - self.problem.jobs[job].tail_s
        least_s, most_s = (
            max(times_s[event_of(job, UNLOAD)] - spare_s, 0)
            for times_s in (self.events.earliest_s, self.events.latest_s)
        )
        late_s = self.program.variable(least_s, most_s)
        if most_s > least_s:
            self.program.at_most(self.at(job, UNLOAD) - spare_s, late_s)
        return late_s

    def max_late_s(self) -> Term:
        most_s = self.program.variable(self.problem.settled_late_s)
        for late_s in self.late_s:
            self.program.at_most(late_s, most_s)
        return most_s

    def tie_break(self) -> Term:
        """Where it is all the same to the bill, do not hold; and then, do not wait."""
        jobs = range(len(self.on))
        hold_s = total(self.at(job, UNLOAD) - self.at(job, MELTED) for job in jobs)
        wait_s = total(self.at(job, MELT) - self.at(job, LOAD) for job in jobs)
        return HOLD_COST_PER_S * (hold_s + wait_s / 4)

    def add_energy(
        self,
        slices: type[Slices] = Slices,
        billed: int | None = None,
        soft_cap: bool = False,
        random: np.random.Generator | None = None,
    ) -> Term:
        """Add power, the supplies, the cap and the bill, and return the cost.

        `billed` fixes how many intervals are billed; otherwise the last job's end decides.
        `random` breaks ties in the order of a supply's events.
        """
        problem, meter, program = self.problem, self.meter, self.program
        self._standing = [stretch for each in self.standbys for stretch in each.stretches()]
        self._held = [  # by job, the event at which its holding ends
            self.events.later(event_of(index, UNLOAD), job.ladling_s)
            for index, job in enumerate(problem.jobs)
        ]
        self._slices = [self._slice(f, slices, random) for f in range(len(problem.supplies))]
        for job in range(len(self.on)):
            self._add_job(job)
        for furnace, begin, end, kw in self._standing:
            supply, seconds = problem.supply_of.get(furnace), self.events.seconds(begin, end)
            for _, length_s, draws in self._stretches(supply, begin, end, seconds):
                for drawn_kw in draws:
                    drawn_kw.append(kw / meter.interval_s * length_s)
        for each in self._slices:
            each.close()
        opened = {} if billed else self._open_intervals()
        count = billed or self._billed(self.events.latest_s)
        site_kw, overs_kw = {}, []
        for interval in sorted({*(u for u in self._drawn_kw if u < count), *opened}):
            cap_kw = float(meter.cap_kw[interval])
            base_kw = float(meter.base_kw[interval]) * opened.get(interval, 1)
            site_kw[interval] = program.variable(-math.inf, math.inf if soft_cap else cap_kw)
            program.equal(site_kw[interval], total(self._drawn_kw[interval]) + base_kw)
            if soft_cap and cap_kw < math.inf:
                overs_kw.append(program.variable())
                program.at_most(site_kw[interval] - cap_kw, overs_kw[-1])
        self.over_cap_kw = total(overs_kw)
        near_kw = None if self.events.binaries else problem.site_kw(self.start)
        cost = add_bill(
            program, meter.rates, meter.base_kw[:count], site_kw, count - len(opened), near_kw
        )
        weighted_s = total(job.weight * s for job, s in zip(problem.jobs, self.late_s, strict=True))
        cost += problem.changeover_cost * self.changeovers
        return cost + total(self._hold_income) + (problem.late_cost_per_s or 0) * weighted_s

    def _slice(
        self, index: int, slices: type[Slices], random: np.random.Generator | None
    ) -> Slices:
        events, supply = self.events, self.problem.supplies[index]
        fed = [job for job, on in enumerate(self.on) if on.keys() & supply.furnaces]
        # At a tie, what began first ends first; or, at random, it goes on beside the next.
        keys = {}
        for job in fed:
            begun_s = events.seed_s[event_of(job, MELT)]
            for step in (MELT, MELTED, UNLOAD):
                begun_s += 1e9 * bool(step > MELT and random and random.random() < 0.3)
                keys[event_of(job, step)] = (begun_s, step)
            keys.setdefault(self._held[job], (begun_s, UNLOAD + 1))
        spans = [(events.fixed(a), events.fixed(b), kw) for a, b, kw in supply.drawn]
        standing = [own[1:] for own in self._standing if own.furnace in supply.furnaces]
        for begin, end, _ in (*spans, *standing):
            keys.setdefault(begin, (events.seed_s[begin], MELT))
            keys.setdefault(end, (events.seed_s[begin], MELTED))
        cuts = slices(events, supply, sorted(keys, key=lambda e: (events.seed_s[e], keys[e])))
        for begin, end, kw in spans:
            for place, seconds in cuts.cut(begin, end, events.seconds(begin, end)):
                cuts.drawn_kw[place].append(min(kw, supply.max_kw) / events.interval_s * seconds)
        return cuts

    def _billed(self, times_s: list[float]) -> int:
        return self.meter.billed_intervals(self.problem.ends_at(np.array(times_s)).max(initial=0))

    def _open_intervals(self) -> dict[int, Term]:
        """Past the horizon, an interval's base load is billed only if work reaches it."""
        events, program = self.events, self.program
        sure, seeded = self._billed(events.earliest_s), self._billed(events.seed_s)
        possible = range(sure, self._billed(events.latest_s))
        opened = {interval: program.binary(interval < seeded) for interval in possible}
        for interval in possible[1:]:
            program.at_most(opened[interval], opened[interval - 1])
        if opened:
            until_s = self.meter.interval_s * (sure + total(opened.values()))
            for index, job in enumerate(self.problem.jobs):
                program.at_most(self.at(index, UNLOAD) + job.tail_s, until_s)
        return opened

    def _add_job(self, job: int) -> None:
        problem, interval_s = self.problem, self.meter.interval_s
        alike: dict[tuple[Mode, int | None, float], list[int]] = defaultdict(list)  # share rows
        for mode in problem.jobs[job].modes:
            kind = (replace(mode, furnace=0), problem.supply_of.get(mode.furnace))
            alike[*kind, problem.idle_kw.get(mode.furnace, 0.0)].append(mode.furnace)
        chosen = [total(self.on[job][furnace] for furnace in group) for group in alike.values()]
        melt, melted, unload = (event_of(job, step) for step in (MELT, MELTED, UNLOAD))
        held = self._held[job]
        holds = held != unload or problem.lag_s.get((unload, melted)) != 0
        holds &= any(mode.hold_kw or idle_kw for mode, _, idle_kw in alike)
        melting = self._split(self.events.seconds(melt, melted), chosen)
        holding = self._split(self.events.seconds(melted, held) if holds else {}, chosen)
        for number, ((mode, supply, idle_kw), furnaces) in enumerate(alike.items()):
            stints = []
            for _, seconds, draws in self._stretches(supply, melt, melted, melting[number]):
                stints.append(Stint(seconds, self._power(mode, seconds)))
                for drawn_kw in draws:
                    drawn_kw.append(stints[-1].mean_kw)
                    if idle_kw:  # which is drawn throughout
                        drawn_kw.append(-idle_kw / interval_s * seconds)
            self._add_needed_energy(mode, stints, chosen[number])
            self.stints |= {(job, furnace): stints for furnace in furnaces}
            for interval, seconds, draws in self._stretches(supply, melted, held, holding[number]):
                kw = mode.hold_kw / interval_s * seconds
                for drawn_kw in draws:
                    drawn_kw.append((mode.hold_kw - idle_kw) / interval_s * seconds)
                if (cost_per_kw := float(self.meter.cost_per_kw[interval])) < 0 < mode.hold_kw:
                    self._hold_income.append(-cost_per_kw * kw)

    def _stretches(
        self, supply: int | None, begin: int, end: int, seconds: Mapping[int, Term]
    ) -> Iterator[tuple[int, Term, list[list[Term]]]]:
        """Each stretch of one power: its interval, its seconds, and the sums that it adds to."""
        if supply is None:
            yield from ((u, length_s, [self._drawn_kw[u]]) for u, length_s in seconds.items())
        elif seconds:
            cuts = self._slices[supply]
            for place, length_s in cuts.cut(begin, end, seconds):
                yield place[1], length_s, [self._drawn_kw[place[1]], cuts.drawn_kw[place]]

    def _power(self, mode: Mode, seconds: Term) -> Term:
        program, interval_s = self.program, self.meter.interval_s
        low_kw, high_kw = mode.min_kw / interval_s * seconds, mode.max_kw / interval_s * seconds
        if is_number(seconds):
            return program.variable(low_kw, high_kw)
        if mode.min_kw == mode.max_kw and not self.events.binaries:
            return low_kw
        mean_kw = program.variable()
        program.at_most(low_kw, mean_kw)
        program.at_most(mean_kw, high_kw)
        return mean_kw

    def _add_needed_energy(self, mode: Mode, stints: list[Stint], chosen: Term) -> None:
        interval_s = self.meter.interval_s
        needed_kw, gains_kw = mode.net_kws / interval_s * chosen, [s.mean_kw for s in stints]
        if mode.loss_kw:
            gains_kw = [kw - mode.loss_kw / interval_s * seconds for seconds, kw in stints]
        if mode.min_kw < mode.loss_kw:  # the metal could cool again; the melt ends when first done
            so_far_kw = 0
            for gain_kw in gains_kw:
                so_far_kw, before_kw = self.program.variable(-math.inf), so_far_kw
                self.program.equal(so_far_kw, before_kw + gain_kw)
                self.program.at_most(so_far_kw, needed_kw)
        self.program.equal(total(gains_kw), needed_kw)

    def _split(self, seconds: dict[int, Term], chosen: list[Term]) -> list[dict[int, Term]]:
        """For each kind of furnace, the seconds if it is chosen, and otherwise none."""
        program = self.program
        if len(chosen) == 1:
            for length_s in seconds.values() if self.events.binaries else ():
                program.at_most(0, length_s)  # implied, but not in the relaxation
            return [seconds]
        shares = [{interval: program.variable() for interval in seconds} for _ in chosen]
        for interval, length_s in seconds.items():
            program.equal(total(own[interval] for own in shares), length_s)
            for own, on in zip(shares, chosen, strict=True):
                program.at_most(own[interval], self.meter.interval_s * on)
        return shares

    def solution(self) -> Solution:
        """The solved times, furnaces and power. The resources are still the seeding solution's."""
        value, times_s = self.program.value, self.events.solved_s()[: self.problem.events]
        furnace = np.array([max(on, key=lambda f: value(on[f])) for on in self.on], np.int64)
        if not self.stints:
            return self.problem.at_even_power(furnace, times_s, self.start.resource)
        steps = [self._steps(job, each, times_s) for job, each in enumerate(furnace.tolist())]
        return Solution(furnace, times_s, self.start.resource, np.vstack(steps))

    def _steps(self, job: int, furnace: int, times_s: Floats) -> Floats:
        stints = [[*map(self.program.value, stint)] for stint in self.stints[job, furnace]]
        seconds, mean_kw = np.array([stint for stint in stints if stint[0] > 1e-4]).reshape(-1, 2).T
        edges_s = times_s[event_of(job, MELT)] + np.append(0, seconds.cumsum())
        edges_s = np.where(abs(edges_s - edges_s.round()) < 1e-3, edges_s.round(), edges_s)
        kw = mean_kw * self.meter.interval_s / seconds
        return np.column_stack([np.full(len(kw), job), edges_s[:-1], edges_s[1:], kw])
