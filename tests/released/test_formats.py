"""Files stored with a released format open whole. Add files here; never edit them."""

import json
from pathlib import Path

import foundry

HERE = Path(__file__).parent


def test_format_1_opens_and_is_billed_as_it_was():
    stored = json.loads((HERE / "format-1.json").read_text("utf-8"))
    schedule = foundry.load_schedule(HERE / "format-1.json")
    assert schedule.model_dump(mode="json", exclude_unset=True) == stored
    verdict = foundry.check(HERE / "format-1.yaml", schedule)
    assert verdict.valid
    assert verdict.summary.total_cost == stored["summary"]["total_cost"]
    assert len(foundry.load_tariff(HERE / "format-1-tariff.yaml").overrun) == 3
