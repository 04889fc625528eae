"""The plant's rules, one function each, applied to a schedule's runs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from foundry.checking.audit import Changeover, Run, Violation
from foundry.model.day import Break, Day, Job
from foundry.model.series import Floats

SLACK_S = 0.005
SLACK_KW = 0.01
SLACK_KWH = 0.05

Pause = tuple[str, float, float]  # operator, from, to


class Stay(NamedTuple):
    """A claim on a furnace or an operator."""

    from_s: float
    to_s: float
    what: str
    job: str | None
    fixed_s: float  # from then on, no replan can change it


@dataclass
class Findings:
    """Collects broken rules. One that was settled before `past_s` is only a deviation."""

    day: Day
    past_s: float = -float("inf")
    violations: list[Violation] = field(default_factory=list)
    deviations: list[Violation] = field(default_factory=list)

    def add(
        self,
        rule: str,
        message: str,
        job: str | None = None,
        at_s: float | None = None,
        amount: float | None = None,
        unit: str = "",
        settled_s: float = float("inf"),
    ) -> None:
        when = None if at_s is None else self.day.moment(at_s)
        head = f"{job or ''} {'' if at_s is None else 'at ' + self.day.clock(at_s)}".strip()
        text = f"{head}: {message}" if head else message
        found = self.deviations if settled_s <= self.past_s else self.violations
        found.append(Violation(rule, text, job, when, amount, unit))

    def excess(
        self,
        rule: str,
        message: str,
        job: str | None,
        at_s: float,
        by_s: float,
        settled_s: float = float("inf"),
    ) -> None:
        """Add a fault of timing if `by_s` is positive; `{}` in the message is its size."""
        if by_s > SLACK_S:
            size = f"{by_s / 60:.4g} min" if by_s >= 60 else f"{by_s:.3g} s"
            self.add(rule, message.replace("{}", size), job, at_s, by_s / 60, "min", settled_s)


def check_steps(found: Findings, run: Run) -> None:
    """Loading, one unbroken melt and unloading follow each other, in whole seconds."""
    times_s = [*run.load, *run.unload, *(t for step in run.melt for t in step[:2])]
    if odd := [t for t in times_s if abs(t - round(t)) > SLACK_S]:
        found.add("whole-seconds", "is not on a whole second", run.id, odd[0], odd[0] % 1, "s")
    start_s, end_s = run.melt_start_s, run.melt_end_s
    found.excess("order", "melts {} before it is loaded", run.id, start_s, run.load[1] - start_s)
    early_s = end_s - run.unload[0]
    found.excess("order", "is unloaded {} before it is melted", run.id, run.unload[0], early_s)
    for from_s, to_s, _ in run.melt:
        if to_s <= from_s:
            minutes = (from_s - to_s) / 60
            found.add("melt-step", "a step ends no later than it starts", run.id, from_s, minutes)
    for (_, until_s, _), (next_s, _, _) in pairwise(run.melt):
        found.excess("interruption", "the melt stops for {}", run.id, until_s, next_s - until_s)
        found.excess("melt-step", "two melt steps overlap by {}", run.id, next_s, until_s - next_s)


def check_times(found: Findings, run: Run, job: Job) -> None:
    start_s = run.load[0]
    begun_s = start_s + 1
    early_s = job.release_s - start_s
    found.excess("release", "is loaded {} before its release", job.id, start_s, early_s, begun_s)
    if job.pinned_s is not None:
        off_s = abs(start_s - job.pinned_s)
        found.excess("pin", "is loaded {} off its pinned start", job.id, start_s, off_s, begun_s)
    for name, (from_s, to_s), due_s in (
        ("load", run.load, job.load_s),
        ("unload", run.unload, job.unload_s),
    ):
        message = f"{name}ing takes {(to_s - from_s) / 60:g} min; its {name}_min is {due_s / 60:g}"
        found.excess(
            f"{name}-time", message, job.id, from_s, abs(to_s - from_s - due_s), from_s + 1
        )
    if job.max_hold_s is not None:
        message = f"is held {{}} past its max_hold_min of {job.max_hold_s / 60:g}"
        over_s, passed_s = run.hold_s - job.max_hold_s, run.melt_end_s + job.max_hold_s + 1
        found.excess("max-hold", message, job.id, run.melt_end_s, over_s, passed_s)


def check_melt(found: Findings, run: Run, job: Job, needed_kwh: float) -> None:
    """The furnace is one of the job's, the power is in range, and the energy is what it needs."""
    furnace = found.day.furnaces[run.furnace]
    mode = next((mode for mode in job.modes if mode.furnace == run.furnace), None)
    if mode is None:
        allowed = ", ".join(found.day.furnaces[mode.furnace].id for mode in job.modes)
        message = (
            f"is on {furnace.id}, but its furnaces, tonnes, power and pin allow only {allowed}"
        )
        found.add("furnace", message, job.id, run.load[0], settled_s=run.load[0] + 1)
    low_kw, high_kw = (mode or furnace).min_kw, (mode or furnace).max_kw
    for from_s, to_s, kw in run.melt:
        if (off_kw := max(low_kw - kw, kw - high_kw)) > SLACK_KW:
            message = f"{kw:g} kW is {off_kw:.6g} kW outside its range, {low_kw:g} to {high_kw:g}"
            found.add("power", message, job.id, from_s, off_kw, "kW", to_s)
    surplus_kwh = run.delivered_kwh - needed_kwh
    if not run.melt or not -SLACK_KWH <= surplus_kwh <= SLACK_KWH + high_kw / 3600:
        message = (
            f"gets {run.delivered_kwh:.2f} kWh, {abs(surplus_kwh):.2f} kWh "
            f"{'more' if surplus_kwh > 0 else 'less'} than the {needed_kwh:g} it needs"
        )
        found.add(
            "energy", message, job.id, run.melt_end_s, abs(surplus_kwh), "kWh", run.melt_end_s
        )


