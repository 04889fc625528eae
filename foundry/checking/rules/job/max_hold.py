"""Melted metal waits no longer than `max_hold_min`."""

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings
from foundry.model.day import Job


def check_max_hold(found: Findings, run: Run, job: Job) -> None:
    if job.max_hold_s is not None:
        message = f"is held {{}} past its max_hold_min of {job.max_hold_s / 60:g}"
        over_s, passed_s = run.hold_s - job.max_hold_s, run.melt_end_s + job.max_hold_s + 1
        found.excess("max-hold", message, job.id, run.melt_end_s, over_s, passed_s)
