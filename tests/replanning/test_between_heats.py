"""Start-ups, idling and attended changeovers in the checker, in replans and on the next day."""

import copy
from datetime import timedelta

import numpy as np
import pytest

import foundry
from foundry.examples.days import generate
from foundry.examples.furnace_rules import add_furnace_rules
from foundry.simulation.inputs import inputs_of_schedule
from foundry.simulation.playing import play
from foundry.simulation.slips import no_slips
from tests.days import at, furnace, job, scenario, span
from tests.planning.tiny_furnace_days import CASES, COLD, FREE, LINING

pytestmark = pytest.mark.usefixtures("compiled")


def moment(clock):
    return f"2026-03-03T{clock}:00+01:00"


def start_up(name, *edges):
    steps = zip(edges, edges[1:], (400, 800), strict=False)
    return {
        "furnace": name,
        "steps": [{"start": moment(a), "end": moment(b), "kw": kw} for a, b, kw in steps],
    }


def next_day(jobs, start, **keys):
    horizon = {"start": start, "end": "22:00", "timezone": "Europe/Paris"}
    return scenario(jobs, horizon=horizon, tariff=FREE, **keys)


@pytest.mark.parametrize(
    ("start_ups", "words"),
    [
        ([], "has had no cold start"),
        ([start_up("F1", "06:00", "06:30")], "needs a cold start of 30 min at 400 kW, then"),
        ([start_up("F1", "06:10", "06:40", "07:10")], "is loaded 10 min before F1 is started up"),
        ([start_up("F1", "05:50", "06:20", "06:50")], "begins 10 min too early"),
    ],
)
def test_the_checker_wants_a_whole_start_up_before_the_first_loading(start_ups, words):
    day = CASES["cold start"][0]
    document = foundry.plan(day).schedule.model_dump() | {"start_ups": start_ups}
    assert words in str(foundry.check(day, foundry.Schedule.model_validate(document)))


def test_the_checker_refuses_to_start_a_furnace_for_nothing():
    day = CASES["spare furnace stays cold"][0]
    document = foundry.plan(day).schedule.model_dump()
    document["start_ups"] = [start_up("F2", "06:00", "06:30", "07:00")]
    assert "gets no heat" in str(foundry.check(day, foundry.Schedule.model_validate(document)))


@pytest.mark.parametrize(("shift_from", "valid"), [("07:00", True), ("07:01", False)])
def test_the_checker_seeks_an_operator_for_a_changeover_that_is_not_stated(shift_from, valid):
    day = CASES["a changeover takes a person"][0]
    schedule = foundry.plan(day).schedule
    unstated = [heat.model_copy(update={"changeover": None}) for heat in schedule.jobs]
    operators = [{"id": "O", "shifts": [span(shift_from, "15:00")]}]
    day = foundry.Scenario.model_validate(day.model_dump() | {"operators": operators})
    assert foundry.check(day, schedule.model_copy(update={"jobs": unstated})).valid == valid


@pytest.mark.parametrize(
    ("name", "now"),
    [
        ("start early and hold", "06:20"),
        ("start early and hold", "08:00"),
        ("start just in time", "07:00"),
        ("no idling in downtime", "07:15"),
        ("ladles", "07:10"),
        ("a changeover takes a person", "07:30"),
    ],
)
def test_a_replan_with_no_news_changes_nothing(name, now):
    day, late_min, _, bill = CASES[name]
    plan = foundry.replan(day, foundry.plan(day).schedule, now)
    assert (plan.facts.changes, plan.facts.audit.deviations) == ((), ())
    assert (plan.summary.max_tardiness_min, plan.summary.total_cost) == (late_min, bill)


def test_a_start_up_that_downtime_cuts_short_is_run_again():
    schedule = foundry.plan(CASES["cold start"][0]).schedule
    down = furnace(unavailable=span(moment("06:15"), moment("06:45")), **COLD)
    day = scenario([job("A", due="07:30")], furnaces=[down], tariff=FREE)
    plan = foundry.replan(day, schedule, "06:15")
    assert [at(taken.steps[0].start) for taken in plan.schedule.start_ups] == ["06:00", "06:45"]
    assert plan.summary.total_cost == 10 + 60 + 100
    assert foundry.check(day, plan.schedule).valid


@pytest.mark.parametrize(("start", "bill"), [("2026-03-03 12:00", 100), ("2026-03-03 12:01", 160)])
def test_a_furnace_that_has_stood_too_long_is_cold_the_next_day(start, bill):
    furnaces = [furnace(cold_after_min=240, **COLD)]  # it is emptied at 08:00
    before = foundry.plan(CASES["cold start"][0]).schedule
    plan = foundry.plan(next_day([job("B")], start, furnaces=furnaces), after=before)
    assert plan.summary.total_cost == bill


def test_a_sintering_runs_on_into_the_next_day_and_is_not_repeated():
    furnaces = [furnace(), furnace("F2", **LINING)]
    first = foundry.plan(
        scenario([job("A", furnaces=["F1"])], end="07:00", furnaces=furnaces, tariff=FREE)
    )
    assert first.summary.total_cost == 100 + 60  # billed to the sintering's end, at 08:00
    day = next_day([job("B", furnaces=["F2"], due="08:00")], "2026-03-03 07:00", furnaces=furnaces)
    plan = foundry.plan(day, after=first.schedule)
    assert (plan.schedule.start_ups, plan.summary.max_tardiness_min) == ((), 60)
    assert plan.summary.total_cost == 30 + 100


@pytest.mark.parametrize("seed", [0, 3, 8])
def test_seeded_days_with_every_rule_are_billed_alike_by_all(seed):
    keys = copy.deepcopy(generate("mixed", 6, 3, seed).scenario)
    add_furnace_rules(keys, np.random.default_rng(seed))
    day = foundry.Scenario.model_validate(keys)
    plan = foundry.plan(day, rounds=1, method="paper")
    now = min(heat.unload.start for heat in plan.schedule.jobs) + timedelta(minutes=2)
    for each in (plan, foundry.replan(day, plan.schedule, now, rounds=1)):
        assert foundry.check(day, each.schedule).valid
        played = play(inputs_of_schedule(each.facts.day, each.schedule), no_slips(each.facts.day))
        assert played.total_cost[0] == pytest.approx(each.summary.total_cost, abs=0.1)
