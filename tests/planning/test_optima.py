"""Days whose optimum is worked out on paper, planned by every method."""

import math

import pytest

import foundry
from tests.days import METHODS, at, by_id, furnace, job, scenario, span, steps, tariff

pytestmark = pytest.mark.usefixtures("compiled")
TWO = [furnace("F1"), furnace("F2")]
HOUR = [job("A", due="07:00"), job("B", 750, due="07:00")]
FIXED = {"min_kw": 1000}

# Each case: the scenario, then its maximum tardiness, total tardiness and bill.
CASES = {
    # 1,750 kWh in one hour is 750 kW over in each of four intervals, however it is spread.
    "linear": (scenario(HOUR, furnaces=TWO), 0, 0, 175 + 0.5 * 3000),
    # A level 1,750 kW is the lowest peak; 200 kW of its 750 were already run up.
    "peak": (
        scenario(HOUR, furnaces=TWO, tariff=tariff(rule="peak", price_per_kw=2, so_far_kw=200)),
        *(0, 0, 175 + 2 * 550),
    ),
    # A level load has the least root, sqrt(4 x 750²) = 1,500; with 2,000 so far it makes 2,500.
    "root-sum-square": (
        scenario(HOUR, furnaces=TWO, tariff=tariff(rule="root-sum-square", so_far_kw=2000)),
        *(0, 0, 175 + 0.5 * 500),
    ),
    # x kWh in the cheap first hour cost 0.1x + 0.5(1000 - x) + 0.25 sqrt(4)(x - 500) with the
    # second hour under 500 kW: the slope past 500 is +0.1, so it melts at 500 kW throughout.
    "root against price": (
        scenario(
            [job("A", due="08:00")],
            tariff=tariff(500, steps(("06:00", 0.1), ("07:00", 0.5)), "root-sum-square", 0.25),
        ),
        *(0, 0, 50 + 250),
    ),
    # Only 06:00 to 07:00 is charged, so the melt waits for 07:00.
    "time class": (
        scenario([job("A")], tariff=tariff(0, when=[span("06:00", "07:00")], rule="peak")),
        *(0, 0, 100),
    ),
    # One 30-minute interval averages 500 kWh to 1,000 kW, 200 over; two share it and are not over.
    "half-hour meter": (
        scenario([job("A", 500, **FIXED)], tariff=tariff(800) | {"interval_min": 30}),
        *(0, 0, 50),
    ),
    # The cheap hour takes 800 kWh, up to the subscription, and the other 200 are dear.
    "cheap hour": (
        scenario(
            [job("A")], tariff=tariff(800, steps(("06:00", 0.3), ("07:00", 0.1), ("08:00", 0.3)))
        ),
        *(0, 0, 80 + 60),
    ),
    # Holding through the negative hours would earn 0.1 x 300 an hour; it is not done.
    "negative price": (
        scenario([job("A")], furnaces=[furnace(hold_kw=300)], tariff=tariff(energy_price=-0.1)),
        *(0, 0, -100),
    ),
    # Shortest first ends at 06:30 and 07:30; the other order is as late at worst, but later in all.
    "lateness": (scenario([job("A", due="06:45"), job("B", 500, due="06:45")]), 45, 45, 150),
    # Work runs to 08:00, an hour past the horizon, and the base load is billed until then.
    "past the horizon": (
        scenario([job("A", 2000)], end="07:00", site={"base_load_kw": 100}, tariff=tariff(2000)),
        *(60, 60, 200 + 20),
    ),
    # One operator loads A, then B: 20 + 20 + 60 + 0 minutes for the second.
    "operator": (
        scenario(
            [job(name, load_min=20, due="07:20") for name in "AB"],
            furnaces=TWO,
            operators=[{"id": "O1"}],
            tariff=tariff(2000),
        ),
        *(20, 20, 200),
    ),
    # The melt at a fixed power ends at 07:10, in the break. Waiting cold is free; holding is not.
    "break": (
        scenario(
            [job("A", load_min=10, unload_min=10, due="07:40", **FIXED)],
            furnaces=[furnace(hold_kw=300)],
            operators=[{"id": "O1", "breaks": [span("07:00", "07:30", minutes=30)]}],
        ),
        *(0, 0, 100),
    ),
    # Nobody can load before 08:00.
    "shift": (
        scenario(
            [job("A", load_min=10, due="08:00")],
            operators=[{"id": "O1", "shifts": [span("08:00", "16:00")]}],
        ),
        *(70, 70, 100),
    ),
    # The half hour before the downtime is too short.
    "downtime": (
        scenario([job("A", due="07:00")], furnaces=[furnace(unavailable=[span("06:30", "07:15")])]),
        *(75, 75, 100),
    ),
    # Brass to copper takes 90 min, but none by way of bronze: only the job just before counts.
    "changeover": (
        scenario(
            [job("Cu", alloy="copper", due="07:00"), job("Br", 250, alloy="bronze")],
            furnaces=[furnace(alloy="brass")],
            alloys={"brass": {}, "bronze": {}, "copper": {"changeover_min": {"brass": 90}}},
        ),
        *(15, 15, 125),
    ),
    # Only the slow furnace holds 4 t, which are 1,000 kWh: two hours.
    "capacity": (
        scenario(
            [{"id": "A", "alloy": "brass", "tonnes": 4, "due": "07:00"}],
            furnaces=[furnace(capacity_t=3), furnace("F2", max_kw=500)],
            alloys={"brass": {"kwh_per_t": 250}},
        ),
        *(60, 60, 100),
    ),
    "after": (
        scenario([job("A"), job("B", after=["A"], due="07:30")], furnaces=TWO),
        *(30, 30, 200),
    ),
    "pin": (scenario([job("A", pin={"start": "08:00"}, due="08:30")]), 30, 30, 100),
    # The first hour gives 800 kWh. The other 200 take 12 min at 1,000 kW, a mean of 800 kW.
    "limit": (scenario([job("A", due="07:00")], site={"limit_kw": 800}), 12, 12, 100),
}
PROVEN_BY_MILP = set(CASES) - {"negative price"}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_reached(name, method):
    day, max_late_min, total_late_min, bill = CASES[name]
    summary = foundry.plan(day, method=method).summary
    assert summary.max_tardiness_min == pytest.approx(max_late_min, abs=0.02)
    assert summary.total_tardiness_min == pytest.approx(total_late_min, abs=0.02)
    assert summary.total_cost == pytest.approx(bill, abs=0.03)
    assert summary.lower_bound <= bill + 0.005
    assert summary.hold_min == 0
    if method != "paper" and name in PROVEN_BY_MILP:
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
    flat = foundry.plan(
        scenario([job("A", 2400), job("B", 2100)], furnaces=TWO, tariff=tariff(1500))
    )
    assert flat.summary.overrun_cost == 0
    assert [len(entry.melt) for entry in flat.schedule.jobs] == [1, 1]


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
