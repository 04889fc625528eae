"""Illustrative days of casting orders, made by cutting a planted schedule's heats into moulds."""

import math
from typing import NamedTuple

import numpy as np

from foundry.examples.random_rules import Data, time_at

_FURNACES = ((6, 3600), (6, 3600), (3, 1900), (3, 1900), (1.5, 1000))  # tonnes, kW
_ALLOYS = {"grey": (560, 0.45), "ductile": (590, 0.35), "steel": (660, 0.12), "white": (620, 0.08)}
_MOULDS_KG = (18, 35, 62, 110, 240, 480, 900)
_HEATS = {"load_min": 6, "load_min_per_t": 1.5, "unload_min": 5, "unload_min_per_t": 1.5}
_WORK_MIN, _DAY_MIN, _BASE_KW = 16 * 60, 24 * 60, 1200


class CastingDays(NamedTuple):
    orders: Data  # a scenario with the orders
    heats: Data  # the same with the planted heats as its jobs


def casting_days(
    seed: int, days: int = 1, plants: int = 1, orders_a_heat: float = 2.2
) -> CastingDays:
    """Each of the `plants` has five furnaces. The peak paid for is near the planted day's mean."""
    random = np.random.default_rng(seed)
    changeovers = {
        a: {b: int(random.choice([5, 10, 20, 30])) for b in _ALLOYS if b != a} for a in _ALLOYS
    }
    furnaces, jobs, orders = [], list[Data](), list[Data]()
    for number, (tonnes, kw) in enumerate(_FURNACES * plants, 1):
        alloy = _alloy(random)
        powers = {"min_kw": kw / 4, "max_kw": kw, "hold_kw": round(kw / 16)}
        furnaces.append({"id": f"F{number}", **powers, "capacity_t": tonnes, "alloy": alloy})
        for day in range(days):
            at_min = _DAY_MIN * day + random.uniform(0, 40)
            while True:
                before, alloy = alloy, alloy if random.random() < 0.6 else _alloy(random)
                at_min += changeovers[alloy].get(before, 0)
                charge_t = tonnes * random.uniform(0.65, 0.98)
                melt_min = 60 * charge_t * _ALLOYS[alloy][0] / (kw * random.uniform(0.5, 0.8))
                end_min = at_min + 11 + 3 * charge_t + melt_min
                if end_min > _DAY_MIN * day + _WORK_MIN:
                    alloy = before
                    break
                own = _orders(random, alloy, charge_t, (at_min, end_min), day, orders_a_heat)
                jobs.append(_job(len(jobs), own))
                orders += own
                at_min = end_min + random.uniform(5, 45)
    orders = [orders[index] for index in random.permutation(len(orders))]
    kwh = sum(job["tonnes"] * _ALLOYS[job["alloy"]][0] for job in jobs)
    prices = zip(
        ("06:00", "08:00", "12:00", "17:00", "20:00"), (0.1, 0.16, 0.12, 0.17, 0.1), strict=True
    )
    shared = {
        "name": f"Castings {seed}",
        "horizon": {
            "start": time_at(0),
            "end": time_at(_DAY_MIN * (days - 1) + _WORK_MIN),
            "timezone": "UTC",
        },
        "furnaces": furnaces,
        "alloys": {
            a: {"kwh_per_t": _ALLOYS[a][0], "changeover_min": changeovers[a]} for a in _ALLOYS
        },
        "operators": [
            {"id": f"O{plant + 1}{crew}", "furnaces": [f"F{5 * plant + n}" for n in numbers]}
            for plant in range(plants)
            for crew, numbers in (("a", (1, 2, 3)), ("b", (3, 4, 5)))
        ],
        "site": {"base_load_kw": _BASE_KW},
        "tariff": {
            "energy_price": [{"from": start, "value": price} for start, price in prices],
            "overrun": {
                "rule": "peak",
                "price_per_kw": 12,
                "so_far_kw": round(_BASE_KW + 1.2 * kwh / days / 16),
            },
        },
    }
    listed = [{"id": f"FA-{number:04}", **order} for number, order in enumerate(orders, 1)]
    return CastingDays(shared | {"heats": _HEATS, "orders": listed}, shared | {"jobs": jobs})


def _alloy(random: np.random.Generator) -> str:
    return str(random.choice(list(_ALLOYS), p=[share for _, share in _ALLOYS.values()]))


def _orders(
    random: np.random.Generator,
    alloy: str,
    charge_t: float,
    stay_min: tuple[float, float],
    day: int,
    mean: float,
) -> list[Data]:
    """Each has a window of its own around the heat's stay."""
    orders = []
    for share in random.dirichlet([2] * (1 + random.poisson(mean - 1))).tolist():
        kg = 1000 * charge_t * share
        if not (fitting := [mould_kg for mould_kg in _MOULDS_KG if mould_kg <= kg]):
            continue
        mould_kg, per_mould = int(random.choice(fitting)), int(random.choice([1, 1, 2, 4, 8]))
        release_min = max(
            30 * math.floor((stay_min[0] - random.uniform(0, 300)) / 30), _DAY_MIN * day
        )
        due_min = min(
            30 * math.ceil((stay_min[1] + random.uniform(30, 300)) / 30), _DAY_MIN * day + _WORK_MIN
        )
        pieces = {"pieces": int(kg // mould_kg) * per_mould, "per_mould": per_mould}
        times = {"release": time_at(release_min), "due": time_at(due_min)}
        orders.append({"alloy": alloy, "mould_kg": mould_kg, **pieces, **times})
    return orders


def _job(number: int, orders: list[Data]) -> Data:
    tonnes = (
        sum(order["pieces"] / order["per_mould"] * order["mould_kg"] for order in orders) / 1000
    )
    return {
        "id": f"H{number + 1:03}",
        "alloy": orders[0]["alloy"],
        "tonnes": tonnes,
        "release": max(order["release"] for order in orders),
        "due": min(order["due"] for order in orders),
        **{
            f"{task}_min": _HEATS[f"{task}_min"] + _HEATS[f"{task}_min_per_t"] * tonnes
            for task in ("load", "unload")
        },
    }
