"""Fit the planner's own model of a melt's energy to a log's heats.

A heat of h hours draws K + loss_kw × (h − K / max_kw), where K is its tonnes × its alloy's kWh/t ×
its furnace's factor; and a cold furnace draws some more. The fit is on the logarithm of K, as that
is where a played day's slips are normal.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import least_squares

from foundry.arrays import Flags, Floats
from foundry.history.heats import Heat
from foundry.history.statistics import FEWEST, is_usual, standard_errors
from foundry.model.scenario import Furnace, Scenario

Key = tuple[str, str]  # kwh_per_t and an alloy; or energy_factor, loss_kw or cold_kwh and a furnace
ANY_ALLOY = ""
_LOGGED = ("kwh_per_t", "energy_factor")


@dataclass
class EnergyFit:
    values: dict[Key, float]  # the plant's, where there is no error
    errors: dict[Key, float] = field(default_factory=dict)  # standard errors
    untold: dict[Key, str] = field(default_factory=dict)  # why the log cannot tell
    used: list[Heat] = field(default_factory=list)
    left_out: list[tuple[Heat, str]] = field(default_factory=list)
    spread: float | None = None  # of the logarithm of K

    def kwh_of(self, heat: Heat) -> float | None:
        """What it should have drawn in the time that it took."""
        kwh_per_t, name = self.values.get(("kwh_per_t", alloy_of(heat))), heat.furnace.id
        if not (heat.tonnes and kwh_per_t):
            return None
        full_kwh = heat.tonnes * kwh_per_t * self.values["energy_factor", name]
        lost_kwh = self.values["loss_kw", name] * (heat.melt_h - full_kwh / heat.furnace.max_kw)
        return full_kwh + lost_kwh + heat.cold * self.values["cold_kwh", name]

    def kwh_at_its_power(self, heat: Heat) -> float | None:
        """The same from its power, as a plan has it: its time would give away what it drew."""
        kwh, loss_kw = self.kwh_of(heat), self.values["loss_kw", heat.furnace.id]
        return kwh and (kwh - loss_kw * heat.melt_h) / max(1 - loss_kw / heat.mean_kw, 0.05)


def alloy_of(heat: Heat) -> str:
    return heat.row.alloy or ANY_ALLOY


def as_stated(plant: Scenario) -> EnergyFit:
    """The plant's own figures. A stated cold start comes before a heat, so it is not in its kWh."""
    values = {("kwh_per_t", name): a.kwh_per_t for name, a in plant.alloys.items() if a.kwh_per_t}
    if len(plant.alloys) == 1 and values:
        values["kwh_per_t", ANY_ALLOY] = next(iter(values.values()))
    for furnace in plant.furnaces:
        values["energy_factor", furnace.id] = furnace.energy_factor
        values["loss_kw", furnace.id], values["cold_kwh", furnace.id] = furnace.loss_kw, 0.0
    return EnergyFit(values)


def fit_energy(heats: Sequence[Heat], plant: Scenario) -> EnergyFit:
    """Of heats that are not wild. It finds the rest of the wild ones first, by a robust fit."""
    fit = as_stated(plant)
    heats = _fit_to_use(heats, fit)
    if not heats:
        return fit
    model = _Model(heats, fit)
    free = _free_keys(heats, plant.furnaces, fit)
    model.solve(free, np.ones(len(heats), bool), robust=True)
    usual = is_usual(misfit := model.misfit(), least_spread=0.01)
    for heat, ratio in ((heats[n], np.exp(misfit[n])) for n in np.flatnonzero(~usual)):
        fit.left_out.append((heat, _too_far(heat, ratio)))
    fit.used = [heat for heat, ok in zip(heats, usual, strict=True) if ok]
    stated = as_stated(plant).values
    while True:
        errors, spread = model.solve(free, usual)
        doubts = {key: why for key in free if (why := model.doubt(key, errors[key], spread, usual))}
        if not doubts:
            break
        free = [key for key in free if key not in doubts]
        fit.values |= {key: stated[key] for key in doubts}
        fit.untold |= doubts
    for key in free:
        fit.errors[key] = errors[key]
        if key[0] == "kwh_per_t":  # from the median heat to the mean one
            fit.values[key] *= float(np.exp(spread**2 / 2))
    fit.spread = spread if len(fit.used) - len(free) >= 3 * FEWEST else None
    return fit


def _too_far(heat: Heat, ratio: float) -> str:
    side = f"{ratio:.1f} times" if ratio > 2 else f"{ratio:.0%} of"
    return f"its {heat.kwh / (heat.tonnes or 1):,.0f} kWh/t are {side} what such a heat takes"


def _fit_to_use(heats: Sequence[Heat], fit: EnergyFit) -> list[Heat]:
    """Those with a weight that is not absurd, of an alloy and a furnace that have enough heats."""
    weighed = [heat for heat in heats if heat.tonnes]
    fit.left_out += [(heat, "it has no weight") for heat in heats if weighed and not heat.tonnes]
    rates = np.array([heat.kwh / (heat.tonnes or 1) for heat in weighed])
    ratios = rates / np.median(rates) if weighed else rates
    pairs = list(zip(weighed, ratios.tolist(), strict=True))
    fit.left_out += [(h, _too_far(h, ratio)) for h, ratio in pairs if not 1 / 3 < ratio < 3]
    kept = [heat for heat, ratio in pairs if 1 / 3 < ratio < 3]
    while True:
        alloys, furnaces = Counter(map(alloy_of, kept)), Counter(h.furnace.id for h in kept)
        rare = [h for h in kept if min(alloys[alloy_of(h)], furnaces[h.furnace.id]) < FEWEST]
        if not rare:
            return kept
        for heat in rare:
            what = heat.furnace.id if furnaces[heat.furnace.id] < FEWEST else alloy_of(heat)
            fit.left_out.append((heat, f"under {FEWEST} heats are of {what or 'no alloy'}"))
        kept = [heat for heat in kept if heat not in rare]


