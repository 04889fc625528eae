"""A stored day with the melt-shop keys, planned after another and then replanned."""

import json
from pathlib import Path

import foundry
from foundry.replanning.handover.day_before import day_after

HERE = Path(__file__).parent
SCENARIO, SCHEDULE = HERE / "format-1-shop.yaml", HERE / "format-1-shop.json"


def test_it_opens_whole_and_is_billed_as_it_was():
    schedule = foundry.load_schedule(SCHEDULE)
    stored = json.loads(SCHEDULE.read_text("utf-8"))
    assert schedule.model_dump(mode="json", exclude_unset=True) == stored
    verdict = foundry.check(SCENARIO, schedule)
    assert verdict.valid
    # The level measured at 06:50 lasts until 09:35, and H01 arrives at 09:38.
    assert verdict.summary.total_tardiness_min == 3
    # 500 kWh left from the day before, 1,100 + 20 for H01 and 550 for Casting-01. The peak of
    # 1,000 kW was paid for the day before.
    assert (verdict.summary.energy_cost, verdict.summary.overrun_cost) == (217, 0)


def test_the_next_day_starts_from_it():
    later = {"horizon.start": "2026-03-03 10:00", "horizon.end": "14:00", "actuals": "[]"}
    day, _ = day_after(foundry.load_scenario(SCENARIO, later), foundry.load_schedule(SCHEDULE))
    # Moulding: 6.5 t at 06:50, 4 t more, and 190 min at 2 t/h.
    assert [round(line.start_t, 3) for line in day.lines] == [4.167, 1]
    assert day.rates.charges[0].so_far_kw == 400
