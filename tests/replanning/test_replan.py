import numpy as np
import pytest

import foundry
from foundry.examples.days import generate
from tests.days import at, by_id, furnace, job, scenario, span, steps, tariff

pytestmark = pytest.mark.usefixtures("compiled")
TASKS = {"load_min": 10, "unload_min": 10}
JOBS = [job(name, **TASKS) for name in "ABC"]
PLANT = {
    "end": "12:00",
    "furnaces": [furnace("F1", hold_kw=100), furnace("F2", hold_kw=100)],
    "operators": [{"id": "O1", "breaks": [span("09:30", "11:00", minutes=30)]}],
}


def entry(name, on, hour, minute):
    def stretch(start_min, end_min, **keys):
        start, end = (divmod(60 * hour + minute + m, 60) for m in (start_min, end_min))
        times = (f"2026-03-03T{h:02}:{m:02}:00+01:00" for h, m in (start, end))
        return dict(zip(("start", "end"), times, strict=True)) | keys

    tasks = {"load": stretch(0, 10, operator="O1"), "unload": stretch(70, 80, operator="O1")}
    return {"id": name, "furnace": on, "melt": [stretch(10, 70, kw=1000)], **tasks}


# One melt at a time at 1,000 kW: A from 06:10, B from 07:30, C from 10:40.
IN_FORCE = foundry.Schedule.model_validate(
    {
        "jobs": [entry("A", "F1", 6, 0), entry("B", "F2", 7, 20), entry("C", "F1", 10, 30)],
        "breaks": [
            {
                "operator": "O1",
                "start": "2026-03-03T09:45:00+01:00",
                "end": "2026-03-03T10:15:00+01:00",
            }
        ],
    }
)
BEFORE = {planned.id: planned for planned in IN_FORCE.jobs}


def replan(now, jobs=JOBS, in_force=IN_FORCE, **keys):
    day = scenario(jobs, **PLANT | keys)
    plan = foundry.replan(day, in_force, now, time_limit_s=18)
    assert foundry.check(day, plan.schedule).valid
    return plan


def kinds(plan):
    return {change.job: change.kind for change in plan.facts.changes}


def delivered_kwh(melt):
    return sum(step.kw * (step.end - step.start).total_seconds() / 3600 for step in melt)


@pytest.mark.parametrize(
    "now", ["06:00", "06:05", "06:10", "06:37:11", "07:10", "07:15", "10:00", "11:55"]
)
def test_with_no_news_nothing_moves(now):
    plan = replan(now)
    assert plan.facts.changes == ()
    assert (plan.schedule.jobs, plan.schedule.breaks) == (IN_FORCE.jobs, IN_FORCE.breaks)


def test_a_furnace_goes_down():
    down = [furnace("F1", unavailable=[span("08:00", "12:00")]), furnace("F2")]
    plan = replan("08:00", furnaces=down)
    assert kinds(plan) == {"C": "moved"}
    assert by_id(plan)["C"].furnace == "F2"
    assert [by_id(plan)[name] for name in "AB"] == [BEFORE["A"], BEFORE["B"]]


def test_a_rush_order_and_a_cancellation():
    plan = replan("08:00", [*JOBS[:2], job("R", due="09:55", **TASKS)])
    assert (kinds(plan)["R"], kinds(plan)["C"]) == ("added", "cancelled")
    assert plan.summary.max_tardiness_min == plan.summary.overrun_cost == 0
    assert at(by_id(plan)["R"].load.start) >= "08:00"


def test_a_new_limit_slows_a_running_melt_and_counts_the_elapsed_part():
    # By 06:35 the interval has a mean of 333 kW in, so its last ten minutes may take 700 kW.
    plan = replan("06:35", site={"limit_kw": 800})
    melt = by_id(plan)["A"].melt
    assert (at(melt[0].start), at(melt[0].end), melt[0].kw) == ("06:10", "06:35", 1000)
    assert melt[1].kw <= 700.01
    assert delivered_kwh(melt) == pytest.approx(1000, abs=0.05)
    assert plan.facts.audit.total_kw[2:].max() <= 800.01
    assert any("Already happened" in note and "limit" in note for note in plan.facts.notes)


def test_the_peak_already_run_up_is_free():
    plan = replan("07:00", tariff=tariff(0, rule="peak", price_per_kw=10))
    assert plan.facts.changes == ()
    assert plan.summary.overrun_cost == 10_000


