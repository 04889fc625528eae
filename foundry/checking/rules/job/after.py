"""A job is loaded only once those that it is `after` are unloaded."""

from collections.abc import Sequence

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings


def check_after(found: Findings, runs: Sequence[Run]) -> None:
    jobs = found.day.jobs
    by_job = {run.job: run for run in runs if run.job is not None and not run.stopped}
    for index, run in by_job.items():
        for first in (by_job[other] for other in jobs[index].after if other in by_job):
            message, start_s = f"is loaded {{}} before {first.id} is unloaded", run.load[0]
            found.excess("after", message, run.id, start_s, first.unload[1] - start_s, start_s + 1)
