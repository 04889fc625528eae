"""A day's plant as the tables of a sketch."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats, Records
from foundry.billing.levels import charged_from_kw
from foundry.model.castings import Castings
from foundry.model.day import Day, Window
from foundry.pipeline.grouping import sketch as s
from foundry.pipeline.grouping.tuning import TUNING
from foundry.planning.problem.meter import Meter
from foundry.simulation.inputs import nobody_there

_SPARE_S = 6 * 3600
_PEAK_SHARE = 1 / 8  # of the intervals, which are taken to share a charge on the peak


class _Pool(NamedTuple):
    furnaces: Sequence[int]
    parts: Sequence[int]
    limit: Floats  # by interval
    softness: float  # the excess whose slope is `slope`
    slope: float
    steepest: float = math.inf
    tail_s: int = 0


class Tables:
    """`meter` is the search's, so it has the margin and a like day's share of the charges."""

    def __init__(self, day: Day, meter: Meter, castings: Castings) -> None:
        self.day, self.meter, self.castings = day, meter, castings
        named = (*(o.alloy for o in castings.orders), *(each.alloy for each in day.jobs))
        self.alloys = list(dict.fromkeys([*named, *(furnace.alloy for furnace in day.furnaces)]))
        kwh = sum(job.energy_kwh for job in day.jobs)
        work_s = 3 * 3600 * kwh / sum(furnace.max_kw for furnace in day.furnaces)
        last_s = max(day.end_s, day.start_s + work_s, *(job.release_s for job in day.jobs))
        self.count = min(math.ceil((last_s + _SPARE_S) / day.interval_s), len(day.base_kw))
        prices = day.rates.price_per_kwh[day.start_s // day.interval_s : day.billed_intervals() + 1]
        spread = float(np.ptp(np.quantile(prices, [0.05, 0.95])))
        self.mean_price = float(prices.mean())
        self.pull = max(spread, 0.25 * float(np.abs(prices).mean())) or 0.01  # per kWh
        self.heat_kwh = kwh / len(day.jobs)
        self.unit = self.pull * self.heat_kwh

    def plant(self, allowed: Records, margin: float) -> s.Plant:
        """`margin` is the share of the room under the site's levels that is left unused."""
        day, castings, pattern = self.day, self.castings, self.castings.pattern
        pools = [pool for pool in self._pools(margin) if pool.furnaces]
        uses = [
            [
                (n, part, pool.tail_s)
                for n, pool in enumerate(pools)
                if f in pool.furnaces
                for part in pool.parts
            ]
            for f in range(len(day.furnaces))
        ]
        orders = [(o.release_s, o.due_s, castings.melted_t(o)) for o in castings.on_floor]
        kwh_per_t = {order.alloy: order.kwh_per_t for order in castings.orders}
        minutes = (
            pattern.load_min,
            pattern.load_min_per_t,
            pattern.unload_min,
            pattern.unload_min_per_t,
        )
        ladles = (
            (pattern.ladles.tonnes, 60 * pattern.ladles.every_min) if pattern.ladles else (1e9, 0)
        )
        every_t = castings.needed_t((order.id, order.moulds) for order in castings.on_floor)
        return s.Plant(
            orders=np.array(orders, s.ORDER),
            furnaces=self._furnaces([len(own) for own in uses]),
            uses=np.array([use for own in uses for use in own], s.USE),
            allowed=allowed,
            kwh_per_t=np.array([kwh_per_t.get(alloy or "", 0.0) for alloy in self.alloys], float),
            gaps_s=np.array(
                [[day.changeover_s(a, b) for b in self.alloys] for a in self.alloys], np.int64
            ),
            closed_s=self._closed_s(),
            cost_per_kw=self.meter.cost_per_kw[: self.count].copy(),
            limits=np.array([pool.limit for pool in pools], float),
            curvature=np.array([pool.slope / pool.softness for pool in pools], float),
            steepest=np.array([pool.steepest for pool in pools], float),
            handling_s=60 * np.array(minutes, float),
            ladles=np.array(ladles, float),
            most_t=float(min(castings.most_t, every_t)),
            interval_s=day.interval_s,
        )

    def _furnaces(self, uses: list[int]) -> Records:
        day, sizes, rows = self.day, {size.furnace: size for size in self.castings.sizes}, []
        supply_kw = {furnace: each.max_kw for each in day.supplies for furnace in each.furnaces}
        for index, furnace in enumerate(day.furnaces):
            size, start_up = sizes.get(index), furnace.start_up
            free_s = max(furnace.emptied_s, furnace.ready_s or 0, day.start_s)
            free_s += start_up.length_s if start_up else 0
            steps = start_up.steps if start_up and start_up.latest_s is None else ()
            max_kw = min(furnace.max_kw, supply_kw.get(index, math.inf))
            # Far slower melts than this seldom pay, and would make the moves coarse.
            min_kw = max(furnace.min_kw, furnace.loss_kw + (max_kw - furnace.loss_kw) / 5)
            rows.append(
                (
                    *(self.alloys.index(furnace.alloy), free_s, sum(uses[:index]), uses[index]),
                    *((size.least_t, size.most_t) if size else (0, -1)),
                    *(min_kw, max_kw, furnace.loss_kw, furnace.net_kwh(1.0)),
                    self.mean_price * sum(length_s * kw for length_s, kw in steps) / 3600,
                )
            )
        return np.array(rows, s.FURNACE)

    def _closed_s(self) -> Floats:
        day = self.day
        away = {crew: nobody_there(day, crew) for crew in {f.operators for f in day.furnaces}}
        shares = [
            [self._share(spans) for spans in (f.down, f.unattended, away[f.operators])]
            for f in day.furnaces
        ]
        return np.pad(np.cumsum(shares, axis=2) * day.interval_s, ((0, 0), (0, 0), (1, 0)))

    def _share(self, spans: Sequence[Window]) -> Floats:
        rows = np.array([(*span, 1.0) for span in spans], float).reshape(-1, 3)
        return self.meter.means_kw(rows, self.count)

    def _pools(self, margin: float) -> Iterator[_Pool]:
        """The first is the site, whose use is also billed as energy."""
        day, meter, count = self.day, self.meter, self.count
        every, hours = range(len(day.furnaces)), day.interval_s / 3600
        top_kw = sum(furnace.max_kw for furnace in day.furnaces)
        standing_kw = sum(furnace.idle_kw for furnace in day.furnaces) / 2

        def power(furnaces: Sequence[int], room_kw: Floats, steepest: float = math.inf) -> _Pool:
            room_kw = np.minimum(room_kw, 2 * top_kw)
            scale_kw = max(float(np.median(room_kw)), top_kw / 5)
            limit_kw = room_kw - margin * scale_kw
            return _Pool(
                furnaces,
                [s.POWER],
                limit_kw,
                TUNING.softness * scale_kw,
                self.pull * hours,
                steepest,
            )

        def pieces(
            furnaces: Sequence[int], parts: Sequence[int], there: Floats, tail_s: int = 0
        ) -> _Pool:
            return _Pool(
                furnaces, parts, there * TUNING.crew_use, 1.0, 0.3 * self.unit, tail_s=tail_s
            )

        base_kw = meter.base_kw[:count] + standing_kw
        shared = max(_PEAK_SHARE * day.billed_intervals(), 1)
        dearest = sum(
            c.price_per_kw / (1 if c.rule == "linear" else shared) for c in meter.rates.charges
        )
        yield power(every, charged_from_kw(day.rates, day.base_kw[:count]) - base_kw, dearest)
        if meter.capped:
            yield power(every, meter.cap_kw[:count] - base_kw)
        for supply in day.supplies:
            if supply.max_kw < math.inf:
                yield power(supply.furnaces, np.full(count, supply.max_kw))
            if supply.max_melting:
                melts = np.full(count, supply.max_melting)
                yield _Pool(supply.furnaces, [s.MELTING], melts, 0.3, self.unit)
        crews = {furnace.operators for furnace in day.furnaces} | {tuple(range(len(day.operators)))}
        for crew in sorted(filter(None, crews)):
            served = [f for f in every if set(day.furnaces[f].operators) <= set(crew)]
            there = np.sum([1 - self._share(day.operators[who].off_shift) for who in crew], axis=0)
            yield pieces(served, [s.LOADING, s.UNLOADING], there)
        for kit in day.equipment:
            parts = [s.LOADING if task == "load" else s.UNLOADING for task in kit.tasks]
            yield pieces(kit.furnaces, parts, np.full(count, kit.count), kit.return_s)
