"""The rules that the generator's `mixed` family adds to a plain day."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np

Data = dict[str, Any]
START = datetime(2026, 6, 1, 6)  # no clock change for months
_DAY_MIN = 24 * 60


def time_at(minutes: float | np.integer[Any]) -> str:
    return f"{START + timedelta(minutes=int(minutes)):%Y-%m-%d %H:%M}"


def add_rules(scenario: Data, end_min: int, random: np.random.Generator) -> None:
    """Each rule is added by chance, so a day may be late, and is now and then impossible."""
    _add_plant_rules(scenario, end_min, random)
    for share, add in (
        (0.5, _add_losses),
        (0.5, _add_supplies),
        (0.4, _add_equipment),
        (0.4, _add_attendance),
        (0.4, _add_tap_from),
        (0.4, _add_line),
    ):
        if random.random() < share:
            add(scenario, random)


def _add_plant_rules(scenario: Data, end_min: int, random: np.random.Generator) -> None:
    def chance(share: float) -> bool:
        return bool(random.random() < share)

    def span(longest_min: int) -> Data:
        from_min = random.integers(end_min)
        to_min = from_min + random.integers(15, longest_min)
        return {"from": time_at(from_min), "to": time_at(to_min)}

    jobs, alloys = scenario["jobs"], ["brass", "bronze", "copper"]
    scenario["alloys"] = {
        name: {
            "changeover_min": {
                o: int(random.integers(5, 45)) for o in alloys if o != name and chance(0.5)
            }
        }
        for name in alloys
    }
    for number, furnace in enumerate(scenario["furnaces"]):
        furnace |= {"alloy": str(random.choice(alloys)), "capacity_t": 3 if number % 3 == 1 else 5}
        furnace |= {"max_kw": 1000, "min_kw": 400, "hold_kw": 200} if chance(0.3) else {}
        furnace |= {"unavailable": [span(60)]} if chance(0.3) else {}
    if chance(0.5):
        scenario["operators"].append({"id": "Relief", "shifts": [span(end_min + 16)]})
    for number, job in enumerate(jobs):
        job |= {"alloy": str(random.choice(alloys)), "weight": int(random.integers(1, 4))}
        job |= {"tonnes": 2.5 if "furnaces" in job or chance(0.7) else 4}
        job |= {"max_hold_min": int(random.choice([0, 10]))} if chance(0.3) else {}
        job |= {"min_kw": 900, "max_kw": 900} if chance(0.15) else {}
        earlier = [other["id"] for other in jobs[:number] if other["due"] < job["due"]]
        job |= {"after": [str(random.choice(earlier))]} if earlier and chance(0.2) else {}
    if chance(0.3):
        scenario["objective"] = {"late_cost_per_min": float(random.choice([2, 10]))}
    if chance(0.25):
        scenario["site"]["limit_kw"] = max(int(1.2 * scenario["tariff"]["subscribed_kw"]), 1200)
    rule, price = [("linear", 0.5), ("peak", 3.0), ("root-sum-square", 1.2)][random.integers(3)]
    scenario["tariff"]["overrun"] = {"rule": rule, "price_per_kw": price}


def _add_losses(scenario: Data, random: np.random.Generator) -> None:
    for furnace in scenario["furnaces"]:
        furnace["loss_kw"] = int(random.choice([0, 40, 100]))
        furnace["energy_factor"] = float(random.choice([0.95, 1, 1.06]))
        furnace |= {"min_kw": 0} if random.random() < 0.15 else {}


def _add_supplies(scenario: Data, random: np.random.Generator) -> None:
    """To pairs of furnaces. Any one job fits on a supply, and most supplies slow two down."""
    ids = [furnace["id"] for furnace in scenario["furnaces"]]
    limits = [{"max_kw": 1400}, {"max_kw": 1900}, {"max_kw": 1100, "max_melting": 1}]
    limits.append({"max_melting": 1})
    scenario["supplies"] = [
        {"id": f"S{first // 2 + 1}", "furnaces": ids[first : first + 2]}
        | limits[random.choice(4, p=[0.35, 0.35, 0.15, 0.15])]
        for first in range(0, len(ids), 2)
        if not first or random.random() < 0.5
    ]


def _add_equipment(scenario: Data, random: np.random.Generator) -> None:
    ids = [furnace["id"] for furnace in scenario["furnaces"]]
    kit = {
        "id": "crane",
        "count": 1 + len(ids) // 3,
        "for": [["load"], ["unload"], ["load", "unload"]][random.integers(3)],
        "return_min": int(random.choice([0, 5, 15])),
    }
    kit |= {"furnaces": ids[:-1]} if ids[2:] and random.random() < 0.4 else {}
    scenario["equipment"] = [kit]


def _add_attendance(scenario: Data, random: np.random.Generator) -> None:
    """The first operator is away for half an hour each day, but never when a break is due."""
    operator = scenario["operators"][0]
    away_min = int(random.integers(min(_minutes(scenario["horizon"]["end"]), _DAY_MIN)))
    for pause in operator["breaks"]:
        from_min, to_min = _minutes(pause["from"]), _minutes(pause["to"])
        if (away_min + 30 - from_min) % _DAY_MIN <= to_min - from_min + 30:
            return
    operator["shifts"] = [{"from": time_at(away_min + 30)[-5:], "to": time_at(away_min)[-5:]}]
    for furnace in scenario["furnaces"]:
        furnace |= {"attended": True} if furnace["id"] in operator["furnaces"] else {}


def _add_tap_from(scenario: Data, random: np.random.Generator) -> None:
    for job in scenario["jobs"]:
        if random.random() < 0.4:
            latest_min = _minutes(job["due"]) - job["unload_min"]
            job["tap_from"] = time_at(max(latest_min - int(random.integers(60)), 0))


def _add_line(scenario: Data, random: np.random.Generator) -> None:
    """A line that needs its jobs at about their due times, and has room for them before that.

    They are listed in the order of those times, with which `after` agrees.
    """
    jobs, end_min = scenario["jobs"], _minutes(scenario["horizon"]["end"])
    places = [place for place in range(len(jobs)) if not place or random.random() < 0.6]
    own = sorted((jobs[place] for place in places), key=lambda job: job["due"])
    for place, job in zip(places, own, strict=True):
        jobs[place] = job | {"line": "Moulding"}
    tonnes = np.array([job["tonnes"] for job in own])
    t_per_h = round(float(tonnes.sum()) * 60 / end_min, 2)
    due_h = np.array([_minutes(job["due"]) for job in own]) / 60
    start_t = 1 + (t_per_h * due_h - (tonnes.cumsum() - tonnes)).max() * random.uniform(0.9, 1)
    room_h = np.maximum(due_h - random.uniform(0.5, 2), 0)
    holder_t = start_t + max((tonnes.cumsum() - t_per_h * room_h).max(), 0)
    line = {"id": "Moulding", "min_t": 1, "start_t": round(float(start_t), 2)}
    holder_t = float(np.ceil(max(holder_t, tonnes.max()) + 0.01))
    scenario["lines"] = [line | {"holder_t": holder_t, "draw_t_per_h": t_per_h}]


def _minutes(text: str) -> int:
    return (datetime.fromisoformat(text) - START) // timedelta(minutes=1)
