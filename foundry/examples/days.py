"""Illustrative plant days of any size, some built around a schedule that is known to be optimal.

A schedule is drawn first, and the base load and the due dates are then fitted around it:

- `fit` and `track`: it never overruns at a flat price, so no bill is lower.
- `tou`: it fills each cheap interval to the subscription, and an overrun costs more than it saves.
- `over`: it is at or above the subscription throughout, so its overrun is the least possible.
- `spot` and `mixed` have no known optimum. `mixed` uses every plant rule.

The untidy families are in shop_days.py.
"""

import math
from dataclasses import dataclass
from typing import Literal, cast, get_args

import numpy as np

from foundry.arrays import Floats
from foundry.examples.random_rules import START, Data, add_rules, time_at
from foundry.examples.shop_days import ShopFamily, shop_day
from foundry.model.errors import Fault, InputError, suggest
from foundry.model.scenario import MAX_FURNACES, MAX_HORIZON_DAYS, MAX_JOBS

Family = Literal["fit", "tou", "over", "track", "spot", "mixed"]
JOBS, FURNACES = 36, 6
_FULL_KW, _OVERRUN_PRICE, _BREAK_MIN = 1200, 0.5, 30


@dataclass(frozen=True)
class Generated:
    scenario: Data
    optimum: float | None
    on_time_schedule: Data | None = None  # of the untidy families, except `rush`


def generate(
    family: Family | ShopFamily = "fit", jobs: int = JOBS, furnaces: int = FURNACES, seed: int = 0
) -> Generated:
    if family not in (families := get_args(Family) + get_args(ShopFamily)):
        raise InputError(Fault(f"there is no family '{family}'", suggest(family, families)))
    if not (1 <= jobs <= MAX_JOBS and 1 <= furnaces <= MAX_FURNACES and seed >= 0):
        remedy = f"Give 1 to {MAX_JOBS} jobs, 1 to {MAX_FURNACES} furnaces and a seed from 0."
        raise InputError(Fault("the size or the seed is out of range", remedy))
    if family in get_args(ShopFamily):
        if (jobs, furnaces) != (JOBS, FURNACES):
            remedy = "Leave out the jobs and the furnaces."
            raise InputError(Fault(f"a '{family}' day has a size of its own", remedy))
        scenario, schedule = shop_day(cast(ShopFamily, family), seed)
        return Generated(scenario, None, schedule)
    return _of_any_size(cast(Family, family), jobs, furnaces, seed)


def _of_any_size(family: Family, jobs: int, furnaces: int, seed: int) -> Generated:
    if jobs / furnaces > 8 * MAX_HORIZON_DAYS:
        raise InputError(Fault("the jobs would outlast the longest horizon", "Add furnaces."))
    random = np.random.default_rng([seed, get_args(Family).index(family)])
    plant = _Plant(random, furnaces, min_kw=900 if family == "track" else 500)
    for number in range(jobs):
        plant.add_job(number)
    base_kw, subscribed_kw, prices = _site(family, plant.load_kw(), random)
    site_kw = base_kw + plant.load_kw()
    cost = site_kw @ prices / 4 + _OVERRUN_PRICE * np.maximum(site_kw - subscribed_kw, 0).sum()
    scenario = {
        "format": 1,
        "name": f"{family}-{jobs}-{seed} (illustrative)",
        "horizon": {
            "start": time_at(0),
            "end": time_at(plant.end_min()),
            "timezone": "Europe/Paris",
        },
        "furnaces": plant.furnaces,
        "operators": plant.operators,
        "site": {"base_load_kw": _steps(base_kw)},
        "tariff": {
            "subscribed_kw": subscribed_kw,
            "energy_price": _steps(prices),
            "overrun": {"rule": "linear", "price_per_kw": _OVERRUN_PRICE},
        },
        "jobs": plant.jobs(),
    }
    if family == "mixed":
        add_rules(scenario, plant.end_min(), random)
    return Generated(scenario, None if family in ("spot", "mixed") else round(float(cost), 2))


