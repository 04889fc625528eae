"""The groups of melts that would overrun together if one slipped.

These are Laborie's minimal critical sets, taken on the meter's means: the group exceeds the
headroom of one interval, and would not without any one of its members.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from foundry.checking.audit import Audit, Run
from foundry.checking.reasoning.levels import overrun_free_kw
from foundry.checking.reasoning.words import listed
from foundry.checking.rules import SLACK_KW, SLACK_S
from foundry.model.day import Day
from foundry.model.series import Floats

_SLIPS_S = np.arange(1, 31) * 60.0
_NOTICEABLE_KW = 1.0


@dataclass(frozen=True)
class CriticalGroup:
    jobs: tuple[str, ...]
    start: datetime  # of the metering interval
    end: datetime
    slipping: str  # the job whose melt runs late
    waiting: str  # the job that must then wait for it
    slip_min: int  # the least slip that causes the overrun
    excess_kw: float  # at that slip
    worst_excess_kw: float  # at any slip of up to half an hour
    message: str

    @property
    def rule(self) -> str:
        return f"Do not start melting {self.waiting} before {self.slipping} has melted."

    def __str__(self) -> str:
        return f"{self.message} {self.rule}"

    def to_dict(self) -> dict[str, Any]:
        times = {"start": self.start.isoformat(), "end": self.end.isoformat()}
        return vars(self) | times | {"jobs": list(self.jobs), "rule": self.rule}


def critical_groups(day: Day, audit: Audit) -> list[CriticalGroup]:
    """At most one group for each melt; the greatest excess for the least slip comes first.

    A slip moves one whole melt later, at its planned powers. The schedule already keeps each rule.
    """
    level_kw = _levels_kw(day, audit)
    runs = [run for run in audit.runs if run.melt and not run.stopped]
    starts_s = np.array([run.melt_start_s for run in runs])
    groups = []
    for run in runs:
        gaps_s = starts_s - run.melt_end_s
        soon = np.flatnonzero((gaps_s >= -SLACK_S) & (gaps_s < _SLIPS_S[-1]))
        followers = [runs[other] for other in soon if runs[other].furnace != run.furnace]
        if followers and (group := _group(day, audit, level_kw, run, followers)):
            groups.append(group)
    return sorted(groups, key=lambda group: -group.worst_excess_kw / group.slip_min)


def _levels_kw(day: Day, audit: Audit) -> Floats:
    """By interval, the nearest level not yet passed: subscription, billed peak or limit."""
    load_kw = audit.total_kw
    count = len(load_kw)
    levels_kw = [overrun_free_kw(day)[:count], day.limit_kw[:count]]
    for charge in (charge for charge in day.rates.charges if charge.rule == "peak"):
        for period in np.unique(charge.period[:count]):
            inside = charge.covers[:count] & (charge.period[:count] == period)
            so_far_kw = charge.so_far_kw if period == charge.period[0] else 0
            peak_kw = load_kw[inside].max(initial=charge.subscribed_kw + so_far_kw)
            levels_kw.append(np.where(inside, peak_kw, np.inf))
    stacked = np.array(levels_kw)
    return np.asarray(np.where(stacked + SLACK_KW >= load_kw, stacked, np.inf).min(axis=0))


def _drawn(run: Run, until_s: Floats) -> Floats:
    """The kW·s that a melt has drawn by each time."""
    steps = [kw * np.clip(until_s - from_s, 0, to_s - from_s) for from_s, to_s, kw in run.melt]
    return np.asarray(np.sum(steps, axis=0))


def _group(
    day: Day, audit: Audit, level_kw: Floats, run: Run, followers: list[Run]
) -> CriticalGroup | None:
    """The overrun that the least slip of `run` causes, and that a follower's wait prevents."""
    step_s = day.interval_s
    first = max(int(run.melt_end_s // step_s), 0)
    last = min(int((run.melt_end_s + _SLIPS_S[-1]) // step_s) + 1, len(level_kw))
    if first >= last:
        return None
    edges_s = np.arange(first, last + 1.0) * step_s
    slipped_kw = np.diff(_drawn(run, edges_s - _SLIPS_S[:, None])) / step_s  # by slip and interval
    planned = _planned_kw(audit, first, last)
    others_kw = audit.total_kw[first:last] - planned.get(run.id, 0)
    excess_kw = others_kw + slipped_kw - level_kw[first:last]
    freed_kw = np.stack([_freed(other, run, edges_s) / step_s for other in followers], axis=-1)
    prevented = (excess_kw >= _NOTICEABLE_KW) & (freed_kw.max(axis=-1) >= excess_kw - SLACK_KW)
    if not prevented.any():
        return None
    slip, place = np.argwhere(prevented)[0].tolist()
    waiting = followers[freed_kw[slip, place].argmax()].id
    kw, worst_kw = float(excess_kw[slip, place]), float(excess_kw[:, place].max())
    shares_kw = {name: float(own[place]) for name, own in planned.items()}
    jobs, minutes = _minimal(shares_kw, kw, keep={run.id, waiting}), int(_SLIPS_S[slip] // 60)
    start_s, end_s = edges_s[place : place + 2]
    message = (
        f"If {run.id} slips by {minutes} min, {listed(jobs)} together take the site {kw:,.0f} kW "
        f"over {level_kw[first + place]:,.0f} kW from {day.clock(start_s)} to {day.clock(end_s)}"
    ) + (f"; a longer slip, up to {worst_kw:,.0f} kW over." if worst_kw > kw + 1 else ".")
    return CriticalGroup(
        jobs=tuple(jobs),
        start=day.moment(start_s),
        end=day.moment(end_s),
        slipping=run.id,
        waiting=waiting,
        slip_min=minutes,
        excess_kw=round(kw, 2),
        worst_excess_kw=round(worst_kw, 2),
        message=message,
    )


def _freed(follower: Run, run: Run, edges_s: Floats) -> Floats:
    """By slip of `run` and by interval, the kW·s saved if the follower waits for its end."""
    wait_s = np.maximum(run.melt_end_s + _SLIPS_S - follower.melt_start_s, 0)
    return np.diff(_drawn(follower, edges_s) - _drawn(follower, edges_s - wait_s[:, None]))


def _planned_kw(audit: Audit, first: int, last: int) -> dict[str, Floats]:
    """What each job adds to the means of these intervals, holding included."""
    planned: dict[str, Floats] = {}
    for run, (begins, kw) in zip(audit.runs, audit.draws, strict=True):
        if begins < last and first < begins + len(kw):
            low, high = max(first, begins), min(last, begins + len(kw))
            own = planned.setdefault(run.id, np.zeros(last - first))
            own[low - first : high - first] += kw[low - begins : high - begins]
    return planned


def _minimal(shares_kw: dict[str, float], excess_kw: float, keep: set[str]) -> list[str]:
    """Leave out the smallest draws for as long as the rest still exceed the level."""
    needed = set(keep)
    for name in sorted(sorted(shares_kw.keys() - keep), key=shares_kw.__getitem__):
        if shares_kw[name] < excess_kw - SLACK_KW:
            excess_kw -= shares_kw[name]
        else:
            needed.add(name)
    return sorted(needed)
