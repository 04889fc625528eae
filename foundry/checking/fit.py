"""Can this day be on time with no overrun? Energetic reasoning can prove only that it cannot."""

import math
import textwrap
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from foundry.arrays import Floats
from foundry.billing.levels import overrun_free_kw
from foundry.checking.any_grouping import is_grouped, with_orders_as_jobs, without_heats
from foundry.checking.reasoning import conflicts as account
from foundry.checking.reasoning import groups
from foundry.checking.reasoning.conflicts import Conflict, window_conflicts
from foundry.checking.reasoning.overloads import Overload, excess_table, find_overloads
from foundry.checking.reasoning.remedies import least
from foundry.checking.reasoning.resources import Resource, power
from foundry.checking.reasoning.timing import Timing, timing_of
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd


MOST_CONFLICTS = 5  # of one kind; a job whose own window is too short is always listed
_FLOOR_STEP_KW = 0.25
_MOST_PRINTED = 12


@dataclass(frozen=True)
class Fit:
    conflicts: tuple[Conflict, ...]
    min_subscribed_kw: float  # every on-time schedule reaches this in an interval that is charged
    subscribes: bool  # the tariff sets a level to stay under
    alpha: float
    intervals_checked: int
    intervals_skipped: int  # by α
    warnings: tuple[str, ...] = ()

    @property
    def verdict(self) -> Literal["impossible", "not-refuted"]:
        return "impossible" if self.conflicts else "not-refuted"

    def to_dict(self) -> dict[str, Any]:
        return {
            "warnings": list(self.warnings),
            "verdict": self.verdict,
            "conflicts": [conflict.to_dict() for conflict in self.conflicts],
            "min_subscribed_kw": self.min_subscribed_kw,
            "alpha": self.alpha,
            "intervals_checked": self.intervals_checked,
            "intervals_skipped": self.intervals_skipped,
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row for each conflict."""
        import pandas as pd

        columns = [field.name for field in fields(Conflict)]
        return pd.DataFrame([vars(conflict) for conflict in self.conflicts], columns=columns)

    def __str__(self) -> str:
        goal = "on time with no overrun" if self.subscribes else "on time"
        if self.conflicts:
            head = f"Impossible: no schedule of this day is {goal}."
        else:
            head = (
                f"Not refuted: nothing found rules out a day {goal}. That is no promise that "
                "such a schedule exists; `foundry plan` looks for one."
            )
        reasons = [f"- {conflict}" for conflict in self.conflicts[:_MOST_PRINTED]]
        if hidden := len(self.conflicts) - len(reasons):
            reasons.append(f"- And {hidden} more, which --json lists.")
        return "\n\n".join(
            textwrap.fill(text, 100, subsequent_indent="  " * (text in reasons))
            for text in (*(f"Warning: {w}" for w in self.warnings), head, *reasons, *self._notes())
        )

    def _notes(self) -> list[str]:
        floor = f"{math.floor(10 * self.min_subscribed_kw) / 10:,.1f}".removesuffix(".0")
        notes = [
            f"An on-time day with no overrun needs at least {floor} kW subscribed."
            if self.subscribes
            else "The tariff has no subscribed power to stay under. An on-time day peaks at "
            f"{floor} kW or more."
        ]
        if self.conflicts:
            notes[0] += " A remedy lifts its own conflict; check again after making the change."
        if self.intervals_skipped:
            total = self.intervals_checked + self.intervals_skipped
            notes.append(
                f"With α = {self.alpha:g}, {self.intervals_skipped:,} of {total:,} intervals were "
                "skipped, and nothing is known of them."
            )
        return notes


def check_fit(day: Day, alpha: float = 0.0) -> Fit:
    """Look for proofs that the day cannot be on time with no overrun.

    With `alpha` above 0, only the spans loaded to more than that share of a capacity are examined.
    """
    if not 0 <= alpha < math.inf:
        raise InputError(Fault(f"alpha is {alpha:g}", "Give 0, or a number up to about 1."))
    listed = day
    if is_grouped(day):  # a proof must hold however the orders are grouped
        listed, day = without_heats(day), with_orders_as_jobs(day)
    timing, free_kw = timing_of(day), overrun_free_kw(day)
    caps = [
        power(day, timing, day.cap_kw, "limit", _cap_name(day.cap_key, day, day.cap_kw)),
        power(day, timing, free_kw, "subscription", _cap_name(_free_name(day), day, free_kw)),
    ]
    caps = [cap for cap in caps if np.isfinite(cap.capacity).any()]
    found = [conflict for cap in caps for conflict in _conflicts(day, timing, [cap], alpha)]
    if not found and (day.cap_kw < free_kw).any() and (free_kw < day.cap_kw).any():
        lower_kw, name = np.minimum(free_kw, day.cap_kw), f"the subscription, with {day.cap_key},"
        caps.append(power(day, timing, lower_kw, "subscription", name))
        found = _conflicts(day, timing, caps[-1:], alpha)
    resources, own_timing = caps, timing if listed is day else timing_of(listed)
    for groups_of in (
        groups.supply_groups,
        groups.melting_groups,
        groups.furnace_groups,
        groups.operator_groups,
        groups.equipment_groups,
    ):
        of_one_kind = groups_of(listed, own_timing)
        found += _conflicts(listed, own_timing, of_one_kind, alpha)
        resources += of_one_kind
    total = sum(resource.intervals().total for resource in resources)
    checked = sum(resource.intervals(alpha).total for resource in resources) if alpha else total
    return Fit(
        conflicts=(*window_conflicts(day, timing), *found),
        min_subscribed_kw=_floor_kw(day, timing, free_kw, alpha),
        subscribes=bool(np.isfinite(free_kw).any()),
        alpha=alpha,
        intervals_checked=checked,
        intervals_skipped=total - checked,
        warnings=day.warnings,
    )


def _conflicts(day: Day, timing: Timing, resources: list[Resource], alpha: float) -> list[Conflict]:
    """The tightest conflicts of resources of one kind, without retelling one for a wider group."""
    found: list[Conflict] = []
    told: list[Overload] = []
    for resource in resources:
        if resource.metered:
            found += account.base_load_conflicts(day, resource, MOST_CONFLICTS // 2)
        for overload in find_overloads(resource, alpha, MOST_CONFLICTS - len(found)):
            if not any(_retells(overload, other) for other in told):
                told.append(overload)
                found.append(account.overload_conflict(day, timing, overload))
        if len(found) >= MOST_CONFLICTS:
            break
    return found


def _retells(overload: Overload, other: Overload) -> bool:
    meets = overload.start < other.end and other.start < overload.end
    jobs = set(account.culprit_jobs(overload))
    return meets and jobs.issuperset(account.culprit_jobs(other))


def _floor_kw(day: Day, timing: Timing, free_kw: Floats, alpha: float) -> float:
    """The highest single level, over the intervals charged, below which the day is refuted."""
    charged = np.isfinite(free_kw)
    if not charged.any():
        covers = [charge.covers for charge in day.rates.charges]
        charged = np.any(covers, axis=0) if covers else ~charged
    billed = day.billed_intervals()
    floor_kw = day.base_kw[:billed][charged[:billed]].max(initial=0)
    melts = power(day, timing, np.where(charged, floor_kw, np.inf))
    intervals = melts.intervals(alpha)
    lengths_s = np.maximum(intervals.ends - intervals.starts[:, None], 1)
    rise_kw = (excess_table(melts, intervals) / lengths_s).max(initial=0)

    def may_fit(steps: int) -> bool:
        return melts.raised(rise_kw + steps * _FLOOR_STEP_KW).narrowed(alpha)[0]

    # The adjustments may refute levels that no single interval does.
    steps = 1 if may_fit(1) else least(may_fit, 64, 2**32) or 1
    return round(float(floor_kw + rise_kw + (steps - 1) * _FLOOR_STEP_KW), 4)


def _free_name(day: Day) -> str:
    raised = any(charge.rule == "peak" and charge.so_far_kw for charge in day.rates.charges)
    return "the level free of further charges" if raised else "the subscription"


def _cap_name(noun: str, day: Day, cap_kw: Floats) -> str:
    levels_kw = np.unique(cap_kw[: day.billed_intervals()])
    levels_kw = levels_kw[np.isfinite(levels_kw)]
    return f"{noun} ({levels_kw[0]:,g} kW)" if len(levels_kw) == 1 else noun
