"""No interval's mean exceeds `limit_kw`, or the demand controller's setting."""

import numpy as np

from foundry.arrays import Floats
from foundry.checking.rules.findings import SLACK_KW, Findings
from foundry.model.day import Controller

RULES = ("limit", "controller")


def check_limit(found: Findings, total_kw: Floats, controller: Controller | None) -> None:
    _check(found, total_kw, found.day.limit_kw, "limit", "limit_kw")
    if controller and controller.kw is not None:
        _check(found, total_kw, controller.kw, "controller", "the controller's setting")


def _check(found: Findings, total_kw: Floats, most_kw: Floats, rule: str, name: str) -> None:
    for interval in np.flatnonzero(total_kw > most_kw[: len(total_kw)] + SLACK_KW).tolist():
        kw, limit_kw = total_kw[interval], most_kw[interval]
        from_s, over_kw = interval * found.day.interval_s, float(kw - limit_kw)
        message = f"the mean of {kw:.6g} kW is {over_kw:.6g} kW above {name}, {limit_kw:g}"
        found.add(rule, message, None, from_s, over_kw, "kW", from_s + 1)
