# Written by `foundry serve`. To verify: foundry check scenario.yaml schedule.json
name: Small day
horizon: {start: '2026-03-03 06:00', end: '22:00', timezone: Europe/Paris}
furnaces:
- {id: F1, min_kw: 500, max_kw: 1000, capacity_t: 5}
- {id: F2, min_kw: 500, max_kw: 1000, capacity_t: 2}
lines:
- id: L
  holder_t: 12
  start_t: 4
  draw_t_per_h: 0.5
  heats: {tonnes: 2, energy_kwh: 500}
tariff:
  currency: EUR
  subscribed_kw: 1200
  energy_price: {file: ../../../_files/c758f0ada589d940/prices.csv, unit: EUR/MWh}
  overrun:
  - {rule: peak, price_per_kw: 10, so_far_kw: 100}
jobs:
- id: A
  energy_kwh: 1000
  tonnes: 4
  load_min: 10
  unload_min: 10
  pin: {start: '06:00'}
- {id: '007', energy_kwh: 1000, tonnes: 2, load_min: 10, unload_min: 10, release: '08:00'}
- {id: <i>C</i>, energy_kwh: 1000, tonnes: 4, load_min: 10, unload_min: 10, release: '09:00'}
