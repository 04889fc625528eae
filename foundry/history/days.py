"""The past, cut into days; and the scenario that each of its mornings could have written."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from scipy.ndimage import median_filter

from foundry.arrays import Floats, Ints
from foundry.history.heats import Heat
from foundry.history.learning import usable_kw
from foundry.history.meter import Meter
from foundry.history.scenario_keys import Keys, keys_of, time_text, with_steps
from foundry.model.charges import wall_times
from foundry.model.clock import DAY_S, daily_s, time_of_day_s
from foundry.model.heat_log import LOAD_END, LOAD_START, UNLOAD_END, UNLOAD_START
from foundry.model.scenario import Scenario

_FORECAST_DAYS = 10
_KEPT = ("format", "furnaces", "operators", "supplies", "equipment", "alloys", "site", "tariff")
# What a furnace drew between its heats is on the meter, and so in the base load.
_NOT_OF_A_PAST_DAY = ("alloy", "back", "state", "idle_kw", "cold_start", "cold_after_min", "sinter")


@dataclass(frozen=True, eq=False)
class PastDay:
    date: date
    start_s: int
    end_s: int
    heats: list[Heat]  # those that were loaded in it


def past_days(heats: Sequence[Heat], meter: Meter, shift_s: float) -> list[PastDay]:
    """Those with heats. All begin at the hour when the fewest heats could be under way."""
    starts_s, ends_s = (np.array([h.times_s[n] for h in heats]) for n in (LOAD_START, UNLOAD_END))
    wall_s = wall_times(starts_s.astype(np.int64), meter.zone).astype(np.int64)

    def crossing(hour: int) -> tuple[int, int]:
        until_s = (3600 * hour - wall_s + shift_s) % DAY_S
        return int((until_s < ends_s - starts_s + 2 * shift_s).sum()), abs(hour)

    hour = min(range(-11, 13), key=crossing)
    if crossing(0)[0] and crossing(0)[0] <= 1.2 * crossing(hour)[0]:  # round the clock
        hour = 0

    def begins_s(day: date) -> int:
        return daily_s(day - timedelta(hour < 0), hour % 24 * 3600, meter.zone)

    by_date: dict[date, list[Heat]] = defaultdict(list)
    for heat in heats:
        day = datetime.fromtimestamp(heat.times_s[LOAD_START], meter.zone).date()
        near = (day + timedelta(days) for days in (1, 0, -1))
        by_date[next(d for d in near if begins_s(d) <= heat.times_s[LOAD_START])].append(heat)
    return [
        PastDay(day, begins_s(day), begins_s(day + timedelta(1)), own)
        for day, own in sorted(by_date.items())
    ]


class Mornings:
    """What is known as each day begins: its heats and its prices, but not its base load."""

    def __init__(self, plant: Scenario, meter: Meter, base_kw: Floats, days: list[PastDay]) -> None:
        self.plant, self.meter, self.base_kw, self.days = plant, meter, base_kw, days
        heats = [heat for day in days for heat in day.heats]
        self.top_kw = {furnace.id: usable_kw(heats, furnace) for furnace in plant.furnaces}
        self.keys = _standing_keys(plant)
        for name in filter(None, dict.fromkeys(heat.row.alloy for heat in heats)):
            self.keys.setdefault("alloys", {}).setdefault(name, {})

    def rows(self, from_s: float, count: int) -> Ints:
        """The meter's intervals from then on. They may lie outside it."""
        return np.arange(count) + int(from_s - self.meter.edges_s[0]) // self.meter.interval_s

    def real_base_kw(self, from_s: float, count: int) -> Floats:
        return np.take(self.base_kw, self.rows(from_s, count), mode="clip")

    def forecast_kw(self, day: PastDay, count: int) -> Floats:
        """The median of the last working days. The very first has to be told its own."""
        earlier = [each for each in self.days if each.date < day.date]
        alike = [e for e in earlier if max(e.date.weekday(), 4) == max(day.date.weekday(), 4)]
        known = (alike or earlier or [day])[-_FORECAST_DAYS:]
        # After a day of 23 hours, the 24th is today's.
        whole = min((each.end_s - each.start_s) // self.meter.interval_s for each in known)
        kw = np.median([self.real_base_kw(each.start_s, whole) for each in known], axis=0)
        return np.resize(median_filter(kw, size=5, mode="nearest"), count)

    def like_days(self, day: PastDay, until_s: float) -> int:
        """The working days that share what is left of the billing period, going by weekdays."""
        worked = {each.date.weekday() for each in self.days if each.date <= day.date}
        worked |= set(range(5)) if (day.date - self.days[0].date).days < 7 else set()
        left = range(max(round((until_s - day.start_s) / DAY_S), 1))
        return min(sum((day.date.weekday() + n) % 7 in worked for n in left), 366)

    def scenario_keys(self, day: PastDay, shift_s: float, last_s: float) -> Keys:
        """Without the base load and what earlier days have left. None is due after `last_s`."""
        zone, first_s = self.meter.zone, max(day.start_s, int(self.meter.edges_s[0]))
        jobs, names, end_s = [], set[str | None](), float(day.end_s)
        for number, heat in enumerate(day.heats, 1):
            times_s, furnace = heat.times_s, heat.furnace
            due_s = max(min(times_s[UNLOAD_END] + shift_s, last_s), times_s[UNLOAD_END])
            name = heat.row.id if heat.row.id not in {None, *names} else f"{furnace.id} #{number}"
            fits = heat.tonnes and heat.tonnes <= (furnace.capacity_t or heat.tonnes)
            top_kw = max(self.top_kw[furnace.id], float(np.ceil(heat.mean_kw)))
            top_kw += (
                furnace.set_point_kw or self.plant.site.set_point_kw
            )  # to have a step in reach
            job = {
                "id": name,
                "alloy": heat.row.alloy,
                "tonnes": heat.tonnes if fits else None,
                "energy_kwh": _energy_kwh(heat),
                "furnaces": [furnace.id],
                "max_kw": top_kw if top_kw < furnace.max_kw else None,
                "load_min": round((times_s[LOAD_END] - times_s[LOAD_START]) / 60, 3),
                "unload_min": round((times_s[UNLOAD_END] - times_s[UNLOAD_START]) / 60, 3),
                "release": time_text(max(times_s[LOAD_START] - shift_s, first_s), zone),
                "tap_from": time_text(max(times_s[UNLOAD_START] - shift_s, first_s), zone),
                "due": time_text(due_s, zone),
            }
            jobs.append({key: value for key, value in job.items() if value is not None})
            names.add(name)
            end_s = max(end_s, due_s)
        start, end = (time_text(at_s, zone) for at_s in (day.start_s, end_s))
        head = {
            "format": 1,
            "name": f"{self.plant.name[:180]}, {day.date}",
            "horizon": {"start": start, "end": end, "timezone": zone.key},
        }
        return {**head, **with_steps(self.keys, zone, day.start_s, end_s + DAY_S / 2), "jobs": jobs}


def _energy_kwh(heat: Heat) -> float:
    """With which a melt as long as the real one draws just what that did."""
    furnace = heat.furnace
    net_kwh = max(heat.kwh - furnace.loss_kw * heat.melt_h, 0.1 * heat.kwh)
    return round(net_kwh / (1 - furnace.loss_kw / furnace.max_kw) / furnace.energy_factor, 3)


def _standing_keys(plant: Scenario) -> Keys:
    """The plant and its tariff, without what belongs to the scenario's own horizon."""
    own = keys_of(plant)
    keys = {key: own[key] for key in (*_KEPT, "uncertainty") if key in own}
    for furnace in keys["furnaces"]:
        for key in _NOT_OF_A_PAST_DAY:
            furnace.pop(key, None)
    for operator in keys.get("operators", ()):
        for key in ("shifts", "breaks"):
            spans = operator.pop(key, ())
            if daily := [span for span in spans if time_of_day_s(span["from"]) is not None]:
                operator[key] = daily
    for charge in keys["tariff"].get("overrun", ()):
        charge.pop("so_far_kw", None)
        charge.pop("peak_so_far_kw", None)
    keys.setdefault("site", {}).setdefault("controller", {})
    wishes = own.get("objective", {})
    keys["objective"] = {
        k: wishes[k] for k in ("on_time_percent", "changeover_cost") if k in wishes
    }
    return keys