class _Plant:
    """A valid schedule, in whole minutes, that never holds. One operator serves two furnaces."""

    def __init__(self, random: np.random.Generator, furnaces: int, min_kw: int) -> None:
        self.random, self.min_kw = random, min_kw
        ids = [f"F{number + 1}" for number in range(furnaces)]
        power = {"min_kw": min_kw, "max_kw": _FULL_KW, "hold_kw": 300}
        self.furnaces: list[Data] = [{"id": name, **power} for name in ids]
        self.operators: list[Data] = [
            {"id": f"O{first // 2 + 1}", "furnaces": ids[first : first + 2], "breaks": []}
            for first in range(0, furnaces, 2)
        ]
        self.free_min = [0] * furnaces
        self.busy: list[list[tuple[int, int]]] = [[] for _ in self.operators]
        self.heats: list[tuple[Data, int, int, int, float]] = []  # job, furnace, melt, kW

    def add_job(self, number: int) -> None:
        random, furnace = self.random, int(np.argmin(self.free_min))
        busy, breaks = self.busy[furnace // 2], self.operators[furnace // 2]["breaks"]
        load_min, unload_min = (int(random.choice([10, 15, 20])) for _ in range(2))
        melt_min = int(random.integers(45, 130))
        kw = random.uniform(self.min_kw + 20, _FULL_KW - 20)
        if self.free_min[furnace] > 240 + 480 * len(breaks):
            from_min = max(to_min for _, to_min in busy)
            busy.append((from_min, from_min + _BREAK_MIN))
            window = (from_min - random.integers(30), from_min + _BREAK_MIN + random.integers(30))
            opens, closes = map(time_at, window)
            breaks.append({"from": opens, "to": closes, "minutes": _BREAK_MIN})
        start_min = self.free_min[furnace] + int(random.integers(0, 25))
        while True:
            melted_min = start_min + load_min + melt_min
            tasks = [(start_min, start_min + load_min), (melted_min, melted_min + unload_min)]
            if not any(a < d and c < b for a, b in tasks for c, d in busy[-12:]):
                break
            start_min += 1
        busy += tasks
        self.free_min[furnace] = melted_min + unload_min
        kwh = round(kw * melt_min / 60, 1)
        job = {
            "id": f"H{number + 1:03}",
            "energy_kwh": kwh,
            "load_min": load_min,
            "unload_min": unload_min,
        }
        self.heats.append((job, furnace, melted_min - melt_min, melted_min, kwh * 60 / melt_min))

    def end_min(self) -> int:
        last_min = max((to_min for busy in self.busy for _, to_min in busy), default=0)
        return 15 * math.ceil(last_min / 15)

    def load_kw(self) -> Floats:
        load_kw = np.zeros(self.end_min() // 15)
        for _, _, from_min, to_min, kw in self.heats:
            first, last = from_min // 15, math.ceil(to_min / 15)
            minutes = np.diff((15 * np.arange(first, last + 1)).clip(from_min, to_min))
            load_kw[first:last] += kw * minutes / 15
        return load_kw

    def jobs(self) -> list[Data]:
        random, jobs, slack_min = self.random, [], min(240, self.end_min() // 3)
        for job, furnace, from_min, to_min, _ in self.heats:
            release_min = max(from_min - job["load_min"] - random.integers(slack_min), 0)
            due_min = min(to_min + job["unload_min"] + random.integers(slack_min), self.end_min())
            jobs.append(job | {"release": time_at(release_min), "due": time_at(due_min)})
            if random.random() < 0.4:
                allowed = [
                    f for n, f in enumerate(self.furnaces) if n == furnace or random.random() < 0.6
                ]
                jobs[-1]["furnaces"] = [f["id"] for f in allowed]
        return [jobs[index] for index in random.permutation(len(jobs))]


def _site(
    family: Family, load_kw: Floats, random: np.random.Generator
) -> tuple[Floats, int, Floats]:
    """The base load, the subscription and the prices."""
    hour = (START.hour + np.arange(len(load_kw)) // 4) % 24
    prices, peak_kw = np.full(len(load_kw), 0.11), math.ceil(load_kw.max())
    if family == "over":
        subscribed_kw = int(np.quantile(load_kw, 0.6))
        return np.ceil(np.maximum(subscribed_kw - load_kw, 0)), subscribed_kw, prices
    if family in ("spot", "mixed"):
        swing = 0.04 * np.cos((hour - 19) * np.pi / 6) + random.normal(0, 0.015, 24)[hour]
        subscribed_kw = int(1.25 * load_kw.mean()) + 200
        return np.full(len(load_kw), 200.0), subscribed_kw, (prices + swing).round(4)
    room_kw = peak_kw - load_kw
    if family == "tou":
        cheap = hour // 4 % 2 == 1
        base_kw = np.where(cheap, np.floor(room_kw * 1e4) / 1e4, 0)
        return base_kw, peak_kw, np.where(cheap, 0.08, 0.14)
    return np.floor(room_kw * (0.97 if family == "track" else 0.85)), peak_kw, prices


def _steps(values: Floats) -> float | list[Data]:
    changes = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    steps = [{"from": time_at(15 * index), "value": float(values[index])} for index in changes]
    return steps if len(steps) > 1 else float(values[0])
