"""Untidy days of illustrative melt shops, with made-up prices and no known optimum.

A schedule is planted first. The due dates, the holder and the tariff are then fitted around it.
"""

import math
from dataclasses import replace
from itertools import groupby
from typing import Literal

import numpy as np

from foundry.arrays import Floats
from foundry.examples.planting import DAY_MIN, Heat, Planted, Shop, plant_day
from foundry.examples.random_rules import START, Data, time_at

ShopFamily = Literal["jobbing", "peak", "rush", "priced", "week", "twin", "line", "loss"]
_HEATS_A_DAY = {"rush": 46, "priced": 46, "twin": 40, "line": 20}  # otherwise 36
_KWH_PER_T = {"grey": 550, "ductile": 580, "white": 610, "stainless": 650}
_MOST_HOLD_MIN = {"ductile": 15, "stainless": 20}
_BREAK_MIN, _PEAK_PRICE, _NEXT_DAY_MIN = 30, 11, 24 * 60
# Name, furnaces, shift, the span of the break, and the minute at which the planted break starts.
_CREW = (
    ("Early1", ["F1", "F2", "F3"], ("06:00", "14:00"), ("09:30", "11:30"), 220),
    ("Early2", ["F3", "F4", "F5"], ("06:00", "14:00"), ("09:30", "11:30"), 280),
    ("Late1", ["F1", "F2", "F3"], ("14:00", "02:00"), ("17:30", "19:30"), 700),
    ("Late2", ["F3", "F4", "F5"], ("14:00", "02:00"), ("17:30", "19:30"), 760),
)


def shop_day(family: ShopFamily, seed: int) -> tuple[Data, Data | None]:
    """The scenario, and a schedule of it that is on time; a `rush` day has none."""
    random = np.random.default_rng([seed, *family.encode()])
    crewed = family not in ("twin", "line")
    shop = _jobbing_shop(family, random) if crewed else _crucible_shop(family)
    days = _plant_days(shop, family, random)
    heats = [(_NEXT_DAY_MIN * n, heat) for n, day in enumerate(days) for heat in day.heats]
    jobs = [_job(family, heat, day_min, random) for day_min, heat in heats]
    listed = jobs if family == "line" else [jobs[n] for n in random.permutation(len(jobs))]
    for number, job in enumerate(sorted(listed, key=lambda job: job.get("due", ""))):
        job["id"] = f"H{number + 1:03}"
    end_min = _NEXT_DAY_MIN * (len(days) - 1) + DAY_MIN
    scenario: Data = {
        "format": 1,
        "name": f"{family}-{seed} (illustrative)",
        "horizon": {"start": time_at(0), "end": time_at(end_min), "timezone": "Europe/Paris"},
        "furnaces": shop.furnaces,
        "alloys": shop.alloys,
        "site": {"base_load_kw": _hourly(shop.base_kw[::60]) if crewed else float(shop.base_kw[0])},
        "tariff": _tariff(family, shop, days, random),
    }
    if crewed:
        scenario["operators"] = [
            {
                "id": name,
                "furnaces": list(furnaces),
                "shifts": [{"from": shift[0], "to": shift[1]}],
                "breaks": [{"from": span[0], "to": span[1], "minutes": _BREAK_MIN}],
            }
            for name, furnaces, shift, span, _ in _CREW
        ]
    else:
        scenario |= {"supplies": shop.supplies, "equipment": [{"id": "crane", "for": ["load"]}]}
    if family == "rush":  # the day's energy does not fit under it
        scenario["site"]["limit_kw"] = round(0.98 * days[0].site_kw.mean())
    if family == "priced":
        scenario["objective"] = {"late_cost_per_min": 2.5}
    if family == "line":
        scenario["lines"] = [_line(days[0].heats)]
    scenario["jobs"] = sorted(jobs, key=lambda job: job["id"])
    schedule = {
        "jobs": [_planned(job["id"], *heat) for job, heat in zip(jobs, heats, strict=True)],
        "breaks": [
            {"operator": name, **_stretch(_NEXT_DAY_MIN * n + minute, _BREAK_MIN)}
            for n in range(len(days) if crewed else 0)
            for name, *_, minute in _CREW
        ],
    }
    return scenario, None if family == "rush" else schedule


