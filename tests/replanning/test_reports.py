"""The past, played with what is reported. Times are minutes from 06:00."""

from datetime import timedelta
from types import SimpleNamespace

import pytest

import foundry
from foundry.model.resolving.resolve import resolve
from foundry.replanning.changes import haste_notes
from foundry.replanning.handover.day_before import day_after
from foundry.replanning.happened.runs import load_kw_of
from foundry.replanning.whole_day import day_and_past
from tests.checking.shop_days import heat, scenario_of, schedule_of, stretch
from tests.checking.small_days import START, at

pytestmark = pytest.mark.usefixtures("compiled")
FURNACES = [{"id": name, "min_kw": 500, "max_kw": 1000} for name in ("F1", "F2")]
TWINS = [{"id": "S", "furnaces": ["F1", "F2"], "max_kw": 1000}]
PEAK = {"energy_price": 0.1, "overrun": {"rule": "peak", "price_per_kw": 10, "so_far_kw": 1000}}


def hour(name, furnace, start, **more):
    """Loaded 10 min before it melts, and out 10 min after."""
    end = start + 60
    return heat(name, furnace, (start - 10, start), [(start, end, 1000)], (end, end + 10), **more)


# One melt after the other, at the peak that is paid for.
PLAN = schedule_of(hour("A", "F1", 10), hour("B", "F2", 70), hour("C", "F1", 130))


def day(*actuals, **keys):
    jobs = [{"id": name, "energy_kwh": 1000, "load_min": 10, "unload_min": 10} for name in "ABC"]
    return scenario_of(jobs, **{"furnaces": FURNACES, "actuals": actuals, "tariff": PEAK} | keys)


def past(now, *actuals, plan=PLAN, **keys):
    return day_and_past(day(*actuals, **keys), plan, START + timedelta(minutes=now))[1]


def replan(now, *actuals, plan=PLAN, **keys):
    scenario = day(*actuals, **keys)
    found = foundry.replan(scenario, plan, at(now), rounds=1, robust=False)
    assert foundry.check(scenario, found.schedule).summary.total_cost == found.summary.total_cost
    return found


def minutes(run):
    times_s = (run.load[0], run.melt_start_s, run.melt_end_s, run.unload[1])
    return [round(at_s / 60, 1) for at_s in times_s]


LATE = {"job": "A", "started": at(20)}


def test_a_twin_waits_for_the_supply_and_holds_up_the_next():
    runs = past(155, LATE, supplies=TWINS).runs
    assert [minutes(runs[name])[:2] for name in "ABC"] == [[20, 30], [60, 90], [120, 150]]


def test_the_controller_cuts_both_melts_to_its_setting():
    # From 06:30 to 07:10 A has 667 kWh. The other 333 take 40 min at its half of the setting.
    found = past(150, LATE, site={"controller": {"kw": 1000}})
    assert minutes(found.runs["A"])[2] == pytest.approx(110, abs=0.2)
    assert not found.unconfirmed


def test_under_a_controller_more_energy_than_planned_is_no_peak():
    # The two share 1,420 kW. A has taken 180 kWh more in the same time, so B was cut.
    heats = [
        heat(n, f, (0, 10), [(10, 95, 705.8824)], (95, 105)) for n, f in (("A", "F1"), ("B", "F2"))
    ]
    plan = schedule_of(*heats, hour("C", "F1", 200))
    told = {"job": "A", "started": at(0), "tapped": at(105), "delivered_kwh": 1180}
    found = past(150, told, plan=plan, site={"controller": {"kw": 1420}})
    assert found.runs["A"].delivered_kwh == pytest.approx(1180, abs=0.1)
    assert load_kw_of(resolve(day()), found.begun).max() <= 1420.01


def test_a_small_delay_pushes_the_plan_back_and_moves_nothing_else():
    plan = replan(30, LATE, supplies=TWINS, objective={"move_cost": 50}).schedule
    starts = [(job.load.start - START, job.melt[0].start - START) for job in plan.jobs]
    assert [[at.seconds / 60 for at in own] for own in starts] == [[20, 30], [60, 90], [120, 150]]


