"""A pinned job is loaded at its time. A pinned furnace is its only mode."""

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings
from foundry.model.day import Job


def check_pin(found: Findings, run: Run, job: Job) -> None:
    if job.pinned_s is not None:
        message, start_s = "is loaded {} off its pinned start", run.load[0]
        found.excess("pin", message, job.id, start_s, abs(start_s - job.pinned_s), start_s + 1)
