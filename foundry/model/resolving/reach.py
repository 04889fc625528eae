"""How far past the horizon's end a day's arrays go, and what is known of the time beyond them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from foundry.model import clock
from foundry.model.calendar import Calendar, repeats
from foundry.model.day import Job, Supply
from foundry.model.resolving.context import seconds
from foundry.model.resolving.jobs import least_melt_s
from foundry.model.scenario import Scenario
from foundry.model.tariff import Samples, Series

MAX_OVERHANG_DAYS = 400
_WAITS_S = 22 * clock.DAY_S  # a job's loading, melting and unloading may each wait a week


class Reach(NamedTuple):
    last_s: int
    repeats_from_s: int | None
    later_price_per_kwh: float


def reach_of(
    scenario: Scenario,
    calendar: Calendar,
    end_s: int,
    jobs: Sequence[Job],
    supplies: Sequence[Supply],
    changeover_s: int,
    wanted_s: float,
) -> Reach:
    """Past every date that is named, there is room to melt the jobs in turn on one shift a day."""
    between_s = changeover_s + 2 * max(
        (seconds(e.return_min) for e in scenario.equipment), default=0
    )
    serial_s = sum(
        job.load_s + job.unload_s + between_s + max(least_melt_s(m, supplies) for m in job.modes)
        for job in jobs
    )
    steps = (step for f in scenario.furnaces for step in (*f.cold_start, *f.sinter))
    serial_s += round(60 * sum(step.minutes for step in steps))
    room_s = 5 * serial_s + _WAITS_S
    most_s = end_s + MAX_OVERHANG_DAYS * clock.DAY_S
    settled_s = max(end_s, *_rule_dates_s(scenario, calendar, end_s, jobs))
    dates_s = [settled_s + room_s, wanted_s + room_s, *(job.due_s + clock.DAY_S for job in jobs)]
    last_s = int(min(max(dates_s), most_s))
    return Reach(
        last_s,
        settled_s if settled_s + room_s <= last_s else None,
        _lowest_value(scenario.tariff.energy_price, calendar, last_s),
    )


def _rule_dates_s(
    scenario: Scenario, calendar: Calendar, end_s: int, jobs: Sequence[Job]
) -> Iterator[int]:
    """The dates on which what a schedule may do changes."""
    yield end_s
    for job in jobs:
        yield max(job.release_s, job.pinned_s or 0, job.tap_from_s or 0)
    spans = [span for furnace in scenario.furnaces for span in furnace.unavailable]
    spans += [span for who in scenario.operators for span in (*(who.shifts or ()), *who.breaks)]
    for span in (span for span in spans if not repeats(span)):
        with suppress(ValueError):  # it is reported with its furnace or operator
            yield calendar.occurrences(span, 0)[0][1]
    site = scenario.site
    if caps := [kw for kw in (site.limit_kw, site.controller_kw) if kw is not None]:
        for series in (*caps, site.base_load_kw):
            yield from (at_s for at_s, _ in _dated_values(series, calendar))
            if isinstance(series, tuple) and any(step.months for step in series):
                yield end_s + 366 * clock.DAY_S


def _dated_values(series: Series, calendar: Calendar) -> list[tuple[int, float]]:
    if isinstance(series, Samples):
        starts_s = (at_s - calendar.origin_s for at_s in series.edges_s)
        return list(zip(starts_s, series.values, strict=False))
    steps = series if isinstance(series, tuple) else ()
    dated = (step for step in steps if clock.time_of_day_s(step.start) is None)
    return sorted((calendar.first(step.start, 0), step.value) for step in dated)


def _lowest_value(series: Series, calendar: Calendar, from_s: int) -> float:
    """No value from `from_s` on is below this."""
    if isinstance(series, int | float):
        return float(series)
    dated = _dated_values(series, calendar)
    values = [value for at_s, value in dated if at_s <= from_s][-1:]
    values += [value for at_s, value in dated if at_s > from_s]
    if isinstance(series, tuple):
        values += [step.value for step in series if clock.time_of_day_s(step.start) is not None]
    return min(values, default=0.0)
