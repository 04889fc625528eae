"""A log's rows as whole heats, with the times that it lacks filled in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from statistics import median

import numpy as np

from foundry.model.errors import Fault, InputError
from foundry.model.heat_log import (
    LOAD_END,
    LOAD_START,
    LONGEST_S,
    MELT_END,
    MELT_START,
    UNLOAD_END,
    UNLOAD_START,
    HeatLog,
    LoggedHeat,
)
from foundry.model.scenario import Furnace, Heats, Job, OrderHeats, Scenario
from foundry.model.series import Draw

COLD_AFTER_MIN = 360.0  # unless the furnace says otherwise
# A heat's mean power is wild above this share of max_kw, and below that one.
MOST_POWER, _LEAST_POWER = 1.25, 0.12
_MELT = 2  # of a heat's five stretches: loading, waiting, melting, holding and unloading
LeftOut = tuple[LoggedHeat, str]


@dataclass(frozen=True, eq=False)
class Heat:
    row: LoggedHeat
    furnace: Furnace
    times_s: tuple[float, ...]  # all six
    kwh: float  # 0 if the row has none
    tonnes: float | None
    cold: bool = False  # its furnace had stood for hours
    wild: str = ""  # why its kWh or its tonnes cannot be right
    retimed: str = ""  # what was wrong with its times, of which one or two are not used

    @property
    def melt_h(self) -> float:
        return (self.times_s[MELT_END] - self.times_s[MELT_START]) / 3600

    @property
    def mean_kw(self) -> float:
        return self.kwh / self.melt_h

    @property
    def draws(self) -> list[Draw]:
        """An even melt, and then the holding."""
        _, _, melting_s, melted_s, unloading_s, _ = map(round, self.times_s)
        hold_kw = self.furnace.hold_kw
        if self.row.hold_kwh is not None and unloading_s > melted_s:
            hold_kw = min(self.row.hold_kwh * 3600 / (unloading_s - melted_s), self.furnace.max_kw)
        return [(melting_s, melted_s, self.mean_kw), (melted_s, unloading_s, hold_kw)]


def filled_in(
    times_s: Sequence[float | None], usual_s: Sequence[float], shortest_melt_s: float
) -> tuple[float, ...]:
    """All six times. A stretch that is not logged is as long as usual; the melt takes the rest."""
    lengths_s = np.array(usual_s, float)
    known = [(index, at_s) for index, at_s in enumerate(times_s) if at_s is not None]
    for (first, from_s), (last, to_s) in pairwise(known):
        span_s, own_s = to_s - from_s, lengths_s[first:last]
        # Without a melt between them, the rest goes to the wait or to the holding.
        rest = next((n for n in (_MELT, 1, 3) if first <= n < last), first) - first
        own_s[rest] = 0
        room_s = span_s - min(shortest_melt_s, span_s) * (rest + first == _MELT)
        own_s *= min(room_s / (own_s.sum() or 1), 1)
        own_s[rest] = span_s - own_s.sum()
    since_s = np.append(0, lengths_s.cumsum())
    return tuple((known[0][1] + since_s - since_s[known[0][0]]).round().tolist())


def as_power_times(row: LoggedHeat) -> LoggedHeat:
    """A plain start and end, taken for the melt's."""
    start_s, *_, end_s = row.times_s
    return replace(row, times_s=(None, None, start_s, end_s, None, None))


def usual_tasks_s(plant: Scenario) -> tuple[float, float]:
    """Loading and unloading, as the scenario's own jobs have them."""
    patterns: list[Job | Heats | OrderHeats] = [*plant.jobs]
    patterns += [line.heats for line in plant.lines if line.heats]
    patterns = patterns or [plant.heats]
    return 60 * median(p.load_min for p in patterns), 60 * median(p.unload_min for p in patterns)


def whole_heats(log: HeatLog, plant: Scenario) -> tuple[list[Heat], list[LeftOut], list[str]]:
    """In the order of their melts; with the rows that are no heats, and what was assumed."""
    furnaces = {furnace.id: furnace for furnace in plant.furnaces}
    tried = [(_retimed(row, furnaces) or row, row.fault) for row in log.heats]
    retimed = {(row.file, row.line): fault for row, fault in tried if fault}
    flaws = [(row, replace(row, melt_kwh=1.0).flaw) for row, _ in tried]
    left_out, notes = [(row, flaw) for row, flaw in flaws if flaw], []
    load_s, unload_s = usual_tasks_s(plant)
    rows = [(row, furnaces[row.furnace or ""]) for row, flaw in flaws if not flaw]
    if log.plain_times:
        too_fast = [
            3600 * (row.melt_kwh or 0) / furnace.max_kw
            > row.known_s[-1] - row.known_s[0] - (load_s + unload_s) / 2
            for row, furnace in rows
        ]
        powered = sum(too_fast) > len(rows) / 10
        rows = [(as_power_times(row) if powered else row, furnace) for row, furnace in rows]
        notes.append(plain_times_note(log, powered))
    heats = []
    for row, furnace in rows:
        kwh = row.melt_kwh or 0.0
        shortest_s = max(3600 * kwh / furnace.max_kw, 60)
        times_s = filled_in(row.times_s, (load_s, 0, 0, 0, unload_s), shortest_s)
        if times_s[MELT_END] - times_s[MELT_START] < 60:
            left_out.append((row, "it melts for under a minute"))
        else:
            heats.append(
                _judged(
                    Heat(
                        row,
                        furnace,
                        times_s,
                        kwh,
                        row.tonnes,
                        retimed=retimed.get((row.file, row.line), ""),
                    )
                )
            )
    refuse_other_units(log, heats, left_out)
    kept: list[Heat] = []
    for furnace in plant.furnaces:
        kept += _in_turn([heat for heat in heats if heat.furnace is furnace], left_out)
    return sorted(kept, key=lambda heat: heat.times_s[MELT_START]), left_out, notes


