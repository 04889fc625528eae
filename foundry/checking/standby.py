"""What the furnaces draw outside their heats: starting up, keeping warm after that, and idling."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from foundry.arrays import Floats
from foundry.checking.audit import Run, Standing
from foundry.checking.rules.findings import SLACK_KW, SLACK_S
from foundry.checking.rules.stays import by_furnace
from foundry.model.day import Day, Started
from foundry.model.series import mean_kw_of


def is_whole(day: Day, started: Started) -> bool:
    """Whether it has the steps that its furnace needs, unbroken. Like steps may be joined."""
    if (needed := day.furnaces[started.furnace].start_up) is None:
        return False
    edges_s = started.start_s + np.cumsum([0, *(length_s for length_s, _ in needed.steps)])
    at_s = started.start_s
    for from_s, to_s, kw in started.steps:
        during = (edges_s[:-1] < to_s - SLACK_S) & (edges_s[1:] > from_s + SLACK_S)
        if abs(from_s - at_s) > SLACK_S or to_s <= from_s:
            return False
        if any(abs(needed.steps[step][1] - kw) > SLACK_KW for step in np.flatnonzero(during)):
            return False
        at_s = to_s
    return bool(abs(at_s - edges_s[-1]) <= SLACK_S)


def standby_of(day: Day, runs: Sequence[Run], start_ups: Sequence[Started]) -> list[Standing]:
    found = [Standing(s.furnace, "start-up", *step) for s in start_ups for step in s.steps]
    ready_s = {s.furnace: s.end_s for s in start_ups if is_whole(day, s)}
    for index, own in enumerate(by_furnace(day, runs)):
        furnace = day.furnaces[index]
        warm_s = ready_s.get(index, math.inf if furnace.ready_s is None else furnace.ready_s)
        if own and furnace.hold_kw and warm_s < own[0].load[0]:
            found.append(Standing(index, "warm", warm_s, own[0].load[0], furnace.hold_kw))
        if own and furnace.idle_kw:
            found += (Standing(index, "idle", *span, furnace.idle_kw) for span in _idle(day, own))
    return found


def _idle(day: Day, runs: Sequence[Run]) -> Iterator[tuple[float, float]]:
    at_s, last_s = runs[0].load[0], max(run.unload[1] for run in runs)
    hot = [(run.melt_start_s, run.held_until_s) for run in runs]
    down = [span for span in day.furnaces[runs[0].furnace].down if span[0] < last_s]
    for from_s, to_s in sorted([*hot, *down, (last_s, last_s)]):
        if at_s < min(from_s, last_s):
            yield at_s, min(from_s, last_s)
        at_s = max(at_s, to_s)


def standby_kw(day: Day, standby: Sequence[Standing], count: int) -> Floats:
    """What it adds to each of the first intervals' means."""
    draws = [(round(each.from_s), round(each.to_s), each.kw) for each in standby]
    return mean_kw_of(draws, day.interval_s * np.arange(count + 1.0))
