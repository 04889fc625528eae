from datetime import timedelta
from pathlib import Path
from threading import Event

import foundry

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def test_a_replan_starts_from_the_schedule_in_force_with_only_its_trouble_mended(compiled):
    old = foundry.load_schedule(SCENARIOS / "data" / "pipe-plant-schedule.json")
    late = max(old.jobs, key=lambda job: job.load.start)
    pin = {"start": (late.load.start - timedelta(minutes=30)).isoformat()}
    scenario = foundry.load_scenario(SCENARIOS / "pipe-plant.yaml", {f"jobs.{late.id}.pin": pin})
    bills, enough = [], Event()

    def take_the_first(news):
        bills.append(news.total_cost)
        enough.set()

    new = foundry.replan(
        scenario, old, "06:00", time_limit_s=60, on_progress=take_the_first, cancel=enough
    )
    # A new plan at full power, from which the search would start, costs a fifth more.
    assert bills[0] < 1.05 * new.facts.previous_cost
