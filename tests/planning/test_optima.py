"""Days whose optimum is worked out on paper, planned by every method."""

import math

import pytest

import foundry
from tests.days import METHODS, at, by_id, job, scenario, span, steps, tariff
from tests.planning.tiny_days import BEYOND_PAPER, CASES, FIXED, NOT_PROVEN, TWO

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_reached(name, method):
    day, max_late_min, total_late_min, bill = CASES[name]
    summary = foundry.plan(day, method=method).summary
    assert summary.max_tardiness_min == pytest.approx(max_late_min, abs=0.02)
    assert summary.total_tardiness_min == pytest.approx(total_late_min, abs=0.02)
    if method == "paper" and name in BEYOND_PAPER:
        assert summary.total_cost >= bill
    else:
        assert summary.total_cost == pytest.approx(bill, abs=0.03)
    assert summary.lower_bound <= bill + 0.005
    assert summary.hold_min == 0 or "hold" in name
    if method != "paper" and name not in NOT_PROVEN:
        assert summary.status == "optimal"


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(("price", "late_job"), [(1, "light"), (100, None)])
def test_a_price_on_lateness_is_traded_against_the_bill(method, price, late_job):
    # Side by side they overrun by 4,000 kW, for 2,000. In turn, the lighter one is an hour late.
    jobs = [job("light", due="07:00", **FIXED), job("heavy", due="07:00", weight=3, **FIXED)]
    plan = foundry.plan(
        scenario(jobs, furnaces=TWO, objective={"late_cost_per_min": price}), method=method
    )
    late = [name for name, late_s in plan.facts.audit.tardiness_s.items() if late_s]
    assert late == ([late_job] if late_job else [])
    assert plan.summary.total_cost + plan.summary.late_cost == pytest.approx(260 if late else 2200)
    assert plan.summary.status == "optimal"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("max_hold_min", "bill"), [(None, 100), (0, 100 + 300), (30, 100 + 150)])
def test_max_hold_can_push_a_melt_into_dear_time(method, max_hold_min, bill):
    # Unloading must wait for 08:00. Holding is free here, and energy is dear from 07:00.
    day = scenario(
        [job("A", unload_min=10, due="08:10", max_hold_min=max_hold_min, **FIXED)],
        operators=[{"id": "O1", "shifts": [span("06:00", "06:10"), span("08:00", "09:00")]}],
        tariff=tariff(energy_price=steps(("06:00", 0.1), ("07:00", 0.4))),
    )
    assert foundry.plan(day, method=method).summary.total_cost == pytest.approx(bill, abs=0.01)


def test_a_ratchet_couples_the_months_of_one_plan():
    # The melt must run in March at 1,000 kW, and half of that peak is billed again in April.
    horizon = {"start": "2026-03-31 22:00", "end": "2026-04-01 02:00", "timezone": "UTC"}
    charges = tariff(0, rule="peak", price_per_kw=1, ratchet={"share": 0.5, "months": 11})
    summary = foundry.plan(
        scenario([job("A", due="23:00")], horizon=horizon, tariff=charges)
    ).summary
    assert (summary.overrun_cost, summary.status) == (1500, "optimal")


def test_the_margin_shapes_the_plan_but_is_not_billed():
    prices = steps(("06:00", 0.1), ("07:00", 0.2))
    day = scenario([job("A")], tariff=tariff(energy_price=prices), site={"margin_kw": 200})
    summary = foundry.plan(day).summary
    assert summary.peak_kw == pytest.approx(800, abs=0.5)
    assert summary.total_cost == pytest.approx(80 + 40, abs=0.02)
    assert (summary.lower_bound, summary.status) == (100, "feasible")


def test_a_fixed_power_melt_gets_at_most_a_second_more():
    entry = by_id(foundry.plan(scenario([job("A", 333.37, min_kw=700, max_kw=700)])))["A"]
    (step,) = entry.melt
    assert (step.end - step.start).total_seconds() == math.ceil(333.37 * 3600 / 700)


@pytest.mark.parametrize(("start", "hours"), [("2026-03-28 22:00", 7), ("2026-10-24 22:00", 9)])
def test_nights_of_23_and_25_hours(start, hours):
    horizon = {"start": start, "end": "06:00", "timezone": "Europe/Paris"}
    day = scenario(
        [job("A", 8000)], horizon=horizon, site={"base_load_kw": 100}, tariff=tariff(2000)
    )
    plan = foundry.plan(day)
    assert plan.summary.max_tardiness_min == 60 * max(8 - hours, 0)
    assert plan.summary.total_cost == pytest.approx(800 + 10 * max(hours, 8))


def test_intervals_follow_the_clock_not_the_horizon():
    # From 06:10, five minutes at 1,000 kW make the first interval's mean 333 kW.
    horizon = {"start": "2026-03-03 06:10", "end": "07:00", "timezone": "UTC"}
    day = scenario([job("A", 1000 / 6, due="06:20", **FIXED)], horizon=horizon)
    plan = foundry.plan(day)
    assert at(by_id(plan)["A"].melt[0].start) == "06:10"
    assert plan.summary.peak_kw == pytest.approx(1000 / 3, abs=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_a_day_without_jobs_bills_its_base_load(method):
    operators = [{"id": "O1", "breaks": [span("07:00", "08:00", minutes=30)]}]
    plan = foundry.plan(
        scenario([], site={"base_load_kw": 100}, operators=operators), method=method
    )
    assert (plan.summary.total_cost, plan.summary.status) == (40, "optimal")
    assert len(plan.schedule.breaks) == 1


def test_power_changes_only_where_the_bill_needs_it():
    # Smoothing keeps the melts' times. These two overlap, so even powers fit if their sum does.
    day = scenario([job("A", 2400), job("B", 2100)], furnaces=TWO, tariff=tariff(1500))
    steps_where_even_fits = set()
    for seed in range(5):
        flat = foundry.plan(day, seed=seed)
        assert flat.summary.overrun_cost == 0
        a, b = (by_id(flat)[name].melt for name in "AB")
        a_h, b_h = ((melt[-1].end - melt[0].start).total_seconds() / 3600 for melt in (a, b))
        if 2400 / a_h + 2100 / b_h <= 1500:
            steps_where_even_fits |= {len(a), len(b)}
    assert steps_where_even_fits == {1}


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_ratchet_in_a_month_that_is_never_reached_is_no_floor(method):
    # Seven intervals at 500 kW and 7.5 min at 1,000 halve the peak, for 52.5 min of lateness.
    horizon = {"start": "2026-03-31 06:00", "end": "10:00", "timezone": "UTC"}
    charges = tariff(0, rule="peak", price_per_kw=1, ratchet={"share": 0.9, "months": 11})
    day = scenario(
        [job("A", due="07:00")], horizon=horizon, tariff=charges, objective={"late_cost_per_min": 1}
    )
    summary = foundry.plan(day, method=method).summary
    assert summary.total_cost + summary.late_cost == pytest.approx(100 + 500 + 52.5, abs=0.05)


def test_the_worked_day_of_the_manual():
    jobs = [job("A", due="07:30"), job("B", 500, due="07:00")]
    summary = foundry.plan(scenario(jobs, furnaces=TWO)).summary
    assert (summary.baseline_cost, summary.total_cost, summary.status) == (1150, 150, "optimal")