def test_the_crew_does_one_thing_at_a_time_and_takes_its_break_afterwards():
    crew = [{"id": "O", "breaks": [{"from": "07:00", "to": "08:00", "minutes": 10}]}]
    heats = (hour("A", "F1", 10, operator="O"), hour("B", "F2", 70, operator="O"))
    plan = schedule_of(*heats, breaks=[stretch(80, 90, operator="O")])
    found = past(100, {"job": "B", "started": at(65)}, plan=plan, operators=crew)
    assert found.runs["A"].unload == (75 * 60, 85 * 60)
    assert found.pauses == [("O", 85 * 60, 95 * 60)]


def test_a_peak_that_is_only_worked_out_is_a_risk_and_not_paid_for_until_it_is_read():
    # A melts beside B from 07:10 to 07:30, so one interval has 2,000 kW. Power is dear from 09:15,
    # so the new job R melts beside C as far as that raises no peak.
    prices = [{"from": "06:00", "value": 0.1}, {"from": "09:15", "value": 0.5}]
    keys = {"tariff": PEAK | {"energy_price": prices}, "objective": {"move_cost": 0.01}}

    def replanned(plan, *actuals):
        scenario = day(*actuals, **keys)
        jobs = (*scenario.jobs, scenario.jobs[0].model_copy(update={"id": "R"}))
        return foundry.replan(scenario.model_copy(update={"jobs": jobs}), plan, at(120), rounds=1)

    doubted = replanned(PLAN, LATE)
    assert doubted.facts.audit.total_kw[5] == 2000 and doubted.summary.overrun_cost == 10_000
    assert doubted.facts.audit.total_kw[8:].max() <= 1000.01
    assert "2,000 kW at 07:15. That is 10,000.00" in doubted.facts.notes[0]
    tomorrow = scenario_of([], 1440, 1500, furnaces=FURNACES, tariff=PEAK)
    assert day_after(tomorrow, doubted.schedule)[0].rates.charges[0].so_far_kw == pytest.approx(
        1000, abs=0.01
    )

    read = replanned(doubted.schedule, LATE, {"peak_kw": 1500})
    assert read.summary.overrun_cost == pytest.approx(5000, abs=0.1)
    assert 1100 < read.facts.audit.total_kw[8:].max() <= 1500.01
    assert not any("Risk" in note for note in read.facts.notes)
    assert day_after(tomorrow, read.schedule)[0].rates.charges[0].so_far_kw == pytest.approx(
        1500, abs=0.01
    )


@pytest.mark.parametrize(
    ("actual", "times", "kwh"),
    [
        ({"tapped": at(80), "delivered_kwh": 950}, [0, 10, 67, 80], 950),
        ({"tapped": at(95)}, [0, 10, 70, 95], 1000),  # it held
        ({"tapped": at(95), "delivered_kwh": 1050}, [0, 10, 73, 95], 1050),
        ({"tapped": at(80), "delivered_kwh": 1050}, [0, 7, 70, 80], 1050),  # a quick loading
        ({"delivered_kwh": 950}, [0, 10, 67, 80], 950),  # due out so long ago that it is out
        ({"started": at(5), "tapped": at(85)}, [5, 15, 75, 85], 1000),
    ],
)
def test_a_finished_heat_stays_finished(actual, times, kwh):
    found = past(240, {"job": "A", **actual})
    assert (minutes(found.runs["A"]), found.is_over("A")) == (times, True)
    assert found.runs["A"].delivered_kwh == pytest.approx(kwh, abs=0.3)
    assert minutes(found.runs["C"]) == [120, 130, 190, 200]


def test_a_heat_that_is_not_out_yet_keeps_its_furnace():
    plan = replan(125, {"job": "A", "tapped": at(150)})
    first, _, third = plan.schedule.jobs
    assert first.unload.end >= START + timedelta(minutes=150)
    assert third.load.start >= START + timedelta(minutes=125)


def test_a_heat_is_out_by_the_reported_start_of_the_next():
    plan = schedule_of(hour("A", "F1", 10), hour("C", "F1", 90))
    found = past(100, {"job": "C", "started": at(77)}, plan=plan)
    assert minutes(found.runs["A"])[3] == 77 and "A is taken to have left F1" in found.notes[0]


