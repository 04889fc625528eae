"""What a replan changed."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from foundry.billing.bill import bill_load
from foundry.checking.rules.findings import listed
from foundry.model.day import Day
from foundry.model.errors import Wording
from foundry.model.progress import Change
from foundry.model.resolving.carried import draws_of
from foundry.model.schedule import PlannedJob, Schedule
from foundry.model.series import mean_kw_of
from foundry.report.facts import PlanFacts
from foundry.report.words import money

_WORTH_A_SEARCH = 0.05  # of the bill
_SEARCH_LONGER = Wording(
    "A longer --time-limit may avoid them.", "Search longer before you accept it, to avoid them."
)


def changes_between(day: Day, old: Schedule, new: Schedule) -> Iterator[Change]:
    def at(moment: datetime) -> str:
        return day.clock(day.seconds(moment))

    def place(job: PlannedJob) -> str:
        return f"{job.furnace}, {at(job.load.start)} to {at(job.unload.end)}"

    def events(job: PlannedJob) -> dict[str, str | None]:
        return {
            "furnace": job.furnace,
            "loading": at(job.load.start),
            "melt start": at(job.melt[0].start),
            "melt end": at(job.melt[-1].end),
            "unloading": at(job.unload.start),
            "loader": job.load.operator,
            "unloader": job.unload.operator,
        }

    lines = tuple(
        f"{line.id}-" for line in day.lines
    )  # their moulds follow from the holder's level
    before = {job.id: job for job in old.jobs}
    known = {(heat.id, heat.stopped) for heat in old.stopped}
    stopped = {heat.id: heat for heat in new.stopped if (heat.id, heat.stopped) not in known}
    for job in sorted(new.jobs, key=lambda job: day.seconds(job.load.start)):
        was = before.pop(job.id, None)
        if heat := stopped.get(job.id):
            detail = f"stopped on {heat.furnace} at {at(heat.stopped)}; again on {place(job)}"
            yield Change(job.id, "restarted", detail)
        elif was is None:
            yield Change(job.id, "added", f"on {place(job)}")
        elif was.tonnes != job.tonnes or (was.pours != job.pours and not job.id.startswith(lines)):
            charge = f"{job.tonnes:g} t, was {was.tonnes:g} t" if job.tonnes and was.tonnes else ""
            yield Change(job.id, "regrouped", f"other moulds, {charge}; now {place(job)}")
        elif place(was) != place(job):
            yield Change(job.id, "moved", f"from {place(was)}; now {place(job)}")
        elif (then := events(was)) != (now := events(job)):
            differences = (
                f"{key} {now[key]}, was {then[key]}" for key in now if now[key] != then[key]
            )
            yield Change(job.id, "moved", "; ".join(differences))
        elif _set_points(day, was) != _set_points(day, job):
            yield Change(job.id, "power", f"new set-points on {place(job)}")
    for was in before.values():
        yield Change(was.id, "cancelled", f"was on {place(was)}")
    old_breaks = {(pause.operator, day.seconds(pause.start)) for pause in old.breaks}
    for pause in new.breaks:
        if (pause.operator, day.seconds(pause.start)) not in old_breaks:
            yield Change(pause.operator, "break", f"now at {at(pause.start)}")


def billed_until_s(day: Day, schedule: Schedule) -> int:
    last_s = max((day.seconds(job.unload.end) for job in schedule.jobs), default=0)
    if schedule.closing:
        last_s = day.seconds(schedule.closing.billed_until)
    return day.billed_intervals(last_s) * day.interval_s


def further_hours_cost(day: Day, old: Schedule, new: Schedule) -> float:
    """What only the new bill covers and is no cost of the change; below 0 for the old one.

    That is the base load's energy in the further hours, which the site draws under either plan;
    and the charges of a further billing period, which that period's own days would run up.
    """
    old_s, new_s = billed_until_s(day, old), billed_until_s(day, new)
    hours = slice(min(old_s, new_s) // day.interval_s, max(old_s, new_s) // day.interval_s)
    cost = float(day.base_kw[hours] @ day.rates.price_per_kwh[hours]) * day.interval_s / 3600
    cost += _further_periods_cost(day, old, new)
    return round(cost if new_s > old_s else -cost, 2)


def _further_periods_cost(day: Day, old: Schedule, new: Schedule) -> float:
    shorter, longer = sorted((old, new), key=lambda schedule: billed_until_s(day, schedule))
    shared, count = (
        min(billed_until_s(day, schedule) // day.interval_s, len(day.base_kw))
        for schedule in (shorter, longer)
    )
    furnaces = {furnace.id for furnace in day.furnaces}
    draws = [draw for job in longer.jobs if job.furnace in furnaces for draw in draws_of(day, job)]
    load_kw = day.base_kw[:count] + mean_kw_of(draws, day.interval_s * np.arange(count + 1.0))
    return sum(
        line.cost
        for charge in day.rates.charges
        for line in bill_load(replace(day.rates, charges=(charge,)), load_kw).lines
        if line.period > charge.period[shared - 1]
    )


def haste_notes(day: Day, rest: Day, old: Schedule, facts: PlanFacts) -> Iterator[str]:
    """For a search that ran out of time. A peak cannot be taken back once it has been run."""
    if not old.summary or old.summary.overrun_cost is None or facts.summary.lower_bound is None:
        return
    count = min(len(facts.audit.total_kw), billed_until_s(day, old) // day.interval_s)
    heats_kw = facts.audit.total_kw[:count] - facts.day.base_kw[:count]
    planned, settled = (
        bill_load(day.rates, kw).overrun_cost
        for kw in (day.base_kw[:count] + heats_kw, rest.base_kw[:count])
    )
    added, bill = planned - max(settled, old.summary.overrun_cost), facts.audit.bill.total_cost
    if min(added, bill - facts.summary.lower_bound) > _WORTH_A_SEARCH * abs(bill):
        yield (
            f"This plan adds {money(added, day.rates.currency)} of power charges that have not "
            "been run up yet, and the search ran out of time. "
        ) + _SEARCH_LONGER


def comparison_notes(day: Day, old: Schedule, new: Schedule) -> Iterator[str]:
    if not old.jobs:  # a day's first plan
        return
    was_out_s = {job.id: day.seconds(job.unload.end) for job in old.jobs}
    out_s = {job.id: day.seconds(job.unload.end) for job in new.jobs}
    if left := [name for name in out_s if was_out_s.get(name, 0) <= day.end_s < out_s[name]]:
        last_s = max(out_s[name] for name in left)
        yield (
            f"No longer done by {day.clock(day.end_s)}, when the horizon ends: {listed(left)}. "
            f"The last is out at {day.clock(last_s // 60 * 60)}."
        )
    if cost := further_hours_cost(day, old, new):
        from_s, to_s = sorted(billed_until_s(day, schedule) for schedule in (old, new))
        charges = " and the later billing period's charges" * bool(
            _further_periods_cost(day, old, new)
        )
        yield (
            f"The two bills are compared with all their heats, but without the base load from "
            f"{day.clock(from_s)} to {day.clock(to_s)}{charges}, which only one of them "
            f"covers: {money(abs(cost), day.rates.currency)}."
        )


def _set_points(day: Day, job: PlannedJob) -> list[tuple[float, float]]:
    """When the power changes by a visible amount, and to what."""
    points: list[tuple[float, float]] = []
    for step in job.melt:
        if not points or points[-1][1] != round(step.kw, 1):
            points.append((day.seconds(step.start), round(step.kw, 1)))
    return points
