"""The level that a tariff asks the site to stay under."""

import numpy as np

from foundry.model.day import Day
from foundry.model.series import Floats


def overrun_free_kw(day: Day) -> Floats:
    """By interval, the most the site can draw without an overrun; inf where no charge applies.

    A peak already billed in this period can be reached again for nothing. A charge on every kW,
    such as a demand charge, has no level to stay under.
    """
    charges = day.rates.charges
    if not charges:
        return np.where(day.rates.subscribed_kw > 0, day.rates.subscribed_kw, np.inf)
    subscribes = any(charge.subscribed_kw > 0 for charge in charges)
    free_kw = np.full(len(day.base_kw), np.inf)
    for charge in charges:
        level_kw = np.full(len(free_kw), float(charge.subscribed_kw))
        if charge.rule == "peak":
            level_kw[charge.period == charge.period[0]] += charge.so_far_kw
        applies = charge.covers & ((level_kw > 0) | (charge.rule != "peak" and not subscribes))
        free_kw[applies] = np.minimum(free_kw, level_kw)[applies]
    return free_kw
