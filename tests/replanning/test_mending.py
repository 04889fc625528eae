from datetime import timedelta
from pathlib import Path

import pytest

import foundry
from tests.days import job, scenario

pytestmark = pytest.mark.usefixtures("compiled")
SCENARIOS = Path(__file__).parents[2] / "scenarios"


def test_the_first_attempts_move_few_heats_for_a_short_trip():
    old = foundry.load_schedule(SCENARIOS / "data" / "pipe-plant-schedule.json")
    hit = sorted(old.jobs, key=lambda job: job.load.start)[len(old.jobs) // 2]
    start = hit.load.start
    trip = {"from": start.isoformat(), "to": (start + timedelta(minutes=10)).isoformat()}
    # At this price, no heat moves only to save on the bill.
    edits = {f"furnaces.{hit.furnace}.unavailable": [trip], "objective.move_cost": 200}
    day = foundry.load_scenario(SCENARIOS / "pipe-plant.yaml", edits)
    new = foundry.replan(day, old, start - timedelta(hours=1), time_limit_s=120, rounds=1)
    moved = [change.job for change in new.facts.changes if change.kind == "moved"]
    assert hit.id in moved
    assert len(moved) <= 3  # a new plan would move some twenty
    assert new.summary.total_cost < 1.01 * new.facts.previous_cost


@pytest.mark.filterwarnings("error")
def test_a_schedule_that_needs_the_checkers_slack_does_not_contradict_a_bound():
    old = foundry.plan(scenario([job("A", due="07:00")])).schedule
    day = scenario([job("A", 1000.03, due="07:00")])
    assert foundry.check(day, old).valid
    # The last 0.03 kWh take one more second.
    late_min = foundry.replan(day, old, "06:00").summary.max_tardiness_min
    assert late_min == pytest.approx(1 / 60, abs=1e-3)
