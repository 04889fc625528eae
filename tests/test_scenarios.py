"""The example scenarios load, and show what their comments say that they show."""

import re
from pathlib import Path

import pytest

import foundry
from foundry.model.resolving.resolve import resolve

SCENARIOS = Path(__file__).parent.parent / "scenarios"
STARTER = Path(foundry.__file__).parent / "cli" / "starter.yaml"
IN_FORCE = SCENARIOS / "data" / "pipe-plant-schedule.json"


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.yaml")), ids=lambda path: path.stem)
def test_scenario_loads_and_only_those_meant_to_be_are_refuted(path):
    verdict = foundry.check(path).to_dict()["verdict"]
    assert (verdict == "impossible") == (path.stem in ("impossible-day", "tight-subscription"))
    assert f"]({path.name})" in (SCENARIOS / "README.md").read_text(encoding="utf-8")


def test_the_starter_is_valid_with_every_optional_key_switched_on(tmp_path):
    _, text = STARTER.read_text(encoding="utf-8").split("format: 1\n")
    path = tmp_path / "scenario.yaml"
    path.write_text("format: 1\n" + re.sub(r"(?m)^( *)# ", r"\1", text), encoding="utf-8")
    day = resolve(foundry.load_scenario(path))
    furnace = day.furnaces[2]
    assert (furnace.loss_kw, furnace.energy_factor, bool(furnace.unattended)) == (60, 1.05, True)
    assert [(supply.max_kw, supply.max_melting) for supply in day.supplies] == [(1800, 2)]
    assert [equipment.return_s for equipment in day.equipment] == [0, 900]
    assert [len(line.jobs) for line in day.lines] == [2, 1]
    assert [job.id for job in day.jobs if job.tap_from_s] == ["H10"]
    assert foundry.check(path).to_dict()["verdict"] == "not-refuted"


def test_the_pipe_plant_can_be_on_time_with_no_overrun():
    verdict = foundry.check(SCENARIOS / "pipe-plant.yaml", IN_FORCE).to_dict()
    assert (verdict["valid"], verdict["max_tardiness_min"], verdict["overrun_cost"]) == (True, 0, 0)


def test_the_breakdown_melts_the_lost_heat_again_elsewhere():
    plan = foundry.replan(SCENARIOS / "breakdown.yaml", IN_FORCE, "14:10", rounds=1)
    assert [(heat.id, heat.furnace) for heat in plan.schedule.stopped] == [("H23", "F3")]
    assert next(job.furnace for job in plan.schedule.jobs if job.id == "H23") != "F3"


def test_the_iron_foundry_keeps_its_line_fed_under_the_peak_already_paid():
    plan = foundry.plan(SCENARIOS / "iron-foundry.yaml", rounds=1)
    assert (len(plan.schedule.jobs), plan.summary.max_tardiness_min) == (21, 0)
    assert plan.summary.overrun_cost == pytest.approx(0, abs=0.5)
    assert plan.facts.baseline.figures.peak_kw > 5800
    assert [setting.kw for setting in plan.schedule.controller] == [5800]
    assert {step.kw % 50 for job in plan.schedule.jobs for step in job.melt} == {0}
    played = foundry.simulate(SCENARIOS / "iron-foundry.yaml", plan.schedule, seed=9).to_dict()
    assert played["on_time_probability"] >= 0.95
    assert played["mean_total_cost"] < 1.03 * plan.summary.total_cost
    assert plan.summary.compared_mean_saving > 0
