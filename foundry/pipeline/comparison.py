"""What a plan's saving is measured against: the plant's own plan, or usual practice."""

from os import PathLike

import numpy as np

from foundry.billing.levels import usual_controller_kw
from foundry.checking.audit import Audit
from foundry.checking.schedule import audit_schedule
from foundry.files.schedule import as_schedule
from foundry.model.day import Controller, Day
from foundry.model.errors import Fault, InputError
from foundry.model.schedule import Schedule
from foundry.report.facts import Comparison
from foundry.simulation.inputs import inputs_of_schedule, unplayable
from foundry.simulation.playing import play
from foundry.simulation.slips import Slips, no_slips

_OTHER_WORK = ("missing-job", "duplicate-job", "unknown-job", "energy", "horizon")


def schedule_against(day: Day, source: Schedule | str | PathLike[str]) -> Schedule:
    """The plant's own plan. It may break rules, but raises InputError if it does other work."""
    schedule = as_schedule(source)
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


def own_plan(day: Day, schedule: Schedule, slips: Slips) -> Comparison:
    audit, mean_cost = audit_schedule(day, schedule), None
    if not unplayable(audit):
        played = play(inputs_of_schedule(day, schedule, audit.runs), slips)
        mean_cost = float(played.total_cost.mean()) if played.finished else None
    return Comparison(
        kind="own-plan",
        total_cost=audit.bill.total_cost,
        max_late_s=max(audit.tardiness_s.values(), default=0.0),
        total_late_s=sum(audit.tardiness_s.values()),
        total_kw=audit.total_kw,
        mean_total_cost=mean_cost,
        valid=audit.valid,
    )


def usual_practice(day: Day, usual: Schedule, plan: Audit, slips: Slips) -> Comparison | None:
    inputs = inputs_of_schedule(day, usual)
    controller_kw = usual_controller_kw(day, plan.total_kw)
    smooth = play(inputs, no_slips(day), Controller(controller_kw))
    if not smooth.finished:
        return None
    slipped = play(inputs, slips, Controller(controller_kw))
    settings_kw = controller_kw[: smooth.intervals[0]]
    return Comparison(
        kind="usual-practice",
        total_cost=float(smooth.total_cost[0]),
        max_late_s=float(smooth.max_late_s[0]),
        total_late_s=float(smooth.total_late_s[0]),
        total_kw=smooth.load_kw[0, : smooth.intervals[0]],
        mean_total_cost=float(slipped.total_cost.mean()) if slipped.finished else None,
        controller_kw=tuple(np.unique(settings_kw[np.isfinite(settings_kw)]).tolist()),
    )
