"""The generator's `mixed` family."""

import foundry
from foundry.examples.days import generate
from foundry.model.resolving.resolve import resolve


def test_its_days_are_valid_scenarios_and_use_every_melt_shop_rule():
    used = set()
    for seed in range(60):
        keys = generate("mixed", (2, 3, 4, 30)[seed % 4], 1 + seed % 5, seed).scenario
        day = resolve(foundry.Scenario.model_validate(keys))
        rules = {
            "max_kw": any(supply.max_kw < 2000 for supply in day.supplies),
            "max_melting": any(supply.max_melting for supply in day.supplies),
            "loss_kw": any(furnace.loss_kw for furnace in day.furnaces),
            "energy_factor": any(furnace.energy_factor < 1 for furnace in day.furnaces),
            "attended": any(furnace.unattended for furnace in day.furnaces),
            "equipment": day.equipment,
            "tap_from": any(job.tap_from_s for job in day.jobs),
            "holder_t": any(max(line.room_s) for line in day.lines),
        }
        used |= {rule for rule, there in rules.items() if there}
    assert used == rules.keys()
