"""Step 2: keep a solution's modes and orders, and set its times and its power.

With binaries on the events' staircases it is a MILP. With each event kept in one interval it is an
LP, and a descent lets the events on an edge change sides, solving again from the last basis.
"""

import math

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.model.events import LOAD, UNLOAD
from foundry.planning.power.energy import EnergyModel
from foundry.planning.power.events import Events
from foundry.planning.power.program import Program, Solved, Term, is_number, total
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import Score, lateness_s, score_of, unchanged
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import Windows, around, windows_of, with_orders_of
from foundry.planning.run.budget import Budget

_REACH = 1.5  # in intervals: how far one model of the descent lets a melt's events move
MOST_MODELS = 8
SMALL_OVERRUN_KW = 5  # about what a second of melting adds to an interval's mean
_REOPENED = 8  # times that are freed again when a rounding turns out dear
_MOST_CROSSINGS = 60
_ROUNDING_LOSS = 2e-6  # of the cost: above it, times are rounded one by one
_ROUNDING_LATE_S = 30  # what rounding may add to the lateness, if nothing less will do
_OVER_CAP_LATE_S = 3600  # how much later a solution may become in order to get under the cap
_PRICED_REACH_S = 4 * 3600  # how much later one model may put a job whose lateness has a price


class Timing(EnergyModel):
    """One model of step 2, with each event inside `within`."""

    def __init__(
        self,
        problem: Problem,
        solution: Solution,
        within: Windows,
        budget: Budget,
        binaries: bool = False,
        spare_s: float = 0,
    ) -> None:
        late_s: float | Floats = problem.tardiness_s(solution) + _PRICED_REACH_S
        if problem.lateness_first:
            most_s, total_s = lateness_s(problem, solution)
            late_s = math.ceil(most_s) if total_s else 0
        if problem.meter.capped and score_of(problem, solution).over_cap_kw:
            late_s = late_s + _OVER_CAP_LATE_S
        still = unchanged(problem, solution, problem.in_force)[problem.event_activity]
        low_s = np.where(still, solution.times_s, within.earliest_s)
        high_s = np.where(still, solution.times_s, within.latest_s)
        self.billed = None if binaries else problem.billed_intervals(solution)
        if self.billed:  # else the bill's end would take binaries
            self.billed += 2 * bool(np.max(late_s) and problem.meter.capped)
            unloads_s = high_s[problem.events_of(UNLOAD)]
            last_s = self.billed * problem.meter.interval_s + spare_s - problem.tail_s
            unloads_s[:] = np.minimum(unloads_s, last_s)
            self.billed += bool(spare_s)
        kept = with_orders_of(problem, solution)
        windows = windows_of(kept, late_s + spare_s, Windows(low_s, high_s))
        program = Program(budget)
        events = Events(program, windows, solution.times_s, problem.meter.interval_s, binaries)
        super().__init__(kept, solution, events)

    def add_objective(self, random: np.random.Generator | None = None) -> None:
        """One objective: the cap weighs more than lateness, and that more than the bill."""
        problem, score = self.problem, score_of(self.problem, self.start)
        cost = self.add_energy(billed=self.billed, soft_cap=score.over_cap_kw > 0, random=random)
        per_kw = np.abs(self.meter.cost_per_kw[: problem.billed_intervals(self.start)]).max()
        per_kw += sum(charge.price_per_kw for charge in self.meter.rates.charges)
        most_kw = max((mode.max_kw for job in problem.jobs for mode in job.modes), default=0)
        dear_per_s = float(5 * per_kw * most_kw / self.meter.interval_s) + 0.01
        dear_per_s += (problem.late_cost_per_s or 0) * float(problem.weight.max(initial=0))
        over_cap = 1e3 * dear_per_s * self.over_cap_kw
        self.objective = cost + self.tie_break() + self._pull() + over_cap
        if problem.lateness_first and not all(map(is_number, self.late_s)):
            self.objective += dear_per_s * (total(self.late_s) + 30 * self.max_late_s())
        self.tolerance = _ROUNDING_LOSS * abs(score.cost) + 1e-4

    def _pull(self) -> Term:
        """When replanning, what has to move stays as near as it can."""
        if (old := self.problem.in_force) is None:
            return 0
        distances_s = []
        for time_s, old_s in zip(self.events.time_s, old.times_s.tolist(), strict=False):
            if old_s >= 0 and not is_number(time_s):
                distances_s.append(self.program.variable())
                self.program.at_most(time_s - old_s, distances_s[-1])
                self.program.at_most(old_s - time_s, distances_s[-1])
        return (self.problem.move_cost / (40 * 3600) + 1e-6) * total(distances_s)


