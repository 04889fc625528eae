"""Days that must be replayed in turn, as each leaves the next a peak and perhaps a heat."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from itertools import groupby
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.billing.contract import Contract
from foundry.billing.sizing import subscriptions
from foundry.files.run_up import with_run_up
from foundry.history.days import Mornings, PastDay
from foundry.history.replay import DRAWS, DayResult, DayTask
from foundry.history.scenario_keys import Keys, time_text, with_steps
from foundry.model.clock import DAY_S
from foundry.model.heat_log import UNLOAD_END
from foundry.model.scenario import Scenario
from foundry.model.series import mean_kw_of
from foundry.model.tariff import Samples, Tariff

_REACH_S = 2 * DAY_S  # from a day's start, the real base load that it is played on


class Variant(NamedTuple):
    shift_min: float
    time_limit_s: float | None  # None for the controller alone
    lean: bool = False  # planned as if the subscription were yet to be chosen


@dataclass(frozen=True, eq=False)
class Step:
    day: PastDay
    keys: Keys
    task: DayTask
    key: str  # changes with anything that could change the result


def independent_runs(days: list[PastDay], contract: Contract) -> Iterator[list[PastDay]]:
    """Those of each billing period: of the longest one, and all together under a ratchet."""
    if any(charge.ratchet for charge in contract.charges):
        return iter([days])
    periods = [charge.period for charge in contract.charges] or [contract.local.month]
    longest = min(periods, key=lambda each: len(np.unique(each)))
    return (list(own) for _, own in groupby(days, lambda day: longest[middle_row(contract, day)]))


def middle_row(contract: Contract, day: PastDay) -> int:
    middle = int(np.searchsorted(contract.edges_s, (day.start_s + day.end_s) / 2))
    return min(middle, len(contract.edges_s) - 2)


class Chain:
    def __init__(
        self, mornings: Mornings, contract: Contract, days: list[PastDay], variant: Variant
    ) -> None:
        self.mornings, self.contract, self.days, self.variant = mornings, contract, days, variant
        self.results: list[DayResult] = []
        self.step_s = step_s = mornings.meter.interval_s
        self.from_s = days[0].start_s - DAY_S
        self.edges_s = np.arange(self.from_s, days[-1].start_s + _REACH_S + step_s, step_s)
        # Another chain has the days before. It ends no heat later than that really ended.
        before = [heat for day in mornings.days if day.date < days[0].date for heat in day.heats]
        draws = [draw for heat in before[-100:] for draw in heat.draws]
        spilt_kw = mean_kw_of(draws, self.edges_s) * (self.edges_s[:-1] >= days[0].start_s)
        self.played_kw = np.tile(spilt_kw, (DRAWS, 1))
        self.free_s = {heat.furnace.id: heat.times_s[UNLOAD_END] for heat in before}
        self.alloys = {heat.furnace.id: heat.row.alloy for heat in before}

    @property
    def done(self) -> bool:
        return len(self.results) == len(self.days)

    def next_step(self, seed: int, threads: int) -> Step:
        day, mornings = self.days[len(self.results)], self.mornings
        last_s = int(self.contract.edges_s[-1])
        if day is self.days[-1] and day is not mornings.days[-1]:
            last_s = mornings.days[mornings.days.index(day) + 1].start_s
        keys = mornings.scenario_keys(day, 60 * self.variant.shift_min, last_s)
        self._hand_over(day, keys)
        if self.variant.lean:
            _charge_for_subscribing(keys["tariff"], self.contract.tariff)
        scenario = self._with_run_up(day, Scenario.model_validate(keys))
        for written, charge in zip(
            keys["tariff"].get("overrun", ()), scenario.tariff.overrun, strict=True
        ):
            written["so_far_kw"] = charge.so_far_kw
        first, count = self._first(day), _REACH_S // self.step_s
        base_kw = mornings.real_base_kw(day.start_s, count) + self.played_kw[:, first:][:, :count]
        real = np.array([(*heat.times_s, heat.mean_kw) for heat in day.heats])
        seed = seed * 2**20 + day.date.toordinal()
        task = DayTask(
            scenario, real[:, :-1], real[:, -1], base_kw, self.variant.time_limit_s, seed, threads
        )
        text = f"{version('foundry-scheduler')} {self.variant} {seed} {keys}"
        digest = hashlib.sha256(text.encode() + real.tobytes() + base_kw.tobytes())
        return Step(day, keys, task, digest.hexdigest()[:16])

    def take(self, step: Step, result: DayResult) -> None:
        self.results.append(result)
        add_from(self.played_kw, self._first(step.day), result.played_kw)
        for furnace, free_s in zip(step.keys["furnaces"], result.about["free_s"], strict=True):
            self.free_s[furnace["id"]] = max(free_s, self.free_s.get(furnace["id"], 0))
        self.alloys |= {heat.furnace.id: heat.row.alloy for heat in step.day.heats}

    def _first(self, day: PastDay) -> int:
        return (day.start_s - self.from_s) // self.step_s

    def _hand_over(self, day: PastDay, keys: Keys) -> None:
        """The forecast, with what yesterday's heats still draw; and the furnaces that they take."""
        zone, count = self.mornings.meter.zone, (DAY_S + 6 * 3600) // self.step_s
        kw = self.mornings.forecast_kw(day, count) + self.played_kw[0, self._first(day) :][:count]
        edges_s = (day.start_s + self.step_s * np.arange(count + 1)).tolist()
        samples = {"edges_s": edges_s, "values": kw.round().tolist()}
        keys["site"]["base_load_kw"] = with_steps(samples, zone)
        for furnace in keys["furnaces"]:
            if alloy := self.alloys.get(furnace["id"]):
                furnace["alloy"] = alloy
            if (free_s := self.free_s.get(furnace["id"], 0)) > day.start_s:
                taken = {"from": keys["horizon"]["start"], "to": time_text(math.ceil(free_s), zone)}
                furnace["unavailable"] = [*furnace.get("unavailable", ()), taken]
        row, until_s = middle_row(self.contract, day), self.contract.edges_s[-1]
        for charge in self.contract.charges:
            until_s = min(
                until_s, self.contract.edges_s[(charge.period <= charge.period[row]).sum()]
            )
        keys["objective"]["like_days"] = self.mornings.like_days(day, until_s)

    def _with_run_up(self, day: PastDay, scenario: Scenario) -> Scenario:
        """From one of the played pasts: a morning has seen one meter, not a mean of many."""
        meter, last = self.mornings.meter, self._first(day)
        from_s = self.from_s if self.days[0] is not self.mornings.days[0] else meter.edges_s[0]
        edges_s = meter.edges_s[(meter.edges_s >= from_s) & (meter.edges_s <= day.start_s)]
        if len(edges_s) < 2 or not scenario.tariff.overrun:
            return scenario
        kw = self.mornings.real_base_kw(edges_s[0], len(edges_s) - 1)
        add_from(kw, (self.from_s - edges_s[0]) // self.step_s, self.played_kw[1, :last])
        seen = Samples.model_construct(edges_s=edges_s.tolist(), values=kw.tolist(), source="")
        return with_run_up(scenario, seen)[0]


def _charge_for_subscribing(keys: Keys, tariff: Tariff) -> None:
    """A plan fills what is subscribed. This has it pay the subscription's price on its peak."""
    for subscription in subscriptions(tariff):
        for charge in (keys["overrun"][number] for number in subscription.charges):
            periods = 1 if charge.get("period") == "year" else 12
            price = subscription.price_per_kw_year / periods / len(subscription.charges)
            charge.update(rule="peak", subscribed_kw=0, price_per_kw=price, daily=False)


def add_from(total_kw: Floats, first: int, kw: Floats) -> None:
    """Along the last axis, as far as the two overlap."""
    skipped = max(-first, 0)
    into = total_kw[..., first + skipped : max(first + kw.shape[-1], 0)]
    into += kw[..., skipped : skipped + into.shape[-1]]
