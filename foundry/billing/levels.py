"""The levels of power that a site tries to stay under. Each is by interval, and inf for none."""

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import runs_of
from foundry.model.charges import GridCharge, Rates, wall_times
from foundry.model.day import Day

# A chosen setting is a multiple of one of these. Under a peak charge, every kW of it is paid for.
_FINE_KW, _COARSE_KW = 10, 100
_ROUNDING_KW = 0.005


def paid_kw(charge: GridCharge) -> Floats:
    """The load that adds nothing to a charge: a peak already billed can be reached again."""
    run_up = (charge.period == charge.period[0]) & (charge.rule == "peak")
    return np.where(charge.covers, charge.subscribed_kw + run_up * charge.so_far_kw, np.inf)


def overrun_free_kw(day: Day) -> Floats:
    """The most the site can draw without an overrun.

    A charge on every kW, such as a demand charge, has no level to stay under.
    """
    charges = day.rates.charges
    if not charges:
        return np.where(day.rates.subscribed_kw > 0, day.rates.subscribed_kw, np.inf)
    subscribes = any(charge.subscribed_kw > 0 for charge in charges)
    free_kw = np.full(len(day.base_kw), np.inf)
    for charge in charges:
        level_kw = paid_kw(charge)
        applies = (level_kw > 0) | (charge.rule != "peak" and not subscribes)
        free_kw[applies] = np.minimum(free_kw, level_kw)[applies]
    return free_kw


def charged_from_kw(rates: Rates, planned_kw: Floats) -> Floats:
    """The level above which a plan's charges rise."""
    count = len(planned_kw)
    cap_kw = np.full(count, np.inf)
    for charge in rates.charges:
        level_kw = np.maximum(planned_kw, paid_kw(charge)[:count])
        for period in runs_of(charge.period[:count]) if charge.rule == "peak" else ():
            own_kw, covers = level_kw[period], charge.covers[period]
            own_kw[covers] = own_kw[covers].max(initial=0.0)
        cap_kw = np.minimum(cap_kw, level_kw)
    return cap_kw


def site_cap_kw(day: Day, planned_kw: Floats) -> Floats:
    """The most that keeps a plan's charges as they are, and `limit_kw`."""
    return np.minimum(charged_from_kw(day.rates, planned_kw), day.limit_kw[: len(planned_kw)])


def least_setting_kw(day: Day, planned_kw: Floats) -> Floats:
    """For all the Day's intervals, the lowest controller setting that the plan keeps.

    It is never below what is paid for anyway. Where power is free it lets all furnaces run.
    """
    free_kw = charged_from_kw(day.rates, np.zeros(len(planned_kw)))
    needed_kw = charged_from_kw(day.rates, by_hour_kw(day, planned_kw))
    step_kw = np.full(len(planned_kw), _COARSE_KW)
    for charge in (charge for charge in day.rates.charges if charge.rule == "peak"):
        step_kw[charge.covers[: len(planned_kw)]] = _FINE_KW
    round_kw = step_kw * np.ceil((needed_kw - _ROUNDING_KW) / step_kw)
    setting_kw = np.where(needed_kw <= free_kw + _ROUNDING_KW, free_kw, round_kw)
    all_kw = sum(furnace.max_kw for furnace in day.furnaces) + 1.25 * max(day.base_kw.max(), 0)
    setting_kw[np.isinf(setting_kw)] = 100 * np.ceil(all_kw / 100)
    setting_kw = np.minimum(setting_kw, day.limit_kw[: len(planned_kw)])
    return np.pad(setting_kw, (0, len(day.base_kw) - len(planned_kw)), "edge")


def by_hour_kw(day: Day, planned_kw: Floats) -> Floats:
    """Each interval at the highest mean of its clock hour, since nobody resets a cap more often."""
    starts_s, hourly_kw = day.interval_s * np.arange(len(planned_kw)), planned_kw.copy()
    hours = wall_times(day.origin_s + starts_s, day.zone).astype("datetime64[h]").astype(np.int64)
    for hour in runs_of(hours):
        hourly_kw[hour] = hourly_kw[hour].max()
    return hourly_kw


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