def _furnace(name: str, max_kw: int, capacity_t: float, alloy: str, lossy: bool) -> Data:
    hold_kw = 60 + max_kw // 30
    power = {"min_kw": max_kw // 5, "max_kw": max_kw, "hold_kw": hold_kw}
    loss = {"loss_kw": hold_kw} if lossy else {}
    return {"id": name, **power, "capacity_t": capacity_t, "alloy": alloy, **loss}


def _jobbing_shop(family: ShopFamily, random: np.random.Generator) -> Shop:
    names, sizes = list(_KWH_PER_T), ((3900, 6.5), (3300, 5.5), (2400, 4), (1500, 2.5), (1200, 2))
    furnaces = [
        _furnace(f"F{n + 1}", *size, str(random.choice(names[:2])), family == "loss")
        for n, size in enumerate(sizes)
    ]
    for furnace in furnaces if family == "loss" else ():
        furnace |= {"energy_factor": round(random.uniform(1, 1.1), 2), "attended": True}
    alloys: Data = {a: {"kwh_per_t": kwh, "changeover_min": {}} for a, kwh in _KWH_PER_T.items()}
    for alloy in names:
        for before in (name for name in names if name != alloy):
            wash_out = names.index(before) > names.index(alloy)  # after a richer alloy
            minutes = random.integers(4, 9) if wash_out else random.integers(1, 3)
            alloys[alloy]["changeover_min"][before] = 5 * int(minutes)
    hands, minute = {}, np.arange(DAY_MIN)
    for name, served, shift, _, break_at in _CREW:
        on_shift = (minute < DAY_MIN // 2) == (shift[0] == "06:00")
        hands[name] = (served, on_shift & ((minute < break_at) | (minute >= break_at + _BREAK_MIN)))
    base_kw = np.repeat(random.uniform(900, 1500, DAY_MIN // 60).round(-1), 60)
    return Shop(furnaces, alloys, [], base_kw, hands, hands_unload=True)


def _crucible_shop(family: ShopFamily) -> Shop:
    pairs = {"A": (5700, 8.2), "B": (3900, 5.6)} if family == "twin" else {"A": (5700, 7.5)}
    furnaces = [_furnace(f"{a}{n}", *size, "grey", True) for a, size in pairs.items() for n in "12"]
    if family == "line":
        furnaces.append(_furnace("Spare", 2700, 7.5, "grey", True) | {"energy_factor": 1.08})
    supplies = [
        {"id": name, "furnaces": [f"{name}1", f"{name}2"], "max_kw": max_kw}
        for name, (max_kw, _) in pairs.items()
    ]
    crane = {"crane": ([furnace["id"] for furnace in furnaces], np.full(DAY_MIN, True))}
    alloys = {"grey": {"kwh_per_t": _KWH_PER_T["grey"]}}
    return Shop(furnaces, alloys, supplies, np.full(DAY_MIN, 1300.0), crane, hands_unload=False)


def _plant_days(shop: Shop, family: ShopFamily, random: np.random.Generator) -> list[Planted]:
    """Each day is planted by itself, because a night is longer than any changeover."""
    days = []
    for _ in range(5 if family == "week" else 1):
        days.append(plant_day(shop, _HEATS_A_DAY.get(family, 36), random))
        last = {heat.furnace["id"]: {"alloy": heat.alloy} for heat in days[-1].heats}
        shop = replace(shop, furnaces=[f | last.get(f["id"], {}) for f in shop.furnaces])
    return days


def _job(family: ShopFamily, heat: Heat, day_min: int, random: np.random.Generator) -> Data:
    job: Data = {"id": "", "alloy": heat.alloy, "tonnes": heat.tonnes}
    job["energy_kwh"] = math.floor(10 * heat.energy_kwh) / 10
    job |= {"load_min": heat.load_min, "unload_min": heat.unload_min}
    if family == "line":
        return job | {"line": "Moulding"}
    if family == "twin":
        early_min, late_min = random.integers(10, 60, 2)
        return job | {
            "furnaces": [heat.furnace["id"][0] + n for n in "12"],
            "tap_from": time_at(max(heat.unload_at - early_min, 0)),
            "due": time_at(min(heat.out_at + late_min, DAY_MIN)),
        }
    due_min = min(30 * math.ceil((heat.out_at + random.integers(120)) / 30), DAY_MIN)
    release_min = min(due_min - 60 * int(random.integers(4, 10)), heat.load_at // 30 * 30)
    job |= {"release": time_at(max(day_min + release_min, 0)), "due": time_at(day_min + due_min)}
    if most_min := _MOST_HOLD_MIN.get(heat.alloy):
        job["max_hold_min"] = max(most_min, 5 * math.ceil((heat.unload_at - heat.melted_at) / 5))
    return job


def _line(heats: list[Heat]) -> Data:
    """It draws evenly all day. The holder has a tonne or two to spare, both full and empty."""
    tonnes, out_min = np.array([(heat.tonnes, heat.out_at) for heat in heats]).T
    draw_t_per_h, min_t = round(float(tonnes.sum()) * 60 / DAY_MIN, 1), 2
    gained_t = tonnes.cumsum() - draw_t_per_h * out_min / 60
    start_t = math.ceil(min_t + 1 - (gained_t - tonnes).min())
    return {
        "id": "Moulding",
        "holder_t": math.ceil(start_t + max(gained_t.max(), 0) + 1),
        "min_t": min_t,
        "start_t": start_t,
        "draw_t_per_h": [
            {"from": time_at(0), "value": draw_t_per_h},
            {"from": time_at(DAY_MIN), "value": 0},
        ],
    }


def _tariff(
    family: ShopFamily, shop: Shop, days: list[Planted], random: np.random.Generator
) -> Data:
    site_kw = np.concatenate([day.site_kw for day in days]).reshape(-1, 15).mean(axis=1)
    paid_kw, peak = round(1.05 * site_kw.max()), {"rule": "peak", "price_per_kw": _PEAK_PRICE}
    hour = START.hour + np.arange(24 * len(days))
    swing = random.uniform(0.015, 0.05) * np.cos((hour - 19.5) * np.pi / 6)  # dear at 07:30, 19:30
    spot = (0.12 + swing + random.normal(0, 0.008, len(hour))).round(4)
    bands = {"07:00": 0.15, "11:00": 0.115, "17:00": 0.175, "21:00": 0.095}
    by_band = [{"from": start, "value": price} for start, price in bands.items()]
    if family == "peak":
        return {"energy_price": 0.105, "overrun": peak}
    if family == "rush":
        return {"energy_price": by_band}
    if family in ("jobbing", "loss"):
        return {"energy_price": by_band, "overrun": peak | {"peak_so_far_kw": paid_kw}}
    prices = [{"from": time_at(60 * n), "value": float(price)} for n, price in enumerate(spot)]
    if family in ("priced", "week"):
        subscribed_kw = paid_kw if family == "week" else round(site_kw.mean())
        charge: Data = {"rule": "root-sum-square", "price_per_kw": 1.4}
    else:
        supplied_kw = sum(supply["max_kw"] for supply in shop.supplies)
        subscribed_kw, charge = round(shop.base_kw[0] + supplied_kw), peak
    return {"subscribed_kw": subscribed_kw, "energy_price": prices, "overrun": charge}


def _hourly(values: Floats) -> list[Data]:
    """The same each day."""
    return [{"from": time_at(60 * n)[-5:], "value": float(v)} for n, v in enumerate(values)]


def _stretch(from_min: int, length_min: int) -> Data:
    return {"start": time_at(from_min), "end": time_at(from_min + length_min)}


def _planned(name: str, day_min: int, heat: Heat) -> Data:
    melt, at_min = [], day_min + heat.melt_at
    for kw, minutes in groupby(heat.melt_kw):
        melt.append({**_stretch(at_min, length_min := len(list(minutes))), "kw": kw})
        at_min += length_min
    loader = heat.loaded_by if heat.unloaded_by else None  # the crane is no operator
    load = {**_stretch(day_min + heat.load_at, heat.load_min), "operator": loader}
    unload = {**_stretch(day_min + heat.unload_at, heat.unload_min), "operator": heat.unloaded_by}
    return {"id": name, "furnace": heat.furnace["id"], "load": load, "melt": melt, "unload": unload}
