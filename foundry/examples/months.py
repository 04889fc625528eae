"""An illustrative past of a plant that melts without a plan: its heat log, its meter, the truth."""

import json
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import yaml

from foundry.model.heat_log import TIMES

ZONE = ZoneInfo("Europe/Paris")
_STEP_S = 900
_FURNACES = {"A": (4000, 6.0), "B": (4000, 6.0), "C": (2400, 4.0)}  # max_kw and capacity_t
_PRICES = {"00:00": 0.07, "07:00": 0.15, "11:00": 0.1, "18:00": 0.16, "21:00": 0.09}
_TASK_MIN = (11.0, 8.0)


@dataclass(frozen=True)
class ExamplePast:
    plant: dict[str, Any]  # a scenario's keys, with guesses for what the log can tell
    heats: list[dict[str, Any]]
    meter: list[tuple[str, float]]
    truth: dict[str, Any]

    def files(self) -> dict[str, str]:
        rows = [[*self.heats[0]], *([*heat.values()] for heat in self.heats)]
        return {
            "plant.yaml": yaml.safe_dump(self.plant, sort_keys=False, default_flow_style=None),
            "heats.csv": "".join(",".join(map(str, row)) + "\n" for row in rows),
            "meter.csv": "start,kW\n" + "".join(f"{at},{kw}\n" for at, kw in self.meter),
            "truth.json": json.dumps(self.truth, indent=1) + "\n",
        }


def example_past(
    seed: int = 0,
    days: int = 28,
    first: date = date(2026, 2, 1),
    wild_percent: float = 2.0,
    round_the_clock: bool = False,
) -> ExamplePast:
    """Two weekday shifts, or all hours. `wild_percent` of the rows have a slip of the pen."""
    random = np.random.default_rng(seed)
    truth = _truth(random, cold=not round_the_clock)
    dates = [first + timedelta(days=n) for n in range(days)]
    edges_s = np.arange(_at_s(first, 0), _at_s(dates[-1], 24) + 1, _STEP_S)
    starts = [datetime.fromtimestamp(at_s, ZONE) for at_s in edges_s[:-1].tolist()]
    working = np.array([round_the_clock or (t.weekday() < 5 and 5 <= t.hour < 22) for t in starts])
    kw = np.where(working, 1200.0, 400.0) * _slips(random, truth["base_load_percent"], len(starts))
    shifts = [(_at_s(day, 5.5), _at_s(day, 19.5)) for day in dates if day.weekday() < 5]
    if round_the_clock:
        shifts = [(_at_s(first, 1), _at_s(dates[-1], 20))]
    heats: list[dict[str, Any]] = []
    for name, (max_kw, _) in _FURNACES.items():
        for begins_s, last_s in shifts:
            at_s, cold = begins_s + random.uniform(0, 2400), True
            while at_s < last_s:
                heat, times_s = _heat(random, truth, name, at_s, cold)
                melting_s, melted_s, unloading_s = times_s[2:5]
                melt_kw = heat["melt_kwh"] * 3600 / (melted_s - melting_s)
                kw += melt_kw * np.diff(edges_s.clip(melting_s, melted_s)) / _STEP_S
                kw += 0.04 * max_kw * np.diff(edges_s.clip(melted_s, unloading_s)) / _STEP_S
                heats.append(heat)
                at_s, cold = times_s[-1] + random.exponential(2100), False
    heats.sort(key=lambda heat: heat["load_start"])
    heats = [{"job": f"H{number:04}"} | heat for number, heat in enumerate(heats, 1)]
    wild = random.choice(len(heats), round(len(heats) * wild_percent / 100), replace=False)
    truth |= {"heats": len(heats), "melt_kwh": round(sum(heat["melt_kwh"] for heat in heats), 1)}
    truth["wild"] = sorted(_spoil(random, heats[row]) for row in wild.tolist())
    kw = kw.round(1)
    truth["actual_cost"] = _bill(starts, kw.tolist())
    meter = [
        (start.isoformat(" ", "minutes"), each)
        for start, each in zip(starts, kw.tolist(), strict=True)
    ]
    return ExamplePast(_plant(dates[-1] + timedelta(days=1)), heats, meter, truth)


def _at_s(day: date, hours: float) -> int:
    return int((datetime.combine(day, time(), ZONE) + timedelta(hours=hours)).timestamp())


def _slips(random: np.random.Generator, percent: float, count: int) -> Any:
    return random.lognormal(-((percent / 100) ** 2) / 2, percent / 100, count)


