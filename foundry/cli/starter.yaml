# yaml-language-server: $schema=scenario.schema.json
# An illustrative plant. Put in your own figures, then run: foundry plan scenario.yaml --out out
format: 1
name: My foundry

horizon:                        # the time to plan; clock times below are in this zone
  start: 2026-03-03 06:00
  end: 2026-03-03 18:00
  timezone: Europe/Paris

furnaces:                       # a melt's power may vary between min_kw and max_kw
  - {id: F1, min_kw: 500, max_kw: 1200, hold_kw: 300}   # hold_kw keeps melted metal hot
  - {id: F2, min_kw: 500, max_kw: 1200, hold_kw: 300}
  - id: F3
    min_kw: 400
    max_kw: 900
    hold_kw: 200
    unavailable: [{from: "14:00", to: "15:00"}]

operators:                      # they load and unload; leave this out if nobody is needed
  - id: O1
    furnaces: [F1, F2, F3]
    breaks: [{from: "11:30", to: "13:30", minutes: 30}]   # the planner places it

site:
  base_load_kw: 300             # the rest of the site, on the same meter
  # limit_kw: 2600              # a cap that no 15-minute mean may pass

tariff:
  currency: EUR
  subscribed_kw: 1900
  energy_price:                 # per kWh: a number, steps as here, or {file: prices.csv}
    - {from: "06:00", value: 0.10}
    - {from: "08:00", value: 0.14}
    - {from: "12:00", value: 0.10}
  overrun: {rule: linear, price_per_kw: 0.5}   # or peak, or root-sum-square

jobs:                           # or a spreadsheet with these columns: jobs: {file: orders.xlsx}
  - {id: H1, energy_kwh: 1400, load_min: 15, unload_min: 10, due: "10:00"}
  - {id: H2, energy_kwh: 1100, load_min: 15, unload_min: 10, due: "10:00"}
  - {id: H3, energy_kwh: 900, load_min: 10, unload_min: 10, due: "12:00"}
  - {id: H4, energy_kwh: 1600, load_min: 20, unload_min: 15, due: "13:00", furnaces: [F1, F2]}
  - {id: H5, energy_kwh: 1200, load_min: 15, unload_min: 10, release: "09:00", due: "15:00"}
  - {id: H6, energy_kwh: 1500, load_min: 20, unload_min: 15, release: "10:00"}
  - {id: H7, energy_kwh: 1000, load_min: 10, unload_min: 10, after: [H4]}
  - {id: H8, energy_kwh: 1300, load_min: 15, unload_min: 10, max_hold_min: 10}
  - {id: H9, energy_kwh: 1700, load_min: 20, unload_min: 15}
