"""Values at the ends of what is accepted give a plan, or an error that is true."""

from pathlib import Path

import pytest

import foundry
from foundry.model.schedule import Schedule
from foundry.report.plan.outputs import plan_files
from tests.days import furnace, job, scenario, span

pytestmark = pytest.mark.usefixtures("compiled")
FILES = Path(__file__).with_name("extreme")
PINNED = job("A", 500, load_min=5, unload_min=5, pin={"start": "06:00"})


def planned(day):
    return foundry.plan(day, rounds=1, threads=1)


def test_a_crane_that_is_weeks_away_makes_a_very_late_plan():
    # Loading ends at 06:05, unloading 40,005 min later, and 715 of those are in the horizon.
    assert planned(FILES / "false-impossible.yaml").summary.max_tardiness_min == 39_290


def test_a_pinned_job_whose_crew_is_back_years_later_is_not_impossible():
    shifts = [span("2026-03-03 06:00", "06:10"), span("2028-01-01 06:00", "18:00")]
    with pytest.raises(foundry.NothingFoundError, match="none later is looked for"):
        planned(scenario([PINNED], operators=[{"id": "O", "shifts": shifts}]))


def test_a_pinned_job_whose_crew_never_comes_back_is():
    shifts = [span("2026-03-03 06:00", "06:10")]
    with pytest.raises(foundry.ImpossibleError, match="however late"):
        planned(scenario([PINNED], operators=[{"id": "O", "shifts": shifts}]))


def test_work_may_run_past_the_last_year():
    plan = planned(FILES / "year-2199.yaml")
    schedule = Schedule.model_validate_json(plan_files(plan.facts)["schedule.json"])
    assert f"{schedule.jobs[0].unload.end:%Y-%m-%d %H:%M}" == "2200-01-01 02:00"


@pytest.mark.parametrize(
    ("name", "cause"), [("tiny-kwh", "melt in no time"), ("loss-near-max", "next to nothing")]
)
def test_what_no_solver_can_tell_from_nothing_is_refused(name, cause):
    with pytest.raises(foundry.InputError, match=cause):
        planned(FILES / f"{name}.yaml")


def test_a_supply_that_barely_covers_the_loss_is_refused():
    supplies = [{"id": "S", "furnaces": ["F1"], "max_kw": 500.0001}]
    with pytest.raises(foundry.InputError, match="melt for months"):
        planned(scenario([job("A")], furnaces=[furnace(loss_kw=500)], supplies=supplies))
