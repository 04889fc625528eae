"""Order annealing: anneal an order of jobs, which list scheduling turns into a valid solution."""

import numpy as np

from foundry.arrays import Floats
from foundry.jit import uncompiled
from foundry.model.clock import DAY_S
from foundry.model.events import LOAD, MELT
from foundry.planning.annealing.order.kernel import Goal, Sequence, anneal_order
from foundry.planning.annealing.order.moves import Moves
from foundry.planning.annealing.order.placing import POLICY, UNPLACED_S
from foundry.planning.annealing.order.reserved import Reserved, spare_furnaces
from foundry.planning.annealing.order.shop import BOOKING, STEP, TALLY, Shop
from foundry.planning.annealing.tables import new_stream, plant_of
from foundry.planning.annealing.tuning import TUNING, stages
from foundry.planning.problem.constraints import NEVER_S, NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import score_of
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.budget import Budget


class OrderAnnealer:
    """It melts as fast as the rules allow, and ignores the bill.

    A `crewless` one lets loadings, unloadings and breaks overlap on their resources. Its
    solutions are only proposals, but a change early in the day no longer upsets every later turn
    of the crew.
    """

    def __init__(self, problem: Problem, random: np.random.Generator, crewless: bool = False):
        self.crewless, self.stream, self.random = crewless, new_stream(random), random
        self._set_up(Reserved(problem))

    def _set_up(self, reserved: Reserved) -> None:
        self.reserved = reserved
        self.problem = problem = reserved.problem
        self.plant, self.windows = plant_of(problem), windows_of(problem)
        shortest_s = np.array([min(m.shortest_s for m in job.modes) for job in problem.jobs])
        lead_s = self.plant.activities["lead_s"][: len(shortest_s)]
        self.stay_s = shortest_s + problem.tail_s + lead_s
        self.shop, self.odds, self.shares = self._shop(), TUNING.odds, Moves()
        self.goal, self.plain = self._goal(), self._only_furnaces_bind()
        self.best = self._sequence(np.zeros(problem.activities))
        self.best.tallies["missed_s"][-2] = UNPLACED_S * (problem.activities + 1) * 1000

    @property
    def on_time(self) -> bool:
        tally = self.best.tallies[-2]
        return not (tally["missed_s"] or tally["total_s"])

    def compile(self) -> None:
        self._run(_copy(self.best), moves=1)

    def start_from_rules(self, budget: Budget) -> "OrderAnnealer":
        """Each spare furnace in turn stays cold, if the day is no later or dearer for that."""
        self._try_rules(budget)
        real = self.reserved.real
        for furnace in spare_furnaces(real):
            if budget.spent:
                break
            before, started = dict(vars(self)), self.solution()
            self._set_up(Reserved(real, {*self.reserved.cold, furnace}))
            self._try_rules(budget)
            cold = self.solution()
            if not cold or (started and score_of(real, started).beats(score_of(real, cold))):
                vars(self).update(before)
        return self

    def _try_rules(self, budget: Budget) -> None:
        """Try the orders that a planner would: by release, by due date, and between the two."""
        jobs, windows = len(self.stay_s), self.windows
        loads = self.problem.events_of(LOAD)
        soonest_s = self.problem.ends_at(windows.earliest_s) - self.stay_s
        pinned_s = windows.latest_s[loads]
        pinned = pinned_s <= windows.earliest_s[loads]
        latest_s = np.minimum(self.problem.due_s - self.stay_s, pinned_s)
        for share in (0.0, 0.5, 0.25, 0.75, 1.0):
            if self.on_time or (share and budget.spent):
                break
            keys = np.where(pinned, pinned_s - 1, (1 - share) * soonest_s + share * latest_s)
            # A job that is placed earlier may take a pinned job's place.
            for pinned_first in (0, 1e9) if pinned.any() else (0,):
                breaks = np.full(self.problem.activities - jobs, -1e10)
                self._run(self._sequence(np.append(keys - pinned_first * pinned, breaks)))

    def start_from(self, solution: Solution) -> "OrderAnnealer":
        jobs, real = len(solution.furnace), self.reserved.real
        if real.standbys and NONE not in solution.furnace:  # a spare furnace is not always tried
            unused = (
                furnace for furnace in spare_furnaces(real) if furnace not in solution.furnace
            )
            cold = {furnace for furnace in unused if self.random.random() < 0.5}
            if cold != self.reserved.cold:
                self._set_up(Reserved(real, cold))
        breaks_s = solution.times_s[4 * jobs :]
        for step in (LOAD, MELT):
            sequence = self._sequence(np.append(solution.at(step), breaks_s))
            sequence.policies["furnace"][:jobs] = solution.furnace
            self._run(sequence)
        if len(breaks_s):  # placed in their turn, they may find no room
            sequence = self._sequence(np.append(solution.at(LOAD), breaks_s - 1e10))
            sequence.policies["furnace"][:jobs] = solution.furnace
            waits_s = breaks_s - self.shop.earliest_s[4 * jobs :]
            sequence.policies["wait_s"][jobs:] = waits_s.clip(0)
            self._run(sequence)
        return self

    def anneal(
        self, moves: int, budget: Budget, restart: float = 1.0, most_s: float | None = None
    ) -> None:
        """With `most_s`, all but hold the maximum tardiness to that, and cut the total."""
        current, (first, last) = _copy(self.best), TUNING.order_temperature
        jobs = len(self.stay_s)
        if self._furnaces_are_alike():
            current.policies["furnace"] = NONE
            self.shares = self.shares._replace(
                change_furnace=0, swap_with_furnaces=0, exchange_runs=0
            )
        else:  # with each job on the furnace that is ready first, one move would change them all
            self._run(current)
            current.policies["furnace"][:jobs] = self.shop.furnace[:jobs]
        if self.problem.gaps and not self.problem.lateness_first:
            self._attend_to_gaps()
        for done, count in stages(moves, budget):
            if self.on_time:
                break
            self.goal = self._goal(done, most_s)
            temperature = restart * first * (last / restart / first) ** done
            self._run(current, count, temperature * self._unit())

    def solution(self) -> Solution | None:
        """The best order's schedule, if it keeps every rule."""
        shop, sequence = self.shop, _copy(self.best)
        self._run(sequence)
        if (tally := sequence.tallies[-2])["missed_s"]:
            return None
        steps = shop.steps[: tally["steps"]]
        steps = np.column_stack([steps[name] for name in ("job", "from_s", "to_s", "kw")])
        times_s = shop.times_s[: self.problem.events].astype(np.float64)
        furnace = shop.furnace[: len(self.stay_s)].copy()
        melts = steps[steps[:, 0] != NONE]
        return self.reserved.restored(Solution(furnace, times_s, shop.resource.copy(), melts))

    def _unit(self) -> float:
        """Of temperature: a mean job is a mean stay later, or the late jobs all wait for a gap."""
        per_furnace = self.best.tallies[-2]["slope"] / self.plant.modes.shape[1]
        for_gaps = TUNING.changeovers.temperature * self.odds.added_gap_s * per_furnace
        return max(float(self.stay_s.mean()) * self._cost_per_late_s(), float(for_gaps))

    def _attend_to_gaps(self) -> None:
        """Choose the moves that suit changeovers."""
        tuning, problem = TUNING.changeovers, self.problem
        gap_s = float(np.mean([gaps.table_s[1:, 1:].mean() for gaps in problem.gaps]))
        self.shares = self.shares._replace(move_run=tuning.move_run)
        self.odds = self.odds._replace(
            added_gap_s=gap_s, far_move=tuning.far_move, moves_per_place=tuning.moves_per_place
        )

    def _shares_nothing(self) -> bool:
        problem = self.problem
        shared = len(self.shop.site_kw) or problem.supplies or problem.closures
        return not shared and len(problem.tasks) == len(problem.jobs)

    def _only_furnaces_bind(self) -> bool:
        problem, plant = self.problem, self.plant
        tied = len(plant.links) or problem.fixed_events or problem.in_force
        ends = (plant.resources["until_s"] < NEVER_S).any()
        return self._shares_nothing() and not (tied or ends)

    def _furnaces_are_alike(self) -> bool:
        """And share nothing, so that a job does best on the first that is free."""
        modes = self.plant.modes
        alike = not self.problem.gaps and bool((modes == modes[:, :1]).all())
        return alike and self._shares_nothing()

    def _cost_per_late_s(self) -> float:
        if self.problem.lateness_first:
            return 1.0
        return (self.problem.late_cost_per_s or 0) * float(self.problem.weight.mean()) + 1e-9

    def _goal(self, done: float = 0.0, most_s: float | None = None) -> Goal:
        problem, per_s, weights = self.problem, self._cost_per_late_s(), TUNING.weights
        goal = Goal(missed=weights.missed * per_s)
        if not problem.lateness_first:
            return goal._replace(weighted=float(problem.late_cost_per_s or 0), lateness_first=False)
        if most_s is not None:
            return goal._replace(
                total=weights.total, excess=weights.norm, excess_from_s=int(most_s)
            )
        # A norm of all the tardiness is far from the maximum if every job is very late.
        from_s = self.best.tallies[-2]["most_s"] if done else 0
        return goal._replace(
            excess_from_s=int(max(from_s - weights.norm_stays * self.stay_s.mean(), 0)),
            norm=weights.norm,
            squarings=2 if done < 0.5 else 3,  # the norm gets sharper
        )

    def _run(self, sequence: Sequence, moves: int = 0, temperature: float = 0.0) -> None:
        shop = self.shop._replace(plain=self.plain and moves > 0)
        shop.filled[:], shop.site_kw[:] = 0, self.problem.meter.base_kw[: len(shop.site_kw)]
        sequences, reach_s = (sequence, _copy(sequence), self.best), float(self.stay_s.mean())
        chances = (self._thresholds(), self.odds, self.stream)
        run = anneal_order if moves else uncompiled(anneal_order)  # placing once need not wait
        run(self.plant, shop, sequences, self.goal, chances, moves, temperature, reach_s)

    def _thresholds(self) -> Floats:
        """Moves that cannot help on this problem are left out."""
        shares, plant = self.shares, self.plant
        shared = len(self.shop.site_kw) > 0 or len(plant.supplies_kw) > 0
        chooses = plant.activities["modes"].max() > 1
        waits = shared or len(plant.tasks) > len(plant.modes)
        has_range = (plant.modes["min_kw"] < plant.modes["max_kw"]).any()
        paces = (shared or bool(self.problem.in_force)) and has_range
        shares = shares._replace(
            change_furnace=shares.change_furnace * chooses,
            swap_with_furnaces=shares.swap_with_furnaces * chooses,
            exchange_runs=shares.exchange_runs * chooses,
            change_wait=shares.change_wait * waits,
            change_pace=shares.change_pace * paces,
        )
        return np.asarray(np.cumsum(shares) / sum(shares), np.float64)

    def _sequence(self, keys: Floats) -> Sequence:
        """The activities by key, with each brought in before those that have to follow it."""
        activities, links = self.plant.activities, self.plant.links
        order: dict[int, None] = {}
        stack, waiting = np.argsort(keys, kind="stable").tolist()[::-1], set()
        while stack:
            own = activities[activity := stack[-1]]
            if own["links"] and activity not in waiting:
                waiting.add(activity)
                own_links = links[own["link"] : own["link"] + own["links"]]
                stack += own_links["other"][own_links["sign"] < 0].tolist()
            else:
                order[stack.pop()] = None
        policies, tallies = np.zeros(len(keys), POLICY), np.zeros(len(keys) + 2, TALLY)
        policies["furnace"], policies["pace"] = NONE, 1.0
        policies["holds"] = self.problem.meter.capped  # room that is left unused is lost
        tallies["most_s"] = self.problem.settled_late_s
        freed_s = np.zeros((len(keys) + 1, self.plant.modes.shape[1]), np.int64)
        return Sequence(np.array([*order], np.int64), policies, tallies, freed_s)

    def _shop(self) -> Shop:
        problem, meter, plant = self.problem, self.problem.meter, self.plant
        last_s = min(self._last_useful_s(), int(problem.ends_at(self.windows.latest_s).max()))
        count = meter.billed_intervals(last_s) if meter.capped else 0
        slowest_s = np.minimum(plant.modes["longest_s"], 5 * plant.modes["shortest_s"]).max(axis=1)
        steps = int((slowest_s // meter.interval_s + 12).sum()) + 4 * DAY_S // meter.interval_s
        tasks = min(len(problem.tasks), 2 * problem.activities + int(problem.in_gap.sum()))
        return Shop(
            bookings=np.zeros((len(problem.resources), tasks + 1), BOOKING),
            filled=np.zeros(len(problem.resources), np.int64),
            booked=np.zeros(len(problem.tasks), np.int64),
            steps=np.zeros(steps, STEP),
            site_kw=np.zeros(count),
            cap_kw=meter.cap_kw,
            kinds=np.zeros(plant.modes.shape[1], np.int64),
            crewless=self.crewless,
            plain=False,
            earliest_s=np.ceil(self.windows.earliest_s).astype(np.int64),
            latest_s=self.windows.latest_s.astype(np.int64),
            last_s=last_s,
            times_s=np.zeros(problem.events + 4, np.int64),
            resource=np.zeros(len(problem.tasks), np.int64),
            furnace=np.zeros(problem.activities, np.int64),
            place=np.zeros(problem.activities, np.int64),
        )

    def _last_useful_s(self) -> int:
        """If the room under the cap ends for good, trying every later interval would be slow."""
        meter = self.problem.meter
        least_kw = min(mode.min_kw for job in self.problem.jobs for mode in job.modes)
        roomy = np.flatnonzero(meter.cap_kw - meter.base_kw >= least_kw / 2)
        return min(meter.last_s, int(roomy[-1]) * meter.interval_s + DAY_S if len(roomy) else 2**40)


def _copy(sequence: Sequence) -> Sequence:
    return Sequence(*(array.copy() for array in sequence))