def test_a_job_moves_only_if_that_pays():
    prices = steps(("06:00", 0.1), ("10:00", 0.11))  # moving C earlier saves up to 10
    cheap, dear = (
        replan("08:00", tariff=tariff(2000, prices), objective={"move_cost": cost})
        for cost in (1, 20)
    )
    assert (kinds(cheap)["C"], cheap.summary.total_cost) == ("moved", 300)
    assert (dear.facts.changes, dear.summary.total_cost) == ((), 310)


def test_a_late_start_and_less_energy_than_planned():
    plan = replan("06:50", actuals=[{"job": "A", "started": "06:10", "delivered_kwh": 400}])
    first = by_id(plan)["A"]
    assert (at(first.load.start), at(first.melt[0].start), first.melt[0].kw) == (
        "06:10",
        "06:20",
        800,
    )
    assert delivered_kwh(first.melt) == pytest.approx(1000, abs=0.05)


def test_a_melt_that_should_be_over_but_is_not():
    plan = replan("07:15", actuals=[{"job": "A", "delivered_kwh": 900}])
    assert at(by_id(plan)["A"].melt[-1].end) >= "07:21"


def test_a_job_that_has_not_started():
    plan = replan("06:30", actuals=[{"job": "A", "started": "06:45"}])
    assert at(by_id(plan)["A"].load.start) >= "06:45"


def test_a_melt_cut_short_is_billed_and_melted_again_and_a_second_replan_keeps_that():
    news = {
        "furnaces": [furnace("F1", unavailable=[span("06:40", "12:00")]), furnace("F2")],
        "actuals": [{"job": "A", "stopped": "06:40", "kept_kwh": 200}],
    }
    plan = replan("06:45", **news)
    (heat,) = plan.schedule.stopped
    assert delivered_kwh(heat.melt) == pytest.approx(500)
    assert delivered_kwh(by_id(plan)["A"].melt) == pytest.approx(800, abs=0.05)
    assert (kinds(plan)["A"], plan.summary.energy_kwh) == (
        "restarted",
        pytest.approx(3300, abs=0.1),
    )
    again = replan("08:00", in_force=plan.schedule, **news)
    assert (again.schedule.stopped, again.facts.changes) == (plan.schedule.stopped, ())


def test_a_breakdown_under_a_running_melt_asks_what_happened():
    down = [furnace("F1", unavailable=[span("06:40", "12:00")]), furnace("F2")]
    with pytest.raises(
        foundry.ImpossibleError, match=r"(?s)A is under way.*F1 is unavailable.*job: A, stopped"
    ):
        replan("06:40", furnaces=down)


def test_a_pin():
    plan = replan("08:00", [*JOBS[:2], job("C", pin={"furnace": "F2", "start": "10:20"}, **TASKS)])
    assert (by_id(plan)["C"].furnace, at(by_id(plan)["C"].load.start)) == ("F2", "10:20")


@pytest.mark.parametrize(
    ("now", "keys", "message"),
    [
        ("25:00", {}, "not a time of day"),
        ("13:00", {}, "after the horizon"),
        ("06:30", {"jobs": JOBS[1:]}, "A is in F1 now"),
        ("06:30", {"actuals": [{"job": "AA"}]}, "there is no job 'AA'"),
        ("06:30", {"actuals": [{"job": "B", "delivered_kwh": 5}]}, "Say when it started"),
        ("06:30", {"actuals": [{"job": "A", "delivered_kwh": 5000}]}, "needs only 1000"),
        ("06:30", {"actuals": [{"job": "A", "stopped": "07:00"}]}, "between 06:00 and now"),
    ],
)
def test_bad_news_is_refused_with_its_cause(now, keys, message):
    with pytest.raises(foundry.InputError, match=message):
        replan(now, **keys)


