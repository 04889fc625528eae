"""Furnaces between heats: the days worked out on paper, planned by every method."""

import pytest

import foundry
from foundry.model.errors import ImpossibleError
from foundry.simulation.inputs import inputs_of_schedule
from foundry.simulation.playing import play
from foundry.simulation.slips import no_slips
from tests.days import METHODS, furnace, job, scenario, steps, tariff
from tests.planning.tiny_furnace_days import ALLOYS, CASES, COLD

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_reached(name, method):
    day, max_late_min, total_late_min, bill = CASES[name]
    plan = foundry.plan(day, method=method)
    summary = plan.summary
    # The published loop sequences at full power, which does not fit beside the sintering.
    if method != "paper" or not name.startswith("sintering"):
        assert summary.max_tardiness_min == pytest.approx(max_late_min, abs=0.02)
        assert summary.total_tardiness_min == pytest.approx(total_late_min, abs=0.02)
    assert summary.lower_bound <= bill + 0.005
    if method in ("auto", "milp"):
        assert summary.total_cost == pytest.approx(bill, abs=0.03)
        # A dearer bill that avoids a priced changeover is best, but is not the least bill.
        assert (summary.status == "optimal") == (name != "a changeover has a price")
    played = play(inputs_of_schedule(plan.facts.day, plan.schedule), no_slips(plan.facts.day))
    assert played.total_cost[0] == pytest.approx(summary.total_cost, abs=0.03)


def test_a_pin_on_a_cold_furnace_clashes_with_its_start_up():
    day = scenario([job("A", pin={"start": "06:00"})], furnaces=[furnace(**COLD)])
    with pytest.raises(ImpossibleError, match="F1 needs a cold start of 60 min"):
        foundry.plan(day)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("price", [0.1, steps(("06:00", 0.1), ("12:00", 0.3))])
def test_no_changeover_is_needless(method, price):
    jobs = [job(name, 500, alloy=("grey", "white")[n % 2]) for n, name in enumerate("ABCDEF")]
    keys = {"furnaces": [furnace(alloy="grey")], "alloys": ALLOYS, "tariff": tariff(9000, price)}
    summary = foundry.plan(scenario(jobs, end="22:00", **keys), method=method).summary
    assert (summary.total_cost, summary.changeovers) == (300, 1)
