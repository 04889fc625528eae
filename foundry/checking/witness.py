"""Judge a schedule's melts as a solution of the EnSP that the reasoning derives from its day.

That EnSP relaxes the plant's rules, so a valid schedule always solves it. This ties what is
proven about a day to the schedules that are really made for it.
"""

from itertools import pairwise

import numpy as np

from foundry.checking.audit import Audit, Run, Violation
from foundry.checking.reasoning.resources import Resource, power
from foundry.checking.reasoning.timing import timing_of
from foundry.checking.rules.findings import SLACK_KW, SLACK_KWH, Findings
from foundry.checking.rules.plant import limit
from foundry.model.day import Day


def ensp_violations(day: Day, audit: Audit) -> list[Violation]:
    """The windows allow the schedule's own lateness, and the capacity is `cap_kw`."""
    timing = timing_of(day, max(audit.tardiness_s.values(), default=0), lenient=True)
    melts, found = power(day, timing, day.cap_kw), Findings(day)
    # What happened before a replan need not have kept the rules.
    settled = {run.id for run in audit.runs if run.stopped} | {d.job for d in audit.deviations}
    for run in audit.runs:
        if run.job is not None and run.id not in settled:
            _check_melt(found, melts, run, run.job, judge_window=not settled)
    edges_s = melts.edges[: len(audit.total_kw) + 1]
    drawn = np.zeros(len(edges_s))
    for from_s, to_s, kw in (step for run in audit.runs for step in run.melt):
        drawn += kw * np.maximum(np.minimum(edges_s, to_s) - from_s, 0)
    over_kw = np.diff(drawn) / day.interval_s - melts.capacity[: len(audit.total_kw)]
    past = {deviation.time for deviation in audit.deviations if deviation.rule in limit.RULES}
    for interval in np.flatnonzero(over_kw > SLACK_KW):
        at_s, kw = float(edges_s[interval]), float(over_kw[interval])
        if day.moment(at_s) not in past:
            message = f"melting takes {kw:.6g} kW more than {day.cap_key} leaves"
            found.add("ensp-capacity", message, None, at_s, kw, "kW")
    return found.violations


def _check_melt(found: Findings, melts: Resource, run: Run, job: int, judge_window: bool) -> None:
    tasks, start_s, end_s = melts.tasks, run.melt_start_s, run.melt_end_s
    if judge_window:
        outside_s = float(max(tasks.release[job] - start_s, end_s - tasks.deadline[job]))
        found.excess("ensp-window", "melts {} outside its window", run.id, start_s, outside_s)
    for (_, until_s, _), (next_s, _, _) in pairwise(run.melt):
        message = "its melt steps miss each other by {}"
        found.excess("ensp-interruption", message, run.id, until_s, abs(next_s - until_s))
    for from_s, _, kw in run.melt:
        if (off_kw := float(max(tasks.p_min[job] - kw, kw - tasks.p_max[job]))) > SLACK_KW:
            message = f"none of its furnaces can melt it at {kw:g} kW"
            found.add("ensp-power", message, run.id, from_s, off_kw, "kW")
    # Within the checker's slack a melt may be quicker than the quickest, and lose that much less.
    modes = [mode for mode in found.day.jobs[job].modes if mode.furnace == run.furnace]
    spared_kws = [mode.loss_kw * (mode.shortest_s - end_s + start_s) for mode in modes]
    slack_kwh = SLACK_KWH + max([0, *spared_kws]) / 3600
    if (short_kwh := float(tasks.energy[job] / 3600 - run.delivered_kwh)) > slack_kwh + 1e-9:
        message = f"is {short_kwh:.2f} kWh short of its energy"
        found.add("ensp-energy", message, run.id, end_s, short_kwh, "kWh")
