"""The levels that a site tries to stay under."""

import numpy as np

from foundry.billing.bill import runs_of
from foundry.checking.reasoning.levels import overrun_free_kw
from foundry.model.day import Day
from foundry.model.series import Floats


def site_cap_kw(day: Day, planned_kw: Floats) -> Floats:
    """By interval of a plan, the most that keeps its charges as they are and `limit_kw`, or inf."""
    count = len(planned_kw)
    return np.minimum(charged_from_kw(day, planned_kw), day.limit_kw[:count])


def charged_from_kw(day: Day, planned_kw: Floats) -> Floats:
    """By interval of a plan, the level above which its charges rise; inf where none applies."""
    count = len(planned_kw)
    cap_kw = np.full(count, np.inf)
    for charge in day.rates.charges:
        covers = charge.covers[:count]
        level_kw = np.maximum(planned_kw, charge.subscribed_kw)
        if charge.rule == "peak":
            for period in runs_of(charge.period[:count]):
                paid_kw = charge.subscribed_kw + (0 if period.start else charge.so_far_kw)
                level_kw[period] = planned_kw[period][covers[period]].max(initial=paid_kw)
        cap_kw[covers] = np.minimum(cap_kw, level_kw)[covers]
    return cap_kw


def usual_controller_kw(day: Day, planned_kw: Floats) -> Floats:
    """What a plant sets its controller to: the subscription or the peak already paid.

    Where a charge has no such level above the base load, it is given the plan's own peak.
    """
    level_kw = overrun_free_kw(day)
    level_kw[level_kw <= day.base_kw] = np.inf
    count = len(planned_kw)
    for charge in day.rates.charges:
        peak_kw = planned_kw[charge.covers[:count]].max(initial=0.0)
        unset = charge.covers & np.isinf(level_kw) & (day.base_kw < peak_kw)
        level_kw[unset] = peak_kw
    return np.minimum(level_kw, day.limit_kw)
