"""`simulate`, and what a plan says of its risk and its saving."""

import json
import math
from dataclasses import replace
from statistics import NormalDist

import pytest
import yaml
from typer.testing import CliRunner

import foundry
from foundry.checking.schedule import audit_schedule
from foundry.cli.main import app
from foundry.model.resolving.resolve import resolve
from foundry.pipeline.comparison import schedule_against
from foundry.pipeline.play import play_beside
from foundry.pipeline.summary import comparison_figures, risk_figures
from foundry.report.plan.outputs import plan_files, summary_text
from foundry.report.sweep.outputs import sweep_files, sweep_text
from foundry.report.sweep.table import SweepRow, SweepTable
from tests import days
from tests.report import plans


def relay(b_at=60, **keys):
    """A melts for an hour at the 1,000 kW subscribed, and hands them to B. Only energy slips."""
    data = days.data(
        [days.job("A"), days.job("B", due="08:00")],
        furnaces=[days.furnace("F1", min_kw=250), days.furnace("F2", min_kw=250)],
        uncertainty={"task_percent": 0, "energy_percent": 5, "base_load_percent": 0},
        **keys,
    )
    day = resolve(foundry.Scenario.model_validate(data))
    heats = [
        plans.heat(day, name, on, (at, at), [(at, at + 60, 1000)], (at + 60, at + 60))
        for name, on, at in (("A", "F1", 0), ("B", "F2", b_at))
    ]
    return data, plans.facts_of(day, heats)


def with_risk(facts, usual, against, seed):
    plan = play_beside(facts.day, facts.schedule, facts.audit, usual, against, seed)
    figures = risk_figures(plan.risk) | comparison_figures(plan.comparison, facts.audit)
    summary = facts.summary.model_copy(update=figures)
    facts = replace(facts, schedule=facts.schedule.model_copy(update={"summary": summary}))
    return replace(facts, summary=summary, risk=plan.risk, comparison=plan.comparison)


def simulated(data, facts, **options):
    return foundry.simulate(foundry.Scenario.model_validate(data), facts.schedule, **options)


def test_the_mean_overrun_is_that_of_the_lognormal():
    # Each kWh that A needs beyond 1,000 adds 4 kW to an interval, at 0.50 a kW.
    figures = simulated(*relay(), days=4000).to_dict()
    beyond = 2 * NormalDist().cdf(0.05 / 2) - 1  # the mean of max(factor - 1, 0)
    assert figures["mean_overrun_cost"] == pytest.approx(2 * 1000 * beyond, rel=0.07)
    assert figures["overrun_probability"] == pytest.approx(0.49, abs=0.025)
    assert figures["mean_total_tardiness_min"] == pytest.approx(60 * beyond, rel=0.07)
    high = math.exp(NormalDist(-(0.05**2) / 2, 0.05).inv_cdf(0.95))
    assert figures["p95_peak_kw"] == pytest.approx(1000 + 4000 * (high - 1), rel=0.02)
    (handover,) = figures["handovers"]
    assert (handover["job"], handover["to_job"], handover["share"]) == ("A", "B", 1)
    assert handover["mean_cost"] == pytest.approx(figures["mean_overrun_cost"], rel=0.1)


def test_the_limit_is_passed_as_often_as_the_subscription_and_never_under_a_controller():
    data, facts = relay(site={"limit_kw": 1000})
    assert simulated(data, facts).risk.limit_probability == pytest.approx(0.49, abs=0.05)
    controlled = simulated(data, facts, controller_kw=1000).risk
    assert (controlled.limit_probability, controlled.overrun_probability) == (0, 0)


def test_a_seed_repeats_its_days():
    first, again, other = (simulated(*relay(), days=20, seed=seed).to_dict() for seed in (1, 1, 2))
    assert first == again
    assert first["mean_total_cost"] != other["mean_total_cost"]


@pytest.mark.parametrize(
    "options", [{"days": 0}, {"days": 10**9}, {"seed": -1}, {"controller_kw": math.nan}]
)
def test_bad_options_are_named(options):
    with pytest.raises(foundry.InputError, match=next(iter(options)).removesuffix("_kw")):
        simulated(*relay(), **options)


def test_only_a_schedule_that_a_crew_can_follow_is_played():
    data, facts = relay()
    over_the_limit = simulated(data | {"site": {"limit_kw": 900}}, facts, days=5)
    assert over_the_limit.risk.limit_probability == 1
    with pytest.raises(foundry.ImpossibleError, match="C: is not scheduled"):
        simulated(data | {"jobs": [*data["jobs"], days.job("C")]}, facts)


