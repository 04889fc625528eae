"""What would bring a plan on time on the share of days that is wanted."""

import math
from dataclasses import replace

import numpy as np

from foundry.model.day import Controller
from foundry.report.words import duration, listing, money, power
from foundry.simulation.playing import Played, play
from foundry.simulation.slips import Slips

_STEP_KW = 10
_MOST_PLAYS = 6


def remedies(played: Played, slips: Slips, controller: Controller | None) -> tuple[str, ...]:
    """Each is enough by itself, with the plan as it is. There are none if none is needed."""
    if played.on_time.mean() >= played.inputs.day.on_time_share:
        return ()
    more_power = _more_power(played, slips, controller) if controller else None
    return (*filter(None, [more_power]), _more_time(played))


def _more_power(played: Played, slips: Slips, controller: Controller) -> str | None:
    day, setting_kw = played.inputs.day, controller.kw
    assert setting_kw is not None

    def enough(more_kw: int) -> Played | None:
        raised = play(played.inputs, slips, replace(controller, kw=setting_kw + more_kw))
        return raised if raised.on_time.mean() >= day.on_time_share else None

    low_kw, high_kw = 0, _round_up(sum(furnace.max_kw for furnace in day.furnaces))
    if not (raised := enough(high_kw)):
        return None
    for _ in range(_MOST_PLAYS):
        middle_kw = _round_up(math.sqrt(max(low_kw, _STEP_KW / 2) * high_kw))
        if middle_kw >= high_kw:
            break
        if found := enough(middle_kw):
            high_kw, raised = middle_kw, found
        else:
            low_kw = middle_kw
    price = money(max(raised.period_cost - played.period_cost, 0), day.rates.currency)
    bill = "the mean bill" if day.like_days == 1 else f"the bill of {day.like_days} such days"
    once = ", once in the billing period" * (raised.once_cost - played.once_cost >= 0.5)
    return f"{power(high_kw)} more on the controller, which adds {price} to {bill}{once}"


def _more_time(played: Played) -> str:
    overdue_s, share = played.overdue_s, played.inputs.day.on_time_share
    more_s = 60 * math.ceil(np.quantile(overdue_s.max(axis=1), share, method="higher") / 60)
    # Heats that are late only on the worst days are not what is in the way.
    ordinary = overdue_s[overdue_s.max(axis=1) <= more_s]
    late_days = (ordinary > 0).sum(axis=0)
    heats = np.argsort(-late_days, kind="stable")[: np.count_nonzero(late_days)]
    names = listing([played.inputs.runs[heat].id for heat in heats], 4)
    return f"up to {duration(more_s)} more time for {names}"


def _round_up(kw: float) -> int:
    return _STEP_KW * math.ceil(kw / _STEP_KW)
