"""Why a plan is late, or overruns."""

import threading
from collections.abc import Sequence

import numpy as np

from foundry.billing.levels import site_cap_kw
from foundry.checking.audit import Audit
from foundry.model.controller import controller_for, setting_kw_of
from foundry.model.day import Day
from foundry.model.schedule import Schedule, Setting
from foundry.report.words import duration, money, power

Reasons = tuple[tuple[str, ...], tuple[str, ...]]  # for lateness, and for overrun
_MOST = 3
_DEAR_SHARE = 0.01  # of the bill
_LITTLE_LATER_MIN = 30
ASK = "`foundry check SCENARIO` looks for the cause."


def explain(day: Day, audit: Audit, least_late: bool, patience_s: float) -> Reasons:
    """Reasoning about a long horizon can be slow, and the plan does not wait long for it."""
    late, overruns = any(audit.tardiness_s.values()), audit.figures.overrun_cost
    found: list[Reasons] = [((ASK,) if late else (), (ASK,) if overruns else ())]
    if (late or overruns) and patience_s:
        thread = threading.Thread(
            target=lambda: found.append(_reasons(day, audit, least_late)),
            name="foundry-reasons",
            daemon=True,
        )
        thread.start()
        thread.join(patience_s)
    return found[-1]


def _reasons(day: Day, audit: Audit, least_late: bool) -> Reasons:
    from foundry.checking.fit import check_fit
    from foundry.checking.unavoidable import split_overrun

    conflicts = check_fit(day).conflicts
    late: list[str] = []
    overrun: list[str] = []
    if any(audit.tardiness_s.values()):
        late = [str(c) for c in conflicts if c.kind != "subscription"][:_MOST]
        if day.late_cost_per_min is not None:
            late.append(
                f"Lateness is traded against the bill at {day.late_cost_per_min:g} a minute."
            )
        elif least_late:
            which = " of these heats" * bool(day.heats)
            late.append(f"No schedule{which} is less late: the search has proved it.")
        else:
            late.append("A less late schedule was not found, nor ruled out.")
    if audit.figures.overrun_cost:
        overrun = [str(split_overrun(day, audit))]
        overrun += [str(c) for c in conflicts if c.kind == "subscription"][:_MOST]
    return tuple(late), tuple(overrun)


def setting_notes(day: Day, schedule: Schedule, audit: Audit, old: Sequence[Setting]) -> list[str]:
    """Where the controller's setting is worth a second thought. `old` is that before a replan."""
    if (controller := controller_for(day, schedule)) is None or controller.kw is None:
        return []
    count = len(audit.total_kw)
    setting_kw, free_kw = controller.kw[:count], site_cap_kw(day, np.zeros(count))
    if day.given_setting_kw is not None:
        if not any(audit.tardiness_s.values()) or (free_kw - setting_kw).min() < 1:
            return []
        more = "" if np.isinf(free_kw).all() else f" by {power((free_kw - setting_kw).min())}"
        return [f"Raising controller.kw{more} would add no charge, and may lessen the lateness."]
    read_kw = schedule.peak.peak_kw if schedule.peak else 0  # that much is paid for by now
    if (
        not old
        or (rise_kw := (setting_kw - setting_kw_of(day, old)[:count].clip(read_kw)).max()) < 1
    ):
        return []
    return [
        f"This plan raises the controller's setting by up to {power(rise_kw)}. To keep it, at the "
        "risk of lateness, give it in the scenario as controller.kw."
    ]


def price_of_punctuality(audit: Audit, later: Sequence[Audit]) -> list[str]:
    """A note if one of these valid schedules is only a little later, and much cheaper."""
    own, trades = audit.figures, []
    for other in later:
        saving = audit.bill.total_cost - other.bill.total_cost
        most_min = (other.figures.max_tardiness_min or 0) - (own.max_tardiness_min or 0)
        total_min = (other.figures.total_tardiness_min or 0) - (own.total_tardiness_min or 0)
        minutes = most_min if most_min > 0 else total_min
        if saving > _DEAR_SHARE * abs(audit.bill.total_cost) and 0 < minutes <= _LITTLE_LATER_MIN:
            trades.append(
                (saving / minutes, saving, minutes, "at worst" if most_min > 0 else "in all")
            )
    if not trades:
        return []
    _, saving, minutes, measure = max(trades)
    price = money(saving, own.currency or "")
    return [
        f"{duration(60 * minutes)} less lateness {measure} cost {price}; "
        "`objective.late_cost_per_min` would allow the trade."
    ]