def test_a_heat_that_went_first_leaves_the_other_to_follow():
    runs = past(100, {"job": "C", "started": at(2)}).runs
    assert (minutes(runs["C"]), minutes(runs["A"])[0]) == ([2, 12, 72, 82], 82)


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ({"started": at(50)}, {"started": at(5)}),
        ({"started": at(5)}, {"started": at(50)}),
        ({"tapped": at(135)}, {"tapped": at(82)}),
        ({"tapped": at(90), "delivered_kwh": 1200}, {"tapped": at(90), "delivered_kwh": 1020}),
        ({"stopped": at(60), "kept_kwh": 700}, {"stopped": at(30), "kept_kwh": 100}),
        ({"stopped": at(30)}, {"stopped": at(60)}),
        ({"stopped": at(30)}, {"withdrawn": True}),
        ({"started": at(50)}, {"withdrawn": True}),
    ],
)
def test_a_corrected_report_leaves_the_past_that_the_right_one_would_have(wrong, right):
    first = replan(140, {"job": "A", **wrong}, supplies=TWINS).schedule
    direct, corrected = (
        past(140, {"job": "A", **right}, plan=plan, supplies=TWINS) for plan in (PLAN, first)
    )
    assert sorted(corrected.begun, key=minutes) == sorted(direct.begun, key=minutes)
    assert [kwh for _, kwh in corrected.stopped] == [kwh for _, kwh in direct.stopped]


def test_a_start_that_is_foretold_can_come_sooner_after_all():
    keys = {"furnaces": FURNACES[:1], "end": 240}
    plan = schedule_of(hour("A", "F1", 10), hour("B", "F1", 90), hour("C", "F1", 170))
    late = replan(165, {"job": "C", "started": at(220)}, plan=plan, **keys)
    sooner = replan(170, {"job": "C", "started": at(175)}, plan=late.schedule, **keys)
    assert (late.summary.max_tardiness_min, sooner.summary.max_tardiness_min) == (60, 15)


def test_what_was_to_be_loaded_into_a_furnace_that_was_down_has_not_begun():
    down = [FURNACES[0] | {"unavailable": {"from": at(40), "to": at(600)}}, FURNACES[1]]
    plan = replan(150, {"job": "A", "stopped": at(40)}, furnaces=down)
    assert {job.furnace for job in plan.schedule.jobs} == {"F2"}
    assert "Taken as not begun: C." in plan.facts.notes


@pytest.mark.parametrize(
    ("actuals", "message"),
    [
        ([{"job": "A", "started": at(30), "tapped": at(20)}], "tapped only after 06:30"),
        ([{"job": "A", "started": at(0), "tapped": at(25)}], "cannot have been out by 06:25"),
        ([{"job": "A", "tapped": at(80), "stopped": at(50)}], "both tapped and stopped"),
        ([{"job": "A", "tapped": at(80), "delivered_kwh": 1400}], "F1 has no room for A"),
        ([{"job": "A", "tapped": at(140)}, {"job": "C", "started": at(125)}], "before A left F1"),
        ([{"peak_kw": 900, "at": at(500)}], "between the start and now"),
        ([{"peak_kw": 900}, {"peak_kw": 950}], "a peak already"),
    ],
)
def test_what_cannot_have_happened_is_refused_at_its_entry(actuals, message):
    with pytest.raises(foundry.InputError, match=rf"actuals\[\d\]: .*{message}"):
        past(150, *actuals)


def test_bills_are_compared_over_the_same_hours_and_what_no_longer_fits_is_named():
    # All three melt, at the same price, but C only tomorrow. The base load is no cost of that.
    down = {"unavailable": {"from": at(145), "to": at(1440)}}
    keys = {"site": {"base_load_kw": 400}, "tariff": {"energy_price": 0.1}}
    plan = schedule_of(hour("A", "F1", 10), hour("B", "F2", 70), hour("C", "F1", 160))
    found = replan(145, plan=plan, furnaces=[own | down for own in FURNACES], **keys)
    assert found.summary.total_cost > found.facts.previous_cost + 600
    assert f"the bill stays at {found.facts.previous_cost:.2f}" in str(found)
    assert found.facts.notes[0].startswith("No longer done by") and ": C." in found.facts.notes[0]


