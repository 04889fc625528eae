"""A schedule as the planner works on it, and how drafts are ranked."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from foundry.billing.bill import bill_load
from foundry.model.charges import Flags
from foundry.model.day import Day, Mode
from foundry.model.series import Floats, Ints

LOAD, MELT, MELTED, UNLOAD = range(4)  # a job's events; all but MELTED are starts
NOBODY = -1
BREAK_MOVE_SHARE = 0.2  # when replanning, what moving a break costs beside moving a job
HOLD_COST_PER_S = 2e-6  # only breaks ties, where holding is otherwise free


@dataclass(frozen=True, eq=False)
class Draft:
    furnace: Ints  # by job
    times_s: Floats  # by job and event; fractional only inside step 2
    crew: Ints  # by job: who loads it, who unloads it
    breaks_s: Floats
    # By job: what its melt adds to each interval's mean, from the interval it starts in.
    kw: tuple[Floats, ...]

    def mode(self, day: Day, job: int) -> Mode:
        return next(mode for mode in day.jobs[job].modes if mode.furnace == self.furnace[job])

    def ends_s(self, day: Day) -> Floats:
        return self.times_s[:, UNLOAD] + np.array([job.unload_s for job in day.jobs], np.float64)

    def tardiness_s(self, day: Day) -> Floats:
        return (self.ends_s(day) - np.array([job.due_s for job in day.jobs], np.float64)).clip(0)

    def billed_intervals(self, day: Day) -> int:
        return day.billed_intervals(self.ends_s(day).max(initial=0) - 1e-6)

    def hold_s(self) -> float:
        return float((self.times_s[:, UNLOAD] - self.times_s[:, MELTED]).sum())

    def site_kw(self, day: Day) -> Floats:
        """The mean power of the whole site in each billed interval."""
        count = self.billed_intervals(day)
        return (day.base_kw + self.drawn_kw(day, range(len(day.jobs))))[:count]

    def bill(self, day: Day) -> float:
        return bill_load(day.rates, self.metered_kw(day)).total_cost

    def metered_kw(self, day: Day) -> Floats:
        """The site's load without the margin, which the planner has in its base load."""
        return with_margin_kw(day, self.site_kw(day), -day.margin_kw)

    def drawn_kw(self, day: Day, jobs: Iterable[int]) -> Floats:
        """What these jobs draw, melting and holding, in every interval of the day."""
        jobs = list(jobs)
        total_kw = self.holding_kw(day, jobs)
        for job in jobs:
            first = int(self.times_s[job, MELT] // day.interval_s)
            total_kw[first : first + len(self.kw[job])] += self.kw[job]
        return total_kw

    def holding_kw(self, day: Day, jobs: Iterable[int]) -> Floats:
        total_kw = np.zeros(len(day.base_kw))
        holding = self.times_s[:, UNLOAD] > self.times_s[:, MELTED]
        for job in (job for job in jobs if holding[job]):
            first, spent_s = overlaps_s(
                self.times_s[job, MELTED], self.times_s[job, UNLOAD], day.interval_s
            )
            hold_kw = day.furnaces[self.furnace[job]].hold_kw
            total_kw[first : first + len(spent_s)] += hold_kw * spent_s / day.interval_s
        return total_kw

    def with_power_of(self, other: "Draft", jobs: Flags) -> "Draft":
        return replace(
            self, kw=tuple((other if take else self).kw[j] for j, take in enumerate(jobs))
        )

    def at_even_power(self, day: Day) -> "Draft":
        kw = []
        for job, (start_s, end_s) in enumerate(self.times_s[:, MELT:UNLOAD].tolist()):
            _, spent_s = overlaps_s(start_s, end_s, day.interval_s)
            power_kw = self.mode(day, job).net_kws / max(end_s - start_s, 1e-9)
            kw.append(power_kw * spent_s / day.interval_s)
        return replace(self, kw=tuple(kw))


def with_margin_kw(day: Day, load_kw: Floats, margin_kw: float) -> Floats:
    """The margin is for what is still uncertain, so not for the past of a day being replanned."""
    return load_kw + margin_kw * (np.arange(len(load_kw)) >= day.start_s // day.interval_s)


def overlaps_s(start_s: float, end_s: float, interval_s: int) -> tuple[int, Floats]:
    """The interval in which a stretch starts, and its seconds in each from there on."""
    first = int(start_s // interval_s)
    edges_s = np.arange(first, -(-end_s // interval_s) + 1, dtype=float) * interval_s
    return first, np.diff(np.minimum(np.maximum(edges_s, start_s), end_s))


class Score(NamedTuple):
    """Lower is better, in this order. With a price on lateness, that is all in `cost`."""

    over_limit_kw: float
    max_late_s: float
    total_late_s: float
    cost: float

    def beats(self, other: "Score", by_share: float = 1e-7) -> bool:
        if self[:3] != other[:3]:
            return self[:3] < other[:3]
        return self.cost < other.cost - by_share * abs(other.cost) - 1e-9


@dataclass(frozen=True, eq=False)
class Problem:
    """A day to plan, with the margin in its base load; when replanning, the plan in force."""

    day: Day
    in_force: Draft | None = None  # a job it lacks has the furnace NOBODY, a break the time -1
    move_cost: float = 0.0

    @property
    def limited(self) -> bool:
        return bool(np.isfinite(self.day.limit_kw).any())

    @property
    def lateness_first(self) -> bool:
        return self.day.late_cost_per_min is None

    def unmoved(self, draft: Draft) -> Flags:
        """The jobs that are just where the plan in force has them."""
        if (old := self.in_force) is None:
            return np.zeros(len(draft.furnace), bool)
        same = (draft.furnace == old.furnace) & (draft.crew == old.crew).all(axis=1)
        return np.asarray(same & (np.abs(draft.times_s - old.times_s) < 1e-6).all(axis=1))

    def late_cost(self, draft: Draft) -> float:
        weighted_s = float(draft.tardiness_s(self.day) @ [job.weight for job in self.day.jobs])
        return (self.day.late_cost_per_min or 0) * weighted_s / 60

    def score(self, draft: Draft) -> Score:
        day = self.day
        site_kw, late_s = draft.site_kw(day), draft.tardiness_s(day)
        over_kw = site_kw - day.limit_kw[: len(site_kw)]
        over_limit_kw = round(float(over_kw[over_kw > 2e-3].sum()), 3)
        cost = bill_load(day.rates, site_kw).total_cost + HOLD_COST_PER_S * draft.hold_s()
        if day.rates.price_per_kwh.min() < 0:  # holding must not look like income
            held_kwh = draft.holding_kw(day, range(len(day.jobs))) * day.interval_s / 3600
            cost -= float(held_kwh @ np.minimum(day.rates.price_per_kwh, 0))
        if self.in_force is not None:
            moved = (self.in_force.furnace != NOBODY) & ~self.unmoved(draft)
            shifted = (self.in_force.breaks_s >= 0) & (self.in_force.breaks_s != draft.breaks_s)
            cost += self.move_cost * float(moved.sum() + BREAK_MOVE_SHARE * shifted.sum())
        if day.late_cost_per_min is not None:
            return Score(over_limit_kw, 0, 0, cost + self.late_cost(draft))
        max_s, total_s = float(late_s.max(initial=day.settled_late_s)), float(late_s.sum())
        return Score(over_limit_kw, round(max_s, 2), round(total_s, 2), cost)
