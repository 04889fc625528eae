"""A line's jobs are unloaded in their order, and never overfill its holder."""

import math
from collections.abc import Sequence

from foundry.checking.audit import Holder, Run
from foundry.checking.rules.findings import SLACK_T, Findings


def check_lines(found: Findings, runs: Sequence[Run], holders: Sequence[Holder]) -> None:
    by_job = {run.job: run for run in runs if not run.stopped}
    for line, holder in zip(found.day.lines, holders, strict=True):
        own = [by_job[job] for job in line.jobs if job in by_job]
        before = "the last job of the day before"
        before_s = max((at_s for at_s, _ in line.arriving), default=-math.inf)
        for run in own:
            end_s, begun_s = run.unload[1], run.unload[0] + 1
            first_s = end_s - run.ladling_s  # of its ladles
            message = f"reaches {line.id} {{}} before {before}, which comes first"
            found.excess("line-order", message, run.id, end_s, before_s - first_s, begun_s)
            before, before_s = run.id, end_s
        for run, level_t in dict(sorted(holder.filled, key=lambda tap: tap[1])).items():
            if (over_t := level_t - line.holder_t) > SLACK_T:
                message = (
                    f"fills the holder of {line.id} to {level_t:.2f} t; "
                    f"its holder_t is {line.holder_t:g}"
                )
                found.add("holder", message, run.id, run.unload[1], over_t, "t", run.unload[0] + 1)
