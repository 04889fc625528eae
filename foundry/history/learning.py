"""All that a log says of the plant's figures, and how well that holds on other weeks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.history.base_load import BaseFit, fit_base, hours_of_week
from foundry.history.energy import ANY_ALLOY, EnergyFit, alloy_of, as_stated, fit_energy
from foundry.history.heats import Heat, LeftOut, whole_heats
from foundry.history.meter import Meter
from foundry.history.statistics import FEWEST, is_usual
from foundry.history.tasks import TaskFit, fit_task
from foundry.model.clock import DAY_S
from foundry.model.heat_log import MELT_START, HeatLog
from foundry.model.scenario import Furnace, Scenario
from foundry.model.series import Draw, interval_means, mean_kw_of

_MOST_FOLDS = 5
_REACHED, _SHORT_OF = 95, 0.95  # a percentile of the heats' mean power, and a share of max_kw


@dataclass(frozen=True)
class HeldOut:
    """Mean absolute errors in percent, on weeks or days that the figures were not fitted to."""

    what: str
    periods: str
    count: int
    plant_percent: float | None
    learnt_percent: float


@dataclass(frozen=True, eq=False)
class Learnt:
    plant: Scenario
    log: HeatLog
    used: list[Heat]
    left_out: list[LeftOut]
    energy: EnergyFit
    tasks: dict[str, TaskFit | None]
    base: BaseFit | None
    held_out: list[HeldOut]
    notes: list[str]


def learn(plant: Scenario, log: HeatLog, meter: Meter | None) -> Learnt:
    heats, left_out, notes = whole_heats(log, plant)
    if len(plant.alloys) == 1:
        heats = [
            replace(h, row=replace(h.row, alloy=h.row.alloy or next(iter(plant.alloys))))
            for h in heats
        ]
    tame = [heat for heat in heats if not (heat.wild or heat.retimed)]
    energy = fit_energy(tame, plant)
    left_out += [(heat.row, why) for heat in heats if (why := heat.retimed or heat.wild)]
    left_out += [(heat.row, reason) for heat, reason in energy.left_out]
    unfit = {heat for heat, _ in energy.left_out}
    used, base = [heat for heat in tame if heat not in unfit], None
    held_out = _energy_held_out(energy.used, plant)
    if meter:
        base, checked = _base(plant, meter, mended(heats, energy)[0], left_out)
        held_out += checked
    tasks = {task: fit_task(used, task) for task in ("load", "unload")}
    left_out.sort(key=lambda entry: (entry[0].file, entry[0].line or 0))
    return Learnt(plant, log, used, left_out, energy, tasks, base, held_out, [*log.notes, *notes])


def reached_kw(heats: Sequence[Heat], furnace: Furnace) -> float | None:
    """The mean power of its fastest heats, if the log says when the power was on."""
    own = [heat for heat in heats if heat.furnace is furnace and not heat.wild]
    timed = [heat.mean_kw for heat in own if heat.row.times_s[MELT_START] is not None]
    return float(np.percentile(timed, _REACHED)) if len(timed) >= 2 * FEWEST else None


def usable_kw(heats: Sequence[Heat], furnace: Furnace) -> float:
    """The most that a plan should count on."""
    kw = reached_kw(heats, furnace)
    if kw is None or kw >= _SHORT_OF * furnace.max_kw:
        return furnace.max_kw
    step_kw = furnace.set_point_kw or 10
    return min(float(step_kw * np.ceil(max(kw, furnace.min_kw) / step_kw)), furnace.max_kw)


def mended(
    heats: Sequence[Heat], fit: EnergyFit
) -> tuple[list[Heat], list[LeftOut], list[LeftOut]]:
    """The heats as the meter must have seen them; what was mended in which, and the hopeless.

    Of a weight and a kWh that do not go together, the one that is unlike its furnace's is wrong.
    """
    sizes = defaultdict(list)
    for heat in fit.used:
        sizes[heat.furnace.id].append((heat.kwh, heat.tonnes or 0))
    usual = {name: np.median(own, axis=0) for name, own in sizes.items()}
    kept, changed, hopeless = [], [], []
    for heat in heats:
        expected_kwh = fit.kwh_of(heat) if heat.furnace.id in usual else None
        if expected_kwh and not 0.6 < heat.kwh / expected_kwh < 1 / 0.6:
            own = np.array([heat.kwh or 1e-9, heat.tonnes or 0])
            kwh_off, tonnes_off = np.abs(np.log(own / usual[heat.furnace.id]))
            if tonnes_off > kwh_off and not heat.wild:
                changed.append((heat.row, f"its weight of {heat.tonnes:g} t is not used"))
                heat = replace(heat, tonnes=None)
            elif kwh_off > tonnes_off and expected_kwh / heat.melt_h < 1.1 * heat.furnace.max_kw:
                changed.append((heat.row, f"going by its weight, it took {expected_kwh:,.0f} kWh"))
                heat = replace(heat, kwh=expected_kwh, wild="")
        if heat.wild:
            hopeless.append((heat.row, heat.wild))
        else:
            kept.append(heat)
            changed += [(heat.row, f"{heat.retimed}, so its other times are used")] * bool(
                heat.retimed
            )
    return kept, changed, hopeless


def _folds(times_s: Floats) -> tuple[list[Flags], str]:
    """What is held out in turn: whole weeks, or in a short log whole days."""
    days = ((times_s - times_s.min()) // DAY_S).astype(int)
    by_week = days.max() >= 13
    seen, period = np.unique(days // 7 if by_week else days, return_inverse=True)
    count = min(len(seen), _MOST_FOLDS)
    return [period % count == n for n in range(count * (count > 1))], "weeks" if by_week else "days"


def _energy_held_out(heats: list[Heat], plant: Scenario) -> list[HeldOut]:
    if not heats:
        return []
    (folds, periods), stated = _folds(np.array([h.times_s[0] for h in heats])), as_stated(plant)
    rows = []
    for held in folds:
        fit = fit_energy([heats[n] for n in np.flatnonzero(~held)], plant)
        known = {alloy_of(heat) for heat in fit.used}
        own = [heats[n] for n in np.flatnonzero(held) if alloy_of(heats[n]) in known]
        rows += [(h.kwh, stated.kwh_at_its_power(h), fit.kwh_at_its_power(h)) for h in own]
    if not rows or all(alloy_of(heat) == ANY_ALLOY for heat in heats):
        return []
    return [_held_out("a heat's kWh", periods, *np.array(rows, float).T)]


def _held_out(what: str, periods: str, real: Floats, stated: Floats, learnt: Floats) -> HeldOut:
    old, new = (100 * np.abs(real - each).sum() / np.abs(real).sum() for each in (stated, learnt))
    return HeldOut(what, periods, len(real), float(old) if np.isfinite(old) else None, float(new))


def _base(
    plant: Scenario, meter: Meter, heats: list[Heat], left_out: list[LeftOut]
) -> tuple[BaseFit, list[HeldOut]]:
    """Before and after the log, the meter counts only up to a load that looks like a heat."""
    draws = [draw for heat in heats for draw in heat.draws]
    base_kw, starts_s = meter.without(draws), meter.edges_s[:-1]
    quiet = base_kw == meter.kw
    base_kw = base_kw - mean_kw_of(_between_heats(plant, heats), meter.edges_s)
    seen = (meter.edges_s[1:] > heats[0].times_s[0]) & (
        starts_s <= max(heats[-1].times_s[0], starts_s[0])
    )
    first, last = np.flatnonzero(seen)[[0, -1]]
    melting = base_kw > np.quantile(base_kw[seen], 0.95) + min(h.mean_kw for h in heats) / 2
    before, after = np.flatnonzero(melting[:first]), last + np.flatnonzero(melting[last:])
    seen[before.max(initial=-1) + 1 : after.min(initial=len(seen))] = True
    doubted = [(round(r.known_s[0]), round(r.known_s[-1]), 1.0) for r, _ in left_out if r.known_s]
    seen &= mean_kw_of([d for d in doubted if 0 < d[1] - d[0] < DAY_S / 4], meter.edges_s) == 0
    if not seen.any():
        seen[:] = True
    try:
        stated_kw = interval_means(plant.site.base_load_kw, meter.edges_s, meter.zone)[seen]
    except ValueError:  # it is dated, and begins later
        stated_kw = np.full(seen.sum(), np.nan)
    hour, quiet, base_kw = hours_of_week(meter)[seen], quiet[seen], base_kw[seen]
    (folds, periods), learnt_kw = _folds(starts_s[seen].astype(float)), np.full(len(hour), np.nan)
    for held in folds:
        learnt_kw[held] = fit_base(hour[~held], base_kw[~held], quiet[~held]).kw.ravel()[hour[held]]
    told = ~np.isnan(learnt_kw)
    checks = [("the base load", periods, base_kw[told], stated_kw[told], learnt_kw[told])]
    return fit_base(hour, base_kw, quiet), [_held_out(*c) for c in checks if base_kw[told].any()]


def _between_heats(plant: Scenario, heats: list[Heat]) -> list[Draw]:
    """The idling and the cold starts that the plant states, which a plan adds to the base load."""
    draws = []
    for furnace in plant.furnaces:
        emptied_s = None
        for heat in (heat for heat in heats if heat.furnace is furnace):
            loading_s, _, melting_s, _, unloading_s, tapped_s = map(round, heat.times_s)
            from_s = loading_s if heat.cold or emptied_s is None else emptied_s
            draws += [
                (from_s, melting_s, furnace.idle_kw),
                (unloading_s, tapped_s, furnace.idle_kw),
            ]
            for step in furnace.cold_start[::-1] if heat.cold else ():
                draws.append((from_s - round(60 * step.minutes), from_s, step.kw))
                from_s = draws[-1][0]
            emptied_s = tapped_s
    return draws


def cold_start_min(heats: Sequence[Heat], furnace: Furnace, extra_kwh: float) -> float:
    """How much longer a cold furnace takes; at least the time that its extra energy needs."""
    own = [heat for heat in heats if heat.furnace is furnace]
    rates = np.array([(h.times_s[3] - h.times_s[0]) / (h.kwh - h.cold * extra_kwh) for h in own])
    cold, usual = np.array([h.cold for h in own]), is_usual(np.log(rates.clip(1e-9)), 0.1)
    colds, warms = rates[cold & usual], rates[~cold & usual]
    longer_min, error_min = 0.0, 0.0
    if min(len(colds), len(warms)) > 1:
        to_min = np.median([heat.kwh for heat in own]) / 60
        longer_min = (colds.mean() - warms.mean()) * to_min
        error_min = np.sqrt(sum(x.var(ddof=1) / len(x) for x in (colds, warms))) * to_min
    least_min = 60 * extra_kwh / usable_kw(heats, furnace)
    return float(np.ceil(max(longer_min * (longer_min > 3 * error_min), least_min)))
