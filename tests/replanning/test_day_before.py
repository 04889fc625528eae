"""A day planned after another. Times are minutes from 06:00 on 3 March 2026."""

import numpy as np
import pytest

import foundry
from foundry.checking.schedule import audit_schedule
from foundry.model.resolving.resolve import resolve
from foundry.replanning.ahead.rest import Rest
from foundry.replanning.handover.day_before import closing, day_after
from foundry.replanning.whole_day import day_and_past
from tests.checking.shop_days import heat, planted, scenario_of, schedule_of, stretch
from tests.checking.small_days import at

DAY = 24 * 60
APRIL = 28 * DAY + 18 * 60


def closed(day, schedule):
    """As it is read back from its file."""
    schedule = closing(day, audit_schedule(day, schedule), schedule)
    return foundry.Schedule.model_validate_json(schedule.model_dump_json())


def tariff(rule, **more):
    return {"subscribed_kw": 600, "overrun": {"rule": rule, "price_per_kw": 1, **more}}


def hour(name, furnace, start, **more):
    end = start + 60
    return heat(name, furnace, (start, start), [(start, end, 1000)], (end, end + 10), **more)


def jobs(names, **keys):
    return [{"id": name, "energy_kwh": 1000, "unload_min": 10, **keys} for name in names]


@pytest.mark.parametrize("seed", range(12))
def test_a_day_cut_in_three_has_the_load_the_levels_and_the_billed_kw_of_the_whole(seed):
    case = planted(seed)
    rule = ["linear", "peak", "root-sum-square"][seed % 3]
    keys = case.keys | {"tariff": tariff(rule, so_far_kw=300)}
    whole = foundry.check(scenario_of(**keys), case.schedule).audit
    before = None
    for start, until in ((0, 45), (45, 82), (82, 480)):
        own = {name for name, times in case.minutes.items() if start <= times[0][0] < until}
        listed = [job for job in keys["jobs"] if job["id"] in own]
        scenario = scenario_of(**keys | {"jobs": listed}, start=start)
        day, stamped = day_after(scenario, before) if before else (resolve(scenario), lambda s: s)
        before = closed(day, stamped(schedule_of(*(h for h in case.heats if h["id"] in own))))
        verdict = foundry.check(scenario, before)
        # The cut is by loading, so a job may reach the line before one of the day before.
        assert {violation.rule for violation in verdict.violations} <= {"line-order"}
        assert day.lines[0].start_t == pytest.approx(case.level_t[start])
    assert verdict.audit.total_kw == pytest.approx(whole.total_kw[5:])
    assert verdict.audit.bill.lines[0].billed_kw == pytest.approx(whole.bill.lines[0].billed_kw)
    assert verdict.audit.holders[0].level_t[-1] == pytest.approx(case.level_t[-1])


@pytest.mark.parametrize(
    ("furnace", "start", "rules"),
    [
        ("F2", 40, set()),
        ("F2", 29, {"supply", "max-melting"}),
        ("F2", 35, {"shift"}),  # the operator is unloading
        ("F1", 35, {"shift", "furnace-overlap", "changeover"}),
        ("F1", 59, {"changeover"}),
        ("F1", 60, set()),
    ],
)
def test_a_job_that_runs_over_keeps_what_it_takes(furnace, start, rules):
    plant = {
        "operators": [{"id": "O"}],
        "supplies": [{"id": "S", "furnaces": ["F1", "F2"], "max_kw": 1500, "max_melting": 1}],
        "alloys": {"brass": {}, "copper": {"changeover_min": {"brass": 20}}},
    }
    before = schedule_of(hour("A", "F1", -30, operator="O", alloy="brass"))
    scenario = scenario_of(jobs("A", alloy="copper"), **plant)
    _, stamped = day_after(scenario, before)
    verdict = foundry.check(scenario, stamped(schedule_of(hour("A", furnace, start, operator="O"))))
    assert {violation.rule for violation in verdict.violations} == rules
    assert verdict.summary.energy_kwh == 1500


