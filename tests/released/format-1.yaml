# Every key of format 1, in an illustrative scenario. Later releases must read this file as it is.
format: 1
name: Format 1
include: [format-1-tariff.yaml]
horizon: {start: 2026-03-03 06:00, end: 2026-03-03 14:00, timezone: Europe/Paris}
furnaces:
  - {id: F1, min_kw: 500, max_kw: 1200, hold_kw: 300, capacity_t: 5, alloy: brass}
  - {id: F2, min_kw: 400, max_kw: 900, unavailable: [{from: "07:00", to: "08:00", days: [tue]}]}
operators:
  - id: O1
    furnaces: [F1, F2]
    shifts: [{from: "06:00", to: "14:00"}]
    breaks: [{from: "10:00", to: "11:30", minutes: 30}]
alloys:
  brass: {kwh_per_t: 300}
  copper: {kwh_per_t: 380, changeover_min: {brass: 40}}
site: {base_load_kw: 400, limit_kw: 2400, margin_kw: 50}
objective: {late_cost_per_min: 5, move_cost: 2}
jobs:
  - {id: "007", alloy: brass, tonnes: 4, load_min: 20, unload_min: 15, pin: {furnace: F2, start: "08:00"}}
  - {id: H2, energy_kwh: 1400, alloy: copper, release: "06:30", due: 2026-03-03 09:00, weight: 2}
  - {id: H3, energy_kwh: 900, furnaces: [F1], min_kw: 600, max_kw: 1000, max_hold_min: 30, after: [H2]}
actuals:
  - {job: H2, started: "06:40", furnace: F1, delivered_kwh: 200, stopped: "07:00", kept_kwh: 100}