@pytest.mark.parametrize("seed", range(3))
def test_the_past_is_untouched_on_days_with_every_rule(seed):
    data = generate("mixed", 8, 3, seed).scenario
    first = foundry.plan(foundry.Scenario.model_validate(data), rounds=1)
    day = first.facts.day
    now = day.moment(int(np.random.default_rng(seed).integers(day.end_s)))
    data["jobs"].append(job("rush", 600, alloy="brass", **TASKS))
    data["tariff"]["subscribed_kw"] -= 200
    second = foundry.replan(foundry.Scenario.model_validate(data), first.schedule, now, rounds=1)
    elapsed = int(day.seconds(now) // day.interval_s)
    assert second.facts.audit.total_kw[:elapsed] == pytest.approx(
        first.facts.audit.total_kw[:elapsed], abs=0.01
    )
    for name, new in by_id(second).items():
        old = by_id(first).get(name)
        assert new.load == old.load if old and old.load.start < now else new.load.start >= now


def test_a_plan_that_is_late_on_purpose_is_kept():
    day = scenario(
        [job(name, due="07:00") for name in "AB"], **PLANT, objective={"late_cost_per_min": 1}
    )
    first = foundry.plan(day, rounds=1)
    assert first.summary.max_tardiness_min > 0
    second = foundry.replan(day, first.schedule, "06:20", rounds=1)
    assert (
        second.summary.total_cost + second.summary.late_cost
        <= first.summary.total_cost + first.summary.late_cost + 0.01
    )


def test_a_rounded_set_point_does_not_lengthen_the_melt():
    # The stored 999.9999 kW leave a trace of energy that would need one more second at full power.
    rounded = IN_FORCE.model_dump()
    rounded["jobs"][0]["melt"][0]["kw"] = 999.9999
    jobs = [job("A", due="07:20", **TASKS), *JOBS[1:]]
    plan = replan("07:00", jobs, foundry.Schedule.model_validate(rounded))
    assert plan.summary.max_tardiness_min == 0


def test_the_limit_holds_in_the_interval_in_progress_if_it_can():
    # By 07:09 the mean is 600 kW, and the melt's last minute adds 67: the limit can still be kept.
    limit = {"limit_kw": steps(("06:00", 2000), ("07:00", 700), ("07:15", 2000))}
    plan = replan(
        "07:09",
        [*JOBS, job("R", 300, due="07:20")],
        site=limit,
        furnaces=[*PLANT["furnaces"], furnace("F3")],
    )
    assert plan.facts.audit.total_kw[4] <= 700.01


def test_a_deleted_job_still_sets_the_changeover():
    recorded = IN_FORCE.model_dump()
    recorded["jobs"][0]["alloy"] = "brass"
    alloys = {"brass": {}, "copper": {"changeover_min": {"brass": 60}}}
    jobs = [JOBS[1], job("R", alloy="copper", furnaces=["F1"], due="08:00")]
    plan = replan("07:25", jobs, foundry.Schedule.model_validate(recorded), alloys=alloys)
    assert at(by_id(plan)["R"].load.start) == "08:20"


def test_actuals_left_in_the_file_are_applied_once():
    actuals = [{"job": "A", "delivered_kwh": 300}, {"job": "B", "started": "07:40"}]
    plan = replan("06:40", actuals=actuals)
    for now in ("06:50", "09:00"):
        plan = replan(now, in_force=plan.schedule, actuals=actuals)
        assert "moved" not in kinds(plan).values()


def test_a_break_that_a_task_in_progress_rules_out_is_reported():
    operators = [{"id": "O1", "breaks": [span("10:05", "11:05", minutes=30)]}]
    no_break = IN_FORCE.model_copy(update={"breaks": ()})
    plan = replan("10:32", in_force=no_break, operators=operators)
    assert any("takes none" in note for note in plan.facts.notes)


def test_once_a_finished_job_sets_the_maximum_only_the_total_counts():
    # A was 70 min late. Shortest first, the rest is 0 and 65 late; longest first, 50 and 60.
    rest = [job("L", due="08:10"), job("S", 250, due="08:15")]
    jobs = [job("A", due="06:10", **TASKS), *rest]
    in_force = IN_FORCE.model_copy(update={"jobs": IN_FORCE.jobs[:1], "breaks": ()})
    plan = replan("08:00", jobs, in_force, furnaces=[furnace()], operators=[{"id": "O1"}])
    assert (plan.summary.max_tardiness_min, plan.summary.total_tardiness_min) == (70, 70 + 65)
    assert plan.summary.status == "optimal"


@pytest.mark.filterwarnings("error")
def test_a_reading_after_the_last_job_needs_no_search_time():
    keys = {"tariff": tariff(1000, 0.1, "peak", 12), "operators": [{"id": "O1"}]}
    old = foundry.plan(scenario([job("A", due="07:00")], **keys)).schedule
    read = scenario([job("A", due="07:00")], actuals=[{"peak_kw": 1100}], **keys)
    new = foundry.replan(read, old, "09:00", time_limit_s=1e-6)
    assert new.summary.overrun_cost == pytest.approx(1200)