def test_equipment_that_has_not_returned_and_a_break_already_taken():
    plant = {
        "equipment": [{"id": "ladle", "for": "unload", "return_min": 45}],
        "operators": [{"id": "O", "breaks": [{"from": "05:00", "to": "07:00", "minutes": 20}]}],
    }
    scenario = scenario_of(jobs("B"), **plant)
    before = schedule_of(hour("A", "F1", -100), breaks=[stretch(-25, -5, operator="O")])
    day, _ = day_after(scenario, before)
    assert day.equipment[0].taken == ((0, 15 * 60),)
    assert (len(resolve(scenario).breaks), len(day.breaks)) == (1, 0)


@pytest.mark.parametrize(
    ("start", "so_far_kw"),
    [
        (APRIL - 15, 50 + 400),
        (APRIL, 0),  # a new month
        (APRIL + 15, 400),  # only what the day before drew in the new month
    ],
)
def test_the_run_up_is_that_of_the_period_in_which_the_day_starts(start, so_far_kw):
    first = scenario_of(jobs("A"), APRIL - 300, start, tariff=tariff("linear", so_far_kw=50))
    before = closed(resolve(first), schedule_of(hour("A", "F1", APRIL - 30)))
    day, _ = day_after(scenario_of(jobs("B"), start, start + 300, tariff=tariff("linear")), before)
    assert day.rates.charges[0].so_far_kw == so_far_kw


def test_a_lines_jobs_are_made_for_the_level_and_the_metal_on_its_way():
    # At 120 the holder has 5 - 4 t, and A brings 3 t at 130. The next 4 h call for 8 t.
    line = {"id": "L", "holder_t": 9, "start_t": 5, "draw_t_per_h": 2}
    first = scenario_of(jobs("A", tonnes=3, line="L"), end=120, lines=[line])
    before = closed(resolve(first), schedule_of(hour("A", "F1", 60)))
    line |= {"heats": {"tonnes": 2, "energy_kwh": 500}}
    day, _ = day_after(scenario_of([], 120, 360, lines=[line]), before)
    assert [job.due_s / 60 for job in day.jobs] == [120, 180]
    assert day.lines[0].room_s == (600, 600)


def test_a_schedule_that_records_nothing_is_used_as_far_as_it_goes():
    line = {"id": "L", "holder_t": 9, "start_t": 5, "draw_t_per_h": 0}
    keys = {"lines": [line], "tariff": tariff("peak"), "site": {"base_load_kw": 100}}
    day, _ = day_after(scenario_of(jobs("B"), **keys), schedule_of(hour("A", "F1", -300)))
    assert (day.rates.charges[0].so_far_kw, day.lines[0].start_t) == (500, 5)
    assert ["run-up" in day.notes[0], "no level for L" in day.notes[1]] == [True, True]


def test_a_replan_keeps_what_was_carried():
    scenario = scenario_of([])
    day, stamped = day_after(scenario, schedule_of(hour("A", "F1", -30)))
    schedule = stamped(schedule_of())
    whole, past = day_and_past(scenario, schedule, day.moment(600))
    again = Rest(whole, schedule, past).joined(schedule_of())
    assert np.trim_zeros(foundry.check(scenario, again).audit.total_kw).tolist() == [1000, 1000]
    with pytest.raises(foundry.InputError, match="continues the day before from 2026-03-03 06:00"):
        foundry.check(scenario_of([], start=15), again)


@pytest.mark.parametrize(
    ("before", "message"),
    [
        (hour("A", "Kiln", -300), "another plant: this one has no Kiln"),
        (heat("A", "F1", (-9, -9), [(-9, 9, 5000)], (9, 9)), "another plant: A would go on"),
        (hour("A", "F1", 0), "not before this horizon's start"),
        (hour("A", "F1", -365 * DAY), f"ends at {at(70 - 365 * DAY)[:16]}, over 31 days"),
    ],
)
def test_a_schedule_of_another_plant_or_day_is_refused(before, message):
    with pytest.raises(foundry.InputError, match=message):
        day_after(scenario_of(jobs("B")), schedule_of(before))
