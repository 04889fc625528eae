"""The table of tiny days on each engine alone, and seeded days with every rule on all of them."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import foundry
from foundry.examples.days import generate
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.annealing.load.annealer import Proposal
from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.annealing.tuning import TUNING
from foundry.planning.bounds.bill import bill_bound, crude_bound
from foundry.planning.bounds.lateness import energetic_late_s, unavoidable_late_s
from foundry.planning.bounds.proving import prove_priced
from foundry.planning.power.small_overruns import without_small_overruns
from foundry.planning.problem.parts import Part, stretch_s
from foundry.planning.problem.score import late_cost, lateness_s, score_of
from foundry.planning.problem.windows import windows_of
from foundry.planning.run.proofs import Proofs
from foundry.planning.sequencing.lateness import least_late
from tests.days import furnace, job, scenario, span, steps, tariff
from tests.planning.engines import ANNEALING, Engines
from tests.planning.tiny_days import CASES

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("name", CASES)
def test_each_engine_on_a_tiny_day(name):
    day, max_late_min, total_late_min, bill = CASES[name]
    engines, least_late_s = Engines(day), (60 * max_late_min, 60 * total_late_min)
    problem, budget = engines.problem, engines.budget

    def bill_of(solution):
        assert engines.violations(solution) == []
        assert lateness_s(problem, solution) == pytest.approx(least_late_s, abs=1)
        return score_of(problem, solution).cost  # the bill, but holding earns nothing

    # Order annealing and step 1 find the least lateness, and never undercut the least bill.
    start = engines.anneal_order()
    assert bill_of(start) >= bill - 0.03
    if not problem.meter.capped:
        assert bill_of(engines.sequence()) >= bill - 0.03
    # Load annealing comes near the least bill; step 2 and the full MILP meet it.
    proposal = engines.anneal_load(start)
    assert not proposal.clashing.any()
    if not problem.supplies and "pause" not in name:  # there it proposes times, but even power
        assert bill_of(proposal.solution) == pytest.approx(bill, rel=0.03)
    assert bill_of(engines.branch(proposal.solution)) == pytest.approx(bill, abs=0.03)
    assert bill_of(engines.solve_exactly(start).best) == pytest.approx(bill, abs=0.03)
    for fine in (False, True):
        assert bill_bound(problem, least_late_s[0], budget, fine).cost <= bill + 0.005


@pytest.mark.parametrize("strict", [False, True])
def test_reanneals_alone_find_the_cheap_hours(strict):
    prices = steps(("06:00", 0.3), ("08:00", 0.1), ("10:00", 0.3))
    keys = {"furnaces": [furnace("F1"), furnace("F2")], "tariff": tariff(energy_price=prices)}
    engines = Engines(scenario([job(name, 400) for name in "ABCD"], end="12:00", **keys))
    proposal = engines.anneal_load(
        engines.anneal_order(), 200_000, replace(ANNEALING, start=1.0, strict=strict)
    )
    assert engines.violations(proposal.solution) == []
    assert engines.audit(proposal.solution).bill.total_cost == pytest.approx(1600 * 0.1, rel=0.03)


def test_an_overrun_of_a_few_kw_is_taken_out():
    engines = Engines(scenario([job("A", 500)], tariff=tariff(800)))
    fast = engines.anneal_order()
    fast.at(MELTED)[:] = fast.at(UNLOAD)[:] = fast.at(MELT) + 2244
    solution = engines.problem.at_even_power(fast.furnace, fast.times_s, fast.resource)
    assert engines.problem.site_kw(solution).max() == pytest.approx(802, abs=0.2)
    solution = without_small_overruns(engines.problem, solution, engines.budget, 0)
    assert engines.violations(solution) == []
    assert engines.audit(solution).bill.total_cost == pytest.approx(50, abs=0.005)


def test_a_price_on_waste_keeps_jobs_off_a_spare_furnace_that_is_not_needed():
    furnaces = [furnace("F1"), furnace("F2"), furnace("Spare", energy_factor=1.1)]
    supply = {"id": "S", "furnaces": ["F1", "F2"], "max_kw": 1000}
    prices = steps(("06:00", 0.1), ("15:00", 0.3))
    jobs = [job(f"J{number}", 700, load_min=10, unload_min=10) for number in range(10)]
    keys = {"furnaces": furnaces, "supplies": [supply], "tariff": tariff(2000, prices)}

    def on_the_spare(waste):
        days = [Engines(scenario(jobs, end="16:00", **keys), seed) for seed in range(4)]
        annealing = replace(TUNING.annealings[0], waste=waste)
        return sum(
            (day.anneal_load(day.anneal_order(), 60_000, annealing).solution.furnace == 2).sum()
            for day in days
        )

    assert 2 * on_the_spare(waste=20) < on_the_spare(waste=0)


def test_crewless_order_annealing_lets_only_the_crew_be_in_two_places():
    jobs = [job(name, load_min=10, due="07:10") for name in "ABC"]
    engines = Engines(
        scenario(jobs, furnaces=[furnace("F1"), furnace("F2")], operators=[{"id": "O1"}])
    )
    crewless, strict = engines.anneal_order(crewless=True), engines.anneal_order()
    assert sorted(crewless.at(LOAD) - engines.day.start_s) == [0, 0, 70 * 60]
    assert sorted(strict.at(LOAD) - engines.day.start_s) == [0, 10 * 60, 70 * 60]


@pytest.mark.parametrize("seed", range(6))
def test_in_a_plain_shop_the_quick_placing_agrees_with_the_schedule(seed):
    random = np.random.default_rng(seed)
    alloys = {"grey": {"changeover_min": {"steel": 20}}, "steel": {"changeover_min": {"grey": 7}}}
    jobs = [
        job(f"J{number}", int(random.integers(200, 900)), load_min=5, unload_min=8, due="08:00")
        | {"release": f"06:{random.integers(60):02}", "tap_from": f"07:{random.integers(60):02}"}
        | {"alloy": str(random.choice([*alloys])), "weight": int(random.integers(1, 5))}
        for number in range(9)
    ]
    keys = {"furnaces": [furnace("F1"), furnace("F2", max_kw=1300, loss_kw=90)], "alloys": alloys}
    engines = Engines(scenario(jobs, objective={"late_cost_per_min": 1}, **keys))
    annealer = OrderAnnealer(engines.problem, random).start_from_rules(engines.budget)
    by_rule_s = annealer.best.tallies[-2]["weighted_s"]
    annealer.anneal(4000, engines.budget)
    annealed_s, solution = annealer.best.tallies[-2]["weighted_s"], annealer.solution()
    assert annealer.plain
    assert engines.violations(solution) == []
    assert annealed_s == engines.problem.tardiness_s(solution) @ engines.problem.weight < by_rule_s


@pytest.mark.parametrize(
    ("release", "due", "first_load", "last_unload"),
    [("07:55", "13:00", 9 * 60, 12 * 60 + 50), ("06:00", "08:55", 6 * 60, 7 * 60 + 50)],
)
def test_windows_leave_out_the_hours_without_a_crew(release, due, first_load, last_unload):
    crew = [{"id": "O1", "shifts": [span("06:00", "08:00"), span("09:00", "14:00")]}]
    heat = job("A", load_min=10, unload_min=10, release=release, due=due)
    engines = Engines(scenario([heat], end="14:00", operators=crew))
    windows, midnight_s = windows_of(engines.problem, 0), engines.day.start_s - 6 * 3600
    assert windows.of(0, LOAD)[0] == midnight_s + 60 * first_load
    assert windows.of(0, UNLOAD)[1] == midnight_s + 60 * last_unload


@pytest.mark.parametrize("fine", [False, True])
@pytest.mark.parametrize(
    ("crews", "cheap_min"), [([["F1", "F2"]], 20 + 10), ([["F1"], ["F2"]], 40)]
)
def test_the_bound_waits_for_the_crew_to_load_each_furnace(crews, cheap_min, fine):
    keys = {
        "furnaces": [furnace("F1"), furnace("F2")],
        "operators": [{"id": f"O{n}", "furnaces": own} for n, own in enumerate(crews)],
        "tariff": tariff(2000, steps(("06:00", 0.1), ("06:30", 0.2))),
    }
    engines = Engines(scenario([job(name, load_min=10) for name in "AB"], **keys))
    bill = 2000 * 0.2 - 1000 * cheap_min / 60 * 0.1
    assert bill_bound(engines.problem, 0, engines.budget, fine).cost == pytest.approx(bill)
    assert engines.audit(engines.anneal_order()).bill.total_cost == pytest.approx(bill)


def untidy(jobs, furnaces, seed):
    """A day with every rule by chance, and now and then a margin, negative prices or a far date."""
    data, random = generate("mixed", jobs, furnaces, seed).scenario, np.random.default_rng(seed)
    if random.random() < 0.3:
        data["site"]["margin_kw"] = 40
    if random.random() < 0.4:
        for step in data["tariff"]["energy_price"][:-1]:
            step["value"] -= 0.11
    if random.random() < 0.2:
        data["jobs"][-1]["due"] = "2026-06-02 09:00"
    return foundry.Scenario.model_validate(data)


def test_repair_parts_two_melts_on_one_furnace_by_the_least_change():
    # B is put 10 minutes into A's hour. A cannot start sooner, so B gives way by just that.
    engines = Engines(scenario([job("A", due="07:00"), job("B", release="06:50")]))
    start = engines.anneal_order()
    times_s = start.times_s - np.repeat([0, 600], 4)
    clashing = engines.problem.at_even_power(start.furnace, times_s, start.resource)
    assert engines.violations(clashing) != []
    repaired = engines.repair(Proposal(clashing, np.ones(2, bool)), start)
    assert engines.violations(repaired) == []
    assert (repaired.at(MELT) - engines.day.start_s).tolist() == [0, 3600]


def test_what_each_engine_yields_passes_the_checker_and_most_days_gain():
    days = Counter()
    for seed in range(16):
        engines = Engines(untidy(7, 3, seed), seed)
        start = engines.anneal_order()
        proposal = engines.anneal_load(start, 3000)
        repaired = engines.repair(proposal, start)
        timed = engines.descend(repaired or start)
        for solution in (start, engines.sequence(), timed, engines.smooth(timed)):
            assert engines.violations(solution) == [], seed
        if not proposal.clashing.any():
            assert engines.violations(proposal.solution) == [], seed
            assert repaired, seed
        if repaired:
            assert engines.violations(repaired) == [], seed
            before, after = (score_of(engines.problem, each).cost for each in (start, repaired))
            days["clashes repaired" if proposal.clashing.any() else "no clashes"] += 1
            days["cheaper"] += after < before - 1
    # So short an annealing may leave clashes that cannot be repaired, but only on a few days.
    assert days["no clashes"] >= 5
    assert days["clashes repaired"] >= 2
    assert days["cheaper"] >= 8


def test_a_part_that_is_planned_by_itself_fits_back_into_the_day():
    found = Counter()
    for seed in range(8):
        whole, own = (Engines(untidy(24, 3, seed), seed) for _ in range(2))
        start = whole.anneal_order()
        part = Part(whole.problem, start, *stretch_s(whole.problem, start, 7, 8))
        own.problem = part.problem
        assert 0 < len(part.problem.jobs) < 24
        annealed = own.repair(own.anneal_load(part.solution, 5000), part.solution)
        solutions = {"load": annealed, "order": own.anneal_order()}
        solutions["step 2"] = own.descend(annealed or part.solution)
        for name, solution in solutions.items():
            if solution:
                assert whole.violations(part.selection.grafted(start, solution)) == [], seed
                found[name] += 1
    assert min(found["load"], found["order"]) >= 5


@pytest.mark.parametrize("seed", range(14))
def test_no_raw_bound_is_above_the_full_milps_schedule(seed):
    engines = Engines(untidy(2, 2, seed), seed)
    problem, budget = engines.problem, engines.budget
    if (start := engines.anneal_order()) is None:
        assert engines.sequence() is None or problem.meter.capped
        return
    # What it has not proven by then is still a checked schedule, and its bound still a bound.
    search = engines.solve_exactly(engines.descend(start), seconds=1.5)
    best, proofs = search.best, Proofs()
    bill, late_s = search.bill(best), lateness_s(problem, best)
    bounds = [bill_bound(problem, late_s[0], budget, fine).cost for fine in (False, True)]
    assert -np.inf < min(bounds)
    assert max(*bounds, crude_bound(problem, late_s[0]), search.proofs.bill(late_s)) <= bill + 0.01
    if problem.lateness_first:
        least_late(problem, start, budget, 0, 0.1, proofs)
        assert max(proofs.lateness_s, search.proofs.lateness_s) <= late_s
        assert energetic_late_s(problem, int(late_s[0]) + 600, budget) <= late_s[0]
        assert unavoidable_late_s(problem).max() <= late_s[0]
    else:
        prove_priced(problem, start, proofs, budget, fine=True)
        assert max(proofs.priced, search.proofs.priced) <= bill + late_cost(problem, best) + 0.01