def check_after(found: Findings, runs: Sequence[Run]) -> None:
    jobs = found.day.jobs
    by_job = {run.job: run for run in runs if run.job is not None and not run.stopped}
    for index, run in by_job.items():
        for first in (by_job[other] for other in jobs[index].after if other in by_job):
            message, start_s = f"is loaded {{}} before {first.id} is unloaded", run.load[0]
            found.excess("after", message, run.id, start_s, first.unload[1] - start_s, start_s + 1)


def check_furnaces(found: Findings, runs: Sequence[Run]) -> None:
    """One job at a time, none in downtime, and time to change over between alloys."""
    day = found.day
    for index, furnace in enumerate(day.furnaces):
        own = sorted((run for run in runs if run.furnace == index), key=lambda run: run.load)
        stays = [Stay(run.load[0], run.unload[1], run.id, run.id, run.unload[0] + 1) for run in own]
        _check_overlaps(found, "furnace-overlap", furnace.id, stays)
        _check_absence(found, "downtime", f"the downtime of {furnace.id}", stays, furnace.down)


def changeovers_of(day: Day, runs: Sequence[Run]) -> Iterator[Changeover]:
    last = [(furnace.alloy, float(furnace.emptied_s)) for furnace in day.furnaces]
    for run in sorted(runs, key=lambda run: (run.furnace, run.load)):
        alloy, emptied_s = last[run.furnace]
        if length_s := day.changeover_s(alloy, run.alloy):
            yield Changeover(run.furnace, run, alloy, run.alloy, length_s, emptied_s)
        last[run.furnace] = (run.alloy, run.unload[1])


def check_changeovers(found: Findings, changeovers: Sequence[Changeover]) -> None:
    for change in changeovers:
        name, start_s = found.day.furnaces[change.furnace].id, change.run.load[0]
        message = (
            f"is loaded {{}} before {name} has changed "
            f"from {change.from_alloy} to {change.to_alloy}"
        )
        early_s = change.emptied_s + change.length_s - start_s
        found.excess("changeover", message, change.run.id, start_s, early_s, start_s + 1)


def check_operators(found: Findings, runs: Sequence[Run], pauses: Sequence[Pause]) -> None:
    """Each task has an operator who serves the furnace, is on shift and does nothing else."""
    day = found.day
    index_of = {operator.id: index for index, operator in enumerate(day.operators)}
    stays: dict[str, list[Stay]] = defaultdict(list)
    for run in runs:
        tasks = [("loading", run.loader, run.load), ("unloading", run.unloader, run.unload)]
        furnace = day.furnaces[run.furnace]
        for task, who, (from_s, to_s) in tasks[: 1 if run.stopped else 2]:
            if (who or day.operators) and index_of.get(who or "") not in furnace.operators:
                cause = (
                    f"is by {who}, who does not serve {furnace.id}" if who else "has no operator"
                )
                found.add("operator", f"{task} {cause}", run.id, from_s, settled_s=from_s + 1)
            if who:
                stays[who].append(Stay(from_s, to_s, f"{task} {run.id}", run.id, from_s + 1))
    for who, from_s, to_s in pauses:
        stays[who].append(Stay(from_s, to_s, "a break", None, from_s + 1))
    for who, own in stays.items():
        _check_overlaps(found, "operator-overlap", who, own)
        if who in index_of:
            off_shift = day.operators[index_of[who]].off_shift
            _check_absence(found, "shift", f"the time {who} is off shift", own, off_shift)


