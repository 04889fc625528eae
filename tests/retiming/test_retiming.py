"""Robust plans and set-point steps. One file, so that one worker compiles their kernel."""

import threading
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest

import foundry
from foundry.checking.schedule import audit_schedule
from foundry.examples.days import generate
from foundry.model.errors import InputError, NothingFoundError
from foundry.model.resolving.resolve import resolve
from foundry.model.schedule import MeltStep, Schedule
from foundry.pipeline.compiling import warm_up
from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.problem.score import lateness_s
from foundry.planning.rules.day import problem_of, schedule_of
from foundry.planning.run.budget import Budget
from foundry.report.floor.steps import sheet_steps
from foundry.retiming import retimer as retimer
from tests.days import day, furnace, job, scenario, steps, tariff

pytestmark = pytest.mark.usefixtures("compiled")
QUICK = {"rounds": 1, "threads": 1, "time_limit_s": 600}
TWO = [furnace("F1"), furnace("F2")]
DIAL = {"set_point_kw": 100, "set_point_min": 20}
# The cheap hours hold both melts at exactly the subscription, so any slip overruns.
TIGHT = scenario(
    [job(name, load_min=10, unload_min=10) for name in "AB"],
    furnaces=TWO,
    site={"base_load_kw": 1000},
    tariff=tariff(2000, steps(("06:00", 0.1), ("08:15", 0.11)), "peak", 12),
)


def powers_kw(plan):
    return [step.kw for entry in plan.schedule.jobs for step in entry.melt]


def retimer_of(resolved, with_slips):
    problem, random = problem_of(resolved), np.random.default_rng(0)
    solution = OrderAnnealer(problem, random).start_from_rules(Budget.of(600)).solution()
    return retimer.Retimer(
        retimer.Objective(resolved, problem, solution, with_slips), solution, random
    )


def test_a_robust_plan_is_as_punctual_and_cheaper_on_days_that_it_has_not_seen():
    plain, robust = (foundry.plan(TIGHT, robust=flag, **QUICK) for flag in (False, True))
    means = [foundry.simulate(TIGHT, p.schedule, seed=7).to_dict() for p in (plain, robust)]
    assert (plain.summary.status, robust.summary.status) == ("optimal", "feasible")
    assert robust.summary.total_tardiness_min == 0
    # The base load alone varies by 30 kW, which is 360 at 12 a kW; the day has room to avoid it.
    assert means[0]["mean_overrun_cost"] > 300
    assert means[1]["mean_overrun_cost"] < 10
    assert means[1]["mean_total_cost"] < plain.summary.total_cost + 20
    assert "--robust" in str(plain)
    assert "--robust" not in str(robust)


def test_cancelling_a_robust_plan_keeps_a_valid_one():
    cancel = threading.Event()

    def watch(news):
        if "slips" in news:
            cancel.set()

    plan = foundry.plan(TIGHT, robust=True, progress=watch, cancel=cancel, **QUICK)
    assert (plan.interrupted, foundry.check(TIGHT, plan.schedule).valid) == (True, True)
    assert [thread for thread in threading.enumerate() if "foundry" in thread.name] == []


def test_a_fault_in_retiming_is_reported_and_the_plain_plan_stands(monkeypatch):
    warm_up(retiming=True)
    monkeypatch.setattr(retimer, "anneal", lambda *_: 1 / 0)
    with pytest.warns(RuntimeWarning, match="ZeroDivisionError"):
        plan = foundry.plan(scenario([job("A")]), robust=True, **QUICK)
    assert plan.summary.total_cost == 100


@pytest.mark.parametrize("seed", range(8))
def test_retiming_keeps_every_shop_rule(seed):
    written = generate("mixed", 8, 3, seed).scenario
    if seed % 2:
        written["site"] = written.get("site", {}) | {"set_point_kw": 50, "set_point_min": 10}
    resolved = resolve(foundry.Scenario.model_validate(written))
    own = retimer_of(resolved, with_slips=not seed % 2)
    solution, problem = own.run(Budget.of(600), effort=0.02), own.objective.problem
    assert audit_schedule(resolved, schedule_of(resolved, problem, solution)).violations == ()
    if problem.lateness_first or own.objective.with_slips:
        assert lateness_s(problem, solution) <= lateness_s(problem, own.start)


