"""Plans for a plant with a demand controller."""

import json

import numpy as np
import pytest
import yaml

import foundry
from foundry.billing.bill import bill_load, for_one_of
from foundry.examples.days import generate
from foundry.report.plan.board import board_text
from tests.days import data, day, furnace, job, scenario, steps, tariff

pytestmark = [pytest.mark.usefixtures("compiled"), pytest.mark.filterwarnings("error")]
QUICK = {"rounds": 1, "threads": 1, "time_limit_s": 600}
TWO = [furnace("F1", min_kw=100), furnace("F2", min_kw=100)]
TASKS = {"load_min": 10, "unload_min": 10}
# Energy gets cheaper all morning, so the cheapest plan ends each job on its due time.
FALLING = steps(*((f"{hour:02}:00", 0.2 - 0.01 * hour) for hour in range(6, 12)))


def just_in_time(**keys):
    jobs = [job("A", due="09:00", **TASKS), job("B", due="11:00", **TASKS)]
    rates = tariff(1000, FALLING, "peak", 12)
    return scenario(jobs, end="12:00", furnaces=TWO, tariff=rates, **keys)


def settings_kw(plan):
    return [setting.kw for setting in plan.schedule.controller]


def test_a_controller_or_a_share_asks_for_room_and_the_flag_overrules():
    spread = {"task_percent": 40}
    plant = just_in_time(site={"controller": {}}, uncertainty=spread)
    asked = just_in_time(objective={"on_time_percent": 95}, uncertainty=spread)
    for wanted in (plant, asked):
        plan, paper = foundry.plan(wanted, **QUICK), foundry.plan(wanted, robust=False, **QUICK)
        roomy, tight = (foundry.simulate(wanted, p.schedule, seed=5).risk for p in (plan, paper))
        assert tight.on_time_probability < 0.85 < 0.95 <= roomy.on_time_probability
        assert plan.summary.on_time_probability == pytest.approx(
            roomy.on_time_probability, abs=0.04
        )
        assert (plan.summary.robust, paper.summary.robust) == (True, None)
        assert plan.summary.total_cost < 1.1 * paper.summary.total_cost
    assert not foundry.plan(just_in_time(), **QUICK).facts.robust


def test_the_setting_is_in_every_output_and_a_plan_without_one_leaves_none_behind(tmp_path):
    plan = foundry.plan(just_in_time(site={"controller": {}}), **QUICK)
    plan.write(tmp_path)
    (setting,) = json.loads((tmp_path / "schedule.json").read_text())["controller"]
    assert setting["kw"] == 1000  # what is paid for anyway
    rows = (tmp_path / "controller.csv").read_text("utf-8-sig").splitlines()
    assert rows == ["start,end,kw", "2026-03-03T06:00:00+01:00,2026-03-03T12:00:00+01:00,1000.0"]
    assert "Demand controller" in (tmp_path / "dispatch.html").read_text("utf-8")
    assert [entry["text"] for entry in board_text(plan.facts)["settings"]] == ["1,000 kW"]
    foundry.plan(just_in_time(), **QUICK).write(tmp_path)
    assert not (tmp_path / "controller.csv").exists()


def test_a_given_setting_binds_the_plan_and_the_checker():
    # 1,000 kWh under 500 kW take two hours, although the furnace and the tariff allow one.
    keys = {"furnaces": TWO, "tariff": tariff(5000)}
    capped = scenario([job("A", due="07:00")], site={"controller": {"kw": 500}}, **keys)
    plan = foundry.plan(capped, **QUICK)
    assert plan.summary.max_tardiness_min == pytest.approx(60, abs=8)
    assert plan.summary.peak_kw <= 500.01
    assert "Raising controller.kw by 4,500 kW would add no charge" in str(plan)
    free = foundry.plan(scenario([job("A", due="07:00")], **keys), **QUICK).schedule
    assert {found.rule for found in foundry.check(capped, free).violations} == {"controller"}
    assert foundry.check(capped).to_dict()["verdict"] == "impossible"


