"""Unloading starts no earlier than `tap_from`."""

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings
from foundry.model.day import Job


def check_tap_from(found: Findings, run: Run, job: Job) -> None:
    if job.tap_from_s is not None:
        message, start_s = "is unloaded {} before its tap_from", run.unload[0]
        found.excess("tap-from", message, job.id, start_s, job.tap_from_s - start_s, start_s + 1)
