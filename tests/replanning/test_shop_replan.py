"""The rest of a day under the melt-shop rules. Times are minutes from 06:00."""

from datetime import timedelta

import pytest

import foundry
from foundry.checking.schedule import audit_schedule
from foundry.replanning.ahead.rest import Rest
from foundry.replanning.whole_day import day_and_past
from tests.checking.shop_days import heat, planted, scenario_of, schedule_of
from tests.checking.small_days import START, at

LOSSY = [{"id": name, "min_kw": 0, "max_kw": 1000, "loss_kw": 100} for name in ("F1", "F2")]
SLOW = heat("A", "F1", (0, 0), [(0, 120, 550)], (120, 120))  # 900 kWh and 2 h of loss
LINE = {"id": "L", "holder_t": 8, "min_t": 1, "start_t": 4, "draw_t_per_h": 2}


def rest_of(scenario, schedule, now):
    day, past = day_and_past(scenario, schedule, START + timedelta(minutes=now))
    return Rest(day, schedule, past)


def hour(name, furnace, start, **more):
    end = start + 60
    return heat(name, furnace, (start, start), [(start, end, 1000)], (end, end), **more)


def jobs(names, **keys):
    return [{"id": name, "energy_kwh": 1000, **keys} for name in names]


@pytest.mark.parametrize("seed", range(20))
def test_what_is_left_of_a_valid_schedule_keeps_the_rules_of_the_rest(seed):
    case, now = planted(seed), 20 + 9 * seed
    rest = rest_of(case.scenario, case.schedule, now)
    left = []
    for entry in case.heats:
        load, melt, unload = case.minutes[entry["id"]]
        if unload[0] >= now:
            steps = [(max(a, now), b, kw) for a, b, kw in melt if b > now]
            times = ([max(minute, now) for minute in load], steps, unload)
            left.append(heat(entry["id"], entry["furnace"], *times, entry["load"]["operator"]))
    future = schedule_of(*left)
    melted = {entry["id"] for entry in left if not entry["melt"]}
    for fault in audit_schedule(rest.day, future).violations:
        # The checker knows no job that is already loaded or melted.
        loading = fault.rule == "shift" and fault.job in rest.begun and ": loading" in fault.message
        assert loading or (fault.rule == "energy" and fault.job in melted), fault
    verdict = foundry.check(case.scenario, rest.joined(future))
    assert verdict.valid and not verdict.audit.deviations
    whole_room_s = dict(zip(rest.whole.lines[0].jobs, rest.whole.lines[0].room_s, strict=True))
    for job, room_s in zip(rest.day.lines[0].jobs, rest.day.lines[0].room_s, strict=True):
        assert whole_room_s[rest.open[job]] <= room_s
        assert room_s <= 60 * case.minutes[rest.day.jobs[job].id][2][1]


@pytest.mark.parametrize(
    ("now", "actual", "net_kwh"),
    [
        (60, {}, 900 - (550 - 100)),
        (60, {"delivered_kwh": 400}, 900 - (400 - 100)),
        (150, {"delivered_kwh": 1000}, 900 - (1000 - 250)),  # short, so it has gone on losing
        (60, {"stopped": at(50), "kept_kwh": 300}, 700 * 0.9),
    ],
)
def test_the_energy_left_allows_for_the_heat_lost(now, actual, net_kwh):
    scenario = scenario_of(jobs("A"), furnaces=LOSSY, actuals=[{"job": "A", **actual}])
    rest = rest_of(scenario, schedule_of(SLOW), now)
    assert rest.day.jobs[0].modes[0].net_kwh == pytest.approx(net_kwh, abs=1e-3)
    end = now + net_kwh / 900 * 60
    future = schedule_of(heat("A", "F1", (now, now), [(now, end, 1000)], (end, end)))
    verdict = foundry.check(scenario, rest.joined(future))
    assert verdict.valid and not verdict.audit.deviations


def test_a_melt_that_took_more_energy_went_on_at_its_last_set_point():
    # 25 kWh more than planned, at 550 kW
    actuals = [{"job": "A", "delivered_kwh": 1125}]
    rest = rest_of(scenario_of(jobs("A"), furnaces=LOSSY, actuals=actuals), schedule_of(SLOW), 150)
    assert rest.past.runs["A"].melt_end_s == pytest.approx(7200 + 25 / 550 * 3600, abs=1)


def test_equipment_in_use_or_returning_is_taken_up_to_its_count():
    equipment = [{"id": "ladle", "for": "unload", "return_min": 30}]
    schedule = schedule_of(hour("A", "F1", 0), hour("B", "F2", 5), hour("C", "F1", 60))
    rest = rest_of(scenario_of(jobs("ABC"), equipment=equipment), schedule, 70)
    assert rest.day.equipment[0].taken == ((70 * 60, 95 * 60),)