def test_a_setting_below_the_base_load_is_impossible_by_name():
    site = {"base_load_kw": 600, "controller": {"kw": 500}}
    with pytest.raises(foundry.ImpossibleError, match=r"controller\.kw"):
        foundry.plan(scenario([job("A")], site=site), **QUICK)


def test_a_controller_without_braces_is_none_and_that_is_said(tmp_path):
    path = tmp_path / "day.yaml"
    path.write_text(yaml.safe_dump(data([job("A")])) + "site:\n  controller:\n")
    with pytest.warns(Warning, match="Write `controller: {}`"):
        assert foundry.load_scenario(path).site.controller is None


def test_a_replan_that_raises_the_setting_says_so():
    keys = {"furnaces": TWO, "site": {"controller": {}}, "tariff": tariff(1000, 0.1, "peak", 12)}
    old = foundry.plan(scenario([job("A", due="07:30")], **keys), robust=False, **QUICK)
    rushed = scenario([job("A", due="07:30"), job("B", due="07:30")], **keys)
    new = foundry.replan(rushed, old.schedule, "06:00", robust=False, **QUICK)
    assert settings_kw(new) == [1340]  # 2,000 kWh in an hour and a half, rounded up
    assert "raises the controller's setting by up to 340 kW" in str(new)


def test_a_peak_that_was_read_is_free_to_reach_again():
    old = foundry.plan(just_in_time(site={"controller": {}}), **QUICK).schedule
    read = just_in_time(site={"controller": {}}, actuals=[{"peak_kw": 1234}])
    new = foundry.replan(read, old, "09:00", **QUICK)
    assert settings_kw(new) == [1000, 1230]
    assert "raises the controller's setting" not in str(new)


def test_the_setting_may_come_from_a_file(tmp_path):
    rows = [f"2026-03-03 {hour:02}:00,{700 if hour < 8 else 900}" for hour in range(6, 11)]
    (tmp_path / "caps.csv").write_text("\n".join(["start,kW", *rows]))
    site = {"controller": {"kw": {"file": "caps.csv", "stamps": "start", "file_timezone": "CET"}}}
    (tmp_path / "day.yaml").write_text(yaml.safe_dump(data([job("A")], site=site)))
    plan = foundry.plan(tmp_path / "day.yaml", robust=False, **QUICK)
    assert settings_kw(plan) == [700, 900]


@pytest.mark.parametrize(("like_days", "kw"), [(1, 250), (30, 1000)])
def test_the_cap_is_the_best_for_all_the_like_days(like_days, kw):
    # Each kW above the even 250 moves 1 kWh into the cheap hour: it saves 0.20 a day and costs 3.
    rates = tariff(0, steps(("06:00", 0.1), ("07:00", 0.3)), "peak", 3)
    keys = {"site": {"controller": {}}, "objective": {"like_days": like_days}}
    month = scenario([job("A")], furnaces=TWO[:1], tariff=rates, **keys)
    plan = foundry.plan(month, robust=False, **QUICK)
    assert settings_kw(plan) == [pytest.approx(kw, abs=10)]
    energy_cost = plan.summary.mean_total_cost - plan.summary.mean_overrun_cost
    expected = like_days * energy_cost + 3 * settings_kw(plan)[0]
    assert plan.summary.mean_period_cost == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("rule", ["linear", "peak", "root-sum-square"])
def test_a_like_days_share_adds_up_to_the_bill_of_them_all(rule):
    rates = day([], tariff=tariff(1000, 0, rule, so_far_kw=150)).rates
    load_kw = np.array([900.0, 1200, 1100, 1000])
    whole = bill_load(rates, np.tile(load_kw, 4)).total_cost
    assert 4 * bill_load(for_one_of(rates, 4), load_kw).total_cost == pytest.approx(whole)


