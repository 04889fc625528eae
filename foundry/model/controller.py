"""A demand controller's settings, between schedule.json and the Day's intervals."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from foundry.arrays import Floats
from foundry.model.day import Controller, Day
from foundry.model.schedule import Schedule, Setting


def controller_for(day: Day, schedule: Schedule) -> Controller | None:
    """The day's controller, at the scenario's setting or else at the schedule's, if it has one."""
    if day.controller is None or day.controller.kw is not None or not schedule.controller:
        return day.controller
    return replace(day.controller, kw=setting_kw_of(day, schedule.controller))


def setting_kw_of(day: Day, settings: Sequence[Setting]) -> Floats:
    """For all the Day's intervals. Each setting holds until the next."""
    starts_s, kw = np.array(sorted((day.seconds(s.start), s.kw) for s in settings)).T
    middles_s = day.interval_s * (np.arange(len(day.base_kw)) + 0.5)
    return np.asarray(kw[(np.searchsorted(starts_s, middles_s) - 1).clip(0)])


def settings_of(day: Day, setting_kw: Floats) -> tuple[Setting, ...]:
    """One for each stretch at the same kW."""
    firsts = np.flatnonzero(np.diff(setting_kw, prepend=np.nan) != 0).tolist()
    return tuple(
        Setting(
            start=day.moment(first * day.interval_s),
            end=day.moment(last * day.interval_s),
            kw=round(float(setting_kw[first]), 4),
        )
        for first, last in zip(firsts, [*firsts[1:], len(setting_kw)], strict=True)
    )
