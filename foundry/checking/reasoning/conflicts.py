"""The reasons why a day cannot fit, in figures and in a planner's words."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from foundry.checking.reasoning import remedies
from foundry.checking.reasoning.overloads import Overload
from foundry.checking.reasoning.resources import BREAK, Kind, Resource
from foundry.checking.reasoning.timing import Timing, carry_forward
from foundry.checking.rules.findings import SLACK_KW, SLACK_S, listed
from foundry.model.day import Day

# Where time is short: what it is needed for, and the remedy.
_SHORT_OF = {
    "furnace": ("in a furnace", "more furnace time"),
    "operator": ("of an operator's time", "more operator time"),
    "max_melting": ("of melting", "a higher max_melting"),
    "equipment": ("with a piece of equipment", "more pieces"),
}


@dataclass(frozen=True)
class DueMove:
    job: str | None  # None for every job
    minutes: int
    due: datetime | None = None  # the job's new due date

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"due": self.due and self.due.isoformat()}


@dataclass(frozen=True)
class Conflict:
    """Jobs that need more than there is between `start` and `end`.

    Where time is short, and not power, the proof is in the minutes; `required_kwh` is then
    the jobs' energy, and `available_kwh` the same share of it as there is of the time.
    """

    kind: Kind
    start: datetime
    end: datetime
    jobs: tuple[str, ...]
    required_kwh: float
    available_kwh: float
    message: str
    required_min: float | None = None
    available_min: float | None = None
    more_kw: int | None = None
    due_moves: tuple[DueMove, ...] = ()  # to be made together, in place of more_kw

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, Any]:
        figures = {key: round(v, 3) for key, v in vars(self).items() if isinstance(v, float)}
        return {
            **vars(self),
            **figures,
            "start": self.start.isoformat(),
            "end": self.end.isoformat(),
            "jobs": list(self.jobs),
            "due_moves": [move.to_dict() for move in self.due_moves],
        }


def base_load_conflicts(day: Day, resource: Resource, most: int) -> list[Conflict]:
    """The runs of intervals in which the rest of the site alone exceeds the cap, worst first."""
    over_kw = -resource.capacity[: day.billed_intervals()]
    runs = np.flatnonzero(np.diff(over_kw > SLACK_KW, prepend=False, append=False)).reshape(-1, 2)
    conflicts = []
    for first, last in sorted(runs.tolist(), key=lambda run: -over_kw[slice(*run)].max())[:most]:
        start_s, end_s, hours = first * day.interval_s, last * day.interval_s, day.interval_s / 3600
        base_kwh = float(day.base_kw[first:last].sum() * hours)
        kw = math.ceil(over_kw[first:last].max() - SLACK_KW)
        message = (
            f"{_from_to(day, start_s, end_s)} the base load alone is up to {kw:,} kW above "
            f"{resource.name}, whatever the furnaces do. Remedy: {kw:,} kW more, or that much "
            "less base load."
        )
        conflicts.append(
            Conflict(
                kind=resource.kind,
                start=day.moment(start_s),
                end=day.moment(end_s),
                jobs=(),
                required_kwh=base_kwh,
                available_kwh=base_kwh - float(over_kw[first:last].sum() * hours),
                message=message,
                more_kw=kw,
            )
        )
    return conflicts


def culprit_jobs(overload: Overload) -> list[int]:
    return sorted(set(overload.resource.owner[overload.culprits].tolist()) - {BREAK})


def overload_conflict(day: Day, timing: Timing, overload: Overload) -> Conflict:
    resource = overload.resource
    jobs = [day.jobs[index] for index in culprit_jobs(overload)]
    required, available = float(overload.shares[overload.culprits].sum()), overload.available
    moves = _due_moves(day, timing, remedies.delay(overload))
    kw = remedies.more_kw(overload) if resource.in_kw else None
    more = f"{kw:,} kW more" if kw else _SHORT_OF.get(resource.kind, ("", "more power"))[1]
    remedy = f"Remedy: {more}, or {_advice(day, moves)}."
    if not moves:
        days = remedies.LONGEST_DELAY_DAYS
        remedy = f"Remedy: {more}; due dates up to {days} days later do not lift it."
    energy_kwh = float(sum(job.energy_kwh for job in jobs))
    return Conflict(
        kind=resource.kind,
        start=day.moment(overload.start),
        end=day.moment(overload.end),
        jobs=tuple(job.id for job in jobs),
        required_kwh=required / 3600 if resource.in_kw else energy_kwh,
        available_kwh=available / 3600 if resource.in_kw else energy_kwh * available / required,
        message=f"{_shortage(day, overload, [job.id for job in jobs])} {remedy}",
        required_min=None if resource.in_kw else required / 60,
        available_min=None if resource.in_kw else available / 60,
        more_kw=kw,
        due_moves=moves,
    )


def _shortage(day: Day, overload: Overload, names: list[str]) -> str:
    resource = overload.resource
    required, total = overload.shares[overload.culprits].sum(), overload.shares.sum()
    if BREAK in resource.owner[overload.culprits]:
        who = f"{listed(names)}, with the breaks due," if names else "the breaks due"
    else:
        who = listed(names)
    need = "needs" if len(names) == 1 else "need"
    figures = (required, overload.available, total)
    amounts = [_in_kwh(each / 3600) if resource.in_kw else _in_minutes(each) for each in figures]
    if resource.in_kw:
        text = f"{amounts[0]}, but {resource.name} leaves {amounts[1]} for melting"
    else:
        use = _SHORT_OF[resource.kind][0]
        text = f"{amounts[0]} {use}, but {resource.name} can give {amounts[1]}"
    text = f"{_from_to(day, overload.start, overload.end)}, {who} {need} at least {text}."
    if overload.chained:
        slowest = f" or go below {resource.tasks.p_min.min():,g} kW" * resource.in_kw
        return (
            f"No placement of {who.rstrip(',')} fits, as the work may not pause{slowest}. "
            f"The last one left fails as follows. {text}"
        )
    return text if amounts[2] == amounts[0] else f"{text} All the work there needs {amounts[2]}."


def _due_moves(day: Day, timing: Timing, delay: remedies.Delay | None) -> tuple[DueMove, ...]:
    """The due dates that give the delay, among them those of the jobs that come after."""
    if delay is None:
        return ()
    dues_s = np.array([job.due_s for job in day.jobs])
    if not delay.jobs:
        return (DueMove(None, delay.minutes + math.ceil(max((timing.due - dues_s).max(), 0) / 60)),)
    ends_s = np.full(len(dues_s), -np.inf)
    ends_s[delay.jobs] = timing.due[delay.jobs] + 60 * delay.minutes
    carry_forward(day, ends_s, timing.stay)
    return tuple(_due_move(day, j, ends_s[j]) for j in np.flatnonzero(ends_s > dues_s).tolist())


def _due_move(day: Day, index: int, end_s: float) -> DueMove:
    job = day.jobs[index]
    minutes = math.ceil((end_s - job.due_s) / 60)
    return DueMove(job.id, minutes, day.moment(job.due_s + 60 * minutes))


def _advice(day: Day, moves: tuple[DueMove, ...]) -> str:
    parts = []
    for move in moves:
        if move.due is None:
            return f"move every due date by {move.minutes:,} min"
        parts.append(f"{move.job} by {move.minutes:,} min (to {day.clock(day.seconds(move.due))})")
    text = f"move the due date{'s' * (len(moves) > 1)} of {listed(parts)}"
    moved = {move.job for move in moves}
    if lines := [line.id for line in day.lines if any(day.jobs[j].id in moved for j in line.jobs)]:
        text += f" (on {listed(lines)}, more metal at the start or a later draw does that)"
    return text


def window_conflicts(day: Day, timing: Timing) -> list[Conflict]:
    """Jobs late even with the plant to themselves (the paper's Property 3), the latest first."""
    late_s = timing.earliest_end - [job.due_s for job in day.jobs]
    order = np.argsort(-late_s, kind="stable")
    return [_too_late(day, timing, int(index)) for index in order if late_s[index] > 0]


def _too_late(day: Day, timing: Timing, index: int) -> Conflict:
    job, start_s, end_s = day.jobs[index], timing.release[index], timing.earliest_end[index]
    open_s, moves = max(job.due_s - start_s, 0), (_due_move(day, index, end_s),)
    if end_s > start_s + timing.stay[index] + SLACK_S:
        cause, other_s, melting_s = _unloaded_too_late(day, timing, index), float(end_s), 0
    else:
        cause, other_s = _window_too_short(day, timing, index), start_s
        melting_s = max(open_s - job.load_s - job.unload_s, 0)
    return Conflict(
        kind="window",
        start=day.moment(min(other_s, job.due_s)),
        end=day.moment(max(other_s, job.due_s)),
        jobs=(job.id,),
        required_kwh=float(timing.energy_kwh[index]),
        available_kwh=float(timing.max_kw[index] * melting_s / 3600),
        message=f"{job.id} cannot be on time. {cause} Remedy: {_advice(day, moves)}.",
        required_min=float(end_s - start_s) / 60,
        available_min=float(open_s) / 60,
        due_moves=moves,
    )


def _window_too_short(day: Day, timing: Timing, index: int) -> str:
    job, start_s, end_s = day.jobs[index], timing.release[index], timing.earliest_end[index]
    why = "Released at"
    if start_s == job.pinned_s:
        why = "Pinned to"
    elif start_s == min(day.furnaces[mode.furnace].emptied_s for mode in job.modes) > job.release_s:
        why = "With no furnace empty until"
    elif start_s > job.release_s:
        why = f"Waiting for {listed([day.jobs[first].id for first in job.after])} until at least"
    return (
        f"{why} {day.clock(start_s)}, it needs {_in_minutes(end_s - start_s)} to load, melt "
        f"{_in_kwh(timing.energy_kwh[index])} at {timing.max_kw[index]:,g} kW and unload, but it "
        f"is due at {day.clock(job.due_s)}."
    )


def _unloaded_too_late(day: Day, timing: Timing, index: int) -> str:
    """What keeps this job late is when it may be unloaded, and not its melt."""
    job, end_s = day.jobs[index], float(timing.earliest_end[index])
    why = "because of its tap_from"
    for line in (line for line in day.lines if index in line.jobs):
        place = line.jobs.index(index)
        if end_s == line.room_s[place]:
            why = f"when the holder of {line.id} first has room for it"
        elif place and end_s == timing.earliest_end[line.jobs[place - 1]]:
            why = f"as {day.jobs[line.jobs[place - 1]].id} comes before it on {line.id}"
    return (
        f"It is due at {day.clock(job.due_s)}, but its unloading cannot end before "
        f"{day.clock(end_s)}, {why}."
    )


def _from_to(day: Day, start_s: float, end_s: float) -> str:
    return f"From {day.clock(start_s)} to {day.clock(end_s)}"


def _in_kwh(kwh: float) -> str:
    return f"{kwh:,.1f}".removesuffix(".0") + " kWh"


def _in_minutes(seconds: float) -> str:
    return f"{seconds / 60:,.2f}".rstrip("0").rstrip(".") + " min"