def test_what_would_reach_the_share_is_said_and_does_reach_it():
    # The setting leaves the melt 2% to spare, and its energy varies by 10%.
    def plant(kw):
        keys = {"site": {"controller": {"kw": kw}}, "uncertainty": {"energy_percent": 10}}
        rates = tariff(510, 0.1, "peak", 12)
        return scenario([job("A", due="08:00")], furnaces=TWO[:1], tariff=rates, **keys)

    plan = foundry.plan(plant(510), **QUICK)
    assert plan.summary.on_time_probability < 0.85
    more_power, more_time = plan.facts.remedies
    more_kw = int(more_power.split()[0])
    assert f"95% would take {more_power}, or else {more_time}" in str(plan)
    assert "once in the billing period" in more_power
    assert more_time.endswith("more time for A")
    shares = [
        foundry.simulate(plant(510 + kw), plan.schedule, seed=3).risk.on_time_probability
        for kw in (more_kw / 2, more_kw)
    ]
    assert shares[0] < 0.93 < shares[1]
    # Left to choose, the plan pays for it.
    chosen = foundry.plan(plant(None), **QUICK)
    assert chosen.summary.on_time_probability >= 0.93
    assert 510 < settings_kw(chosen)[0] <= 510 + more_kw


def test_a_replan_with_no_news_keeps_the_plan_and_its_setting():
    plant = just_in_time(site={"controller": {}, "set_point_kw": 50})
    old = foundry.plan(plant, **QUICK)
    for now in ("06:00", "07:52", "10:07"):
        new = foundry.replan(plant, old.schedule, now, **QUICK)
        assert new.facts.changes == ()
        assert new.schedule.controller == old.schedule.controller


def test_a_plan_that_is_given_to_compare_with_is_never_beaten_by_a_worse_one(monkeypatch):
    plant = just_in_time(site={"controller": {}})
    for robust in (False, True):
        own = foundry.plan(plant, robust=robust, **QUICK)
        with monkeypatch.context() as patch:
            patch.setattr("foundry.planning.methods.auto._Workers.run", lambda *_: None)
            alone, beside = (
                foundry.plan(plant, robust=robust, against=against, **QUICK).summary
                for against in (None, own.schedule)
            )
        key = "mean_total_cost" if robust else "total_cost"
        assert getattr(beside, key) <= getattr(own.summary, key) + 0.01 < getattr(alone, key)


def test_a_search_that_ends_behind_usual_practice_goes_on_from_that(monkeypatch):
    # At full power both melt at once, 1,000 kW over. A controller has them on time for nothing.
    monkeypatch.setattr("foundry.planning.methods.auto._Workers.run", lambda *_: None)
    monkeypatch.setattr("foundry.planning.methods.auto.solve_exactly", lambda *_: None)
    rates = tariff(1000, 0.1, "peak", 12)
    plan = foundry.plan(scenario([job("A"), job("B")], furnaces=TWO, tariff=rates), **QUICK)
    assert plan.facts.baseline.bill.total_cost == pytest.approx(12_200)
    assert plan.summary.total_cost == pytest.approx(200, abs=0.5)


def test_a_search_for_room_that_ends_behind_usual_practice_goes_on_from_that(monkeypatch):
    monkeypatch.setattr("foundry.robust.with_controller.ControlledPlanner.plan", lambda *_: None)
    plant = just_in_time(
        site={"controller": {}, "set_point_kw": 50}, uncertainty={"task_percent": 40}
    )
    plan = foundry.plan(plant, **QUICK)
    assert plan.facts.iterations[-1].step == "Usual practice"
    assert plan.summary.on_time_probability >= 0.95


@pytest.mark.parametrize("seed", range(6))
def test_room_keeps_every_shop_rule_and_makes_no_plan_later_or_less_punctual(seed):
    keys = generate("mixed", 8, 3, seed).scenario
    keys["site"] = keys.get("site", {}) | {"controller": {}}
    plant = foundry.Scenario.model_validate(keys)
    paper, plan = (foundry.plan(plant, robust=flag, **QUICK) for flag in (False, True))
    assert foundry.check(plant, plan.schedule).valid
    for key in ("max_tardiness_min", "total_tardiness_min"):
        assert getattr(plan.summary, key) <= getattr(paper.summary, key)
    assert plan.summary.on_time_probability >= min(paper.summary.on_time_probability, 0.95) - 0.06
