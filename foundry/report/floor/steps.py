"""What a melter is told: set-points that differ, at whole minutes, under the site's cap."""

import math
from dataclasses import replace

import numpy as np

from foundry.billing.bill import runs_of
from foundry.billing.levels import by_hour_kw, site_cap_kw
from foundry.checking.audit import Run
from foundry.model.day import Day
from foundry.report.draw.scales import Range
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import Activity, phases

# Set-points this close make no difference.
_SAME_KW = 2.0
_SAME_SHARE = 0.0025


def whole_minute_s(seconds: float) -> int:
    return 60 * math.floor(seconds / 60 + 0.5)


def sheet_steps(day: Day, run: Run) -> list[Activity]:
    """The melt's set-points and the holding, without those that begin and end in one minute.

    Where the scenario rules the set-points, the sheet has every one, as it is billed.
    """
    steps = [step for step in phases(day, run) if step.kind in ("melt", "hold")]
    if run.held_until_s > run.unload[0]:  # it holds on under its ladles
        hold_kw = day.furnaces[run.furnace].hold_kw
        steps = [step for step in steps if step.kind == "melt"]
        steps.append(Activity("hold", run.melt_end_s, run.held_until_s, run, kw=hold_kw))
    lasting = [s for s in steps if whole_minute_s(s.start_s) < whole_minute_s(s.end_s)]
    if day.furnaces[run.furnace].stepped:
        return [step for step in steps if step.kind == "melt" or step in lasting]
    if not any(step.kind == "melt" for step in lasting):
        lasting = [step for step in steps if step.kind == "melt"][:1] + lasting
    groups: list[list[Activity]] = []
    for step in lasting:
        if groups and _alike(groups[-1][0], step):
            groups[-1].append(step)
        else:
            groups.append([step])
    return [
        replace(group[0], end_s=group[-1].end_s, kw=max(group, key=_length_s).kw)
        for group in groups
    ]


def _length_s(step: Activity) -> float:
    return step.end_s - step.start_s


def _alike(first: Activity, step: Activity) -> bool:
    first_kw, kw = first.kw or 0.0, step.kw or 0.0
    return first.kind == step.kind and abs(kw - first_kw) <= max(_SAME_KW, _SAME_SHARE * first_kw)


def site_caps(facts: PlanFacts) -> list[tuple[Range, float]]:
    """Each stretch with one cap, which may be inf: the controller's setting, if there is one."""
    day, cap_kw = facts.day, facts.setting_kw
    if cap_kw is None:  # a planned overrun raises the cap for its hour
        cap_kw = site_cap_kw(day, by_hour_kw(day, facts.audit.total_kw))
    _, levels = np.unique(cap_kw := cap_kw.round(), return_inverse=True)
    return [
        ((same.start * day.interval_s, same.stop * day.interval_s), float(cap_kw[same.start]))
        for same in runs_of(levels)
    ]