def test_a_melt_has_waited_if_its_supply_is_still_full():
    supplies = [{"id": "S", "furnaces": ["F1", "F2"], "max_melting": 1}]
    schedule = schedule_of(hour("A", "F1", 0), hour("B", "F2", 60))
    actuals = [{"job": "A", "started": at(20)}]
    rest = rest_of(scenario_of(jobs("AB"), supplies=supplies, actuals=actuals), schedule, 70)
    assert [(job.loaded, job.melting) for job in rest.day.jobs] == [(True, True), (True, False)]
    assert rest.day.jobs[1].modes[0].net_kwh == 1000
    actuals = [{"job": "A", "delivered_kwh": 900}, {"job": "B", "delivered_kwh": 100}]
    with pytest.raises(foundry.InputError, match="supply S has no room for B"):
        rest_of(scenario_of(jobs("AB"), supplies=supplies, actuals=actuals), schedule, 70)


def test_a_furnace_that_is_hot_with_nobody_there_waits_for_its_crew():
    operators = [
        {"id": "O", "shifts": [{"from": "06:00", "to": "06:30"}, {"from": "08:00", "to": "09:00"}]}
    ]
    plant = {"furnaces": [LOSSY[0] | {"attended": True}], "operators": operators}
    scenario, schedule = scenario_of(jobs("A"), **plant), schedule_of(SLOW)
    assert rest_of(scenario, schedule, 30).day.furnaces[0].unattended[0] == (1800, 7200)
    assert rest_of(scenario, schedule, 31).day.furnaces[0].unattended[0][0] == 3 * 3600


@pytest.mark.parametrize(
    ("level", "due", "room"),
    [
        (None, 180, 60),  # 4 + 3 t are down to min_t at 180
        ({"level_t": 2}, 120, 60),
        ({"level_t": 7}, 270, 150),  # 3 t fit once 2 are drawn
        ({"level_t": 7, "at": at(30)}, 300, 180),  # before A's 3 t arrived
        ({"level_t": 0}, 90, 60),
    ],
)
def test_a_measured_level_moves_the_due_time_and_the_room(level, due, room):
    actuals = [{"line": "L", **level}] if level else []
    scenario = scenario_of(jobs("AB", tonnes=3, line="L"), end=300, lines=[LINE], actuals=actuals)
    rest = rest_of(scenario, schedule_of(hour("A", "F1", 0), hour("B", "F2", 100)), 90)
    assert (rest.day.jobs[0].due_s, rest.day.lines[0].room_s) == (60 * due, (60 * room,))
    replanned = rest.joined(schedule_of(hour("B", "F2", 119)))
    # The reading is in the schedule now: it counts once, with or without the scenario's entry.
    for again in (scenario, scenario.model_copy(update={"actuals": ()})):
        audit = foundry.check(again, replanned).audit
        assert audit.tardiness_s["B"] == 60 * max(179 - due, 0)
        assert ("B" in {fault.job for fault in audit.violations}) == (room > 179)
        assert rest_of(again, replanned, 100).day.jobs[0].due_s == 60 * due


@pytest.mark.parametrize(("level_t", "count"), [(5, 2), (1, 3), (8, 1)])
def test_a_measured_level_changes_how_many_jobs_are_made(level_t, count):
    # From 90 to 270 the line calls for 6 t, and must be left with 1 t.
    line = LINE | {"heats": {"tonnes": 3, "energy_kwh": 1000}}
    scenario = scenario_of([], end=270, lines=[line], actuals=[{"line": "L", "level_t": level_t}])
    rest = rest_of(scenario, schedule_of(hour("L-01", "F1", 0), hour("L-02", "F2", 100)), 90)
    assert len(rest.whole.jobs) == count


@pytest.mark.parametrize(
    ("level", "message"),
    [
        ({"level_t": 9}, "takes only 8 t"),
        ({"level_t": 2, "at": at(91)}, "between the start and now"),
        ({"level_t": 8}, "never has room for A"),
    ],
)
def test_a_level_that_cannot_be_or_leaves_no_room_is_refused(level, message):
    listed, actuals = jobs("A", tonnes=3, line="L"), [{"line": "L", **level}]
    scenario = scenario_of(listed, end=160, lines=[LINE], actuals=actuals)
    with pytest.raises(foundry.InputError, match=message):
        rest_of(scenario, schedule_of(hour("A", "F1", 95)), 90)
