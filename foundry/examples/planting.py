"""Plant a schedule: run a melt shop minute by minute, under the lowest cap that ends in time."""

import math
from dataclasses import dataclass, field

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.examples.random_rules import Data

DAY_MIN = 16 * 60


@dataclass(frozen=True)
class Shop:
    furnaces: list[Data]
    alloys: Data
    supplies: list[Data]
    base_kw: Floats  # by minute
    # The operators, or else the crane, which only loads: their furnaces and their free minutes.
    hands: dict[str, tuple[list[str], Flags]]
    hands_unload: bool


@dataclass
class Heat:
    """Times are minutes from the day's start."""

    furnace: Data
    alloy: str
    tonnes: float
    load_min: int
    unload_min: int
    loaded_by: str = ""
    load_at: int = 0
    melt_at: int = 0
    melt_kw: list[float] = field(default_factory=list)  # by minute
    energy_kwh: float = 0.0  # what it has been given, as a job would state it
    unloaded_by: str | None = None
    unload_at: int = 0

    @property
    def melted_at(self) -> int:
        return self.melt_at + len(self.melt_kw)

    @property
    def out_at(self) -> int:
        return self.unload_at + self.unload_min

    def melt_a_minute(self, minute: int, kw: float) -> None:
        self.melt_at = self.melt_at if self.melt_kw else minute
        self.melt_kw.append(kw)
        loss_kw, factor = self.furnace.get("loss_kw", 0), self.furnace.get("energy_factor", 1)
        self.energy_kwh += (kw - loss_kw) / 60 / factor / (1 - loss_kw / self.furnace["max_kw"])


@dataclass(frozen=True)
class Planted:
    heats: list[Heat]  # in the order in which they are out
    site_kw: Floats  # by minute


def plant_day(shop: Shop, heats: int, random: np.random.Generator) -> Planted:
    while True:  # now and then the heats that are drawn do not fit at any power
        seed, low_kw, high_kw = int(random.integers(2**32)), 0.0, 20_000.0
        best = _run(shop, heats, seed, high_kw)
        while best and high_kw - low_kw > 25:
            cap_kw = (low_kw + high_kw) // 2
            if planted := _run(shop, heats, seed, cap_kw):
                best, high_kw = planted, cap_kw
            else:
                low_kw = cap_kw
        if best:
            return best


def _run(shop: Shop, heats: int, seed: int, cap_kw: float) -> Planted | None:
    """None if the heats are not all out by the day's end."""
    randoms = [np.random.default_rng([seed, number]) for number in range(len(shop.furnaces))]
    free = {name: minutes.copy() for name, (_, minutes) in shop.hands.items()}

    def take_hand(heat: Heat, minute: int, length_min: int) -> str | None:
        for name, (furnaces, _) in shop.hands.items():
            if heat.furnace["id"] in furnaces and free[name][minute : minute + length_min].all():
                free[name][minute : minute + length_min] = False
                return name
        return None

    def is_melted(heat: Heat) -> bool:
        return bool(heat.energy_kwh >= heat.tonnes * shop.alloys[heat.alloy]["kwh_per_t"])

    def next_heat(furnace: Data, before: str, empty_at: int) -> Heat:
        random = randoms[shop.furnaces.index(furnace)]
        alloy = before if random.random() < 0.4 else str(random.choice(list(shop.alloys)))
        tonnes = round(furnace["capacity_t"] * random.uniform(0.7, 1), 1)
        heat = Heat(furnace, alloy, tonnes, 6 + round(1.2 * tonnes), 7 + round(tonnes))
        heat.load_at = empty_at + shop.alloys[alloy].get("changeover_min", {}).get(before, 0)
        return heat

    waiting = [next_heat(furnace, furnace["alloy"], 0) for furnace in shop.furnaces]
    inside: list[Heat] = []
    out: list[Heat] = []
    site_kw = shop.base_kw.copy()
    for minute in range(DAY_MIN):
        for heat in [heat for heat in inside if is_melted(heat)]:
            if shop.hands_unload:
                heat.unloaded_by = take_hand(heat, minute, heat.unload_min)
            if heat.unloaded_by or not shop.hands_unload:
                heat.unload_at = minute
                inside.remove(heat)
                out.append(heat)
                waiting.append(next_heat(heat.furnace, heat.alloy, heat.out_at))
        for heat in [heat for heat in waiting if heat.load_at <= minute]:
            if len(inside + out) < heats and (hand := take_hand(heat, minute, heat.load_min)):
                heat.loaded_by, heat.load_at = hand, minute
                waiting.remove(heat)
                inside.append(heat)
        loaded = [heat for heat in inside if heat.load_at + heat.load_min <= minute]
        drawn_kw = {h.furnace["id"]: h.furnace["hold_kw"] for h in loaded if is_melted(h)}
        melting = [heat for heat in loaded if not is_melted(heat)]
        _share_power(shop, melting, drawn_kw, cap_kw - site_kw[minute])
        for heat in melting:
            if kw := drawn_kw.get(heat.furnace["id"]):
                heat.melt_a_minute(minute, float(kw))
        site_kw[minute] += sum(drawn_kw.values())
    if len(out) < heats or max(heat.out_at for heat in out) > DAY_MIN:
        return None
    return Planted(sorted(out, key=lambda heat: heat.out_at), site_kw)


def _share_power(shop: Shop, heats: list[Heat], drawn_kw: Data, room_kw: float) -> None:
    """A melt that has begun keeps its least power. The rest goes to the heats loaded first."""
    drawn_kw |= {heat.furnace["id"]: heat.furnace["min_kw"] for heat in heats if heat.melt_kw}
    for furnace in (heat.furnace for heat in heats):
        spare_kw = room_kw - sum(drawn_kw.values())
        for supply in (supply for supply in shop.supplies if furnace["id"] in supply["furnaces"]):
            taken_kw = sum(drawn_kw.get(name, 0) for name in supply["furnaces"])
            spare_kw = min(spare_kw, supply["max_kw"] - taken_kw)
        kw = min(drawn_kw.get(furnace["id"], 0) + math.floor(spare_kw), furnace["max_kw"])
        if kw >= furnace["min_kw"]:
            drawn_kw[furnace["id"]] = kw
