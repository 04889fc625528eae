"""A line's heats in a replan. Times are minutes from 06:00."""

from datetime import timedelta

import pytest

import foundry
from foundry.model.resolving.resolve import resolve
from tests.checking.shop_days import heat, scenario_of, schedule_of
from tests.checking.small_days import START, at

pytestmark = pytest.mark.usefixtures("compiled")
# It needs 2 t at 100, 160 and 220.
LINE = {"id": "L", "holder_t": 12, "start_t": 10 / 3, "draw_t_per_h": 2}
FURNACES = [{"id": name, "min_kw": 1000, "max_kw": 1000} for name in ("F1", "F2")]
F1_DOWN = [FURNACES[0] | {"unavailable": {"from": at(50), "to": at(1440)}}, FURNACES[1]]
CUT = [{"job": "A", "stopped": at(50)}]


def hour(name, furnace, start):
    end = start + 60
    return heat(name, furnace, (start, start), [(start, end, 1000)], (end, end))


PLAN = schedule_of(hour("A", "F1", 0), hour("B", "F2", 30), hour("C", "F1", 120))


def day(alloys="ggg", **keys):
    jobs = [
        {"id": name, "energy_kwh": 1000, "tonnes": 2, "line": "L", "alloy": alloy}
        for name, alloy in zip("ABC", alloys, strict=True)
    ]
    return scenario_of(jobs, **{"furnaces": FURNACES, "lines": [LINE], "end": 280} | keys)


def replan(scenario, now, plan=PLAN):
    found = foundry.replan(scenario, plan, at(now), rounds=1)
    verdict = foundry.check(scenario, found.schedule)
    assert verdict.valid and verdict.audit.tardiness_s == found.facts.audit.tardiness_s
    return found


def arrivals(plan):
    return "".join(job.id for job in sorted(plan.schedule.jobs, key=lambda job: job.unload.end))


def test_the_heat_in_the_healthy_twin_passes_the_one_that_was_cut_short():
    scenario = day(furnaces=F1_DOWN, actuals=CUT)
    plan = replan(scenario, 50)
    assert (arrivals(plan), plan.summary.standstill_min) == ("BAC", 0)
    assert replan(scenario, 100, plan.schedule).facts.changes == ()


def test_it_does_not_pass_a_heat_of_another_alloy():
    plan = replan(day("gdd", furnaces=F1_DOWN, actuals=CUT), 50)
    assert arrivals(plan) == "ABC" and plan.summary.standstill_min > 0


def test_only_a_replan_may_change_the_order():
    swapped = schedule_of(hour("B", "F1", 0), hour("A", "F2", 30), hour("C", "F1", 120))
    replanned = swapped.model_copy(update={"replanned_at": START + timedelta(minutes=0)})
    assert foundry.check(day(), replanned).valid
    for scenario, schedule in ((day(), swapped), (day("gdd"), replanned)):
        assert [v.rule for v in foundry.check(scenario, schedule).violations] == ["line-order"]


@pytest.mark.parametrize(
    ("keys", "order"),
    [
        ({"pins": {"A": {"furnace": "F1", "start": at(150)}}}, "BCA"),
        ({"pins": {"C": {"furnace": "F1", "start": at(0)}}}, "ACB"),  # A beside it, in F2
        ({"actuals": [{"job": "A", "started": at(90)}]}, "BAC"),
    ],
)
def test_a_heat_that_is_pinned_or_late_takes_another_turn(keys, order):
    plan = replan(day(**keys), 0)
    assert (arrivals(plan), plan.summary.max_tardiness_min) == (order, 0)


@pytest.mark.parametrize(
    ("keys", "numbers"),
    [
        ({}, [1, 2, 3]),
        ({"cancelled": ["L-02"]}, [1, 3, 4]),
        ({"pins": {"L-03": {"furnace": "F2"}}, "end": 220}, [1, 3]),
        ({"pins": {"L-03": {"furnace": "F2"}}, "cancelled": ["L-01"], "end": 340}, [2, 3, 4, 5]),
    ],
)
def test_a_line_is_made_as_many_heats_as_it_needs_whatever_is_pinned_or_cancelled(keys, numbers):
    line = LINE | {"heats": {"tonnes": 2, "energy_kwh": 1000}}
    jobs = resolve(scenario_of([], **{"lines": [line], "end": 280} | keys)).jobs
    assert [job.id for job in jobs] == [f"L-{number:02}" for number in numbers]
    assert [len(job.modes) == 1 for job in jobs] == [job.id in keys.get("pins", ()) for job in jobs]


def test_a_pin_or_a_cancellation_of_no_job_is_refused():
    with pytest.raises(foundry.InputError, match=r"(?s)pins: there is no job 'X'.*cancelled: "):
        resolve(day(pins={"X": {"furnace": "F1"}}, cancelled=["L-01"]))


MADE = LINE | {"heats": {"tonnes": 2, "energy_kwh": 1000, "alloy": "g"}}
MADE_PLAN = schedule_of(hour("L-01", "F1", 0), hour("L-02", "F2", 90), hour("L-03", "F1", 150))


def with_rush(due_min, *actuals, **more):
    rush = {"id": "R", "energy_kwh": 1000, "tonnes": 2, "line": "L", "due": at(due_min)} | more
    return scenario_of([rush], furnaces=FURNACES, lines=[MADE], end=280, actuals=actuals)


@pytest.mark.parametrize(("due_min", "order"), [(130, "L-01RL-02"), (280, "L-01L-02R")])
def test_a_rush_order_takes_the_place_of_a_heat_that_is_made_for_its_line(due_min, order):
    plan = replan(with_rush(due_min), 30, MADE_PLAN)
    assert (arrivals(plan), plan.summary.max_tardiness_min) == (order, 0)
    # With 2 t less in the holder than was thought, the line needs its third heat after all.
    lower = with_rush(due_min, {"line": "L", "level_t": 0})
    assert len(replan(lower, 40, plan.schedule).schedule.jobs) == 4
    assert [job.id for job in resolve(with_rush(due_min)).jobs] == ["R"]  # but not in a first plan


def test_a_rush_order_of_another_alloy_than_the_made_heats_is_refused():
    with pytest.raises(foundry.InputError, match="R is of another alloy"):
        replan(with_rush(130, alloy="d"), 30, MADE_PLAN)
