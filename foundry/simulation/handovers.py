"""Which melts, by running over into the power of others, cause a plan's risk."""

from dataclasses import dataclass

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.billing.allocation import blame_weights
from foundry.billing.levels import site_cap_kw
from foundry.checking.audit import Audit, Run
from foundry.simulation.playing import Played
from foundry.simulation.tables import MELTING

_MOST = 5
_MOST_DAYS = 1_000
_FOLLOWED_S = 2 * 3600  # of a melt's time past its planned end
_NOTICEABLE_KW = 1.0
_LEAST_SHARE = 0.02


@dataclass(frozen=True)
class Handover:
    run: Run  # whose melt runs over
    to: Run | None  # the one that the plan gives its power to
    probability: float  # that it adds to an interval above the site's cap
    mean_cost: float  # its part of what slips add to the overrun charge
    share: float  # of all the risk


def riskiest_handovers(played: Played, audit: Audit) -> tuple[Handover, ...]:
    """Set-points go by the clock, so a melt draws more than planned only after its planned end.

    Each day's added charge is shared among the intervals above the cap, and within one among
    those melts and the base load, by what each drew beyond the plan.
    """
    day, runs, count = played.inputs.day, played.inputs.runs, len(audit.total_kw)
    if not runs:
        return ()
    intervals, over_kw = _run_over_kw(played, count)
    days = len(over_kw)
    excess_kw = np.maximum(played.load_kw[:days, :count] - site_cap_kw(day, audit.total_kw), 0)
    excess_kw[excess_kw < _NOTICEABLE_KW] = 0
    added = np.maximum(played.costs[1][:days] - audit.bill.overrun_cost, 0)
    # With no charge to share, what counts is passing the limit.
    risks = added if added.max() > 0.005 else excess_kw.sum(axis=1)
    if not risks.any():
        return ()
    rules = {charge.rule for charge in day.rates.charges}
    weights = blame_weights(rules.pop() if len(rules) == 1 else "linear", excess_kw)
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)
    extra_kw = np.maximum(played.base_kw[:days, :count] - day.base_kw[:count], 0)
    np.add.at(extra_kw.T, intervals, over_kw.transpose(1, 2, 0))
    parts = over_kw * (weights / np.maximum(extra_kw, 1e-9))[:, intervals]  # by day, heat, interval
    by_interval = np.tensordot(risks, parts, 1) / risks.sum()
    shares = by_interval.sum(axis=1)
    return tuple(
        Handover(
            run=runs[heat],
            to=_taker(audit, runs[heat], int(intervals[heat, by_interval[heat].argmax()])),
            probability=float(((over_kw[:, heat] > _NOTICEABLE_KW) & (parts[:, heat] > 0))
                              .any(axis=1).mean()),
            mean_cost=float(shares[heat] * added.mean()),
            share=float(shares[heat]),
        )
        for heat in np.argsort(-shares, kind="stable")[:_MOST].tolist()
        if shares[heat] >= _LEAST_SHARE
    )  # fmt: skip


def _run_over_kw(played: Played, count: int) -> tuple[Ints, Floats]:
    """The intervals that follow each heat's planned melt, and by day what it still melts there."""
    runs, interval_s = played.inputs.runs, played.inputs.day.interval_s
    planned_s = np.array([run.melt_end_s for run in runs])
    last_kw = np.array([run.melt[-1][2] for run in runs])
    from_s = np.maximum(played.starts_s[:_MOST_DAYS, MELTING::3], planned_s)[..., None]
    to_s = played.melted_s[:_MOST_DAYS, :, None]
    followed_s = min(float((to_s[..., 0] - planned_s).max(initial=0)), _FOLLOWED_S)
    following = np.arange(int(followed_s // interval_s) + 2)
    intervals = (planned_s // interval_s).astype(np.int64)[:, None] + following
    begins_s = intervals * interval_s
    spent_s = np.maximum(np.minimum(to_s, begins_s + interval_s) - np.maximum(from_s, begins_s), 0)
    over_kw = spent_s * (intervals < count) * last_kw[:, None] / interval_s
    return np.minimum(intervals, count - 1), over_kw


def _taker(audit: Audit, run: Run, interval: int) -> Run | None:
    """Of the jobs that draw power in the interval, the one that gains most after this melt."""

    def gain_kw(other: Run) -> float:
        before_kw = sum(kw for a, b, kw in other.melt if a < run.melt_end_s <= b)
        return max((kw for _, b, kw in other.melt if b > run.melt_end_s), default=0) - before_kw

    drawing = [
        other
        for other, (first, kw) in zip(audit.runs, audit.draws, strict=True)
        if first <= interval < first + len(kw) and other.furnace != run.furnace
    ]
    return max((other for other in drawing if gain_kw(other) > 0), key=gain_kw, default=None)