def test_set_points_are_round_and_last_and_the_sheet_has_each_of_them():
    # 1,150 kWh are due at 07:30, and the first half hour is dear. It gets the least, 500 kW, and
    # the other hour 900 kW. A's due time is then met to the second: 250 x 0.4 + 900 x 0.1.
    prices = tariff(9000, steps(("06:00", 0.4), ("06:30", 0.1)))
    pinned = job("A", 1150, due="07:30", max_kw=950)
    plan = foundry.plan(scenario([pinned], site=DIAL, tariff=prices), **QUICK)
    melt = plan.schedule.jobs[0].melt
    assert all(step.kw % 100 == 0 for step in melt)
    assert all(b.start - a.start >= timedelta(minutes=20) for a, b in pairwise(melt))
    assert plan.summary.total_cost == pytest.approx(190, abs=0.1)
    assert plan.summary.max_tardiness_min == 0
    sheet = sheet_steps(plan.facts.day, plan.facts.audit.runs[0])
    assert [step.kw for step in sheet] == powers_kw(plan)


def test_the_limit_holds_in_steps_and_no_optimum_is_claimed():
    # 750 kW would be on time. Held for the whole melt, 800 passes the limit and 700 is late.
    site = {"limit_kw": 750, "set_point_kw": 100, "set_point_min": 600}
    plan = foundry.plan(scenario([job("A", 1500, due="08:00")], site=site), **QUICK)
    assert (powers_kw(plan), plan.summary.status) == ([700], "feasible")
    assert plan.summary.max_tardiness_min == pytest.approx(1500 / 700 * 60 - 120, abs=0.02)


def test_steps_that_cannot_be_kept_are_not_dropped():
    # Under way at 06:00 and out by the downtime, it needs 750 kW; 800 passes the limit.
    site = {"limit_kw": 750, "set_point_kw": 100, "set_point_min": 600}
    down = furnace(unavailable={"from": "08:00", "to": "09:00"})
    stuck = scenario([job("A", 1500, pin={"start": "06:00"})], furnaces=[down], site=site)
    with pytest.raises(NothingFoundError, match="none that also keeps set_point_kw"):
        foundry.plan(stuck, **QUICK)


def test_a_replan_leaves_round_set_points_alone():
    jobs = [job(name, 830, load_min=10, due="08:30") for name in "AB"]
    dialled = scenario(jobs, furnaces=TWO, site=DIAL, tariff=tariff(730))
    plan = foundry.plan(dialled, **QUICK)
    again = foundry.replan(dialled, plan.schedule, "06:40", **QUICK)
    assert again.schedule.jobs == plan.schedule.jobs
    robust = foundry.replan(dialled, plan.schedule, "06:40", robust=True, **QUICK)
    assert robust.facts.robust
    assert all(kw % 100 == 0 for kw in powers_kw(robust))


@pytest.mark.parametrize(
    ("melt", "rules"),
    [
        ([(20, 1000), (55, 600), (10, 700)], []),  # the end of a melt is no change
        ([(20, 1000), (60, 666.6667)], ["set-point"]),
        ([(15, 1000), (90, 500)], ["set-point-time"]),
        ([(15, 1000), (15, 1000), (60, 500)], []),  # nor is the same power again
    ],
)
def test_the_checker_knows_set_points(melt, rules):
    resolved = day([job("A", sum(m * kw for m, kw in melt) / 60)], furnaces=[furnace(**DIAL)])
    edges = [resolved.moment(60 * m) for m in np.cumsum([0, *(m for m, _ in melt)]).tolist()]
    rows = [
        MeltStep(start=a, end=b, kw=kw)
        for (a, b), (_, kw) in zip(pairwise(edges), melt, strict=True)
    ]
    load, unload = ({"start": at, "end": at} for at in (edges[0], edges[-1]))
    entry = {"id": "A", "furnace": "F1", "load": load, "melt": rows, "unload": unload}
    audit = audit_schedule(resolved, Schedule(jobs=[entry]))
    assert [found.rule for found in audit.violations] == rules


def test_a_furnace_s_own_step_comes_before_the_site_s_and_must_fit_its_range():
    free = day([job("A")], furnaces=[furnace(set_point_kw=0)], site={"set_point_kw": 3000})
    assert not free.furnaces[0].stepped
    with pytest.raises(InputError, match="no multiple of 3000"):
        day([job("A")], site={"set_point_kw": 3000})