def test_a_controller_that_leaves_the_furnaces_nothing_is_refused():
    data, facts = relay(site={"base_load_kw": 200})
    data["furnaces"] = [days.furnace(name, min_kw=0) for name in ("F1", "F2")]
    with pytest.raises(foundry.ImpossibleError, match="above the base load"):
        simulated(data, facts, days=2, controller_kw=100)


def test_the_command_prints_json_and_writes_its_files(tmp_path):
    data, facts = relay(name=plans.NASTY[1])
    (tmp_path / "day.yaml").write_text(yaml.safe_dump(data))
    (tmp_path / "plan.json").write_text(facts.schedule.model_dump_json())
    words = [str(tmp_path / name) for name in ("day.yaml", "plan.json")]
    words += ["--days", "7", "--set", "uncertainty.energy_percent=0", "--out", str(tmp_path)]
    printed = json.loads(CliRunner().invoke(app, ["simulate", *words, "--json"]).stdout)
    assert (printed["mean_total_cost"], printed["median_peak_kw"]) == (200, 1000)
    assert printed == json.loads((tmp_path / "simulation.json").read_text())
    assert len((tmp_path / "days.csv").read_text().splitlines()) == 1 + 7
    assert plans.NASTY[1] not in (tmp_path / "simulation.html").read_text()


def test_a_plan_points_to_robust_only_if_slips_matter_and_it_is_not_robust():
    tight, roomy = (with_risk(relay(at)[1], None, None, 0) for at in (60, 90))
    assert tight.schedule.summary.mean_overrun_cost == pytest.approx(40, rel=0.25)
    assert roomy.summary.mean_overrun_cost == 0
    assert "with usual slips" in summary_text(roomy)
    said = ["--robust" in summary_text(f) for f in (tight, roomy, replace(tight, robust=True))]
    assert said == [True, False, False]
    assert "A on F1 melts past 07:00, into the power of B on F2" in plan_files(tight)["report.html"]


def test_the_saving_is_against_a_plant_with_a_controller():
    # Started together and held to 1,000 kW, both end at 08:00: no overrun, and A is an hour late.
    data, facts = relay()
    data["jobs"][0]["due"] = "07:00"
    facts = replace(facts, day=resolve(foundry.Scenario.model_validate(data)))
    facts = with_risk(facts, relay(0)[1].schedule, None, 0)
    summary = facts.summary
    assert (summary.compared_cost, summary.compared_saving) == (200, 0)
    assert (summary.compared_with, summary.compared_max_tardiness_min) == ("usual-practice", 60)
    assert summary.compared_mean_saving is None
    assert "first, under a controller at 1,000 kW, is up to 1 h late" in summary_text(facts)


def test_the_plan_has_the_controller_that_its_comparison_has():
    # Under 1,000 kW neither overruns, and both buy the same energy at one price.
    facts = with_risk(relay()[1], relay(0)[1].schedule, None, 0)
    assert facts.summary.mean_overrun_cost > 20  # as the plant is, without one
    assert facts.summary.compared_mean_saving == pytest.approx(0, abs=0.01)


def test_a_comparison_that_ends_later_is_not_billed_for_more_base_load():
    # B is melted six hours after the horizon's end, for the same energy at the same price.
    keys = {"site": {"base_load_kw": 300}, "tariff": days.tariff(5000)}
    facts, late = relay(**keys)[1], relay(600, **keys)[1]
    assert late.audit.bill.total_cost == facts.audit.bill.total_cost + 7 * 30
    summary = with_risk(facts, None, late.schedule, 0).summary
    assert (summary.compared_saving, summary.compared_mean_saving) == (0, None)
    summary = with_risk(late, None, facts.schedule, 0).summary
    assert (summary.compared_saving, summary.compared_mean_saving) == (0, 0)


@pytest.mark.usefixtures("compiled")
def test_pins_that_make_the_bill_rise_make_the_saving_fall_by_as_much():
    def planned(**pin):
        jobs = [days.job(name, due="08:00", **pin) for name in "AB"]
        keys, rates = {"site": {"controller": {}}}, days.tariff(1000, 0.1, "peak", 12)
        keys["furnaces"] = [days.furnace(name, min_kw=600) for name in ("F1", "F2")]
        return foundry.plan(days.scenario(jobs, tariff=rates, **keys), robust=False, rounds=1)

    free, pinned = planned().summary, planned(pin={"start": "07:00"}).summary
    assert pinned.total_cost > free.total_cost + 1000
    assert pinned.compared_saving == pytest.approx(
        free.compared_saving - (pinned.total_cost - free.total_cost), abs=0.01
    )


