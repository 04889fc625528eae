"""Loading, one unbroken melt and unloading follow each other, in whole seconds."""

from itertools import pairwise

from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_S, Findings
from foundry.model.day import Job


def check_steps(found: Findings, run: Run) -> None:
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


def check_task_lengths(found: Findings, run: Run, job: Job) -> None:
    tasks = (("load", run.load, job.load_s), ("unload", run.unload, job.unload_s))
    for name, (from_s, to_s), due_s in tasks:
        if off_s := abs(to_s - from_s - due_s):
            minutes = (to_s - from_s) / 60
            message = f"{name}ing takes {minutes:g} min; its {name}_min is {due_s / 60:g}"
            if name == "unload" and job.ladles_t:
                message = f"unloading takes {minutes:g} min; its ladles need {due_s / 60:g}"
            found.excess(f"{name}-time", message, job.id, from_s, off_s, from_s + 1)
