"""Random schedules, each with a scenario whose melt-shop rules it only just keeps.

The limits are read off minute-by-minute tables, so they owe nothing to the code under test.
"""

import random
from dataclasses import dataclass

import numpy as np

from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from tests.checking.small_days import at

END = 480
FURNACES = [
    {"id": "F1", "min_kw": 300, "max_kw": 1000, "hold_kw": 100, "loss_kw": 100, "attended": True},
    {"id": "F2", "min_kw": 0, "max_kw": 1200, "hold_kw": 150, "loss_kw": 60, "energy_factor": 0.9},
    {"id": "F3", "min_kw": 400, "max_kw": 900, "hold_kw": 80, "energy_factor": 1.1},
]


def stretch(start, end, **more):
    return {"start": at(start), "end": at(end), **more}


def heat(name, furnace, load, melt, unload, operator=None, **more):
    """A schedule's job. Times are minutes, and `melt` is (from, to, kW) steps."""
    return {
        "id": name,
        "furnace": furnace,
        "load": stretch(*load, operator=operator),
        "melt": [stretch(start, end, kw=kw) for start, end, kw in melt],
        "unload": stretch(*unload, operator=operator),
        **more,
    }


def schedule_of(*heats, **more):
    return Schedule.model_validate({"jobs": heats, **more})


def scenario_of(jobs, start=0, end=END, **keys):
    plain = {
        "horizon": {"start": at(start), "end": at(end), "timezone": "UTC"},
        "furnaces": [{"id": name, "min_kw": 0, "max_kw": 1000} for name in ("F1", "F2")],
        "tariff": {"energy_price": 0.1},
        "jobs": jobs,
    }
    return Scenario.model_validate(plain | keys)


@dataclass
class Planted:
    keys: dict  # of the scenario
    heats: list  # in the order of its jobs
    minutes: dict  # by job: load, melt, unload
    level_t: np.ndarray  # by minute

    @property
    def scenario(self):
        return scenario_of(**self.keys)

    @property
    def schedule(self):
        return schedule_of(*self.heats)


def planted(seed):
    rng = random.Random(seed)
    rows = []
    for furnace in FURNACES:
        free = 0
        for number in range(2):
            rows.append(_random_heat(rng, furnace, f"{furnace['id']}-{number}", free))
            free = rows[-1][2][2][1]
    rows.sort(key=lambda row: row[2][2][1])
    supply_kw, melting, ladles, arrived_t = np.zeros((4, END + 1))
    for job, furnace, (_, melt, unload) in rows:
        if furnace["id"] != "F3":
            for start, end, kw in [*melt, (melt[-1][1], unload[0], furnace["hold_kw"])]:
                supply_kw[start:end] += kw
            melting[melt[0][0] : melt[-1][1]] += 1
        ladles[unload[0] : unload[1] + 25] += 1
        arrived_t[unload[1] :] += job["tonnes"]
    change_t = arrived_t - 2 * np.arange(END + 1) / 60
    # A level is lowest just before an arrival, or at the end.
    start_t = 1 - min(change_t.min(), (change_t[:-1] - 2 / 60).min())
    last_hot = max(times[2][0] for _, furnace, times in rows if furnace["id"] == "F1")
    keys = {
        "furnaces": FURNACES,
        "operators": [{"id": f"O{f['id']}", "furnaces": [f["id"]]} for f in FURNACES],
        "supplies": [
            {
                "id": "A",
                "furnaces": ["F1", "F2"],
                "max_kw": supply_kw.max(),
                "max_melting": int(melting.max()),
            }
        ],
        "equipment": [
            {"id": "ladle", "for": "unload", "count": int(ladles.max()), "return_min": 25}
        ],
        "lines": [
            {
                "id": "L",
                "holder_t": start_t + change_t.max(),
                "min_t": 1,
                "start_t": start_t,
                "draw_t_per_h": 2,
            }
        ],
        "site": {"base_load_kw": 200},
        "jobs": [job for job, _, _ in rows],
    }
    keys["operators"][0]["shifts"] = [{"from": at(0), "to": at(last_hot + 10)}]
    heats = [heat(job["id"], f["id"], *times, f"O{f['id']}") for job, f, times in rows]
    return Planted(keys, heats, {job["id"]: times for job, _, times in rows}, start_t + change_t)


def _random_heat(rng, furnace, name, free):
    gaps = [(0, 30), (5, 10), (0, 10), (10, 40), (10, 40), (0, 15), (5, 10)]
    load, loaded, start, middle, end, unload, out = (
        free + np.cumsum([rng.randint(*gap) for gap in gaps])
    ).tolist()
    powers = [rng.choice([furnace["max_kw"], rng.randint(500, 900)]) for _ in range(2)]
    melt = [(start, middle, powers[0]), (middle, end, powers[1])]
    # The rule, solved for K: drawn = K + loss × (hours − K / max_kw).
    drawn_kwh, loss_kw = sum((b - a) * kw / 60 for a, b, kw in melt), furnace.get("loss_kw", 0)
    full_kwh = (drawn_kwh - loss_kw * (end - start) / 60) / (1 - loss_kw / furnace["max_kw"])
    job = {
        "id": name,
        "energy_kwh": full_kwh / furnace.get("energy_factor", 1),
        "tonnes": rng.randint(1, 3),
        "line": "L",
        "load_min": loaded - load,
        "unload_min": out - unload,
        "release": at(max(load - rng.randint(0, 5), 0)),
        "due": at(out + rng.randint(0, 5)),
        "tap_from": at(unload),
        "max_hold_min": unload - end,
        "furnaces": rng.choice([[furnace["id"]], [furnace["id"], "F2"], ["F1", "F2", "F3"]]),
    }
    return job, furnace, ((load, loaded), melt, (unload, out))
