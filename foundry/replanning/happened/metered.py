"""Fit a played melt to the energy that it is known to have taken, as far as the plant can."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from foundry.arrays import Floats
from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_KW
from foundry.model.day import Day
from foundry.replanning.happened.reports import Heat
from foundry.replanning.happened.runs import Step, at_least_power, gained_kwh, load_kw_of

_CLOSE_KWS = 36.0
_SHEDDINGS = 2  # as one melt may make room for another
_LEAST_SHARE = 0.95  # of its energy, which an unmeasured melt keeps


class Metered:
    """Changes `runs` in place. It moves no task of another heat."""

    def __init__(self, day: Day, runs: dict[Heat, Run], level_kw: Floats, now_s: int) -> None:
        self.day, self.runs, self.level_kw, self.now_s = day, runs, level_kw, now_s
        self.measured: set[Heat] = set()

    def keep(self, heat: Heat) -> None:
        """From now on no other melt takes any of its power."""
        self.measured.add(heat)

    def complete(self, heat: Heat, net_kwh: float) -> float:
        """Give it its job's energy from the power that is spare. Returns the kWh that it lacks."""
        run = self.runs[heat]
        if gained_kwh(self.day, run) > net_kwh - 0.02:
            return 0.0
        melt, loss_kw = _Melt(self.day, run, self.now_s), self.day.furnaces[run.furnace].loss_kw

        def short_kws() -> float:
            return 3600 * net_kwh + loss_kw * (melt.last - melt.first) - melt.kws

        melt.grow(short_kws, self._room_kw(heat, melt, self.runs), self._spare_kws())
        self.runs[heat] = melt.as_run()
        return max(short_kws(), 0) / 3600

    def give(self, heat: Heat, kwh: float, going_on: bool) -> float:
        """Give it what its meter shows. Returns the kWh that it cannot have had.

        It first takes the power that is spare, and then that of melts that nobody has measured.
        """
        run = self.runs[heat]
        melt = _Melt(self.day, run, self.now_s)

        def short_kws() -> float:
            return 3600 * kwh - melt.kws

        if short_kws() < 0 and not (going_on or run.stopped):
            melt.end_at(3600 * kwh)
        melt.grow(short_kws, self._room_kw(heat, melt, self.runs), self._spare_kws())
        melt.grow(short_kws, self._room_kw(heat, melt, self.runs), None)
        if short_kws() > _CLOSE_KWS:
            melt.grow(short_kws, self._room_kw(heat, melt, self.runs, turned_down=True), None)
            melt.grow(short_kws, self._room_kw(heat, melt, self.measured), None)
            self._take_from_others(heat, melt)
        melt.lower_to(3600 * kwh)
        self.runs[heat] = melt.as_run()
        return short_kws() / 3600

    def shed(self, setting_kw: Floats) -> None:
        """Move power out of the intervals above a controller's setting, as far as the melts allow.

        A measured melt keeps its energy. Of another, only the length was worked out anyway.
        """
        self.level_kw = setting_kw
        for heat in sorted(self.runs, key=lambda heat: heat in self.measured) * _SHEDDINGS:
            run, interval_s = self.runs[heat], self.day.interval_s
            over_kw = load_kw_of(self.day, self.runs.values()) - setting_kw
            over_kw[over_kw < SLACK_KW] = 0
            if not over_kw[: self.now_s // interval_s].any():
                return
            if over_kw[
                int(run.melt_start_s // interval_s) : math.ceil(run.melt_end_s / interval_s)
            ].any():
                self._shed(heat, over_kw * interval_s)

    def _shed(self, heat: Heat, over_kws: Floats) -> None:
        melt = _Melt(self.day, self.runs[heat], self.now_s)
        kws = melt.kws
        cut_kw = melt.within((melt.kw - melt.min_kw).clip(0), over_kws)
        if not cut_kw.any():
            return
        melt.kw -= cut_kw
        self.runs[heat] = melt.as_run()
        melt.grow(lambda: kws - melt.kws, self._room_kw(heat, melt, self.runs), self._spare_kws())
        least_kws = kws if heat in self.measured else _LEAST_SHARE * kws
        melt.kw += cut_kw * min(max(least_kws - melt.kws, 0) / cut_kw.sum(), 1)
        melt.lower_to(kws)
        self.runs[heat] = melt.as_run()

    def _beside(self, heat: Heat) -> list[Heat]:
        furnace = self.runs[heat].furnace
        fed = {f for s in self.day.supplies if furnace in s.furnaces for f in s.furnaces}
        return [other for other, run in self.runs.items() if run.furnace in fed - {furnace}]

    def _room_kw(
        self, heat: Heat, melt: "_Melt", melting: Iterable[Heat], turned_down: bool = False
    ) -> Floats:
        """By second, the most that it can draw beside those melts and all holding.

        With `turned_down`, those that nobody has measured are at their least power.
        """
        room_kw, melting = np.full(len(melt.kw), melt.max_kw), set(melting)
        for supply in self.day.supplies:
            if melt.run.furnace in supply.furnaces:
                draws: list[Step] = [*supply.drawn]
                melts: list[Step] = [(a, b, 1) for a, b in supply.melts]
                for other in self._beside(heat):
                    run = self.runs[other]
                    if turned_down and other not in self.measured:
                        run = at_least_power(self.day, run)
                    draws += run.power(self.day)[0 if other in melting else -1 :]
                    melts.append((run.melt_start_s, run.melt_end_s, other in melting))
                room_kw = np.minimum(room_kw, supply.max_kw - melt.by_second(draws))
                room_kw[melt.by_second(melts) >= (supply.max_melting or math.inf)] = 0
        return room_kw

    def _spare_kws(self) -> Floats:
        """By interval, what the site can draw more without passing its level."""
        load_kw = load_kw_of(self.day, self.runs.values())
        return np.maximum(self.level_kw - load_kw, 0) * self.day.interval_s

    def _take_from_others(self, heat: Heat, melt: "_Melt") -> None:
        self.runs[heat] = melt.as_run()
        for other in (other for other in self._beside(heat) if other not in self.measured):
            run = self.runs[other]
            if run.melt_start_s < min(melt.end_s, self.now_s) and melt.start_s < run.melt_end_s:
                own = _Melt(self.day, run, self.now_s)
                own.yield_to(self._room_kw(other, own, self.runs))
                self.runs[other] = own.as_run()


class _Melt:
    """A heat's power up to now, by second from its loading. It melts from `first` to `last`."""

    def __init__(self, day: Day, run: Run, now_s: int) -> None:
        self.run, self.now_s = run, now_s
        modes = () if run.job is None else day.jobs[run.job].modes
        mode = next((m for m in modes if m.furnace == run.furnace), day.furnaces[run.furnace])
        self.min_kw, self.max_kw = float(mode.min_kw), float(mode.max_kw)
        self.start_s, self.end_s = int(run.load[0]), int(min(run.unload[1], now_s))
        self.kw = self.by_second(run.melt)
        self.intervals = np.arange(self.start_s, self.end_s) // day.interval_s
        self.first, self.last = self._place(run.melt_start_s), self._place(run.melt_end_s)

    @property
    def kws(self) -> float:
        return float(self.kw.sum())

    def by_second(self, steps: Iterable[Step]) -> Floats:
        kw = np.zeros(self.end_s - self.start_s)
        for from_s, to_s, step_kw in steps:
            kw[self._place(from_s) : self._place(to_s)] += step_kw
        return kw

    def within(self, kw: Floats, most_kws: Floats) -> Floats:
        """Scaled down in each interval in which it comes to more than that."""
        own_kws = np.bincount(self.intervals, kw)
        return np.asarray(
            kw * np.minimum(most_kws[: len(own_kws)] / own_kws.clip(1e-9), 1)[self.intervals]
        )

    def _place(self, at_s: float) -> int:
        return int(min(max(at_s, self.start_s), self.end_s)) - self.start_s

    def grow(
        self, short_kws: Callable[[], float], room_kw: Floats, spare_kws: Floats | None
    ) -> None:
        """Melt on instead of holding, then harder, then sooner; last, in half of each task."""
        load, unload = self.run.load, self.run.unload
        intervals = self.intervals
        if spare_kws is None:
            spare_kws = np.full(intervals.max(initial=0) + 1, np.inf)

        def take(second: int) -> bool:
            kw, interval = room_kw[second], intervals[second]
            if short_kws() <= _CLOSE_KWS or not max(self.min_kw, 1) <= kw <= spare_kws[interval]:
                return False
            self.kw[second] = kw
            spare_kws[interval] -= kw
            return True

        def widen(from_s: float, to_s: float) -> None:
            while self.last < self._place(to_s) and take(self.last):
                self.last += 1
            while self.first > self._place(from_s) and take(self.first - 1):
                self.first -= 1

        widen(math.inf, unload[0])
        more_kw = np.zeros(len(self.kw))
        more_kw[self.first : self.last] = (room_kw - self.kw).clip(0)[self.first : self.last]
        more_kw = self.within(more_kw, spare_kws)
        if short_kws() > _CLOSE_KWS and more_kw.any():
            more_kw *= min(short_kws() / more_kw.sum(), 1)
            self.kw += more_kw
            np.subtract.at(spare_kws, intervals, more_kw)
        widen(load[1], unload[0])
        is_out = unload[1] <= self.now_s
        widen(sum(load) / 2, sum(unload) / 2 if is_out else unload[0])

    def end_at(self, kws: float) -> None:
        self.last = max(min(int(np.searchsorted(self.kw.cumsum(), kws)) + 1, self.last), self.first)
        self.kw[self.last :] = 0

    def lower_to(self, kws: float) -> None:
        """Towards its least power; or, if even that is too much, evenly."""
        if self.kws > kws:
            least_kw = np.minimum(self.kw, self.min_kw)
            least_kw *= least_kw.sum() < kws
            share = (kws - least_kw.sum()) / (self.kws - least_kw.sum())
            self.kw = least_kw + share * (self.kw - least_kw)
        if not kws:
            self.first = self.last

    def yield_to(self, room_kw: Floats) -> None:
        self.kw = np.minimum(self.kw, room_kw.clip(0))
        melting = np.flatnonzero(self.kw)
        self.first = int(melting[0]) if len(melting) else self.last

    def as_run(self) -> Run:
        run, kw = self.run, self.kw[self.first : self.last].round(4)
        from_s, to_s = self.start_s + self.first, self.start_s + self.last
        firsts = np.flatnonzero(np.diff(kw, prepend=np.nan) != 0).tolist()
        ends = [*firsts[1:], len(kw)]
        melt: list[Step] = [
            (from_s + a, from_s + b, float(kw[a])) for a, b in zip(firsts, ends, strict=False)
        ]
        if to_s == self.now_s:
            melt += [(max(a, to_s), b, kw) for a, b, kw in run.melt if b > to_s]
        return replace(
            run,
            load=(run.load[0], min(run.load[1], from_s)) if len(kw) else run.load,
            melt=tuple(melt),
            unload=(max(run.unload[0], to_s), run.unload[1]),
        )