def _free_keys(heats: list[Heat], furnaces: Sequence[Furnace], fit: EnergyFit) -> list[Key]:
    """Only kWh/t × factor is ever seen, so one of the furnaces that share alloys keeps its own."""
    alloys = {f.id: {alloy_of(heat) for heat in heats if heat.furnace is f} for f in furnaces}
    free: list[Key] = [("kwh_per_t", name) for name in dict.fromkeys(map(alloy_of, heats))]
    waiting, measured = [name for name, own in alloys.items() if own], set[str]()
    while waiting:
        name = next((name for name in waiting if alloys[name] & measured), waiting[0])
        if alloys[name] & measured:
            free.append(("energy_factor", name))
        else:
            first = "the others are measured against it"
            fit.untold["energy_factor", name] = "it shares no alloy" if measured else first
        free.append(("loss_kw", name))
        cold = [heat.cold for heat in heats if heat.furnace.id == name]
        if min(sum(cold), len(cold) - sum(cold)) >= FEWEST - 1:
            free.append(("cold_kwh", name))
        else:
            fit.untold["cold_kwh", name] = "too few heats to compare warm with cold"
        measured |= alloys[name]
        waiting.remove(name)
    return free


class _Model:
    """It leaves what it finds in the fit's `values`."""

    def __init__(self, heats: list[Heat], fit: EnergyFit) -> None:
        self.values = fit.values
        self.furnaces, self.on = np.unique([h.furnace.id for h in heats], return_inverse=True)
        self.alloys, self.of = np.unique(list(map(alloy_of, heats)), return_inverse=True)
        rows = [(h.kwh, h.tonnes, h.melt_h, h.furnace.max_kw, h.cold) for h in heats]
        self.kwh, self.tonnes, self.hours, self.max_kw, self.cold = np.array(rows, float).T
        for number, name in enumerate(self.alloys.tolist()):
            rates = (self.kwh / self.tonnes)[self.of == number]
            self.values["kwh_per_t", name] = float(np.median(rates))

    def misfit(self) -> Floats:
        """For each heat, the logarithm of its own K over the model's."""
        kwh_per_t = np.array([self.values["kwh_per_t", name] for name in self.alloys])[self.of]
        factor, loss_kw, cold_kwh = (
            np.array([self.values[kind, name] for name in self.furnaces])[self.on]
            for kind in ("energy_factor", "loss_kw", "cold_kwh")
        )
        net_kwh = (self.kwh - loss_kw * self.hours - cold_kwh * self.cold).clip(0.01 * self.kwh)
        model_kwh = self.tonnes * kwh_per_t * factor * (1 - loss_kw / self.max_kw)
        return np.asarray(np.log(net_kwh / model_kwh))

    def solve(
        self, free: list[Key], used: Flags, robust: bool = False
    ) -> tuple[dict[Key, float], float]:
        """Returns each key's standard error, and the spread that is left."""
        sizes = np.array([self._size(key) for key in free])

        def misfit(shares: Floats) -> Floats:
            self.values |= zip(free, (shares * sizes).tolist(), strict=True)
            return self.misfit()[used]

        low = np.array([{"loss_kw": 0, "cold_kwh": -0.9}.get(kind, 0.1) for kind, _ in free])
        high = np.array([10 if kind in _LOGGED else 0.9 for kind, _ in free])
        start = (np.array([self.values[key] for key in free]) / sizes).clip(low + 0.01, high - 0.01)
        loss = "soft_l1" if robust else "linear"
        found = least_squares(misfit, start, bounds=(low, high), loss=loss, f_scale=0.01)
        errors, spread = standard_errors(found.jac, misfit(found.x))
        return dict(zip(free, (errors * sizes).tolist(), strict=True)), spread

    def doubt(self, key: Key, error: float, spread: float, used: Flags) -> str:
        """Why a loss or a cold start's extra cannot be told from this log, if it cannot."""
        (kind, name), value = key, self.values[key]
        if kind == "cold_kwh" and value < max(3 * error, 0.002 * self._size(key)):
            return f"no extra stands out: {value:,.0f} ± {2 * error:,.0f} kWh"
        if kind != "loss_kw":
            return ""
        # A heat that needs more energy also takes longer, so only a range of powers shows a loss.
        powers = np.log(self.kwh / self.hours)[used & (self.furnaces[self.on] == name)]
        if len(powers) < FEWEST or powers.std() < max(2.5 * spread, 0.02):
            return "its heats all melt at much the same power"
        vague = error > max(0.25 * value, 0.01 * self._size(key))
        return f"too few slow heats: {value:,.0f} ± {2 * error:,.0f} kW" if vague else ""

    def _size(self, key: Key) -> float:
        kind, own = key[0], self.furnaces[self.on] == key[1]
        if kind in _LOGGED:
            return self.values[key]
        return float(np.median((self.max_kw if kind == "loss_kw" else self.kwh)[own]))
