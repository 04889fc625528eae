"""The rules of furnaces between heats, added by chance to a generated day."""

import numpy as np

from foundry.examples.random_rules import Data


def add_furnace_rules(scenario: Data, random: np.random.Generator) -> None:
    def chance(share: float) -> bool:
        return bool(random.random() < share)

    for furnace in scenario["furnaces"]:
        steps = [
            {"kw": round(furnace["max_kw"] * share), "min": int(random.integers(10, 70))}
            for share in random.uniform(0.1, 0.5, random.integers(1, 4)).tolist()
        ]
        furnace |= {"cold_start": steps, "sinter": steps * 2, "cold_after_min": 240}
        furnace["state"] = str(random.choice(["warm", "cold", "new-lining"], p=[0.5, 0.35, 0.15]))
        if chance(0.6):
            furnace["idle_kw"] = round(furnace["max_kw"] * random.uniform(0.01, 0.1))
    for job in scenario["jobs"]:
        if chance(0.3):
            tonnes = job.setdefault("tonnes", 1)
            every_min = int(random.integers(2, 10))
            job["ladles"] = {
                "tonnes": round(tonnes / random.uniform(1, 4), 2),
                "every_min": every_min,
            }
    for alloy in scenario.get("alloys", {}).values():
        alloy["changeover_attended"] = chance(0.4)
    if chance(0.4):
        scenario.setdefault("objective", {})["changeover_cost"] = int(random.integers(1, 60))
