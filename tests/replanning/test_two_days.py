"""Two days as one timeline. Times are minutes from 06:00, when the second day starts."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

import foundry
from foundry.model.resolving.resolve import resolve
from foundry.report.findings.activities import carried_runs, operator_activities
from foundry.report.plan.outputs import plan_files
from tests.checking.shop_days import scenario_of
from tests.checking.small_days import START, at
from tests.replanning.trouble import impossibilities, report, told

pytestmark = pytest.mark.usefixtures("compiled")
DAYS = Path(__file__).with_name("days")
FURNACES = [{"id": name, "min_kw": 1000, "max_kw": 1000} for name in ("F1", "F2")]
JOB = {"id": "A", "energy_kwh": 1000, "load_min": 10, "unload_min": 10}


def down(from_min, to_min):
    return [FURNACES[0] | {"unavailable": {"from": at(from_min), "to": at(to_min)}}, FURNACES[1]]


def first_day(load_min=-30, **keys):
    """Its heat melts in F1 until 40, and is out at 50."""
    job = JOB | {"pin": {"start": at(load_min)}, "furnaces": ["F1"]} | keys.pop("job", {})
    plant = {"furnaces": FURNACES, "operators": [{"id": "O"}]}
    return foundry.plan(scenario_of([job], -240, 0, **plant | keys), rounds=1).schedule


def second_day(**keys):
    job = JOB | {"furnaces": ["F1"], "due": at(1)} | keys.pop("job", {})
    return scenario_of([job], **{"furnaces": FURNACES, "operators": [{"id": "O"}]} | keys)


def loads(scenario, plan):
    assert foundry.check(scenario, plan.schedule).valid
    return {job.id: (job.load.start - START).total_seconds() / 60 for job in plan.schedule.jobs}


@pytest.fixture(scope="module")
def before(compiled):
    return first_day()


@pytest.fixture(scope="module")
def today(before):
    return foundry.plan(second_day(), after=before, rounds=1)


def test_a_break_that_the_day_before_has_left_no_room_for_follows_its_work():
    first = foundry.plan(DAYS / "after-break-day1.yaml", rounds=1)
    second = foundry.plan(DAYS / "after-break-day2.yaml", after=first.schedule, rounds=1)
    assert second.schedule.breaks[0].start == first.schedule.jobs[0].unload.end
    assert foundry.check(DAYS / "after-break-day2.yaml", second.schedule).valid
    assert any("no room for the break from 06:30" in note for note in second.facts.notes)


def test_a_limit_gives_way_to_a_heat_of_the_day_before_and_to_nothing_else(before):
    keys = {"furnaces": [own | {"min_kw": 500} for own in FURNACES], "site": {"limit_kw": 800}}
    plan = foundry.plan(second_day(job={"furnaces": ["F2"]}, **keys), after=before, rounds=1)
    assert plan.facts.audit.total_kw[:2].tolist() == [1000, 1000]
    assert plan.facts.audit.total_kw[2:].max() <= 800.01


def test_a_change_to_the_day_before_is_carried_again_even_once_this_day_has_begun(today):
    assert loads(second_day(), today) == {"A": 50}
    for now in (0, 100):
        again = foundry.replan(second_day(), today.schedule, at(now), after=first_day(-5), rounds=1)
        assert loads(second_day(), again) == {"A": 75}


def test_downtime_is_carried_until_the_furnace_is_back():
    before = first_day(-200, furnaces=down(-60, 120))
    plan = foundry.plan(second_day(), after=before, rounds=1)
    assert loads(second_day(), plan) == {"A": 120}
    back = second_day(furnaces=[FURNACES[0] | {"back": at(30)}, FURNACES[1]])
    assert loads(back, foundry.replan(back, plan.schedule, at(30), rounds=1)) == {"A": 30}


def test_work_that_waits_for_a_furnace_is_taken_over_once_that_is_back():
    before = first_day(furnaces=down(-240, 300), job={"pin": None})
    back = second_day(furnaces=[FURNACES[0] | {"back": at(30)}, FURNACES[1]])
    plan = foundry.plan(back, after=before, rounds=1)
    assert loads(back, plan) == {"A": 30, "A (day before)": 110}


@pytest.mark.parametrize("name", ["A", "A (day before)", None])
def test_a_breakdown_cuts_a_carried_heat_short_and_this_day_melts_it_again(today, name):
    actuals = [{"job": name, "stopped": at(10), "kept_kwh": 400}] if name else []
    scenario = second_day(furnaces=down(10, 30), actuals=actuals, job={"due": at(100)})
    plan = foundry.replan(scenario, today.schedule, at(20), rounds=1)
    again_kwh = 600 if name else 1000
    assert loads(scenario, plan) == {"A (day before)": 30, "A": 50 + again_kwh * 0.06}
    assert plan.summary.energy_kwh == pytest.approx(1000 / 6 + again_kwh + 1000, abs=0.1)
    assert foundry.replan(scenario, plan.schedule, at(60), rounds=1).facts.changes == ()
    third = scenario_of([], 15, 600, furnaces=FURNACES, operators=[{"id": "O"}])
    carried = foundry.plan(third, after=plan.schedule, rounds=1).schedule.carried
    assert [job.id for job in carried.jobs][-2:] == ["A (day before)", "A"]


def test_a_line_is_made_another_heat_for_a_carried_one_that_is_cut_short():
    line = {"id": "L", "holder_t": 9, "start_t": 9, "draw_t_per_h": 1}
    before = first_day(lines=[line], job={"line": "L", "tonnes": 2})
    made = [line | {"heats": {"tonnes": 2, "energy_kwh": 500}}]
    for furnaces, count in ((FURNACES, 1), (down(10, 30), 2)):  # 5 + 2 t for a call of 8 t
        scenario = scenario_of([], end=480, furnaces=furnaces, lines=made)
        assert len(loads(scenario, foundry.plan(scenario, after=before, rounds=1))) == count


def test_any_other_report_of_a_carried_heat_belongs_to_its_own_day(today):
    scenario = second_day(actuals=[{"job": "A (day before)", "tapped": at(55)}])
    with pytest.raises(foundry.InputError, match="Replan that day with this report"):
        foundry.replan(scenario, today.schedule, at(60))


def test_a_carried_heat_is_on_the_chart_the_sheets_and_the_workbook(today):
    files = plan_files(today.facts)
    workbook = zipfile.ZipFile(io.BytesIO(files["schedule.xlsx"])).read("xl/sharedStrings.xml")
    for text in (today.figure().svg, files["dispatch.html"], workbook.decode()):
        assert "A (day before)" in text
    first = operator_activities(today.facts, 0)[0]
    assert (first.kind, first.run.id, first.start_s) == ("unload", "A (day before)", 40 * 60)
    assert "Off shift" not in files["dispatch.html"]


@pytest.fixture(scope="module")
def nights(compiled):
    """Two days round the clock, each with a heat that runs past midnight."""
    monday = foundry.load_scenario(DAYS / "round-the-clock.yaml")
    dates = {"horizon.start": "2026-03-10 00:00", "horizon.end": "2026-03-11 00:00"}
    tuesday = foundry.load_scenario(
        DAYS / "round-the-clock.yaml", dates | {"jobs.N1.due": "2026-03-11 01:30"}
    )
    first = foundry.plan(monday, rounds=1)
    return monday, first, tuesday, foundry.plan(tuesday, after=first.schedule, rounds=1)


@pytest.mark.parametrize(
    ("seed", "kind"), list(enumerate(["late", "foretold", "meter", "down", "down"]))
)
def test_after_trouble_on_both_days_the_plant_can_do_what_the_later_one_shows(nights, seed, kind):
    monday, first, tuesday, second = nights
    random, day = np.random.default_rng(seed), resolve(tuesday)
    last = next(run for run in first.facts.audit.runs if run.id == "N1")
    actual, outage, now_s = report(kind, last, random, 0)
    news, now = told(monday, first.facts.day, actual, down=outage), first.facts.day.moment(now_s)
    before = foundry.replan(news, first.schedule, now, rounds=1).schedule
    now_s = int(max(day.seconds(now), 0) + random.integers(60, 600))
    tuesday = told(tuesday, day, down=(last.furnace, now_s, now_s + 1800) if seed % 2 else None)
    facts = foundry.replan(
        tuesday, second.schedule, day.moment(now_s), after=before, rounds=1
    ).facts
    assert foundry.check(tuesday, facts.schedule).valid
    runs = [*carried_runs(facts), *facts.audit.runs]
    assert list(impossibilities(facts.day, runs, 3 * 86_400)) == []
    assert sum(run.id == "N1 (day before)" and not run.stopped for run in runs) == 1
    for run in facts.audit.runs:
        spans = facts.day.furnaces[run.furnace].down
        assert not any(a < run.unload[1] and run.load[0] < b for a, b in spans)


def test_a_peak_that_a_late_change_to_the_day_before_implies_is_not_taken_as_paid_for():
    overrun = {"rule": "peak", "price_per_kw": 10, "so_far_kw": 1000}
    job = {"furnaces": ["F2"], "release": at(50)}
    scenario = second_day(job=job, tariff={"energy_price": 0.1, "overrun": overrun})
    today = foundry.plan(scenario, after=first_day(), rounds=1)
    assert today.summary.overrun_cost == 0
    # The day before now melts from 50 to 110, beside this day's heat.
    later = first_day(job={"pin": {"start": at(40)}})
    again = foundry.replan(scenario, today.schedule, at(140), after=later, rounds=1)
    assert max(load.kw for load in again.schedule.unconfirmed) == pytest.approx(1000)
    assert again.facts.notes[0].startswith("Risk: ")


def test_the_past_waits_for_an_operator_whom_the_day_before_has_kept_busy(before):
    scenario = second_day(job={"furnaces": ["F2"]})
    today = foundry.plan(scenario, after=before, rounds=1)
    again = foundry.replan(scenario, today.schedule, at(30), after=first_day(-5), rounds=1)
    assert (loads(scenario, today), loads(scenario, again)) == ({"A": 0}, {"A": 5})
    assert not again.facts.audit.deviations


def test_the_tapping_of_a_carried_heat_is_not_taken_for_this_days_job_of_that_name(before):
    job = {"release": at(200)}
    today = foundry.plan(second_day(job=job), after=before, rounds=1)
    told = second_day(job=job, actuals=[{"job": "A", "tapped": at(55)}])
    with pytest.raises(foundry.InputError, match="A is a heat of the day before"):
        foundry.replan(told, today.schedule, at(60))
