"""Why a problem has no schedule at all, however late: the few constraints that clash.

Jobs and then rules are dropped by halves while the relaxed step 1 has no solution. Pinned jobs are
tried first, so most solves are of two to four jobs. One more solve, with presolve, must agree.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from foundry.model.events import LOAD, UNLOAD, event_of
from foundry.planning.problem.constraints import NEVER_S, Origin, Window
from foundry.planning.problem.parts import Selection
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.windows import KEPT, windows_of
from foundry.planning.run.budget import Budget, OutOfTimeError
from foundry.planning.sequencing.model import Sequencing

Item = TypeVar("Item")
_KINDS = ("windows", "lags", "closures", "gaps", "supplies", "tasks")  # of a Problem's constraints


class Clash(NamedTuple):
    origins: list[Origin]  # pins first; if time ran out, some of the later ones are not needed
    # If not, one of its jobs could go on past the end of the arrays, and nothing is proven.
    for_good: bool


def find_clash(problem: Problem, repeats_from_s: int | None, budget: Budget) -> Clash | None:
    """None unless step 1's relaxed model has no solution."""
    if not _is_impossible(problem, budget):
        return None
    whole = _with_shortcuts(problem)
    core = _only(whole, _fewest(_suspects(whole), partial(_only, whole), budget.share(0.6)))
    # CP-SAT has been known to call a feasible model infeasible, so ask again in another way.
    if _is_impossible(core, budget.share(0.5), presolve=True):
        for_good = _is_for_good(core, repeats_from_s, budget.share(0.5))
        rules = _fewest(_origins(core), partial(_keeping, core), budget)
        return Clash(_pins_first([*(job.origin for job in core.jobs), *rules]), for_good)
    if _is_impossible(problem, budget, presolve=True):  # then no job may be left out
        return Clash(_origins(problem), _is_for_good(problem, repeats_from_s, budget))
    return None


def _suspects(problem: Problem) -> list[int]:
    """The jobs that cannot wait, then those tied to them, then the rest."""
    count, tied = len(problem.jobs), defaultdict(set)
    for lag in problem.lags:
        first, second = problem.activity(lag.first), problem.activity(lag.second)
        tied[first].add(second)
        tied[second].add(first)
    jobs = sorted({problem.activity(event) for event in problem.fixed_events} & set(range(count)))
    # What is under way was part of a valid plan, so a pin is the likelier cause.
    pinned = {problem.activity(w.event) for w in problem.windows if w.origin.rule == "pin"}
    jobs.sort(key=lambda job: job not in pinned)
    left = set(range(count)) - set(jobs)
    for job in jobs:  # it grows meanwhile
        jobs += sorted(tied[job] & left)
        left -= tied[job]
    return jobs + sorted(left)


def _is_impossible(problem: Problem, budget: Budget, presolve: bool = False) -> bool:
    """Presolve takes many times as long as the rest of most of these solves."""
    # The meter's cap is not in the model, so neither is the end that it may put to the day.
    problem = replace(problem, meter=replace(problem.meter, cap_kw=problem.meter.cap_kw + math.inf))
    with suppress(OutOfTimeError):
        step = Sequencing(problem, windows_of(problem), budget, "relaxed")
        return step.minimise(None, presolve=presolve).bound == math.inf
    return False


def _is_for_good(problem: Problem, repeats_from_s: int | None, budget: Budget) -> bool:
    """Whether the clash stays when work may go on past the arrays, where nothing is closed.

    A job may not if it cannot be done by itself in the weeks that repeat for ever.
    """
    meter, free = problem.meter, {event_of(index, UNLOAD) for index in range(len(problem.jobs))}
    for index in range(len(problem.jobs) if repeats_from_s is not None else 0):
        alone = _only(problem, [index], with_breaks=False)
        late = Window(UNLOAD if alone.fixed_events else LOAD, repeats_from_s or 0, NEVER_S, KEPT)
        if _is_impossible(replace(alone, windows=(*alone.windows, late)), budget):
            free.remove(event_of(index, UNLOAD))
    # It is the rule of a job's steps that ends it within the arrays.
    windows = [w for w in problem.windows if not (w.event in free and w.origin.rule == "steps")]
    count = len(meter.base_kw) + _serial_s(problem) // meter.interval_s + 1
    longer = replace(meter, base_kw=np.zeros(count), cap_kw=np.zeros(count))
    return _is_impossible(replace(problem, meter=longer, windows=tuple(windows)), budget)


