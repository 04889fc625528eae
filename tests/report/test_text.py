"""What a plan says of itself, and that it claims no more than is known."""

from dataclasses import replace

import pytest

from foundry.model.progress import Change
from foundry.report.findings.activities import furnace_activities
from foundry.report.findings.lateness import late_jobs
from foundry.report.plan.outputs import iterations_text, summary_text
from tests.report import plans


def line(facts, label):
    lines = (" ".join(text.split()) for text in summary_text(facts).splitlines())
    return next((text for text in lines if text.startswith(f"{label} ")), None)


def one_job(start_min, **job):
    day = plans.day_of(jobs=[{"id": "A", "energy_kwh": 1000, "due": "07:00"} | job])
    end_min = start_min + 60
    melt = [(start_min, end_min, 1000)]
    return plans.facts_of(day, [plans.heat(day, "A", "F1", (start_min,) * 2, melt, (end_min,) * 2)])


def test_the_summary_gives_lateness_bill_overrun_and_peak():
    facts = plans.morning()
    assert line(facts, "Jobs") == "Jobs 1 of 3 late by 30 min"
    assert line(facts, "Bill") == "Bill 862.50 EUR as planned: energy 362.50, overrun 500.00"
    assert (
        line(facts, "Overrun") == "Overrun 500 kW at worst; over in 2 intervals, by 1,000 kW in all"
    )
    assert line(facts, "Peak") == (
        "Peak 2,000 kW 15-minute mean at 06:45; 1,500 kW subscribed; limit 2,400 kW"
    )
    assert line(facts, "Saving") is None


@pytest.mark.parametrize(
    ("plan_min", "baseline_min", "saving", "expected"),
    [
        (0, 0, 25, "25.00 EUR 20.0% against {} (125.00 EUR)"),
        (0, 0, 0, "None costs the same as {} (100.00 EUR)"),
        (0, 4, -10, "None costs 10.00 EUR more than {} (90.00 EUR, and it is 4 min late at worst)"),
        (0, 20, 25, "No sum the comparison, {}, is up to 20 min late"),
        (20, 0, 25, "25.00 EUR 20.0% against {} (125.00 EUR, and it is on time)"),
    ],
)
def test_the_saving_names_its_baseline_and_how_that_differs(
    plan_min, baseline_min, saving, expected
):
    facts = plans.with_summary(one_job(plan_min), saving=saving, baseline_cost=100 + saving)
    facts = replace(facts, baseline=one_job(baseline_min).audit)
    baseline = "a plan at full power that ignores the bill"
    assert line(facts, "Saving") == f"Saving {expected.format(baseline)}"


def test_only_a_proof_makes_a_plan_optimal():
    facts = replace(plans.with_summary(one_job(0), gap_percent=0, lower_bound=100), ended="time")
    assert line(facts, "Gap").startswith("Gap 0.00% not proven optimal")
    assert "time limit" in line(facts, "Gap")
    assert line(plans.with_summary(facts, status="optimal"), "Gap").startswith("Gap Optimal")


def test_with_nothing_subscribed_a_demand_charge_is_no_overrun():
    assert "overrun" not in summary_text(plans.demand_charge()).lower()


def test_a_replan_gives_its_changes_and_their_cost():
    facts = plans.replanned()
    assert line(facts, "Replan") == "Replan 1 change the bill rises by 50.00 EUR from 100.00 EUR"
    assert line(facts, "A") == "A restarted: on F2 at 07:00"


def test_new_set_points_do_not_crowd_out_a_move():
    changes = (*(Change(f"H{n}", "power", "new") for n in range(20)), Change("Z", "moved", "later"))
    assert line(replace(plans.idle(), changes=changes), "Z") == "Z moved: later"


def test_long_lists_are_cut_short():
    text = summary_text(replace(plans.idle(), notes=tuple(f"note {n}" for n in range(30))))
    assert text.endswith("note 7\n  and 22 more in report.html")


def test_the_iterations_are_a_table():
    assert iterations_text(plans.morning()).splitlines() == [
        "Step         Tmax, min  Overrun, kW  Holding, min    Bill  Time, s",
        "1: sequence       30.0            –             –       –     0.12",
        "2: energy         30.0      1,000.0          15.0  862.50     1.50",
    ]


@pytest.mark.parametrize(
    ("start_min", "job", "reason"),
    [
        (0, {"due": "06:40"}, "It needs 1 h at full power, and has 40 min."),
        (90, {"release": "07:30"}, "It is due before it may be loaded."),
        (30, {"pin": {"start": "06:30"}}, "Loaded 30 min after its release: it is pinned."),
        (30, {}, "Loaded 30 min after its release."),
    ],
)
def test_a_late_job_says_where_its_time_goes(start_min, job, reason):
    assert [late.reason for late in late_jobs(one_job(start_min, **job))] == [reason]


def test_a_changeover_keeps_clear_of_downtime():
    down = {"from": "06:10", "to": "07:00"}
    day = plans.day_of(
        furnaces=[{"id": "F1", "min_kw": 0, "max_kw": 1000, "alloy": "a", "unavailable": down}],
        alloys={"a": {}, "b": {"changeover_min": {"a": 30}}},
        jobs=[{"id": "A", "energy_kwh": 1000, "alloy": "b"}],
    )
    facts = plans.facts_of(
        day, [plans.heat(day, "A", "F1", (99, 99), [(99, 159, 1000)], (159, 159))]
    )
    starts = [(activity.kind, activity.start_s / 60) for activity in furnace_activities(facts, 0)]
    assert starts[:3] == [("down", 10), ("changeover", 60), ("load", 99)]
