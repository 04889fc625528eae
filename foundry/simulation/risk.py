"""What played days say about a schedule."""

from dataclasses import dataclass

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.checking.audit import Audit
from foundry.checking.rules.findings import SLACK_KW, SLACK_S
from foundry.simulation.handovers import Handover, riskiest_handovers
from foundry.simulation.inputs import nobody_there
from foundry.simulation.playing import Played
from foundry.simulation.tables import LOADING, UNLOADING

_A_CHARGE = 0.5  # less than this is not counted as an overrun


@dataclass(frozen=True, eq=False)
class Spread:
    """One figure over the played days."""

    values: Floats

    @property
    def mean(self) -> float:
        return float(self.values.mean())

    @property
    def median(self) -> float:
        return float(np.median(self.values))

    @property
    def low(self) -> float:
        return float(np.percentile(self.values, 5))

    @property
    def high(self) -> float:
        return float(np.percentile(self.values, 95))


@dataclass(frozen=True, eq=False)
class Risk:
    total_cost: Spread
    energy_cost: Spread
    overrun_cost: Spread
    peak_kw: Spread
    max_tardiness_min: Spread
    total_tardiness_min: Spread
    standstill_min: Spread
    period_cost: float  # the mean bill of `like_days` days
    once_cost: float  # of the mean bill, what is for the billing period
    # Shares of the days; None where the scenario has no such rule.
    overrun_probability: float
    late_probability: float
    on_time_probability: float
    limit_probability: float | None
    standstill_probability: float | None
    max_hold_probability: float | None
    overtime_probability: float | None
    band_kw: Floats  # the load's 5th, 50th and 95th percentile, by interval
    handovers: tuple[Handover, ...]

    @property
    def days(self) -> int:
        return len(self.total_cost.values)


def risk_of(played: Played, audit: Audit) -> Risk:
    """`audit` is that of the schedule that was played."""
    energy_cost, overrun_cost = played.costs
    shown = max(int(np.percentile(played.intervals, 95)), len(audit.total_kw))
    still_s = _standstill_s(played, audit)
    return Risk(
        total_cost=Spread(played.total_cost),
        energy_cost=Spread(energy_cost),
        overrun_cost=Spread(overrun_cost),
        peak_kw=Spread(played.billed_kw.max(axis=1)),
        max_tardiness_min=Spread(played.max_late_s / 60),
        total_tardiness_min=Spread(played.total_late_s / 60),
        standstill_min=Spread(standstill_min(played, audit)),
        period_cost=played.period_cost,
        once_cost=played.once_cost,
        on_time_probability=float(played.on_time.mean()),
        overrun_probability=float((overrun_cost > _A_CHARGE).mean()),
        late_probability=float((played.max_late_s >= 1).mean()),
        limit_probability=_share(_passes_limit(played)),
        standstill_probability=float((still_s > SLACK_S).mean()) if audit.holders else None,
        max_hold_probability=_share(_holds_too_long(played)),
        overtime_probability=_share(_works_overtime(played)),
        band_kw=np.percentile(played.load_kw[:, :shown], [5, 50, 95], axis=0),
        handovers=riskiest_handovers(played, audit),
    )


def _share(flags: Flags | None) -> float | None:
    return None if flags is None else float(flags.mean())


def _passes_limit(played: Played) -> Flags | None:
    day, count = played.inputs.day, played.load_kw.shape[1]
    if np.isinf(day.limit_kw[:count]).all():
        return None
    passed = played.billed_kw > day.limit_kw[:count] + SLACK_KW
    return np.asarray(passed[:, int(played.inputs.from_s // day.interval_s) :].any(axis=1))


def standstill_min(played: Played, audit: Audit) -> Floats:
    """By day, of all lines together."""
    return (_past_standstill_s(played, audit) + _standstill_s(played, audit)) / 60


def _past_standstill_s(played: Played, audit: Audit) -> float:
    spans = (span for holder in audit.holders for span in holder.stood_still)
    return sum(max(min(to_s, played.inputs.from_s) - from_s, 0) for from_s, to_s in spans)


def _standstill_s(played: Played, audit: Audit) -> Floats:
    """From the replan on: as planned, and what each arrival's delay adds to that."""
    inputs = played.inputs
    heats = {run.job: heat for heat, run in enumerate(inputs.runs)}
    planned_s = sum(h.stood_still_s for h in audit.holders) - _past_standstill_s(played, audit)
    still_s = np.full(len(played.ends_s), float(planned_s))
    for line, holder in zip(inputs.day.lines, audit.holders, strict=True):
        filled = [(run, level_t) for run, level_t in holder.filled if run.job in heats]
        if not filled:
            continue
        taps = {run: iter(inputs.day.jobs[run.job or 0].taps) for run, _ in filled}
        ahead_s, tapped_t = np.array([next(taps[run]) for run, _ in filled]).T
        planned_ends_s = np.array([run.unload[1] for run, _ in filled])
        # By each arrival, the tonnes called for at which the line would run dry without it.
        dry_t = np.interp(planned_ends_s - ahead_s, line.called_s, line.called_t) - line.min_t
        dry_t += np.array([level_t for _, level_t in filled]) - tapped_t
        played_s = played.ends_s[:, [3 * heats[run.job] + UNLOADING for run, _ in filled]]
        times_s = np.vstack([planned_ends_s, played_s]) - ahead_s
        # On a clock that runs only while the line calls for metal:
        clock_s = np.append(0, (np.diff(line.called_s) * (np.diff(line.called_t) > 0)).cumsum())
        arrives_s = np.interp(times_s, line.called_s, clock_s)
        first_s = np.full((len(times_s), 1), np.interp(inputs.from_s, line.called_s, clock_s))
        after_s = np.hstack([first_s, arrives_s[:, :-1]])
        dry_s = np.maximum(np.interp(dry_t, line.called_t, clock_s), after_s)
        waits_s = (arrives_s - dry_s).clip(0).sum(axis=1)
        still_s += waits_s[1:] - waits_s[0]
    return still_s.clip(0)


def _holds_too_long(played: Played) -> Flags | None:
    jobs, runs = played.inputs.day.jobs, played.inputs.runs
    most_s = np.array([None if r.job is None else jobs[r.job].max_hold_s for r in runs], float)
    if np.isnan(most_s).all():
        return None
    held_s = played.starts_s[:, UNLOADING::3] - played.melted_s
    return np.asarray((held_s > most_s + SLACK_S).any(axis=1))


def _works_overtime(played: Played) -> Flags | None:
    """A loading or an unloading ends when nobody who serves its furnace is on shift."""
    day, runs = played.inputs.day, played.inputs.runs
    found = []
    for crew in {furnace.operators for furnace in day.furnaces}:
        if away := nobody_there(day, crew):
            heats = [i for i, run in enumerate(runs) if day.furnaces[run.furnace].operators == crew]
            tasks = [3 * heat + stage for heat in heats for stage in (LOADING, UNLOADING)]
            ends_s = played.ends_s[:, tasks]
            inside = np.searchsorted(np.ravel(away), ends_s - SLACK_S) % 2 == 1
            found.append((inside & (ends_s > played.inputs.from_s)).any(axis=1))
    return np.any(found, axis=0) if found else None
