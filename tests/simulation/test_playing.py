"""One day with chosen slips, whose outcome is worked out by hand. Minutes count from 06:00."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import foundry
from foundry.checking.schedule import audit_schedule
from foundry.model.day import Controller
from foundry.model.resolving.resolve import resolve
from foundry.simulation.inputs import inputs_of_schedule
from foundry.simulation.playing import play
from foundry.simulation.risk import risk_of
from foundry.simulation.slips import draw_slips, no_slips
from foundry.simulation.tables import LOADING, MELTING, UNLOADING
from tests.days import job, span
from tests.report import plans

ROOT = Path(__file__).parents[2]
TASKS = {"load_min": 10, "unload_min": 10}


def furnaces(**keys):
    return [{"id": f, "min_kw": 200, "max_kw": 1000, "hold_kw": 100} | keys for f in ("F1", "F2")]


def heat(day, name, furnace, at, operator=None, unloader=None):
    """Ten minutes of loading, an hour at 1,000 kW, and ten minutes of unloading."""
    melt = [(at + 10, at + 70, 1000)]
    entry = plans.heat(day, name, furnace, (at, at + 10), melt, (at + 70, at + 80), operator)
    entry["unload"]["operator"] = unloader or operator
    return entry


def pair(second_at, on="F2", operator=None, a=(), b=(), pauses=(), **keys):
    """A starts on F1 at minute 0, and B later."""
    jobs = [job("A", **TASKS, **dict(a)), job("B", **TASKS, **dict(b))]
    day = plans.day_of(**{"furnaces": furnaces(), "jobs": jobs} | keys)
    heats = [heat(day, "A", "F1", 0, operator), heat(day, "B", on, second_at, operator)]
    breaks = [
        {"operator": operator, "start": day.moment(60 * start), "end": day.moment(60 * end)}
        for start, end in pauses
    ]
    return plans.facts_of(day, heats, breaks=breaks)


def played(facts, *factors, controller_kw=None, **controller):
    """Each factor is (job, task, factor)."""
    day, slips = facts.day, no_slips(facts.day)
    for index, task, factor in factors:
        slips.jobs[0, index, task] = factor
    settings_kw = controller_kw and np.full(len(day.base_kw), float(controller_kw))
    return play(
        inputs_of_schedule(day, facts.schedule), slips, Controller(settings_kw, **controller)
    )


def starts(result):
    return (result.starts_s[0] / 60).round(2).tolist()


@pytest.mark.parametrize("make", plans.ALL)
def test_without_slips_the_day_is_the_checkers(make):
    facts = make()
    result, audit = played(facts), facts.audit
    assert result.load_kw[0, : result.intervals[0]] == pytest.approx(audit.total_kw, abs=1e-6)
    assert result.total_cost[0] == pytest.approx(audit.bill.total_cost)
    assert result.total_late_s[0] == pytest.approx(sum(audit.tardiness_s.values()))


@pytest.mark.parametrize("name", ["format-1", "format-1-shop"])
def test_released_schedules_play_as_they_are_billed(name):
    schedule = foundry.load_schedule(ROOT / f"tests/released/{name}.json")
    day = resolve(foundry.load_scenario(ROOT / f"tests/released/{name}.yaml"), record=schedule)
    result = play(inputs_of_schedule(day, schedule), no_slips(day))
    assert result.total_cost[0] == pytest.approx(audit_schedule(day, schedule).bill.total_cost)


def test_set_points_go_by_the_clock_and_the_last_one_holds():
    # C loads 15 minutes longer, and misses 225 kWh at 900 kW. At 300 kW that takes 45 minutes.
    result = played(plans.morning(), (2, LOADING, 2))
    assert result.melted_s[0, 2] / 60 == pytest.approx(195 + 45)
    assert result.late_s[0].tolist() == [0, 0, 60 * 60]


def test_early_metal_holds_until_its_planned_time():
    result = played(pair(100), (0, MELTING, 0.75))  # melted at minute 55, and unloaded at 70
    assert starts(result)[:3] == [0, 10, 70]
    assert result.load_kw[0, 3:5] == pytest.approx([(10 * 1000 + 5 * 100) / 15, 10 * 100 / 15])


def test_a_slow_melt_loses_heat_for_longer():
    day = plans.day_of(furnaces=furnaces(loss_kw=100), jobs=[job("A")])  # 900 kWh net
    facts = plans.facts_of(day, [plans.heat(day, "A", "F1", (0, 0), [(0, 135, 500)], (135, 135))])
    assert played(facts, (0, MELTING, 1.2)).load_kw.sum() / 4 == pytest.approx(500 * 1080 / 400)


BREAK = {"id": "Ann", "breaks": [span("07:00", "08:00", minutes=15)]}
ALLOYS = {"brass": {}, "copper": {"changeover_min": {"brass": 20}}}
CHANGE = {"alloys": ALLOYS, "a": {"alloy": "brass"}, "b": {"alloy": "copper"}}
CRANE = {"id": "Crane", "for": ["load", "unload"], "return_min": 5}


@pytest.mark.parametrize(
    ("planned", "keys", "loaded"),
    [
        (80, {}, 80),
        (80, {"on": "F1"}, 90),
        (100, {"on": "F1", **CHANGE}, 110),
        (80, {"operator": "Ann", "operators": [{"id": "Ann"}]}, 90),
        (95, {"operator": "Ann", "operators": [BREAK], "pauses": [(80, 95)]}, 105),
        (80, {"b": {"after": ["A"]}}, 90),
        (85, {"equipment": [CRANE]}, 95),
        (85, {"equipment": [CRANE | {"count": 2}]}, 85),
    ],
    ids=["nothing", "furnace", "changeover", "operator", "break", "after", "crane", "two cranes"],
)
def test_a_loading_waits_for_what_it_needs(planned, keys, loaded):
    """A is unloaded by minute 90 instead of 80."""
    assert starts(played(pair(planned, **keys), (0, UNLOADING, 2)))[3] == loaded


@pytest.mark.parametrize(
    ("supply", "melting", "melted"),
    [
        ({"max_melting": 1}, 85, 145),
        ({"max_kw": 1100}, 85, 145),  # 100 kW to spare is under B's least power
        ({"max_kw": 1500}, 70, 135),  # they share 750 kW each, until A has its 250 kWh at 90
    ],
)
def test_a_melt_waits_for_its_supply_or_shares_it(supply, melting, melted):
    facts = pair(60, supplies=[{"id": "S", "furnaces": ["F1", "F2"], **supply}])
    result = played(facts, (0, MELTING, 1.25))
    assert starts(result)[4] == melting
    assert result.melted_s[0, 1] / 60 == pytest.approx(melted, abs=0.01)


def test_the_day_befores_heat_keeps_its_part_of_a_supply():
    facts = pair(200, supplies=[{"id": "S", "furnaces": ["F1", "F2"], "max_kw": 1000}])
    supply = replace(facts.day.supplies[0], drawn=((70 * 60, 100 * 60, 500.0),))
    result = played(replace(facts, day=replace(facts.day, supplies=(supply,))), (0, MELTING, 1.1))
    assert result.melted_s[0, 0] / 60 == pytest.approx(70 + 12, abs=0.01)  # 100 kWh at 500 kW


@pytest.mark.parametrize(("factor", "loaded"), [(3, 100), (5, 240)])
def test_a_heat_that_would_run_well_into_downtime_waits_for_its_end(factor, loaded):
    facts = pair(80, on="F1", furnaces=furnaces(unavailable=[span("08:40", "10:00")]))
    assert starts(played(facts, (0, UNLOADING, factor)))[3] == loaded


@pytest.mark.parametrize(
    ("factor", "relief", "attended", "unloaded"),
    [
        (1.5, False, False, 180),
        (2, False, False, 1440),
        (2, True, False, 210),
        (2, False, True, 210),
    ],
    ids=["overtime", "next shift", "relief", "attended"],
)
def test_a_task_that_slips_past_the_shift(factor, relief, attended, unloaded):
    operators = [{"id": "Ann", "shifts": [span("06:00", "08:40")]}]
    operators += [{"id": "Bo", "shifts": [span("08:40", "12:00")]}] * relief
    facts = pair(80, operator="Ann", operators=operators, furnaces=furnaces(attended=attended))
    result = played(facts, (1, MELTING, factor))
    assert starts(result)[5] == unloaded
    assert risk_of(result, facts.audit).overtime_probability == (not relief and unloaded < 1440)


def test_an_attended_melt_does_not_start_if_it_would_be_left_alone():
    operators = [{"id": "Ann", "shifts": [span("06:00", "08:40")]}]
    facts = pair(80, operator="Ann", operators=operators, furnaces=furnaces(attended=True))
    assert starts(played(facts, (1, LOADING, 6)))[4] == 1440


def line_day():
    """The holder is down to nothing at minute 100, and has room for 4 t from minute 20."""
    line = {"id": "L", "holder_t": 8, "start_t": 5, "draw_t_per_h": 3}
    fed = {"line": "L", "tonnes": 4}
    horizon = {"start": "2026-03-03 06:00", "end": "09:00", "timezone": "Europe/Paris"}
    return pair(20, lines=[line], a=fed, b=fed, horizon=horizon)


@pytest.mark.parametrize(("factor", "stands_still"), [(1.25, 0), (1.5, 1)])
def test_a_line_gets_its_heats_in_order_and_stops_without_them(factor, stands_still):
    facts = line_day()
    result = played(facts, (0, MELTING, factor))
    arrives = 20 + 60 * factor
    assert result.ends_s[0, UNLOADING::3] / 60 == pytest.approx([arrives, max(arrives, 100)])
    assert risk_of(result, facts.audit).standstill_probability == stands_still


def test_a_quick_unloading_does_not_overfill_the_holder():
    result = played(line_day(), (1, UNLOADING, 0.5))  # 5 + 4 + 4 t fit once 5 t are drawn
    assert result.ends_s[0, 5] / 60 == pytest.approx(100, abs=0.02)


def test_holding_cannot_starve_the_melt_that_it_waits_for():
    line = {"id": "L", "holder_t": 20, "start_t": 9, "draw_t_per_h": 1}
    fed = {"line": "L", "tonnes": 1}
    day = plans.day_of(
        furnaces=furnaces(min_kw=1000),
        supplies=[{"id": "S", "furnaces": ["F1", "F2"], "max_kw": 1000}],
        lines=[line],
        jobs=[job("A", **TASKS, **fed), job("B", **TASKS, **fed)],
    )
    facts = plans.facts_of(day, [heat(day, "A", "F1", 0), heat(day, "B", "F2", 60)])
    assert played(facts, (0, LOADING, 8)).finished  # B melts first, and then holds for A


def test_a_controller_turns_an_overrun_into_lateness():
    # Between minutes 45 and 120 the site gets 1,300 kW beside its base load, and no more.
    facts = plans.morning()
    result = played(facts, controller_kw=1500)
    assert result.billed_kw.max() == pytest.approx(1500)
    assert result.costs[1][0] == pytest.approx(0, abs=1e-6)
    # A gets 100 kW and 9/16 of the 1,100 above the two least powers, for its last 500 kWh.
    assert result.melted_s[0, 0] / 60 == pytest.approx(45 + 60 * 500 / (100 + 1100 * 9 / 16))
    assert result.total_late_s[0] > played(facts).total_late_s[0]


def test_a_controller_cuts_the_furnaces_of_its_shed_order_first():
    # From 06:15, 1,500 kW leave F2 500 beside F1. When A is in at 07:10, B has 542 of 1,000 kWh.
    result = played(pair(0), controller_kw=1500, shed_order=(1,))
    assert result.melted_s[0] / 60 == pytest.approx([70, 70 + 27.5])


@pytest.mark.parametrize(("catch_up", "melted_min"), [(False, 140), (True, 130)])
def test_a_melt_that_is_behind_catches_up_at_its_highest_power(catch_up, melted_min):
    day = plans.day_of(furnaces=furnaces(), jobs=[job("A", **TASKS)])
    slow = plans.heat(day, "A", "F1", (0, 10), [(10, 130, 500)], (130, 140))
    result = played(plans.facts_of(day, [slow]), (0, LOADING, 2), catch_up=catch_up)
    assert result.melted_s[0, 0] / 60 == pytest.approx(melted_min, abs=0.15)


@pytest.mark.parametrize(
    ("due", "factor", "on_time"),
    [("07:20", 1.45, True), ("07:20", 1.55, False), ("07:00", 1.45, True), ("07:00", 1.55, False)],
)
def test_a_day_is_on_time_up_to_five_minutes_past_the_due_time_or_the_plan(due, factor, on_time):
    result = played(pair(100, a={"due": due}), (0, LOADING, factor))
    assert result.on_time.tolist() == [on_time]


def test_a_line_stands_still_for_as_long_as_its_metal_is_overdue():
    # Its 1.5 t last until 07:30, and A arrives at 07:20 as planned.
    line = {"id": "L", "holder_t": 9, "start_t": 1.5, "draw_t_per_h": 1}
    facts = pair(100, a={"line": "L", "tonnes": 5}, lines=[line])
    for factor, still_min in ((1.9, 0), (2.2, 2), (4, 20)):
        risk = risk_of(played(facts, (0, LOADING, factor)), facts.audit)
        assert risk.standstill_min.mean == pytest.approx(still_min, abs=0.02)
        assert risk.on_time_probability == (still_min == 0)


def test_a_controller_that_acts_on_readings_lets_a_melt_run_free_until_the_next():
    facts = pair(0)
    ideal, read = (played(facts, controller_kw=500, reading_s=s) for s in (0, 420))
    assert ideal.load_kw[0, 0] == pytest.approx(500)
    # Both melt from 06:10 at 1,000 kW, and are first seen at 06:14. Then they get their least.
    assert read.load_kw[0, 0] == pytest.approx((2000 * 4 + 400) / 15)


def test_a_controller_stops_at_the_least_power():
    result = played(pair(0), controller_kw=100)
    assert result.load_kw[0, 1:20] == pytest.approx(400)
    assert result.melted_s[0] / 60 == pytest.approx([310, 310])


def test_what_precedes_a_replan_does_not_slip():
    facts = plans.morning()
    day = facts.day
    schedule = facts.schedule.model_copy(update={"replanned_at": day.moment(60 * 60)})
    result = play(
        inputs_of_schedule(day, schedule), draw_slips(day, 20, 0), Controller(np.full(999, 1500.0))
    )
    assert result.load_kw[:, :4] == pytest.approx(np.tile(facts.audit.total_kw[:4], (20, 1)))
    halfway = played(replace(facts, schedule=schedule), (0, LOADING, 3), (0, MELTING, 2))
    assert halfway.melted_s[0, 0] / 60 == pytest.approx(90)  # only its last 15 minutes double


def test_slips_have_a_mean_of_one_and_the_stated_spread():
    day = plans.morning().day
    slips = draw_slips(day, 20_000, 1)
    assert slips.jobs.mean(axis=(0, 1)) == pytest.approx(1, abs=0.002)
    assert np.log(slips.jobs).std(axis=(0, 1)) == pytest.approx([0.15, 0.03, 0.15], rel=0.02)
    assert np.log(slips.base_load).std() == pytest.approx(0.03, rel=0.02)
    assert not np.isin(draw_slips(day, 9, 1, retiming=True).jobs, slips.jobs[:9]).any()
