"""A peak in the day so far: as the meter has shown it, or as it is only worked out from reports."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from foundry.arrays import Floats
from foundry.billing.bill import bill_load
from foundry.billing.levels import charged_from_kw
from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_KW
from foundry.model.actuals import ActualPeak
from foundry.model.calendar import Calendar
from foundry.model.day import Controller, Day
from foundry.model.errors import Wording
from foundry.model.resolving.carried import draws_of, going_on, recorded_base_load
from foundry.model.schedule import AddedLoad, PeakReading, Schedule
from foundry.model.series import mean_kw_of
from foundry.replanning.happened.runs import at_least_power, load_kw_of, until
from foundry.report.words import money, power

_UNMEASURED_SHARE = 0.05  # of the setting: any more points to a controller that was not acting
_READ_IT = Wording(
    "To confirm or correct it, give the meter's highest mean today in `actuals`: {peak_kw: ...}.",
    "Report the meter's peak to confirm or correct it.",
)


def by_interval_kw(day: Day, loads: Iterable[AddedLoad]) -> Floats:
    kw = np.zeros(len(day.base_kw))
    for load in loads:
        if 0 <= (interval := int(day.seconds(load.start) // day.interval_s)) < len(kw):
            kw[interval] += load.kw
    return kw


def _added_loads(day: Day, kw: Floats) -> tuple[AddedLoad, ...]:
    return tuple(
        AddedLoad(
            start=day.moment(interval * day.interval_s),
            end=day.moment((interval + 1) * day.interval_s),
            kw=round(float(kw[interval]), 4),
        )
        for interval in np.flatnonzero(abs(kw) > SLACK_KW).tolist()
    )


def reading_of(day: Day, actual: ActualPeak, now_s: int) -> PeakReading:
    """Raises ValueError for the user."""
    last_s = now_s // day.interval_s * day.interval_s
    if last_s <= 0:
        raise ValueError("no metering interval has ended yet, so there is no peak to read.")
    at = None
    if actual.at:
        at_s = Calendar(day.zone, day.origin_s, day.start_s).first(actual.at, day.start_s)
        if not day.start_s <= at_s <= now_s:
            raise ValueError("the peak can have been only between the start and now.")
        at = day.moment(min(at_s, last_s - 1))
    if actual.peak_kw < (base_kw := day.base_kw[: last_s // day.interval_s].min()) / 2:
        raise ValueError(f"the base load alone is {power(base_kw)}. Give the whole site's, in kW.")
    return PeakReading(peak_kw=actual.peak_kw, at=at, read=day.moment(last_s))


def trusted_kw_of(day: Day, schedule: Schedule, runs: Iterable[Run]) -> Floats:
    """The load of its runs, without what was only worked out or has been corrected away."""
    taken_off_kw: Floats = by_interval_kw(day, schedule.corrections).clip(max=0)
    return load_kw_of(day, runs) + taken_off_kw - by_interval_kw(day, schedule.unconfirmed)


def carried_in_since_kw(day: Day, schedule: Schedule) -> Floats:
    """What the heats of the day before draw beyond what the schedule was made with."""
    if not (schedule.carried and (record := schedule.closing)):
        return np.zeros(len(day.base_kw))
    edges_s = day.interval_s * np.arange(len(day.base_kw) + 1.0)
    draws = [draw for job in going_on(schedule.carried) for draw in draws_of(day, job)]
    known_kw = mean_kw_of(recorded_base_load(day, record), edges_s)
    known_kw -= by_interval_kw(day, schedule.corrections)
    more_kw = np.minimum(day.base_kw - known_kw, mean_kw_of(draws, edges_s))
    return np.where(more_kw > SLACK_KW, more_kw, 0.0)


def held_back_kw(
    day: Day,
    runs: Sequence[Run],
    controller: Controller | None,
    trusted_kw: Floats,
    peak: PeakReading | None,
    now_s: int,
) -> Floats:
    """A small excess over the controller's setting, where it had melts to cut.

    The controller sees the real base load and the real set-points, and the reports give neither.
    """
    if controller is None or controller.kw is None:
        return np.zeros(len(day.base_kw))
    level_kw = np.maximum(controller.kw, trusted_kw)
    over_kw = load_kw_of(day, runs) - level_kw
    could_cut = load_kw_of(day, (at_least_power(day, run) for run in runs)) <= level_kw
    is_small = (over_kw > SLACK_KW) & (over_kw <= _UNMEASURED_SHARE * level_kw)
    held_kw = np.where(could_cut & is_small, over_kw, 0.0)
    held_kw[: _intervals_read(day, peak)] = held_kw[now_s // day.interval_s :] = 0
    return held_kw


def held_notes(day: Day, runs: Sequence[Run], held_kw: Floats) -> Iterator[str]:
    if held_kw[interval := int(held_kw.argmax())] >= 1:
        load_kw = load_kw_of(day, runs)[interval]
        yield (
            f"The reports would put the site's mean at {power(load_kw)} at "
            f"{day.clock(interval * day.interval_s)}, but the controller is taken to have held "
            f"{power(load_kw - held_kw[interval])}. "
        ) + _READ_IT


def _intervals_read(day: Day, peak: PeakReading | None) -> int:
    return max(int(day.seconds(peak.read) // day.interval_s), 0) if peak else 0


def corrections_of(
    day: Day, runs: Sequence[Run], peak: PeakReading | None, held_kw: Floats
) -> tuple[AddedLoad, ...]:
    """What makes the load as worked out agree with the reading, and then with the controller."""
    if peak is None or not (count := _intervals_read(day, peak)):
        return _added_loads(day, -held_kw)
    load_kw = load_kw_of(day, runs)[:count]
    read_kw = np.minimum(load_kw, peak.peak_kw)
    highest = int(day.seconds(peak.at) // day.interval_s if peak.at else load_kw.argmax())
    read_kw[min(max(highest, 0), count - 1)] = peak.peak_kw
    return _added_loads(day, np.append(read_kw - load_kw, -held_kw[count:]))


def unconfirmed_of(
    day: Day, runs: Sequence[Run], trusted_kw: Floats, peak: PeakReading | None, now_s: int
) -> tuple[AddedLoad, ...]:
    """How far the past lies above the peak that is paid for, was planned or has been read."""
    load_kw = load_kw_of(day, (_at_least(day, run, now_s) for run in runs))
    if peak:
        read = _intervals_read(day, peak)
        trusted_kw = np.append(np.minimum(load_kw, peak.peak_kw)[:read], trusted_kw[read:])
        load_kw[:read] = 0
    peaks = tuple(charge for charge in day.rates.charges if charge.rule == "peak")
    level_kw = charged_from_kw(replace(day.rates, charges=peaks), trusted_kw)
    return _added_loads(day, (load_kw - level_kw).clip(0)[: -(-now_s // day.interval_s)])


def _at_least(day: Day, run: Run, now_s: int) -> Run:
    """What it has drawn, and cannot help drawing: a melt is never interrupted."""
    if run.unload[0] <= now_s:
        return run
    melt, end_s = until(run, now_s).melt, max(now_s, run.melt_end_s)
    if not run.melt_start_s < now_s < run.melt_end_s:
        return replace(run, melt=melt, unload=(now_s, now_s))
    rest = (now_s, end_s, day.furnaces[run.furnace].min_kw)
    return replace(run, melt=(*melt, rest), unload=(end_s, end_s))


def risk_note(day: Day, total_kw: Floats, unconfirmed: Sequence[AddedLoad]) -> str | None:
    """`total_kw` is the new plan's load, past included."""
    doubted_kw = by_interval_kw(day, unconfirmed)[: len(total_kw)]
    with_it, without = (bill_load(day.rates, kw) for kw in (total_kw, total_kw - doubted_kw))
    if (cost := with_it.overrun_cost - without.overrun_cost) < 0.5:
        return None
    interval = int(np.where(doubted_kw > 0, total_kw, 0).argmax())
    return (
        f"Risk: by the reports, the site's mean reaches {power(total_kw[interval])} at "
        f"{day.clock(interval * day.interval_s)}. That is {money(cost, day.rates.currency)} of "
        "this bill, but no meter has shown it, so the plan does not take that peak as paid for. "
    ) + _READ_IT