def _truth(random: np.random.Generator, cold: bool) -> dict[str, Any]:
    def each(low: float, high: float, digits: int, sized: bool = True) -> dict[str, float]:
        sizes = {name: max_kw if sized else 1 for name, (max_kw, _) in _FURNACES.items()}
        return {name: round(random.uniform(low, high) * kw, digits) for name, kw in sizes.items()}

    return {
        "alloys": {
            "grey": int(random.integers(560, 610)),
            "ductile": int(random.integers(600, 660)),
        },
        "energy_factor": each(0.95, 1.1, 3, sized=False) | {"A": 1.0},
        "loss_kw": each(0.06, 0.12, 0),
        "cold_kwh": each(0.04 * cold, 0.08 * cold, 0),
        "load_min": _TASK_MIN[0],
        "unload_min": _TASK_MIN[1],
        "task_percent": int(random.integers(10, 26)),
        "energy_percent": int(random.integers(2, 5)),
        "base_load_percent": int(random.integers(3, 9)),
    }


def _heat(
    random: np.random.Generator, truth: dict[str, Any], name: str, at_s: float, cold: bool
) -> tuple[dict[str, Any], list[int]]:
    (max_kw, capacity_t), loss_kw = _FURNACES[name], truth["loss_kw"][name]
    alloy = "grey" if random.random() < 0.55 else "ductile"
    tonnes = round(capacity_t * random.uniform(0.65, 1), 2)
    full_kwh = tonnes * truth["alloys"][alloy] * truth["energy_factor"][name]
    net_kwh = full_kwh * _slips(random, truth["energy_percent"], 1)[0] * (1 - loss_kw / max_kw)
    kw = max_kw * min(random.uniform(0.4, 1.45), 1)  # the melter turns some heats down
    melt_s = 3600 * (net_kwh + cold * truth["cold_kwh"][name]) / (kw - loss_kw)
    load_s, unload_s = 60 * np.array(_TASK_MIN) * _slips(random, truth["task_percent"], 2)
    lengths_s = [at_s, load_s, random.uniform(0, 120), melt_s, random.exponential(300), unload_s]
    times_s: list[int] = np.cumsum(lengths_s).round().astype(int).tolist()
    stamps = (datetime.fromtimestamp(each, ZONE).isoformat(" ") for each in times_s)
    heat = {"furnace": name, "alloy": alloy, "tonnes": tonnes} | dict(
        zip(TIMES, stamps, strict=True)
    )
    return heat | {"melt_kwh": round(kw * (times_s[3] - times_s[2]) / 3600, 1)}, times_s


def _spoil(random: np.random.Generator, heat: dict[str, Any]) -> str:
    kind = int(random.integers(6))
    if kind < 4:  # a decimal point in the wrong place
        key = ("tonnes", "melt_kwh")[kind % 2]
        heat[key] = round(heat[key] * (0.1, 10)[kind // 2], 2)
    elif kind == 4:
        heat["melt_kwh"] = ""
    else:
        heat["melt_start"], heat["melt_end"] = heat["melt_end"], heat["melt_start"]
    return str(heat["job"])


def _bill(starts: list[datetime], kw: list[float]) -> float:
    """Worked out here, so that the truth does not rest on the code that it is to test."""
    peaks_kw: dict[tuple[int, int], float] = {}
    cost = 0.0
    for start, own_kw in zip(starts, kw, strict=True):
        cost += own_kw / 4 * [p for since, p in _PRICES.items() if int(since[:2]) <= start.hour][-1]
        month = start.year, start.month
        peaks_kw[month] = max(peaks_kw.get(month, 0), own_kw)
    return round(cost + 11 * sum(peaks_kw.values()), 2)


def _plant(day: date) -> dict[str, Any]:
    job = {"alloy": "grey", "tonnes": 4, "load_min": 10, "unload_min": 10}
    return {
        "format": 1,
        "name": "Illustrative iron foundry",
        "horizon": {"start": f"{day} 05:00", "end": f"{day} 22:00", "timezone": ZONE.key},
        "furnaces": [
            {"id": name, "min_kw": kw // 4, "max_kw": kw, "hold_kw": kw // 25, "capacity_t": tonnes}
            for name, (kw, tonnes) in _FURNACES.items()
        ],
        "alloys": {"grey": {"kwh_per_t": 560}, "ductile": {"kwh_per_t": 560}},
        "site": {"base_load_kw": 1000, "controller": {}},
        "tariff": {
            "energy_price": [{"from": since, "value": price} for since, price in _PRICES.items()],
            "overrun": {"rule": "peak", "price_per_kw": 11},
        },
        "jobs": [{"id": f"H{number}"} | job for number in range(1, 7)],
    }
