"""Two plans of a day side by side: their figures, their heats and their scenarios."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from foundry.model.day import Day
from foundry.model.scenario import Scenario
from foundry.model.schedule import PlannedJob, Schedule, Summary
from foundry.replanning.ahead.in_force import move_cost_of
from foundry.replanning.changes import changes_between, comparison_notes, further_hours_cost
from foundry.report.facts import PlanFacts
from foundry.report.times import when
from foundry.report.words import duration, money, number, power
from foundry.web.editing.going_back import begun, reported, work
from foundry.web.editing.heats import all_jobs
from foundry.web.store.versions import Versions
from foundry.web.views.plans import Opened, opened
from foundry.web.wording.labels import without_keys

_EVENTS = ("loaded", "melts", "melted", "unloaded")
_ALWAYS = ("late_jobs", "standstill_min")
_MANY_MOVES, _DEARER = 12, 0.01


def _minutes(minutes: float) -> str:
    return duration(60 * minutes) if minutes else "none"


# Of each of these, less is better.
_FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "total_cost": ("Bill", money),
    "energy_cost": ("Energy", money),
    "overrun_cost": ("Power charges", money),
    "mean_total_cost": ("Bill with slips", money),
    "peak_kw": ("Peak", power),
    "standstill_min": ("Standstill", _minutes),
    "late_jobs": ("Late jobs", number),
    "max_tardiness_min": ("Late at worst", _minutes),
    "total_tardiness_min": ("Late in all", _minutes),
    "late_cost": ("Price of lateness", money),
}


def comparison(versions: Versions, old: int | str, new: int | str) -> dict[str, Any]:
    before, after = opened(versions, old), opened(versions, new)
    longer = max(before.facts, after.facts, key=lambda facts: len(facts.audit.total_kw)).day
    schedules = before.facts.schedule, after.facts.schedule
    further = further_hours_cost(longer, *schedules)
    figures = list(_figures(_less(before.facts, -further), _less(after.facts, further)))
    if _slips_from_s(before.facts) != _slips_from_s(after.facts):
        figures = [figure for figure in figures if figure["key"] != "mean_total_cost"]
    return {
        "currency": after.facts.day.rates.currency,
        "figures": figures,
        "notes": list(comparison_notes(longer, *schedules)),
        "changes": list(_changes(after.facts.day, before.facts.schedule, after.facts.schedule)),
        "edits": list(_edits(before, after)),
    }


def _less(facts: PlanFacts, cost: float) -> Summary:
    """Its figures, less that cost of base load if it is above 0."""
    own = facts.summary
    costs = {key: getattr(own, key) for key in ("total_cost", "energy_cost", "mean_total_cost")}
    figures = {key: value - max(cost, 0) for key, value in costs.items() if value is not None}
    # An earlier release has stored no standstill.
    return own.model_copy(update=figures | {"standstill_min": facts.audit.figures.standstill_min})


def is_overtaken(versions: Versions, old: int, base: int, now_s: int | None, undo: bool) -> bool:
    """Whether a copy of the old version would leave out what has happened since.

    An undo is meant to take the last change back, even if that was a report.
    """
    then, latest = opened(versions, old), opened(versions, base)
    day, replanned = latest.facts.day, latest.facts.schedule.replanned_at
    at_s = max(now_s or 0, replanned.timestamp() if replanned else 0)
    is_running = at_s > day.origin_s + day.start_s
    if reported(then.scenario) != reported(latest.scenario):
        return not undo
    if is_running and work(then.scenario) != work(latest.scenario):
        return not undo
    return begun(then.facts.schedule, at_s) != begun(latest.facts.schedule, at_s)


def is_better(versions: Versions, new: str, old: str, base: int) -> bool:
    """Of two proposals for one request: as the search ranks them, moves included."""
    in_force = opened(versions, base).facts.schedule
    robust = versions.record(old).robust
    new_rank, old_rank = (_rank(opened(versions, each), in_force, robust) for each in (new, old))
    return new_rank < old_rank


def is_rough(versions: Versions, proposal: str, base: int) -> bool:
    """Whether a short search has left it so changed or so much worse that more time may help."""
    old, new = (opened(versions, plan).facts for plan in (base, proposal))
    changes = _changes(new.day, old.schedule, new.schedule)
    old_cost, new_cost = (facts.audit.bill.total_cost for facts in (old, new))
    return new.summary.status != "optimal" and (
        (versions.record(proposal).robust and _missed_share(new) > 0)
        or sum(change["kind"] == "moved" for change in changes) > _MANY_MOVES
        or new_cost - old_cost > _DEARER * abs(old_cost)
        or (new.summary.total_tardiness_min or 0) > (old.summary.total_tardiness_min or 0) + 1
    )


def _rank(proposal: Opened, in_force: Schedule, robust: bool) -> tuple[float, ...]:
    scenario, facts, _ = proposal
    own, missed = facts.summary, robust * _missed_share(facts)
    cost = (robust and own.mean_total_cost) or facts.audit.bill.total_cost
    if facts.schedule.replanned_at:
        bill = in_force.summary.total_cost if in_force.summary else None
        move_cost = move_cost_of(scenario, in_force, bill or cost)
        changes = changes_between(facts.day, in_force, facts.schedule)
        cost += move_cost * sum(change.kind == "moved" for change in changes)
    if own.late_cost is not None:
        return (missed, round(cost + own.late_cost, 2))
    return (own.max_tardiness_min or 0, own.total_tardiness_min or 0, missed, round(cost, 2))


def _missed_share(facts: PlanFacts) -> float:
    """How far its days on time are below those wanted, in steps that are more than chance."""
    return max(round(20 * (facts.day.on_time_share - (facts.summary.on_time_probability or 0))), 0)


def _slips_from_s(facts: PlanFacts) -> float:
    """The past has no slips, so a later replan's mean bill is lower for that alone."""
    now = facts.schedule.replanned_at
    return facts.day.seconds(now) if now else facts.day.start_s


