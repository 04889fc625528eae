"""What a plan's saving is measured against: the plant's own plan, or usual practice.

Both have the same controller and the same played days, and are billed over the same hours.
"""

from dataclasses import dataclass, replace
from os import PathLike

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import bill_load, dearer_by
from foundry.billing.levels import least_setting_kw, usual_controller_kw
from foundry.checking.audit import Audit
from foundry.checking.rules.findings import SLACK_KW
from foundry.checking.schedule import audit_schedule
from foundry.files.schedule import as_schedule
from foundry.model.day import Controller, Day
from foundry.model.errors import Fault, InputError
from foundry.model.schedule import Schedule
from foundry.report.facts import Comparison, Kind
from foundry.simulation.inputs import SimulationInput, inputs_of_schedule, unplayable
from foundry.simulation.playing import GRACE_S, Played, play
from foundry.simulation.risk import standstill_min
from foundry.simulation.slips import Slips, no_slips

_OTHER_WORK = ("missing-job", "duplicate-job", "unknown-job", "energy", "horizon")


@dataclass(frozen=True)
class Outcome:
    """A schedule on a day without slips, and on the days with."""

    smooth: Played
    slipped: Played
    slips: Slips
    audit: Audit | None = None  # as planned; only the lines need it

    @property
    def day(self) -> Day:
        return self.smooth.inputs.day

    @property
    def finished(self) -> bool:
        return self.smooth.finished and self.slipped.finished

    @property
    def smooth_kw(self) -> Floats:
        return self.smooth.load_kw[0, : self.smooth.intervals[0]]

    @property
    def standstill_min(self) -> float | None:
        if not (self.audit and self.day.lines):
            return None
        return float(standstill_min(self.slipped, self.audit).mean())

    @property
    def too_late_s(self) -> float:
        """In all, beyond what still counts as on time."""
        return float((self.smooth.late_s[0] - self.smooth.grace_s).clip(0).sum())


def _outcome(
    inputs: SimulationInput, audit: Audit | None, slips: Slips, controller: Controller | None
) -> Outcome:
    smooth = play(inputs, no_slips(inputs.day), controller)
    return Outcome(smooth, play(inputs, slips, controller), slips, audit)


def schedule_against(day: Day, source: Schedule | str | PathLike[str]) -> Schedule:
    """The plant's own plan. It may break rules, but raises InputError if it does other work."""
    schedule = as_schedule(source)
    if day.heats:
        cause = "a saving needs a schedule of the same jobs, and these are made from orders"
        raise InputError(Fault(cause, "Bill yours with `foundry check`, and compare.", "--against"))
    audit = audit_schedule(day, schedule)
    on_known_furnaces = {run.id for run in audit.runs}
    faults = [
        Fault(found.message, "A saving needs a schedule of the same jobs.", "--against")
        for found in audit.violations
        if found.rule in _OTHER_WORK
        or (found.rule == "furnace" and found.job not in on_known_furnaces)
    ]
    if faults:
        raise InputError(*faults[:10])
    return schedule


def own_plan(schedule: Schedule, plan: Outcome, controller: Controller | None) -> Comparison:
    day = plan.day
    audit = audit_schedule(day, schedule.model_copy(update={"controller": ()}))
    valid = all(violation.rule == "controller" for violation in audit.violations)
    if not unplayable(audit):
        other = _outcome(
            inputs_of_schedule(day, schedule, audit.runs), audit, plan.slips, controller
        )
        if other.finished and plan.finished:
            return replace(_compared("own-plan", other, plan, controller), valid=valid)
    late_s, planned_kw = audit.tardiness_s.values(), plan.smooth_kw
    saving = dearer_by(day.rates, day.base_kw, audit.total_kw, planned_kw)
    cost = bill_load(day.rates, planned_kw).total_cost + saving
    most_s = max(late_s, default=0.0)
    later = most_s > plan.smooth.max_late_s[0] + GRACE_S
    return Comparison(
        "own-plan", cost, most_s, sum(late_s), audit.total_kw, None, valid=valid, later=later
    )


def usual_practice(usual: Schedule, plan: Outcome, own: Controller | None) -> Comparison | None:
    """Both have the plan's controller. A plant that has none is given one, for both."""
    day, inputs = plan.day, inputs_of_schedule(plan.day, usual)
    audit = audit_schedule(day, usual) if day.lines else None
    # What the past drew is no reason for a higher setting.
    ahead = np.arange(len(plan.smooth_kw)) * day.interval_s >= inputs.from_s
    planned_kw = plan.smooth_kw * ahead
    level_kw = usual_controller_kw(day, planned_kw)
    if (controller := own) is None:
        keeps = (planned_kw <= level_kw[: len(planned_kw)] + SLACK_KW).all()
        controller = Controller(level_kw if keeps else least_setting_kw(day, planned_kw))
        plan = replace(plan, slipped=play(plan.slipped.inputs, plan.slips, controller))
    other = _outcome(inputs, audit, plan.slips, controller)
    if not (other.finished and plan.finished):
        return None
    found = _compared("usual-practice", other, plan, controller)
    fixed = day.given_setting_kw is not None
    if fixed or controller.kw is None or (controller.kw <= level_kw + SLACK_KW).all():
        return found
    # A plan that raises the setting must not be flattered by what that costs the comparison.
    lower = replace(controller, kw=np.minimum(controller.kw, level_kw))
    other = _outcome(inputs, audit, plan.slips, lower)
    if not other.finished:
        return found
    cheaper = _compared("usual-practice", other, plan, lower)
    as_punctual = other.slipped.on_time.mean() >= min(
        plan.slipped.on_time.mean(), day.on_time_share
    )
    is_fair = not cheaper.later and (as_punctual or (cheaper.mean_saving or 0) > 0)
    return cheaper if is_fair and cheaper.total_cost < found.total_cost else found


def _compared(
    kind: Kind, other: Outcome, plan: Outcome, controller: Controller | None
) -> Comparison:
    """Its costs are the plan's plus the difference over the same hours."""
    day, slipped = plan.day, other.slipped
    saving = dearer_by(day.rates, day.base_kw, other.smooth_kw, plan.smooth_kw)
    hours = np.maximum(slipped.intervals, plan.slipped.intervals)
    theirs, ours = (np.add(*each.costs_until(hours)).mean() for each in (slipped, plan.slipped))
    settings_kw = np.zeros(0)
    if controller and controller.kw is not None:
        settings_kw = controller.kw[: len(plan.smooth_kw)]
    return Comparison(
        kind=kind,
        total_cost=bill_load(day.rates, plan.smooth_kw).total_cost + saving,
        max_late_s=float(other.smooth.max_late_s[0]),
        total_late_s=float(other.smooth.total_late_s[0]),
        total_kw=other.smooth_kw,
        mean_total_cost=float(plan.slipped.total_cost.mean() + theirs - ours),
        controller_kw=tuple(np.unique(settings_kw[np.isfinite(settings_kw)]).tolist()),
        later=other.too_late_s > plan.too_late_s + 1,
        mean_saving=float(theirs - ours),
        once_saving=slipped.once_cost - plan.slipped.once_cost,
        on_time_probability=float(slipped.on_time.mean()),
        standstill_min=other.standstill_min,
    )
