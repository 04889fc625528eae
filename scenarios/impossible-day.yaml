# An illustrative day that cannot be on time, and how to find out why.
#
#   foundry check scenarios/impossible-day.yaml
#   foundry plan scenarios/impossible-day.yaml --out out/impossible-day
#
# Any one of the morning's heats would fit, and there are furnaces enough. But together they need
# 5,220 kWh before 09:00, and the hard limit leaves the furnaces only 1,500 kW. `check` names the
# window, the jobs and the shortfall, and exits with 1. `plan` keeps the limit and gives the
# least late schedule that it finds.
format: 1
name: Iron foundry, grid restriction
horizon: {start: 2026-01-20 06:00, end: 2026-01-20 14:00, timezone: Europe/London}

furnaces:
  - {id: F1, min_kw: 350, max_kw: 1400, hold_kw: 100, loss_kw: 100, capacity_t: 2}
  - {id: F2, min_kw: 350, max_kw: 1400, hold_kw: 100, loss_kw: 100, capacity_t: 2}
  - {id: F3, min_kw: 350, max_kw: 1400, hold_kw: 100, loss_kw: 100, capacity_t: 2}

alloys:
  grey iron: {kwh_per_t: 580}

site:
  base_load_kw: 400
  # The grid operator restricts the site until 10:00. No quarter hour's mean may exceed this.
  limit_kw: [{from: "06:00", value: 1900}, {from: "10:00", value: 3500}]

tariff:
  currency: GBP
  energy_price: 0.16

jobs:
  - {id: Housings 1, alloy: grey iron, tonnes: 2, load_min: 10, unload_min: 10, due: "08:00"}
  - {id: Housings 2, alloy: grey iron, tonnes: 2, load_min: 10, unload_min: 10, due: "09:00"}
  - {id: Drums 1, alloy: grey iron, tonnes: 1.8, load_min: 10, unload_min: 10, due: "09:00"}
  - {id: Drums 2, alloy: grey iron, tonnes: 1.8, load_min: 10, unload_min: 10, due: "09:00"}
  - {id: Pulleys, alloy: grey iron, tonnes: 1.4, load_min: 10, unload_min: 10, due: "09:00"}
  - {id: Covers 1, alloy: grey iron, tonnes: 2, load_min: 10, unload_min: 10, due: "12:00"}
  - {id: Covers 2, alloy: grey iron, tonnes: 2, load_min: 10, unload_min: 10, due: "14:00"}
  - {id: Grates, alloy: grey iron, tonnes: 1.5, load_min: 10, unload_min: 10, due: "14:00"}
