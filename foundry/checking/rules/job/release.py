"""Loading starts no earlier than the release."""

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings
from foundry.model.day import Job


def check_release(found: Findings, run: Run, job: Job) -> None:
    message, start_s = "is loaded {} before its release", run.load[0]
    found.excess("release", message, job.id, start_s, job.release_s - start_s, start_s + 1)
