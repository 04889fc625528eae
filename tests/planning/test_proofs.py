"""`optimal` and `impossible` hold for the user's real problem, or are not said."""

from pathlib import Path

import numpy as np
import pytest

import foundry
from foundry.planning.bounds.proving import prove_bill
from foundry.planning.rules.day import problem_of
from foundry.planning.run.budget import Budget
from foundry.planning.run.proofs import Proofs
from tests.days import day, furnace, job, scenario, span, steps, tariff

pytestmark = pytest.mark.usefixtures("compiled")
FAR = Path(__file__).parent / "far"


def test_a_far_due_date_reaches_a_price_that_falls_months_later():
    summary = foundry.plan(FAR / "far-due.yaml").summary
    assert (summary.total_cost, summary.lower_bound, summary.status) == (200, 200, "optimal")


def test_a_price_that_falls_past_all_reach_is_in_the_bound():
    prices = steps(("2026-03-03 06:00", 0.2), ("2029-01-01 00:00", 0.1))
    day = scenario([job("A", due="2030-01-01 00:00")], tariff=tariff(energy_price=prices))
    summary = foundry.plan(day, rounds=1).summary
    assert (summary.total_cost, summary.lower_bound, summary.status) == (200, 100, "feasible")


def test_a_limit_that_is_lifted_weeks_later_makes_a_late_plan():
    (entry,) = foundry.plan(FAR / "far-limit.yaml", rounds=1).schedule.jobs
    # The last quarter hour at 100 kW gives 25 kWh, and the other 1,975 take 118.5 min.
    assert f"{entry.unload.end:%d %B %H:%M:%S}" == "25 March 01:58:30"


def test_a_limit_that_is_lifted_past_all_reach_is_not_called_impossible():
    limit = steps(("2026-03-03 06:00", 100), ("2029-01-01 00:00", 2000))
    with pytest.raises(foundry.NothingFoundError):
        foundry.plan(scenario([job("A")], site={"limit_kw": limit}), time_limit_s=2)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_lateness_that_the_margin_makes_is_not_proven(method):
    plan = foundry.plan(FAR / "margin-late.yaml", method=method)
    assert (plan.summary.max_tardiness_min > 0, plan.summary.status) == (True, "feasible")
    assert not any("proved" in reason for reason in plan.facts.late_reasons)


def test_a_day_that_only_the_margin_rules_out_is_not_called_impossible():
    with pytest.raises(foundry.NothingFoundError, match="margin_kw 300"):
        foundry.plan(scenario([job("A")], site={"limit_kw": 600, "margin_kw": 300}))


def test_work_that_outlasts_the_arrays_is_not_called_impossible():
    # One job a week is all that fits, so the third is weeks away.
    operators = [{"id": "O1", "shifts": [span("06:00", "06:15", days=["tue"])]}]
    jobs = [job(name, 100, load_min=15) for name in "ABCD"]
    with pytest.raises(foundry.NothingFoundError, match="none later is looked for"):
        foundry.plan(scenario(jobs, operators=operators))


def test_shifts_that_end_for_good_do_make_a_day_impossible():
    operators = [{"id": "O1", "shifts": [span("2026-03-03 06:00", "07:30")]}]
    with pytest.raises(foundry.ImpossibleError, match=r"(?s)A needs.*B needs.*O1 is off shift"):
        foundry.plan(scenario([job("A"), job("B")], operators=operators))


def test_a_limit_that_closes_for_good_does_too():
    limit = steps(("2026-03-03 06:00", 1000), ("2026-03-03 07:30", 0))
    day = scenario(
        [job("A"), job("B")], furnaces=[furnace(), furnace("F2")], site={"limit_kw": limit}
    )
    with pytest.raises(foundry.ImpossibleError, match=r"2,000 kWh.* 1,500 kWh"):
        foundry.plan(day)


def test_a_solution_that_needs_the_solvers_slack_under_a_cap_has_a_bound():
    # Two hours at the cap of 500 kW are 0.002 kWh short, which the solvers' slack makes up.
    problem = problem_of(day([job("A", 1000.002, due="08:00")], site={"limit_kw": 500}))
    times_s = np.array([0, 0, 7200, 7200.0])
    solution = problem.at_even_power(np.array([0]), times_s, np.zeros(len(problem.tasks), int))
    assert prove_bill(problem, solution, Proofs(), Budget.of(60)).cost == pytest.approx(
        100, abs=0.01
    )
