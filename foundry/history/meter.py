"""A log against the site's meter: do they fit, and what does the rest of the site draw?"""

from collections.abc import Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.model.clock import DAY_S
from foundry.model.errors import Fault, InputError
from foundry.model.offsets import local_text, offsets_s
from foundry.model.series import Draw, mean_kw_of, metered_means
from foundry.model.tariff import Samples

_CLOCK_STEP_S, _FURTHEST_S = 900, 14 * 3600
_CLEARLY = 0.75  # another clock is believed if it leaves this share of the unexplained changes
_EXCESS, _EXCESS_HOURS = 0.1, 0.05  # furnaces may seem this far above the site in so many hours


@dataclass(frozen=True, eq=False)
class Meter:
    name: str
    zone: ZoneInfo
    edges_s: Ints  # evenly spaced
    kw: Floats

    @staticmethod
    def of(samples: Samples, zone: ZoneInfo, interval_s: int) -> "Meter":
        """In the whole intervals that it covers."""
        own_s = np.array(samples.edges_s)
        first_s = own_s[0] + -(own_s[0] + offsets_s(own_s[:1], zone)[0]) % interval_s
        if len(edges_s := np.arange(first_s, own_s[-1] + 1, interval_s)) < 2:
            raise InputError(Fault("covers no whole interval", "Export more.", samples.source))
        kw = metered_means(own_s, np.array(samples.values), edges_s)
        return Meter(samples.source, zone, edges_s, kw)

    @property
    def interval_s(self) -> int:
        return int(self.edges_s[1] - self.edges_s[0])

    def covers(self, from_s: float, to_s: float) -> bool:
        return bool(self.edges_s[0] <= from_s and to_s <= self.edges_s[-1])

    def without(self, draws: Sequence[Draw]) -> Floats:
        """The base load. Raises InputError if these draws cannot be what the meter saw."""
        first_s, last_s = min(draw[0] for draw in draws), max(draw[1] for draw in draws)
        furnace_kw = mean_kw_of(draws, self.edges_s)
        if not furnace_kw.any():
            start, end, first, last = map(self._text, (*self.edges_s[[0, -1]], first_s, last_s))
            cause = f"it runs from {start} to {end}, and the heats from {first} to {last}"
            remedy = "Export both for the same days, and check the order of day and month."
            raise InputError(Fault(cause, remedy, self.name))
        self._refuse_other_clock(draws, furnace_kw)
        self._refuse_excess(furnace_kw)
        return self.kw - furnace_kw

    def _text(self, at_s: float) -> str:
        return local_text(int(at_s), self.zone)[:16]

    def _refuse_other_clock(self, draws: Sequence[Draw], furnace_kw: Floats) -> None:
        """Week by week, as a clock that misses summer time is right for part of the year."""
        fine_s = np.arange(self.edges_s[0] - _FURTHEST_S, self.edges_s[-1] + _FURTHEST_S + 1, 300)
        drawn_kws = np.append(0, mean_kw_of(draws, fine_s).cumsum() * 300)
        active = np.flatnonzero(furnace_kw)
        rows = np.arange(max(active[0] - 8, 1), min(active[-1] + 8, len(self.kw)))
        week = (rows - active[0]).clip(0) * self.interval_s // (7 * DAY_S)
        aheads_s = np.arange(-_FURTHEST_S, _FURTHEST_S + 1, _CLOCK_STEP_S)

        def unexplained_kw(ahead_s: int) -> Floats:
            kw = np.diff(np.interp(self.edges_s + ahead_s, fine_s, drawn_kws)) / self.interval_s
            return np.bincount(week, np.abs(np.diff(self.kw - kw))[rows - 1]).astype(float)

        left_kw = np.array([unexplained_kw(ahead_s) for ahead_s in aheads_s.tolist()])
        # Taking off nothing must not look as good, or the log explains nothing on any clock.
        plain_kw = np.bincount(week, np.abs(np.diff(self.kw))[rows - 1])
        off = left_kw.min(axis=0) < _CLEARLY * np.minimum(left_kw[len(aheads_s) // 2], plain_kw)
        if not off.any():
            return
        totals_kw = left_kw[:, off].sum(axis=1) * (1 + 1e-9 * np.abs(aheads_s))
        minutes = int(aheads_s[totals_kw.argmin()]) // 60
        cause = f"the log's clock is {abs(minutes)} min {'ahead of' if minutes > 0 else 'behind'} "
        cause += "this meter's: its heats fit the load only when they are moved by that much"
        remedy = f"Give --heats-key clock_ahead_min={minutes}"
        if abs(minutes) * 60 == self.interval_s:
            remedy += f"; or --meter-key stamps={'start' if minutes > 0 else 'end'}"
        if (np.bincount(week, furnace_kw[rows] > 0) > 20)[~off].any():
            cause += f", from the week of {self._text(self.edges_s[rows[off[week]][0]])[:10]}"
            remedy = "It fits in other weeks, so one clock may not follow summer time"
        if minutes % 60 == 0:
            remedy += ". For a file on another zone's clock, give --heats-key or --meter-key "
            remedy += "file_timezone=ZONE, such as UTC or Etc/GMT-1"
        raise InputError(Fault(cause, remedy + ".", self.name))

    def _refuse_excess(self, furnace_kw: Floats) -> None:
        """By the hour, since a log does not say how the power varied within a heat."""
        hour = np.arange(len(self.kw)) * self.interval_s // 3600
        theirs, sites = (np.bincount(hour, kw) / np.bincount(hour) for kw in (furnace_kw, self.kw))
        busy = theirs > 0.25 * theirs.max()
        over = busy & (sites < (1 - _EXCESS) * theirs)
        generates = self.kw.min() < 0
        if over.sum() <= max(_EXCESS_HOURS * busy.sum(), 1) or generates:
            return
        worst = int(np.argmax(theirs - sites))
        cause = (
            f"the furnaces draw more than the whole site in {over.sum():,} hours: from "
            f"{self._text(self.edges_s[0] + 3600 * worst)} the log has {theirs[worst]:,.0f} kW "
            f"and the meter {sites[worst]:,.0f} kW"
        )
        remedy = "Check that this is the site's meter, and that all these furnaces are behind it."
        if over.sum() > busy.sum() / 2:
            remedy += " If its values are kWh or MW, give --meter-key unit=kWh, or MW."
        raise InputError(Fault(cause, remedy, self.name))
