"""Why a day has no schedule at all, however late: the few rules that clash."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from foundry.model.day import Day
from foundry.model.errors import ImpossibleError
from foundry.planning.budget import Budget
from foundry.planning.sequencing import Sequencing
from foundry.planning.windows import job_arcs, open_windows


@dataclass(frozen=True)
class _Rule:
    text: str
    drop: Callable[[Day], Day]


def refuse_if_rules_clash(day: Day, budget: Budget) -> None:
    """Raise ImpossibleError if step 1 has no solution, naming the rules needed for that."""
    # Presolve has been known to call a feasible model infeasible, so ask again without it.
    if not _is_impossible(day, budget, presolve=False):
        return
    day, jobs = _fewest(day, list(_jobs(day)), budget.share(0.5))
    _, rules = _fewest(day, list(_rules(day)), budget)
    lines = [rule.text for rule in (*jobs, *rules)]
    lines[12:] = [f"and {len(lines) - 12} more"] if lines[12:] else []
    remedy = "Relax or remove one of them."
    if running := next((job for job in day.jobs if job.loaded), None):
        stopped = f"{{job: {running.id}, stopped: {day.moment(day.start_s):%Y-%m-%d %H:%M}}}"
        remedy = f"If {running.id} was cut short, say so in the scenario: actuals: [{stopped}]"
    raise ImpossibleError(
        f"No schedule exists, even running as late as {day.clock(day.last_s)}. These clash:\n"
        + "".join(f"  - {line}\n" for line in lines)
        + remedy
    )


def _is_impossible(day: Day, budget: Budget, presolve: bool = True) -> bool:
    step = Sequencing(day, open_windows(day, math.inf).along(job_arcs(day)))
    return step.minimise(None, budget, presolve=presolve).bound == math.inf


def _fewest(day: Day, rules: Sequence[_Rule], budget: Budget) -> tuple[Day, list[_Rule]]:
    """Drop the rules that the clash does not need, by halves."""
    without = day
    for rule in rules:
        without = rule.drop(without)
    if not rules or (not budget.spent and _is_impossible(without, budget.share(0.25))):
        return without, []
    if len(rules) == 1 or budget.spent:
        return day, list(rules)
    day, later = _fewest(day, rules[len(rules) // 2 :], budget)
    day, earlier = _fewest(day, rules[: len(rules) // 2], budget)
    return day, earlier + later


def _jobs(day: Day) -> Iterator[_Rule]:
    def without(name: str, day: Day) -> Day:
        gone = next(index for index, job in enumerate(day.jobs) if job.id == name)
        jobs = [
            replace(
                job, after=tuple(other - (other > gone) for other in job.after if other != gone)
            )
            for job in day.jobs
            if job.id != name
        ]
        return replace(day, jobs=tuple(jobs))

    for job in day.jobs:
        furnaces = " or ".join(day.furnaces[mode.furnace].id for mode in job.modes)
        least_min = (job.load_s + min(m.shortest_s for m in job.modes) + job.unload_s) / 60
        text = f"{job.id} needs {furnaces} for {least_min:.4g} min or more"
        text = f"{job.id} is under way, and{text.removeprefix(job.id)}" if job.loaded else text
        yield _Rule(text, partial(without, job.id))


def _rules(day: Day) -> Iterator[_Rule]:
    def changing(group: str, index: int, **fields: Any) -> Callable[[Day], Day]:
        def change(day: Day) -> Day:
            items = enumerate(getattr(day, group))
            changed: dict[str, Any] = {
                group: tuple(replace(item, **fields) if n == index else item for n, item in items)
            }
            return replace(day, **changed)

        return change

    def without_break(number: int, current: Day) -> Day:
        return replace(
            current, breaks=tuple(b for b in current.breaks if b is not day.breaks[number])
        )

    for index, job in enumerate(day.jobs):
        change = partial(changing, "jobs", index)
        if job.pinned_s is not None and not job.loaded:
            yield _Rule(f"{job.id} is pinned to {day.clock(job.pinned_s)}", change(pinned_s=None))
        if job.release_s > day.start_s and not job.loaded:
            text = f"{job.id} has its release at {day.clock(job.release_s)}"
            yield _Rule(text, change(release_s=day.start_s))
        if job.max_hold_s is not None:
            text = f"{job.id} may hold for {job.max_hold_s / 60:g} min more (max_hold_min)"
            yield _Rule(text if job.loaded else text.replace(" more", ""), change(max_hold_s=None))
        if job.after:
            others = ", ".join(day.jobs[other].id for other in job.after)
            yield _Rule(f"{job.id} comes after {others}", change(after=()))
    for index, furnace in enumerate(day.furnaces):
        if furnace.down:
            text = f"{furnace.id} is unavailable {_listed(day, furnace.down)}"
            yield _Rule(text, changing("furnaces", index, down=()))
    for index, operator in enumerate(day.operators):
        if operator.off_shift:
            text = f"{operator.id} is off shift or busy {_listed(day, operator.off_shift)}"
            yield _Rule(text, changing("operators", index, off_shift=()))
    for number, pause in enumerate(day.breaks):
        window = _listed(day, [(pause.earliest_s, pause.latest_end_s)])
        text = f"{day.operators[pause.operator].id} takes a break"
        text += f" of {pause.length_s / 60:g} min in {window}"
        yield _Rule(text, partial(without_break, number))
    if day.changeovers_s:
        yield _Rule("alloys need their changeover_min", lambda day: replace(day, changeovers_s={}))
    if day.operators and day.jobs:
        yield _Rule("an operator does one thing at a time", _without_operators)


def _without_operators(day: Day) -> Day:
    jobs = tuple(replace(job, loaded=True) for job in day.jobs)
    return replace(day, jobs=jobs, operators=(), breaks=())


def _listed(day: Day, windows: Sequence[tuple[int, int]]) -> str:
    shown = [f"{day.clock(max(from_s, 0))} to {day.clock(to_s)}" for from_s, to_s in windows[:2]]
    return ", ".join(shown) + ", ..." * (len(windows) > 2)