def _changes(day: Day, old: Schedule, new: Schedule) -> Iterator[dict[str, str]]:
    """To the minute, as the sheets are. A heat that moves by less is only `nudged`."""
    before, after = ({job.id: job for job in schedule.jobs} for schedule in (old, new))
    for change in changes_between(day, old, new):
        if change.kind != "moved":
            yield vars(change) | {"detail": re.sub(r"(\d\d:\d\d):\d\d", r"\1", change.detail)}
        elif detail := _move(day, before[change.job], after[change.job]):
            yield vars(change) | {"detail": detail}
        else:
            yield vars(change) | {"kind": "nudged"}


def _move(day: Day, old: PlannedJob, new: PlannedJob) -> str:
    """The first thing about it that differs."""
    was, now = (
        [day.seconds(at) for at in (j.load.start, j.melt[0].start, j.melt[-1].end, j.unload.start)]
        for j in (old, new)
    )
    if old.furnace != new.furnace:
        return f"to {new.furnace} at {when(day, now[0])}, from {old.furnace} at {when(day, was[0])}"
    for event, was_s, now_s in zip(_EVENTS, was, now, strict=True):
        if abs(now_s - was_s) >= 60:
            by = f"{duration(abs(now_s - was_s))} {'later' if now_s > was_s else 'sooner'}"
            return f"{event} {by}, at {when(day, now_s)}"
    crew = (("loaded", old.load, new.load), ("unloaded", old.unload, new.unload))
    return "; ".join(
        f"{done} by {own.operator}, not {other.operator}"
        for done, other, own in crew
        if own.operator != other.operator
    )


def _figures(old: Summary, new: Summary) -> Iterator[dict[str, str]]:
    for key, (label, text) in _FIGURES.items():
        before, after = getattr(old, key), getattr(new, key)
        if before is not None and after is not None and (before or after or key in _ALWAYS):
            same, rises = text(before) == text(after), after > before
            yield {
                "key": key,
                "label": label,
                "before": text(before),
                "after": text(after),
                "change": "" if same else f"{'+' if rises else '−'}{text(abs(after - before))}",
                "tone": "" if same else "bad" if rises else "good",
            }


def _edits(old: Opened, new: Opened) -> Iterator[str]:
    def keys(scenario: Scenario, facts: PlanFacts) -> dict[str, Any]:
        jobs = tuple(all_jobs(scenario, facts.day, facts.schedule))
        whole = scenario.model_copy(update={"jobs": jobs})
        return whole.model_dump(mode="json", exclude={"actuals", "pins", "cancelled"})

    before, after = (keys(each.scenario, each.facts) for each in (old, new))
    for key in after:
        if before[key] != after[key]:
            yield from map(without_keys, _differences(key, before[key], after[key]))


def _differences(name: str, old: Any, new: Any) -> Iterator[str]:
    if _are_named(old) and _are_named(new):
        old, new = ({entry["id"]: entry for entry in entries} for entries in (old, new))
        for key in old | new:
            if key not in old or key not in new:
                yield f"{key} is {'now' if key in new else 'no longer'} listed in {name}"
            elif old[key] != new[key]:
                yield from _differences(key, old[key], new[key])
    elif _are_keys(old) and _are_keys(new) and not name.endswith(" pin"):
        for key in old | new:
            if old.get(key) != new.get(key):
                yield from _differences(f"{name} {key}", old.get(key), new.get(key))
    else:
        yield f"{name}: {_shown(new)}, was {_shown(old)}"


def _are_named(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(e, dict) and "id" in e for e in value)


def _are_keys(value: Any) -> bool:
    return isinstance(value, dict) and "edges_s" not in value


def _shown(value: Any) -> str:
    if isinstance(value, list):
        more = f" and {len(value) - 4} more" if value[4:] else ""
        return "; ".join(map(_shown, value[:4])) + more or "none"
    if isinstance(value, dict):
        named = (f"{key} {_shown(own)}" for key, own in value.items() if own is not None)
        return str(value.get("source") or " ".join(named))
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
