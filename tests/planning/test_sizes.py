"""Days with few jobs and very much of something else."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import foundry
from foundry.model.clock import daily_s
from foundry.model.errors import InputError
from foundry.model.resolving.resolve import resolve
from foundry.pipeline.settings import Settings
from foundry.pipeline.sizes import refuse_oversized
from foundry.pipeline.task import whole_day
from foundry.pipeline.time_shares import TimeShares

LUNCH = {"from": "11:00", "to": "13:00", "minutes": 30}
CHARGE = {"rule": "linear", "price_per_kw": 1}
CLOCKS = [f"{hour:02}:{minute:02}" for hour in range(24) for minute in range(0, 60, 4)]


def furnaces(count, **keys):
    return [{"id": f"F{n}", "min_kw": 200, "max_kw": 1200, **keys} for n in range(count)]


def crew(count, **keys):
    return [{"id": f"O{n}", **keys} for n in range(count)]


def quarter(end="2026-09-01 00:00", **keys):
    horizon = {"start": "2026-06-01 00:00", "end": end, "timezone": "Europe/Paris"}
    plain = {"furnaces": furnaces(1), "tariff": {}, "jobs": [{"id": "A", "energy_kwh": 1000}]}
    return foundry.Scenario.model_validate({"horizon": horizon} | plain | keys)


DOWN = [{"from": clock, "to": f"{clock}:30"} for clock in CLOCKS]
LINE = {"holder_t": 9, "start_t": 9, "draw_t_per_h": [{"from": c, "value": 0} for c in CLOCKS]}
TOO_MANY = {
    "101 overrun charges": {"tariff": {"overrun": [CHARGE] * 101}},
    "1,006,848 metering intervals": {"furnaces": furnaces(114)},
    "12,052 breaks": {"operators": crew(131, breaks=[LUNCH])},
    "33,120 stretches of downtime": {"furnaces": furnaces(1, unavailable=DOWN)},
    "157,680 stretches of downtime": {
        "end": "2026-06-02 00:00",
        "furnaces": furnaces(2, unavailable=DOWN),
        "jobs": [{"id": "A", "energy_kwh": 1000, "due": "2027-01-06 00:00"}],
    },
    "66,240 steps of the lines": {"lines": [LINE | {"id": "L1"}, LINE | {"id": "L2"}]},
}


@pytest.mark.parametrize("words", TOO_MANY)
def test_a_day_past_a_limit_is_not_planned(words):
    with pytest.raises(InputError, match=f"^{words}.* past a plan's limit"):
        foundry.plan(quarter(**TOO_MANY[words]))


def test_it_is_still_checked():
    scenario = quarter("06:00", tariff={"overrun": [CHARGE] * 101})
    at = {"start": "2026-06-01 00:00", "end": "2026-06-01 00:00"}
    out = {"start": "2026-06-01 01:00", "end": "2026-06-01 01:00"}
    melt = {"start": at["start"], "end": out["end"], "kw": 1000}
    job = {"id": "A", "furnace": "F0", "load": at, "melt": [melt], "unload": out}
    verdict = foundry.check(scenario, foundry.Schedule.model_validate({"jobs": [job]}))
    assert verdict.valid and verdict.summary.overrun_cost == 101 * 4 * 1000


def test_a_large_plant_may_plan_a_quarter_and_keeps_time_to_write_it():
    operators = crew(40, shifts=[{"from": "06:00", "to": "14:00"}], breaks=[LUNCH] * 3)
    large = quarter(furnaces=furnaces(30, attended=True), operators=operators)
    refuse_oversized(resolve(large))
    large_s, small_s = (
        TimeShares(whole_day(scenario), Settings("auto", 30)).search().ends_at
        for scenario in (large, quarter("06:00"))
    )
    assert large_s < small_s - 2


@pytest.mark.parametrize("name", ["Europe/Paris", "America/Santiago", "Australia/Lord_Howe"])
def test_a_daily_time_is_when_the_clock_first_shows_it_or_jumps_past_it(name):
    zone = ZoneInfo(name)
    for day in (date(2026, 1, 1) + timedelta(days) for days in range(365)):
        for hours in (0, 0.5, 1.75, 2.25, 12, 23.5, 24):
            wall = datetime(day.year, day.month, day.day) + timedelta(hours=hours)
            at_s = daily_s(day, round(3600 * hours), zone)
            before, shown = (datetime.fromtimestamp(s, zone) for s in (at_s - 1, at_s))
            assert before.replace(tzinfo=None) < wall <= shown.replace(tzinfo=None)
            assert not shown.fold or shown.replace(tzinfo=None) > wall