class Descent:
    """The model as an LP, with each event in one interval. Those on an edge then change sides."""

    def __init__(self, model: Timing, random: np.random.Generator) -> None:
        self.model, self.random = model, random
        self.program, self.events = model.program, model.events
        model.add_objective(random)
        stairs = {e: s for e, s in self.events.staircases.items() if len(s.steps) > 1}
        self.movers = np.array([*stairs], np.int64)
        self.first = np.array([s.first for s in stairs.values()], np.int64)
        counts = np.array([len(s.steps) for s in stairs.values()], np.int64)
        self.last = self.first + counts - 1
        self.activity = np.repeat(np.arange(len(counts)), counts)
        self.intervals = np.array(
            [s.first + n for s in stairs.values() for n in range(len(s.steps))]
        )
        self.steps = self.program.columns([step for s in stairs.values() for step in s.steps])
        self.times_s = np.array(self.events.seed_s)
        self.chosen = self._crossed(np.zeros(len(counts)), 0.0)
        self.solved = Solved(False)

    def run(self, enough: float, budget: Budget) -> bool:
        """Whether there is a solution. It ends early at an objective of `enough`."""
        stalls, chosen = 0, self.chosen
        for _ in range(_MOST_CROSSINGS):
            solved = self._solve(chosen, cut_rounds=2)
            if not solved.found and not self.solved.found:
                return False
            stalls = 0 if solved.value < self.solved.value - self.model.tolerance else stalls + 1
            if solved.found:  # it is never worse, as the last solution lies on both sides
                self.solved, self.chosen, self.times_s = solved, chosen, self.events.solved_s()
            if stalls > 2 or self.solved.value <= enough or budget.spent:
                break
            chosen = self._crossed(self.chosen, 0.5 if stalls else 1.0)
        return True

    def _solve(self, chosen: Floats, cut_rounds: int = 0) -> Solved:
        length_s, own = float(self.events.interval_s), chosen[self.activity]
        full, begun = self.intervals < own, self.intervals <= own
        self.program.rebound(self.steps, np.where(full, length_s, 0), np.where(begun, length_s, 0))
        return self.program.minimise(self.model.objective, cut_rounds=cut_rounds)

    def _crossed(self, chosen: Floats, chance: float) -> Floats:
        """Each event's interval. The events of one job on one edge cross it together."""
        times_s, length_s = self.times_s[self.movers], self.events.interval_s
        edge = np.round(times_s / length_s)
        _, group = np.unique(edge * len(self.times_s) + self.movers // 4, return_inverse=True)
        crosses = self.random.random(len(edge))[group] < chance
        goes_before = (chosen < edge) != crosses
        on_edge = np.abs(times_s - edge * length_s) < 1e-4
        interval = np.where(on_edge, edge - goes_before, times_s // length_s)
        return np.asarray(np.clip(interval, self.first, self.last))

    def in_whole_seconds(self) -> Solution | None:
        """Round all times alike, which keeps every lag. If that costs, round them in turn."""
        program, events = self.program, self.events
        if not (exact := self._solve(self.chosen)).found:
            return None
        free = [event for event, time_s in enumerate(events.time_s) if not is_number(time_s)]
        columns = program.columns([events.time_s[event] for event in free])
        times_s = program.values[columns]
        if (np.abs(times_s - times_s.round()) < 1e-5).all():
            return self.model.solution()
        rounded_s = np.floor(times_s + 0.4871)  # an odd threshold avoids ties
        program.rebound(columns, rounded_s, rounded_s)
        alike = program.minimise(self.model.objective)
        solution = self.model.solution() if alike.found else None
        as_cheap = alike.value <= exact.value + self.model.tolerance
        if as_cheap and not self._overruns_a_little(solution):
            return solution
        window_s = (np.take(events.earliest_s, free), np.take(events.latest_s, free))
        program.rebound(columns, *window_s)
        in_turn = self._round_in_turn(columns, *window_s)
        return self.model.solution() if in_turn < alike.value else solution

    def _overruns_a_little(self, solution: Solution | None) -> bool:
        """However cheap it is, users would see it."""
        site_kw = self.model.problem.site_kw(solution) if solution else np.zeros(0)
        excess_kw = site_kw - self.model.meter.rates.subscribed_kw[: len(site_kw)]
        return bool(1e-3 < excess_kw.max(initial=0) < SMALL_OVERRUN_KW)

    def _round_in_turn(self, columns: Ints, low_s: Floats, high_s: Floats) -> float:
        """Later times are still free to make up for each rounding; failing that, earlier ones."""
        program, solved = self.program, self._again()
        fixed: list[int] = []
        reopened: set[int] = set()
        while solved.found:
            times_s = program.values[columns]
            odd_s = np.where(np.abs(times_s - times_s.round()) < 1e-5, np.inf, times_s)
            if odd_s[index := int(odd_s.argmin())] == np.inf:
                break
            before = solved.value
            solved = self._round(columns[[index]], odd_s[[index]], solved.value)
            if solved.value > before + 10 * self.model.tolerance and index not in reopened:
                reopened.add(index)
                fixed, last = fixed[:-_REOPENED], fixed[-_REOPENED:]
                program.rebound(columns[last], low_s[last], high_s[last])
                solved = self._round(columns[[index]], odd_s[[index]], before)
            fixed.append(index)
        return solved.value

    def _round(self, column: Ints, at_s: Floats, unrounded: float) -> Solved:
        """Fix a time to the better of the two seconds around it."""
        nearer_s, values = at_s.round(), []
        for whole_s in (nearer_s, nearer_s + np.sign(at_s - nearer_s), nearer_s):
            self.program.rebound(column, whole_s, whole_s)
            values.append((solved := self._again()).value)
            if solved.value <= (values[0] if values[1:] else unrounded + self.model.tolerance / 20):
                break
        return solved

    def _again(self) -> Solved:
        return self.program.minimise(self.model.objective, cut_rounds=1)


def descend(
    problem: Problem,
    solution: Solution,
    budget: Budget,
    random: np.random.Generator,
    enough: float = -math.inf,
    to_beat: Score | None = None,
    models: int = MOST_MODELS,
) -> Solution:
    """The better of the solution and what LPs make of it.

    It ends early at a cost of `enough`, or when it is not going to get below `to_beat`.
    """
    exact, descent, score = solution, None, score_of(problem, solution)
    given, to_beat = score, min(score, to_beat or score)
    reach_s = np.full(problem.events, _REACH * problem.meter.interval_s)
    reach_s[problem.events_of(LOAD)] = reach_s[4 * len(problem.jobs) :] = np.inf
    for _ in range(models):
        began_with_s = budget.left_s
        latest = Descent(Timing(problem, exact, around(exact, reach_s), budget), random)
        if not latest.run(enough, budget.share(0.6)):
            break
        descent, exact, before = latest, latest.model.solution(), score
        score = score_of(problem, exact)
        hope = Score(*(now - 2 * (old - now) for now, old in zip(score, before, strict=True)))
        no_time = budget.left_s < 0.7 * began_with_s
        done = score.cost <= enough and not score.over_cap_kw
        if done or no_time or not (score.beats(before, 1e-4) and hope.beats(to_beat)):
            break
    if descent is None or not score.beats(to_beat):
        return solution
    timed = descent.in_whole_seconds()
    if not timed or (score_of(problem, timed).over_cap_kw and not score.over_cap_kw):
        timed = settle(problem, exact, budget, random, (_ROUNDING_LATE_S,))
    return timed if timed and score_of(problem, timed).beats(given) else solution


def settle(
    problem: Problem,
    solution: Solution,
    budget: Budget,
    random: np.random.Generator,
    spares_s: tuple[int, ...] = (0, _ROUNDING_LATE_S),
) -> Solution | None:
    """A solution near this one, which may have fractional times, in whole seconds."""
    for spare_s in spares_s:
        model = Timing(problem, solution, around(solution, 120), budget, spare_s=spare_s)
        descent = Descent(model, random)
        if descent.run(math.inf, budget) and (timed := descent.in_whole_seconds()):
            return timed
    return None


def branch(
    problem: Problem,
    solution: Solution,
    budget: Budget,
    random: np.random.Generator,
    reach_s: float = math.inf,
    nodes: int | None = None,
) -> Solution | None:
    """Step 2 as the MILP, in which each event may move by `reach_s`."""
    model = Timing(problem, solution, around(solution, reach_s), budget.share(0.8), binaries=True)
    model.add_objective()
    if not model.program.minimise(model.objective, 10 * model.tolerance, nodes).found:
        return None
    return settle(problem, model.solution(), budget, random)
