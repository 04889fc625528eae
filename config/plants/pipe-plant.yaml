# An illustrative plant: a melt shop that feeds ductile-iron pipe casting machines.
# This file holds what stays the same from day to day. A scenario includes it and adds the jobs.
furnaces:
  # Two 6 t and four 3 t induction furnaces. All six at full power would draw 14,000 kW.
  # Each loses heat while it melts (`loss_kw`), so turning it down costs energy.
  - {id: F1, min_kw: 1000, max_kw: 3400, hold_kw: 180, loss_kw: 180, capacity_t: 6}
  - {id: F2, min_kw: 1000, max_kw: 3400, hold_kw: 180, loss_kw: 180, capacity_t: 6}
  - {id: F3, min_kw: 550, max_kw: 1800, hold_kw: 130, loss_kw: 130, capacity_t: 3}
  - {id: F4, min_kw: 550, max_kw: 1800, hold_kw: 130, loss_kw: 130, capacity_t: 3}
  - {id: F5, min_kw: 550, max_kw: 1800, hold_kw: 130, loss_kw: 130, capacity_t: 3}
  - {id: F6, min_kw: 550, max_kw: 1800, hold_kw: 130, loss_kw: 130, capacity_t: 3}

operators:
  # Each is a post on the melt deck, staffed all day, that loads and unloads two furnaces.
  # The planner places each break inside its span.
  - id: O1
    furnaces: [F1, F2]
    breaks: &meals
      - {from: "10:00", to: "12:00", minutes: 30}
      - {from: "17:30", to: "19:30", minutes: 30}
  - {id: O2, furnaces: [F3, F4], breaks: *meals}
  - {id: O3, furnaces: [F5, F6], breaks: *meals}

alloys:
  ductile: {kwh_per_t: 580}

site:
  # Casting machines, annealing, extraction and offices, on the same meter.
  base_load_kw:
    - {from: "06:00", value: 900}
    - {from: "08:00", value: 1200}
    - {from: "17:00", value: 900}
    - {from: "22:00", value: 500}

tariff:
  currency: EUR
  interval_min: 15
  subscribed_kw: 7000
  energy_price:
    - {from: "06:00", value: 0.11}
    - {from: "08:00", value: 0.15}
    - {from: "11:00", value: 0.11}
    - {from: "18:00", value: 0.15}
    - {from: "20:00", value: 0.11}
    - {from: "22:00", value: 0.08}
  # Every kW by which a quarter hour's mean exceeds the subscription costs this much.
  overrun: {rule: linear, price_per_kw: 0.03}
