"""Every kind of report on the examples' days, told at once and told late."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import foundry
from foundry.replanning.whole_day import day_and_past
from tests.replanning.trouble import KINDS, heat_log, impossibilities, report, told

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def planned(name, schedule=None):
    scenario = foundry.load_scenario(SCENARIOS / f"{name}.yaml")
    if schedule is None:
        schedule = foundry.plan(scenario, rounds=1, robust=False, time_limit_s=120).schedule
    day, _ = day_and_past(scenario, schedule, min(job.load.start for job in schedule.jobs))
    return scenario, schedule, day, foundry.check(scenario, schedule).audit.runs


@pytest.fixture(scope="module")
def iron(compiled):
    return planned("iron-foundry")


@pytest.fixture(scope="module", params=["iron-foundry", "pipe-plant"])
def example(request, iron):
    if request.param == "iron-foundry":
        return iron
    return planned("pipe-plant", foundry.load_schedule(SCENARIOS / "data/pipe-plant-schedule.json"))


@pytest.mark.parametrize("late_s", [0, 7200], ids=["at once", "late"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_past_is_possible_and_has_what_was_reported(example, kind, late_s):
    scenario, schedule, day, runs = example
    random = np.random.default_rng([KINDS.index(kind), late_s])
    for run in random.choice([run for run in runs if run.load[0] > 600], 3):
        actual, down, now_s = report(kind, run, random, late_s)
        whole, past = day_and_past(
            told(scenario, day, actual, down=down), schedule, day.moment(now_s)
        )
        assert list(impossibilities(whole, past.begun, now_s, past.pauses, [run.id])) == []
        if kind == "foretold":
            assert not past.has_begun(run.id)
            continue
        (own,) = (other for other in past.begun if other.id == run.id)
        drawn_kwh = sum(kw * max(min(b, now_s) - a, 0) for a, b, kw in own.melt) / 3600
        found = {"started": own.load[0], "tapped": own.unload[1], "stopped": own.unload[1]}
        found |= {"job": own.id, "delivered_kwh": drawn_kwh}
        assert {key: found[key] for key in actual} == pytest.approx(actual, abs=1)
        if down:
            there = (r for r in past.begun if r.furnace == down[0])
            assert not any(r.load[0] < down[2] and r.unload[1] > down[1] for r in there)


@pytest.mark.parametrize("every", [1, 2])
def test_the_log_of_a_day_with_slips_is_taken_whole_or_in_part(example, every):
    scenario, schedule, day, _ = example
    now_s = 11 * 3600
    log = [heat for heat in heat_log(day, schedule, every) if heat["tapped"] <= now_s][::every]
    whole, past = day_and_past(told(scenario, day, *log), schedule, day.moment(now_s))
    names = [heat["job"] for heat in log]
    assert list(impossibilities(whole, past.begun, now_s, past.pauses, names)) == []
    for heat in log:
        assert past.runs[heat["job"]].delivered_kwh == pytest.approx(heat["delivered_kwh"], abs=1)


def test_a_report_that_matches_the_plan_leaves_the_past_as_it_was(example):
    scenario, schedule, day, runs = example
    for run in runs[::4]:
        times = {"started": run.load[0] // 60 * 60, "tapped": run.unload[1] // 60 * 60}
        same = {"job": run.id, "delivered_kwh": round(run.delivered_kwh), **times}
        _, past = day_and_past(told(scenario, day, same), schedule, day.moment(run.unload[1] + 999))
        assert (list(past.runs.values()), past.unconfirmed, past.notes) == (list(runs), (), [])


def test_it_changes_nothing_in_the_plan_either(iron):
    scenario, schedule, day, runs = iron
    run, plain = runs[9], {"robust": False, "rounds": 1, "time_limit_s": 120}
    same = told(scenario, day, {"job": run.id, "started": run.load[0], "tapped": run.unload[1]})
    now = day.moment(run.unload[1] + 3600)
    with_it, without = (foundry.replan(own, schedule, now, **plain) for own in (same, scenario))
    assert with_it.schedule.jobs == without.schedule.jobs
    assert "moved" not in {change.kind for change in with_it.facts.changes}


@pytest.mark.parametrize(("number", "late_s"), [(2, 0), (7, 3600), (11, 0)])
def test_with_one_twin_down_the_other_does_not_idle_while_the_line_is_dry(iron, number, late_s):
    scenario, schedule, day, runs = iron
    run = next(run for run in runs if run.id == f"Moulding-{number:02}")
    at_s = run.melt_end_s - 60
    news = told(scenario, day, {"job": run.id, "stopped": at_s}, down=(run.furnace, at_s, 200_000))
    now_s = at_s + late_s
    plan = foundry.replan(
        news, schedule, day.moment(now_s), rounds=1, robust=False, time_limit_s=120
    )
    audit = foundry.check(news, plan.schedule).audit
    assert audit.valid
    assert max(s for name, s in audit.tardiness_s.items() if name.startswith("Mould")) <= 7200
    # It may wait for the melter: for a break, a task at J1, or the change of shift.
    twin = sorted((r for r in audit.runs if r.furnace == 1 - run.furnace), key=lambda r: r.load)
    idle = [(a.unload[1], b.load[0]) for a, b in pairwise(twin)]
    idle += [
        span for r in twin for span in ((r.load[1], r.melt_start_s), (r.melt_end_s, r.unload[0]))
    ]
    for dry_s, fed_s in audit.holders[0].stood_still:
        for from_s, to_s in idle:
            assert min(to_s, fed_s) - max(from_s, dry_s, now_s) <= 30 * 60
