"""Claims on furnaces, operators and counted pieces, and how they clash."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_S, Findings
from foundry.model.day import Day, Window

Pause = tuple[str, float, float]  # operator, from, to


class Stay(NamedTuple):
    """A claim on a furnace or an operator."""

    from_s: float
    to_s: float
    what: str
    job: str | None
    fixed_s: float  # from then on, no replan can change it


def by_furnace(day: Day, runs: Sequence[Run]) -> list[list[Run]]:
    """Each furnace's runs, in order."""
    own: list[list[Run]] = [[] for _ in day.furnaces]
    for run in sorted(runs, key=lambda run: run.load):
        own[run.furnace].append(run)
    return own


def furnace_stays(runs: Sequence[Run]) -> list[Stay]:
    return [Stay(run.load[0], run.unload[1], run.id, run.id, run.unload[0] + 1) for run in runs]


def operator_stays(runs: Sequence[Run], pauses: Sequence[Pause]) -> dict[str, list[Stay]]:
    stays: dict[str, list[Stay]] = defaultdict(list)
    for run in runs:
        for task, who, (from_s, to_s) in run.tasks:
            if who:
                stays[who].append(Stay(from_s, to_s, f"{task}ing {run.id}", run.id, from_s + 1))
        if run.changeover and run.changeover[0]:
            who, from_s, to_s = run.changeover
            stays[who].append(
                Stay(from_s, to_s, f"the changeover for {run.id}", run.id, from_s + 1)
            )
    for who, from_s, to_s in pauses:
        stays[who].append(Stay(from_s, to_s, "a break", None, from_s + 1))
    return stays


def check_overlaps(found: Findings, rule: str, owner: str, stays: list[Stay]) -> None:
    ordered = sorted(stays, key=lambda stay: stay[:2])
    for position, first in enumerate(ordered):
        for later in range(position + 1, len(ordered)):
            second = ordered[later]
            if second.from_s >= first.to_s - SLACK_S:
                break
            until_s = min(first.to_s, second.to_s)
            # Even a task that takes no time cannot be done in the middle of another.
            by_s = until_s - second.from_s or first.to_s - second.from_s
            message = f"{owner} has both {first.what} and {second.what} for {{}}"
            settled_s = min(until_s, max(first.fixed_s, second.fixed_s))
            found.excess(rule, message, second.job or first.job, second.from_s, by_s, settled_s)


def windows_met(windows: Sequence[Window], from_s: float, to_s: float) -> Iterator[Window]:
    """Those of the sorted, disjoint windows that this time runs into."""
    index = bisect_right(windows, from_s + SLACK_S, key=lambda window: window[1])
    while index < len(windows) and windows[index][0] < to_s - SLACK_S:
        yield windows[index]
        index += 1


def check_absence(
    found: Findings, rule: str, what: str, stays: list[Stay], windows: Sequence[Window]
) -> None:
    for stay in stays if windows else ():
        for away_s, back_s in windows_met(windows, stay.from_s, stay.to_s):
            at_s, until_s = max(stay.from_s, away_s), min(stay.to_s, back_s)
            message, by_s = f"{stay.what} runs {{}} into {what}", until_s - at_s or back_s - at_s
            found.excess(rule, message, stay.job, at_s, by_s, min(until_s, stay.fixed_s))


def crowded(
    stays: Iterable[Stay], carried: Sequence[Window], most: int
) -> Iterator[tuple[Stay, float, list[Stay]]]:
    """Whenever more than `most` are under way: the job's stay begun last, when, and the others."""
    theirs = (Stay(*window, "a job of the day before", None, -math.inf) for window in carried)
    under_way: list[Stay] = []
    for stay in sorted([*theirs, *stays], key=lambda stay: stay.from_s):
        under_way = [other for other in (*under_way, stay) if other.to_s > stay.from_s + SLACK_S]
        if len(under_way) > most and under_way[-1] is stay:
            own = [other for other in under_way if other.job]
            if own:
                yield own[-1], stay.from_s, [other for other in under_way if other is not own[-1]]
