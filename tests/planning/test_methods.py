"""The methods against each other, against enumeration, and against planted optima."""

import itertools

import numpy as np
import pytest

import foundry
from foundry.examples.days import generate
from foundry.model.resolving.resolve import resolve
from foundry.planning.bounds.bill import bill_bound, crude_bound
from foundry.planning.rules.day import problem_of
from foundry.planning.run.budget import Budget
from tests.days import furnace, job, scenario, steps, tariff

pytestmark = pytest.mark.usefixtures("compiled")


def made_up(family, jobs, furnaces, seed):
    made = generate(family, jobs, furnaces, seed)
    return foundry.Scenario.model_validate(made.scenario), made.optimum


def assert_no_worse(one, other):
    if one.late_cost is None:
        lateness = [(s.max_tardiness_min, s.total_tardiness_min) for s in (one, other)]
        assert lateness[0] <= lateness[1]
        if lateness[0] < lateness[1]:
            return
    costs = [s.total_cost + (s.late_cost or 0) for s in (one, other)]
    assert costs[0] <= costs[1] + 0.02 + 1e-4 * abs(costs[1])


@pytest.mark.parametrize(
    ("family", "seed"), [("spot", 0), ("spot", 1), ("spot", 2), ("mixed", 0), ("mixed", 1)]
)
def test_milp_is_never_worse_than_paper_and_auto_matches_it(family, seed):
    day, _ = made_up(family, 3, 2, seed)
    auto, milp, paper = (
        foundry.plan(day, method=method, time_limit_s=40).summary
        for method in ("auto", "milp", "paper")
    )
    assert_no_worse(milp, paper)
    assert_no_worse(auto, milp)
    for summary in (auto, paper):
        if milp.late_cost is None:
            assert summary.lower_bound <= milp.total_cost + 0.01


@pytest.mark.parametrize("seed", range(6))
def test_fixed_power_days_against_enumeration(seed):
    """Every start on the quarter hour is tried: free starts can only do better."""
    random = np.random.default_rng(seed)
    kw, quarters = random.integers(5, 11, 3) * 100, random.integers(2, 5, 3)
    prices = random.integers(5, 30, 8) / 100
    rule = ["linear", "peak", "root-sum-square"][seed % 3]
    billed = {"linear": np.sum, "peak": np.max, "root-sum-square": np.linalg.norm}[rule]

    def bill(starts):
        load_kw = np.zeros(8)
        for start, length, power in zip(starts, quarters, kw, strict=True):
            load_kw[start : start + length] += power
        return load_kw @ prices / 4 + 0.2 * billed(np.maximum(load_kw - 900, 0))

    best = min(map(bill, itertools.product(*(range(9 - length) for length in quarters))))
    by_quarter = steps(*((f"{6 + n // 4}:{n % 4 * 15:02}", p) for n, p in enumerate(prices)))
    day = scenario(
        [
            job(f"J{n}", p * q / 4, min_kw=p, max_kw=p)
            for n, (p, q) in enumerate(zip(kw, quarters, strict=True))
        ],
        end="08:00",
        furnaces=[furnace(f"F{n}") for n in range(3)],
        tariff=tariff(900, by_quarter, rule, 0.2),
    )
    summary = foundry.plan(day).summary
    assert summary.lower_bound <= summary.total_cost <= best + 0.02
    problem = problem_of(resolve(day))
    bounds = [bill_bound(problem, 0, Budget.of(20), fine).cost for fine in (False, True)]
    assert crude_bound(problem, 0) <= bounds[0] + 1e-6
    assert max(bounds) <= best + 1e-6


@pytest.mark.parametrize("family", ["fit", "tou", "over", "track"])
def test_auto_reaches_and_proves_a_planted_optimum(family):
    day, optimum = made_up(family, 16, 4, 1)
    summary = foundry.plan(day, time_limit_s=60).summary
    assert summary.max_tardiness_min == 0
    assert summary.total_cost == pytest.approx(optimum, rel=1.1e-4)
    assert summary.lower_bound == pytest.approx(optimum, abs=0.02)
    assert summary.status == "optimal"
    assert summary.saving == pytest.approx(summary.baseline_cost - summary.total_cost, abs=0.011)


def test_a_large_day_with_every_rule_is_improved_by_neighbourhoods():
    day, _ = made_up("mixed", 50, 8, 1)
    plan = foundry.plan(day, rounds=2, time_limit_s=120)
    assert foundry.check(day, plan.schedule).valid
    assert_no_worse(plan.summary, plan.facts.baseline.figures)
    assert plan.summary.lower_bound <= plan.summary.total_cost < plan.summary.baseline_cost


def test_a_seed_repeats_its_plan_on_one_core_or_two():
    day, _ = made_up("spot", 10, 4, 0)
    plans = [
        foundry.plan(day, seed=seed, rounds=2, threads=threads, time_limit_s=120).schedule
        for seed, threads in ((7, 1), (7, 2), (8, 2))
    ]
    assert plans[0] == plans[1]
    assert plans[0].jobs != plans[2].jobs


def test_the_paper_loop_alternates_and_starts_at_full_power():
    day, _ = made_up("spot", 3, 2, 1)
    iterations = foundry.plan(day, method="paper").facts.iterations
    assert [line.step for line in iterations[:4]] == ["Step 1", "Step 2"] * 2
    assert iterations[0].total_cost is None


def test_a_plan_after_the_day_before_waits_for_its_melt_and_its_changeover():
    plant = {
        "furnaces": [furnace(min_kw=1000)],
        "alloys": {"grey": {}, "ductile": {"changeover_min": {"grey": 20}}},
        "site": {"base_load_kw": 0},
    }
    before = foundry.plan(scenario([job("A", 2000, alloy="grey")], end="07:00", **plant))
    horizon = {"start": "2026-03-03 07:00", "end": "12:00", "timezone": "Europe/Paris"}
    day = scenario([job("B", alloy="ductile", due="09:00")], horizon=horizon, **plant)
    plan = foundry.plan(day, after=before.schedule)
    # A melts until 08:00, on this day's meter too; B follows from 08:20 to 09:20.
    assert (plan.summary.max_tardiness_min, plan.summary.total_cost) == (20, 100 + 100)
    assert foundry.check(day, plan.schedule).summary.total_cost == 200


def test_four_workers_give_a_valid_plan():
    day, _ = made_up("spot", 14, 4, 0)
    plan = foundry.plan(day, threads=4, rounds=1, time_limit_s=120)
    assert foundry.check(day, plan.schedule).valid
    assert plan.summary.total_cost < plan.summary.baseline_cost