def _serial_s(problem: Problem) -> int:
    """Time enough to do everything one after another."""
    gap_s = max((int(each.table_s.max()) for each in problem.gaps), default=0)
    total_s = sum(max(mode.shortest_s for mode in job.modes) + job.tail_s for job in problem.jobs)
    total_s += sum(task.tail_s + gap_s for task in problem.tasks)
    return total_s + sum(max(lag.least_s, 0) for lag in problem.lags)


def _fewest(
    items: Sequence[Item], build: Callable[[list[Item]], Problem], budget: Budget
) -> list[Item]:
    """Leave out what the clash does not need, by halves. The likeliest items come first."""

    def needed(kept: list[Item], doubtful: Sequence[Item]) -> list[Item]:
        if not doubtful or _is_impossible(build(kept), budget.share(0.25)):
            return []
        if len(doubtful) == 1 or budget.spent:
            return list(doubtful)
        earlier, later = doubtful[: len(doubtful) // 2], doubtful[len(doubtful) // 2 :]
        later = needed([*kept, *earlier], later)
        return needed([*kept, *later], earlier) + later

    # Small models are quick to decide, so look for the clash among the first few.
    count = 2
    while count < len(items) and not _is_impossible(build(list(items[:count])), budget.share(0.25)):
        count *= 2
    return needed([], items[:count])


def _only(problem: Problem, jobs: list[int], with_breaks: bool = True) -> Problem:
    activities = (np.arange(problem.activities) >= len(problem.jobs)) & with_breaks
    activities[jobs] = True
    return Selection.of(problem, activities).problem(problem)


def _with_shortcuts(problem: Problem) -> Problem:
    """A task between two others may shorten their gap. With this, leaving one out only relaxes."""
    tables = {id(gaps.table_s): gaps.table_s.copy() for gaps in problem.gaps}
    least_s: dict[int, int] = {}
    for task in (task for task in problem.tasks if task.begin % 4 == LOAD != task.end % 4):
        stay_s = task.tail_s + min(m.shortest_s for m in problem.jobs[task.begin // 4].modes)
        least_s[task.kind] = min(least_s.get(task.kind, NEVER_S), stay_s)
    for table_s in tables.values():
        for kind, stay_s in least_s.items():
            np.minimum(table_s, table_s[:, [kind]] + stay_s + table_s[kind], out=table_s)
    gaps = tuple(each._replace(table_s=tables[id(each.table_s)]) for each in problem.gaps)
    return replace(problem, gaps=gaps)


def _origins(problem: Problem) -> list[Origin]:
    groups = (getattr(problem, kind) for kind in _KINDS)
    found = dict.fromkeys(each.origin for group in groups for each in group if each.origin.text)
    return _pins_first([*found])


def _pins_first(origins: list[Origin]) -> list[Origin]:
    return sorted(origins, key=lambda origin: origin.rule != "pin")


def _keeping(problem: Problem, origins: list[Origin]) -> Problem:
    dropped = set(_origins(problem)) - set(origins)
    kept: dict[str, Any] = {
        kind: tuple(each for each in getattr(problem, kind) if each.origin not in dropped)
        for kind in _KINDS
    }
    placed = {window.event for window in kept["windows"]}  # a start-up goes with its window
    standbys = (s if s.event in placed else s.without_start_up() for s in problem.standbys)
    return replace(problem, **kept, standbys=tuple(standbys))