def test_a_small_excess_that_the_controller_could_have_cut_is_not_billed_unless_it_is_read():
    # Both are measured, and have no spare second, so the reports come to a little over 1,400 kW.
    plan = schedule_of(
        *(
            heat(name, furnace, (0, 10), [(10, 100, 666.6667)], (100, 110))
            for name, furnace in (("A", "F1"), ("B", "F2"))
        ),
        hour("C", "F1", 200),
    )
    told = [{"job": n, "started": at(0), "tapped": at(110), "delivered_kwh": 1230} for n in "AB"]
    overrun = PEAK["overrun"] | {"so_far_kw": 1400}
    keys = {"site": {"controller": {"kw": 1400}}, "tariff": PEAK | {"overrun": overrun}}
    first = replan(150, *told, plan=plan, **keys)
    assert any("the controller is taken to have held 1,400 kW" in n for n in first.facts.notes)
    later = replan(170, *told, plan=first.schedule, **keys)
    assert [own.summary.overrun_cost for own in (first, later)] == [0, 0]
    read = replan(180, *told, {"peak_kw": 1420}, plan=later.schedule, **keys)
    assert read.summary.overrun_cost == pytest.approx(200)


def test_a_measured_melt_leaves_its_twin_the_least_power_if_that_is_enough():
    supplies = [TWINS[0] | {"max_kw": 1500}]
    plan = schedule_of(
        heat("A", "F1", (0, 10), [(10, 40, 1000), (40, 100, 500)], (100, 110)),
        heat("B", "F2", (30, 40), [(40, 100, 1000)], (100, 110)),
    )
    told = {"job": "A", "started": at(0), "tapped": at(110), "delivered_kwh": 1300}
    furnaces = [FURNACES[0] | {"max_kw": 1500}, FURNACES[1]]
    runs = past(150, told, plan=plan, supplies=supplies, furnaces=furnaces).runs
    assert runs["A"].delivered_kwh == pytest.approx(1300, abs=0.1)
    assert min(kw for *_, kw in runs["B"].melt) >= 500


@pytest.mark.parametrize("now", [230, 600])
def test_the_last_heat_can_be_reported_after_the_day_was_to_end(now):
    found = replan(now, {"job": "C", "tapped": at(225)}, end=200)
    assert found.schedule.jobs[2].unload.end == START + timedelta(minutes=225)
    with pytest.raises(foundry.InputError, match="after the horizon and its work have ended"):
        replan(now, end=200)


def test_the_clock_time_of_a_tapping_is_on_the_day_of_its_heat():
    plan = schedule_of(hour("A", "F1", 10), hour("B", "F2", 70), hour("C", "F1", 1400))
    runs = past(1500, {"job": "C", "tapped": "06:45"}, plan=plan, end=1440).runs
    assert runs["C"].unload[1] == 1485 * 60


def test_work_that_waits_for_the_next_month_is_not_charged_with_that_months_peak():
    start = 28 * 1440  # 31 March
    plan = schedule_of(
        hour("A", "F1", start + 10), hour("B", "F2", start + 70), hour("C", "F1", start + 130)
    )
    down = FURNACES[0] | {"unavailable": {"from": at(start + 120), "to": at(start + 1440)}}
    keys = {"furnaces": [down, FURNACES[1]], "site": {"base_load_kw": 100}}
    keys |= {"start": start, "end": start + 480}
    keys |= {"tariff": PEAK | {"overrun": PEAK["overrun"] | {"so_far_kw": 1100}}}
    keys |= {"pins": {"C": {"furnace": "F1"}}}
    waiting = replan(start + 100, plan=plan, **keys)
    back = replan(start + 110, plan=waiting.schedule, **keys | {"furnaces": FURNACES})
    assert waiting.summary.overrun_cost > 5000
    for facts in (waiting.facts, back.facts):
        change = facts.summary.total_cost - facts.further_hours_cost - facts.previous_cost
        assert change == pytest.approx(0, abs=0.1)


def test_a_search_that_runs_out_of_time_says_so_if_it_adds_a_peak():
    first = replan(0)
    jobs = [job.model_copy(update={"due": at(80)}) for job in day().jobs[:2]]
    rushed = day().model_copy(update={"jobs": tuple(jobs)})
    facts = foundry.replan(rushed, first.schedule, at(0), rounds=1).facts

    def notes(lower_bound):
        summary = facts.summary.model_copy(update={"lower_bound": lower_bound})
        own = SimpleNamespace(day=facts.day, audit=facts.audit, summary=summary)
        return list(haste_notes(facts.day, facts.day, first.schedule, own))

    assert "adds 10,000.00" in notes(300)[0]
    assert not notes(facts.summary.total_cost)
