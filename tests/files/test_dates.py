"""A scenario on another date, as a scheduled task plans it."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import foundry

pytestmark = pytest.mark.filterwarnings("ignore::foundry.model.errors.ReadingNote")
PLANT = """horizon: {start: 2026-03-03 06:00, end: 2026-03-04 06:00, timezone: Pacific/Kiritimati}
furnaces:
  - {id: F1, min_kw: 200, max_kw: 1000, unavailable: {from: 2026-03-03 08:00, to: 2026-03-03 09:00}}
operators:
  - {id: A, shifts: &early {from: 2026-03-03 06:00, to: 2026-03-03 14:00}}
  - {id: B, shifts: *early}
tariff: {energy_price: 0.1}
"""
JOBS = "jobs: [{id: H, energy_kwh: 500, due: 2026-03-04 02:00}]"


@pytest.fixture
def load(tmp_path):
    def loader(jobs, date, **books):
        for name, due in books.items():
            (tmp_path / f"{name}.csv").write_text(f"id,energy_kwh,due\nH,500,{due}")
        (tmp_path / "day.yaml").write_text(PLANT + jobs)
        return foundry.load_scenario(tmp_path / "day.yaml", date=date)

    return loader


def test_the_work_and_the_shifts_move_but_dated_downtime_stays(load):
    day = load(JOBS, "2026-04-01")
    assert (day.horizon.start, day.horizon.end) == ("2026-04-01 06:00", "2026-04-02 06:00")
    assert day.jobs[0].due == "2026-04-02 02:00"
    assert {who.shifts[0].start for who in day.operators} == {"2026-04-01 06:00"}
    assert day.furnaces[0].unavailable[0].start == "2026-03-03 08:00"


def test_tomorrow_is_the_plants(load):
    before = datetime.now(zone := ZoneInfo("Pacific/Kiritimati"))
    start = load(JOBS, "Tomorrow").horizon.start
    assert start[:10] in {str((now + timedelta(1)).date()) for now in (before, datetime.now(zone))}


@pytest.mark.parametrize("date", ["03/04/2026", "2026-02-30", "2026-03-04 06:00", "9999-01-01"])
def test_a_date_in_doubt_is_refused(load, date):
    with pytest.raises(foundry.InputError, match=r"--date: .* Write it like"):
        load(JOBS, date)


@pytest.mark.parametrize("due", ["2026-03-04 02:00", "2026-03-04 14:00", "2026-03-20 14:00"])
def test_the_erps_latest_book_keeps_its_dates(load, due):
    day = load("jobs: {file: 'erp{date:%y%m%d}.csv'}", "2026-03-04", erp260304=due)
    assert (day.jobs[0].due, day.warnings) == (due, {})


def test_the_scenarios_own_book_moves_with_a_warning(load):
    day = load("jobs: {file: erp.csv}", "2026-03-10", erp="2026-03-03 14:00")
    assert day.jobs[0].due == "2026-03-10 14:00"
    assert "was moved to 2026-03-10" in day.warnings["jobs"][0]


def test_yesterdays_book_is_not_planned_in_silence(load):
    with pytest.warns(foundry.ReadingNote, match="due before the horizon starts"):
        load("jobs: {file: erp.csv}", "2026-03-10", erp="2026-03-09 14:00")


def test_a_horizon_out_of_range_is_bad_input_on_any_date():
    horizon = {"start": "0001-01-01", "end": "9999-12-31", "timezone": "UTC"}
    with pytest.raises(foundry.InputError, match="outside the years"):
        foundry.load_scenario({"horizon": horizon}, date="2026-03-04")