def _retimed(row: LoggedHeat, furnaces: dict[str, Furnace]) -> LoggedHeat | None:
    """Without the fewest times that keep it from being a heat, and of those the shortest."""
    if not (row.mistimed and row.melt_kwh and row.furnace):
        return None
    shortest_s = 3600 * row.melt_kwh / furnaces[row.furnace].max_kw / MOST_POWER
    for count in range(3):
        found = []
        for dropped in combinations(range(len(row.times_s)), count):
            times_s = tuple(None if n in dropped else at_s for n, at_s in enumerate(row.times_s))
            new = replace(row, times_s=times_s, fault="")
            if not new.flaw and (known_s := new.known_s) == sorted(known_s):
                before = sum(at_s is not None for at_s in times_s[:MELT_END])
                melt_s, stay_s = known_s[before] - known_s[before - 1], known_s[-1] - known_s[0]
                found += [(stay_s, new)] * (shortest_s <= melt_s and stay_s <= LONGEST_S)
        if found:
            return min(found, key=lambda entry: entry[0])[1]
    return None


def plain_times_note(log: HeatLog, powered: bool) -> str:
    start, end = log.columns["start"], log.columns["end"]
    meant, other = ("power on and off", "load_start and unload_end")
    if not powered:
        meant, other = ("the start of loading and the end of unloading", "melt_start and melt_end")
    return f"Took '{start}' and '{end}' for {meant}. If they are not, head them {other}."


def refuse_other_units(log: HeatLog, heats: Sequence[Heat], left_out: Sequence[LeftOut]) -> None:
    """What is wrong with most of a furnace's heats is no wild row: the log is not of this plant."""
    if not (heats := [heat for heat in heats if heat.kwh]):
        row, flaw = left_out[0] if left_out else (log.heats[0], "it has no kWh")
        raise InputError(Fault(f"no row is a whole heat; here {flaw}", "", row.file, row.line))
    for name in dict.fromkeys(heat.furnace.id for heat in heats):
        own = [heat for heat in heats if heat.furnace.id == name]
        furnace, kw = own[0].furnace, median(heat.mean_kw for heat in own)
        tonnes = median([heat.tonnes for heat in own if heat.tonnes] or [0])
        if len(own) < min(3, len(heats)):
            continue
        if not _LEAST_POWER <= kw / furnace.max_kw <= MOST_POWER:
            cause = (
                f"the heats of {name} average {kw:,.4g} kW, and its max_kw is {furnace.max_kw:,g}"
            )
            remedy = "Check max_kw, the furnace's name, and that the energy's heading has its unit."
        elif tonnes and not 100 <= (kwh_per_t := median(h.kwh for h in own) / tonnes) <= 3000:
            cause = f"the heats of {name} take {kwh_per_t:,.4g} kWh a tonne, which no metal does"
            remedy = "Put the unit in the weight's heading: kg, lb or t."
        else:
            continue
        raise InputError(Fault(cause.replace("e+0", "e"), remedy, log.name))


def _judged(heat: Heat) -> Heat:
    furnace, wild = heat.furnace, ""
    if not heat.kwh:
        wild = "it has no kWh"
    elif not _LEAST_POWER <= heat.mean_kw / furnace.max_kw <= MOST_POWER:
        wild = f"it would have melted at {heat.mean_kw:,.0f} kW, of at most {furnace.max_kw:,g}"
    return replace(heat, wild=wild)


def _in_turn(heats: list[Heat], left_out: list[LeftOut]) -> list[Heat]:
    """One furnace's. Of two that melt at once the longer is wrong; tasks that overlap are cut."""
    kept: list[Heat] = []
    for heat in sorted(heats, key=lambda heat: heat.times_s[MELT_START]):
        if kept and kept[-1].times_s[MELT_END] - heat.times_s[MELT_START] > 120:
            heat, longer = sorted((kept.pop(), heat), key=lambda each: each.melt_h)
            left_out.append((longer.row, f"it overlaps line {heat.row.line} in one furnace"))
        kept.append(heat)
    cold_s = 60 * (heats[0].furnace.cold_after_min or COLD_AFTER_MIN) if heats else 0
    for index, (before, heat) in enumerate(pairwise(kept[:])):
        first, second = list(kept[index].times_s), list(heat.times_s)
        handover_s = min(first[UNLOAD_END], second[MELT_START])
        for task in (UNLOAD_START, UNLOAD_END):
            first[task] = max(min(first[task], handover_s), first[MELT_END])
        for task in (LOAD_START, LOAD_END):
            second[task] = max(second[task], handover_s)
        cold = heat.times_s[LOAD_START] - before.times_s[UNLOAD_END] >= cold_s
        kept[index] = replace(kept[index], times_s=tuple(first))
        kept[index + 1] = replace(heat, times_s=tuple(second), cold=cold)
    if any(heat.cold for heat in kept):  # then the log most likely begins after a pause too
        kept[0] = replace(kept[0], cold=True)
    return kept
