"""Group the floor orders by annealing a sketch of the day."""

import math
import time
from collections.abc import Collection, Mapping

import numpy as np

from foundry.arrays import Ints, Records
from foundry.model.castings import Heat, heat_names
from foundry.model.day import Day
from foundry.model.events import LOAD, MELT, MELTED
from foundry.pipeline.grouping import sketch as s
from foundry.pipeline.grouping.kernel import anneal_sketch
from foundry.pipeline.grouping.plant import Tables
from foundry.pipeline.grouping.tuning import TUNING, Pair
from foundry.planning.annealing.tables import new_stream
from foundry.planning.problem.meter import Meter
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget

_MOST_POURS = 60  # of a heat, unless one has more already


def open_heats(day: Day, settled: Collection[str]) -> list[Heat]:
    return [heat for heat in day.heats if not heat.line and heat.id not in settled]


class GroupingAnnealer:
    """The day's open heats change their moulds. Its other jobs only move out of their way.

    `sooner_s` brings the due times of some orders forward, and `margin` is as in `Tables.plant`.
    """

    def __init__(
        self,
        day: Day,
        meter: Meter,
        settled: Collection[str],
        random: np.random.Generator,
        margin: float = TUNING.margin,
        sooner_s: Mapping[str, float] | None = None,
    ) -> None:
        assert day.castings
        self.day, self.castings, self.random = day, day.castings, random
        self.open = {heat.id: heat for heat in open_heats(day, settled)}
        self.tables, self.done = Tables(day, meter, day.castings), 0.0
        self.cost = math.inf  # of the sketch
        count = len(day.jobs) + max(len(self.open), 4) + 2
        self.plant = self.tables.plant(np.zeros((count, len(day.furnaces)), np.int64), margin)
        for number, order in enumerate(self.castings.on_floor if sooner_s else ()):
            self.plant.orders["due_s"][number] -= int((sooner_s or {}).get(order.id, 0))
        rows = max(_MOST_POURS, *(len(heat.pours) for heat in self.open.values()))
        self.sketch = s.Sketch(
            heats=np.zeros(count, s.HEAT),
            pours=np.zeros((count, rows, 2), np.int64),
            used=np.zeros_like(self.plant.limits),
            on=np.zeros((len(day.furnaces), count), np.int64),
            counts=np.zeros(len(day.furnaces), np.int64),
        )
        self._fill()

    def _fill(self) -> None:
        day, heats, random = self.day, self.sketch.heats, self.random
        numbers = {order.id: number for number, order in enumerate(self.castings.on_floor)}
        rooms_s = {
            j: at_s for line in day.lines for j, at_s in zip(line.jobs, line.room_s, strict=True)
        }
        heats["furnace"], heats["pace"] = s.NONE, 1.0
        for index, job in enumerate(day.jobs):
            heat, furnaces = heats[index], [mode.furnace for mode in job.modes]
            self.plant.allowed[index, furnaces] = 1
            heat["furnace"], heat["alloy"] = (
                random.choice(furnaces),
                self.tables.alloys.index(job.alloy),
            )
            heat["pinned"], heat["job_kwh"] = job.pinned_s is not None, job.energy_kwh
            heat["release_s"] = job.release_s if job.pinned_s is None else job.pinned_s
            heat["due_s"], heat["load_s"], heat["unload_s"] = job.due_s, job.load_s, job.unload_s
            heat["room_s"] = max(rooms_s.get(index) or 0, (job.tap_from_s or 0) + job.unload_s)
            heat["start_s"] = random.uniform(job.release_s, max(job.release_s, job.due_s))
            if own := self.open.get(job.id):
                heat["open"], heat["pours"], heat["room_s"] = 1, len(own.pours), 0
                self.sketch.pours[index, : len(own.pours)] = [(numbers[n], m) for n, m in own.pours]

    def start_from(self, solution: Solution) -> None:
        heats = self.sketch.heats[: len(solution.furnace)]
        heats["furnace"], heats["start_s"] = solution.furnace, solution.at(LOAD)
        furnaces, length_s = (
            self.plant.furnaces[solution.furnace],
            solution.at(MELTED) - solution.at(MELT),
        )
        kw = 3600 * heats["job_kwh"] * furnaces["factor"] / length_s.clip(1) + furnaces["loss_kw"]
        range_kw = (furnaces["max_kw"] - furnaces["min_kw"]).clip(1e-9)
        heats["pace"], self.done = (
            ((kw - furnaces["min_kw"]) / range_kw).clip(0, 1),
            TUNING.again_from,
        )

    def anneal(self, budget: Budget) -> list[Heat]:
        """The floor heats that take the place of the open ones."""
        moves = TUNING.moves_per_heat * len(self.day.jobs) * min(len(self.day.jobs) / 20, 1)
        shares = np.cumsum(TUNING.move_shares) / sum(TUNING.move_shares)
        chances, began, allowed_s = (
            (shares, new_stream(self.random)),
            time.monotonic(),
            budget.left_s,
        )
        each = int(min(moves / TUNING.stages, 20_000))
        made, done = 0, 0.0
        while done < 1:
            # If the moves would outlast the budget, the clock sets the pace instead.
            hurried = 1.1 * (time.monotonic() - began) / max(allowed_s, 1e-3) - 0.1
            done = 1.0 if budget.spent else min(max(made / moves, hurried), 1.0)
            self.sketch.used[:], self.sketch.counts[:] = 0, 0
            stage = self._stage(self.done + (1 - self.done) * done)
            self.cost = anneal_sketch(self.plant, self.sketch, stage, self._lists(), chances, each)
            made += each
        return self._heats()

    def places(self, made: list[Heat]) -> dict[str, tuple[int, int]]:
        """By name, each job's furnace and start. `made` are the new heats, once they have names."""
        heats = self.sketch.heats[:-2]
        own = heats[(heats["open"] == 1) & (heats["furnace"] != s.NONE)]
        own = own[np.argsort(own["start_s"], kind="stable")]
        others = zip(self.day.jobs, heats, strict=False)
        pairs = [(job.id, heat) for job, heat in others if job.id not in self.open]
        pairs += zip((heat.id for heat in made), own, strict=True)
        return {name: (int(heat["furnace"]), int(heat["start_s"])) for name, heat in pairs}

    def _stage(self, done: float) -> Records:
        def at(ends: Pair) -> float:
            return float(ends[0] * (ends[1] / ends[0]) ** done)

        day, unit, stage = self.day, self.tables.unit, np.zeros(1, s.PRICES)
        stage["temperature"], stage["reach_s"] = unit * at(TUNING.temperature), at(TUNING.reach_s)
        stage["late_per_s"] = stage["clash_per_s"] = unit * at(TUNING.late_per_min) / 60
        if day.late_cost_per_min is not None:
            stage["late_per_s"] = np.minimum(day.late_cost_per_min / 60, stage["clash_per_s"])
        stage["clash_per_s"] *= 2
        stage["stiffness"], stage["pad_s"] = (
            at(TUNING.stiffness),
            TUNING.pad_s * bool(day.operators),
        )
        stage["heat"], stage["tight"] = unit * TUNING.heat, unit * TUNING.tight
        stage["changeover"] = unit * TUNING.changeover + day.changeover_cost
        return stage

    def _lists(self) -> Ints:
        heats = self.sketch.heats[:-2]
        unused = heats["furnace"] == s.NONE
        by_time = np.lexsort([heats["start_s"], unused])
        by_alloy = np.lexsort([heats["start_s"], heats["alloy"], heats["open"], unused])
        return np.array([by_time, by_time.argsort(), by_alloy, by_alloy.argsort()])

    def _heats(self) -> list[Heat]:
        """In the order of time, and as yet without names."""
        heats, orders, found = self.sketch.heats[:-2], self.castings.on_floor, []
        for number in np.argsort(heats["start_s"], kind="stable").tolist():
            if (heat := heats[number])["open"] and heat["furnace"] != s.NONE:
                rows = self.sketch.pours[number, : heat["pours"]].tolist()
                rows.sort(key=lambda row: (orders[row[0]].due_s, row[0]))
                pours = tuple((orders[order].id, moulds) for order, moulds in rows)
                least_t = float(self.plant.furnaces[heat["furnace"]]["least_t"])
                tonnes = max(self.castings.needed_t(pours), least_t)
                found.append(Heat("", orders[rows[0][0]].alloy, tonnes, pours))
        return found


def named(
    day: Day, heats: list[Heat], in_force: Collection[Heat], taken: Collection[str]
) -> list[Heat]:
    """A heat keeps the name of the one in force with which it shares most moulds."""
    assert day.castings
    pouring: dict[str, list[tuple[str, int]]] = {}
    for heat in in_force:
        for order, moulds in heat.pours:
            pouring.setdefault(order, []).append((heat.id, moulds))
    shared: dict[tuple[int, str], float] = {}
    for place, heat in enumerate(heats):
        for order, moulds in heat.pours:
            for name, old in pouring.get(order, ()):
                tonnes = day.castings.needed_t([(order, min(moulds, old))])
                shared[place, name] = shared.get((place, name), 0.0) + tonnes
    names: dict[int, str] = {}
    used = {*taken, *day.castings.reserved}
    for place, name in sorted(shared, key=lambda pair: -shared[pair]):
        if place not in names and name not in used:
            names[place] = name
            used.add(name)
    used |= {heat.id for heat in in_force}
    fresh = {alloy: heat_names(alloy, used) for alloy in {heat.alloy for heat in heats}}
    return [h._replace(id=names.get(n) or next(fresh[h.alloy])) for n, h in enumerate(heats)]