def check_breaks(found: Findings, runs: Sequence[Run], pauses: Sequence[Pause]) -> None:
    """Each break due is taken, whole and inside its window; and no other is."""
    day = found.day
    left = sorted(pauses, key=lambda pause: pause[1:])
    unmet: list[Break] = []
    # Giving the window that closes first the earliest break that fits matches all that can be.
    for due in sorted(day.breaks, key=lambda due: due.latest_end_s):
        who = day.operators[due.operator].id
        if fit := next((p for p in left if p[0] == who and _misfit_s(p, due) <= SLACK_S), None):
            left.remove(fit)
        else:
            unmet.append(due)
    for due in unmet:
        who = day.operators[due.operator].id
        window = f"{day.clock(due.earliest_s)} and {day.clock(due.latest_end_s)}"
        wanted = f"{who} is due a break of {due.length_s / 60:g} min between {window}"
        # Once a task that is under way leaves no room for the break, no replan can give it.
        missed = _busy_until_s(found, runs, pauses, who) + due.length_s > due.latest_end_s
        too_late_s = found.past_s if missed else float("inf")
        if own := [pause for pause in left if pause[0] == who]:
            pause = min(own, key=lambda pause: _misfit_s(pause, due))
            left.remove(pause)
            message, off_s = f"{wanted}; this one is {{}} off", _misfit_s(pause, due)
            found.excess("break", message, None, pause[1], off_s, min(pause[1] + 1, too_late_s))
        else:
            message = f"{wanted}, and takes none"
            found.excess("break", message, None, due.earliest_s, due.length_s, too_late_s)
    for who, from_s, to_s in left:
        message = f"{who} takes a break that the scenario does not have"
        found.add("break", message, None, from_s, (to_s - from_s) / 60, "min", from_s + 1)


def check_limit(found: Findings, total_kw: Floats) -> None:
    day = found.day
    for interval, (kw, limit_kw) in enumerate(zip(total_kw, day.limit_kw, strict=False)):
        if kw > limit_kw + SLACK_KW:
            from_s, over_kw = interval * day.interval_s, float(kw - limit_kw)
            message = f"the mean of {kw:.6g} kW is {over_kw:.6g} kW above limit_kw, {limit_kw:g}"
            found.add("limit", message, None, from_s, over_kw, "kW", from_s + 1)


def _busy_until_s(found: Findings, runs: Sequence[Run], pauses: Sequence[Pause], who: str) -> float:
    duties = [(run.loader, *run.load) for run in runs] + [
        (run.unloader, *run.unload) for run in runs
    ]
    begun_s = (b for name, a, b in (*duties, *pauses) if name == who and a < found.past_s)
    return max([found.past_s, *begun_s])


def _misfit_s(pause: Pause, due: Break) -> float:
    _, from_s, to_s = pause
    return max(due.earliest_s - from_s, to_s - due.latest_end_s, abs(to_s - from_s - due.length_s))


def _check_overlaps(found: Findings, rule: str, owner: str, stays: list[Stay]) -> None:
    ordered = sorted(stays, key=lambda stay: stay[:2])
    for position, first in enumerate(ordered):
        for second in ordered[position + 1 :]:
            if second.from_s >= first.to_s - SLACK_S:
                break
            until_s = min(first.to_s, second.to_s)
            # Even a task that takes no time cannot be done in the middle of another.
            by_s = until_s - second.from_s or first.to_s - second.from_s
            message = f"{owner} has both {first.what} and {second.what} for {{}}"
            settled_s = min(until_s, max(first.fixed_s, second.fixed_s))
            found.excess(rule, message, second.job or first.job, second.from_s, by_s, settled_s)


def _check_absence(
    found: Findings, rule: str, what: str, stays: list[Stay], windows: Sequence[tuple[int, int]]
) -> None:
    for stay in stays:
        for away_s, back_s in windows:
            if away_s < stay.to_s - SLACK_S and stay.from_s < back_s - SLACK_S:
                at_s, until_s = max(stay.from_s, away_s), min(stay.to_s, back_s)
                message, by_s = (
                    f"{stay.what} runs {{}} into {what}",
                    until_s - at_s or back_s - at_s,
                )
                found.excess(rule, message, stay.job, at_s, by_s, min(until_s, stay.fixed_s))
