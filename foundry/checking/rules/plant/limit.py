"""No interval's mean exceeds `limit_kw`."""

import numpy as np

from foundry.arrays import Floats
from foundry.checking.rules.findings import SLACK_KW, Findings


def check_limit(found: Findings, total_kw: Floats) -> None:
    day = found.day
    for interval in np.flatnonzero(total_kw > day.limit_kw[: len(total_kw)] + SLACK_KW).tolist():
        kw, limit_kw = total_kw[interval], day.limit_kw[interval]
        from_s, over_kw = interval * day.interval_s, float(kw - limit_kw)
        message = f"the mean of {kw:.6g} kW is {over_kw:.6g} kW above limit_kw, {limit_kw:g}"
        found.add("limit", message, None, from_s, over_kw, "kW", from_s + 1)
