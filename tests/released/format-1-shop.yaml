format: 1
name: Every melt-shop key
horizon: {start: 2026-03-03 06:00, end: 2026-03-03 10:00, timezone: UTC}
furnaces:
  - {id: A1, min_kw: 0, max_kw: 1000, hold_kw: 120, loss_kw: 100, attended: true}
  - {id: A2, min_kw: 400, max_kw: 1000, energy_factor: 1.1}
operators:
  - {id: O1, shifts: [{from: "05:00", to: "13:00"}]}
supplies:
  - {id: A, furnaces: [A1, A2], max_kw: 1200, max_melting: 1}
equipment:
  - {id: ladle, count: 1, for: [unload], furnaces: [A1, A2], return_min: 15}
alloys:
  iron: {kwh_per_t: 250}
lines:
  - {id: Moulding, holder_t: 10, min_t: 1, start_t: 6, draw_t_per_h: 2}
  - id: Casting
    holder_t: 4
    start_t: 3
    draw_t_per_h: [{from: "06:00", value: 1}, {from: "22:00", value: 0}]
    heats: {tonnes: 2, alloy: iron, load_min: 5, unload_min: 10}
tariff:
  subscribed_kw: 600
  energy_price: 0.1
  overrun: {rule: peak, price_per_kw: 2}
jobs:
  - {id: H01, alloy: iron, tonnes: 4, unload_min: 10, line: Moulding, tap_from: "08:40"}
actuals:
  - {line: Moulding, level_t: 6.5, at: "06:50"}