def test_with_nothing_paid_for_the_controller_is_at_the_plans_peak():
    tariff = days.tariff(subscribed_kw=0, rule="peak")
    facts = with_risk(relay(tariff=tariff)[1], relay(0)[1].schedule, None, 0)
    assert facts.comparison.controller_kw == (1000,)
    assert facts.summary.compared_cost == 200 + 500


def test_the_saving_against_the_plants_own_plan():
    facts, own = relay()[1], relay(0)[1].schedule  # 1,000 kW over in four intervals
    facts = with_risk(facts, own, schedule_against(facts.day, own), 0)
    assert (facts.summary.compared_with, facts.summary.compared_saving) == ("own-plan", 2000)
    assert "against the plant's own plan on the same days" in summary_text(facts)
    saved = facts.summary.compared_mean_total_cost - facts.summary.mean_total_cost
    assert facts.summary.compared_mean_saving == pytest.approx(saved, abs=0.02)
    with pytest.raises(foundry.InputError, match="--against: B: is not scheduled"):
        schedule_against(facts.day, own.model_copy(update={"jobs": own.jobs[:1]}))


@pytest.mark.parametrize("make", [plans.idle, plans.replanned, plans.nasty_shop])
def test_any_plan_can_say_its_risk(make):
    facts = make()
    files = plan_files(with_risk(facts, facts.schedule, None, 0))
    summary = json.loads(files["schedule.json"])["summary"]
    assert summary["mean_total_cost"] == pytest.approx(summary["total_cost"], rel=0.05)
    assert plans.NASTY[1] not in files["report.html"]


def test_a_sweep_names_the_best_subscription_with_slips_too():
    def row(kw, cost, mean_cost):
        figures = {"status": "feasible", "currency": "EUR", "subscription_cost": 1}
        figures |= {"max_tardiness_min": 0, "total_tardiness_min": 0}
        figures |= {"cost_with_subscription": cost, "mean_cost_with_subscription": mean_cost}
        return SweepRow("day", {"kw": kw}, figures, "cases/1")

    table = SweepTable(("kw",), (row("1000", 100, 300), row("1200", 120, 130)), ())
    assert "Best: day, kw=1000: 100.00 EUR" in sweep_text(table)
    assert "Best with usual slips: day, kw=1200: 130.00 EUR" in sweep_files(table)["report.html"]


@pytest.mark.usefixtures("compiled")
def test_a_plan_is_compared_with_earliest_due_date_first_or_with_the_plant_s_own():
    # B is due first, so the plant melts it first, and both in the dear hours: 2,000 kWh at 0.4.
    jobs = [days.job("A"), days.job("B", due="07:00")]
    prices = days.tariff(9000, days.steps(("06:00", 0.4), ("08:00", 0.1)))
    scenario = days.scenario(jobs, tariff=prices)
    plan = foundry.plan(scenario, rounds=1, threads=1)
    usual = plan.summary
    assert (usual.compared_cost, usual.compared_max_tardiness_min) == (800, 0)
    assert (usual.compared_saving, usual.played_days) == (300, 300)
    own = foundry.plan(scenario, against=plan.schedule, rounds=1, threads=1).summary
    assert (own.compared_with, own.compared_saving) == ("own-plan", 0)


def test_a_comparison_that_stops_a_line_says_for_how_long():
    # The line's tonne lasts until 08:00, and the plant's own plan brings B's metal at 08:30.
    line = {"id": "L", "holder_t": 9, "start_t": 1, "draw_t_per_h": 0.5}
    data, facts = relay()
    data["jobs"][1] |= {"line": "L", "tonnes": 5}
    day = resolve(foundry.Scenario.model_validate(data | {"lines": [line]}))
    facts = replace(facts, day=day, audit=audit_schedule(day, facts.schedule))
    facts = with_risk(facts, None, relay(90)[1].schedule, 0)
    # A slow melt adds to that, and a quick one waits: 0.4 of its 3 min of spread on average.
    assert facts.comparison.standstill_min == pytest.approx(31.2, abs=0.4)
    assert "is up to 30 min late, with 31 min of standstill" in summary_text(facts)
