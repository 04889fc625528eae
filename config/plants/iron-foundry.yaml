# An illustrative plant: an iron foundry with one moulding line and a jobbing floor.
# This file holds what stays the same from day to day. A scenario includes it and adds the work.
furnaces:
  # `loss_kw` is the heat that a furnace loses while it melts, so a slow melt takes more energy.
  # `attended`: there is never hot metal in it unless someone who serves it is on shift.
  # Twin 6 t crucibles melt grey iron for the line.
  - {id: A1, min_kw: 900, max_kw: 4500, hold_kw: 150, loss_kw: 150, capacity_t: 6, attended: true}
  - {id: A2, min_kw: 900, max_kw: 4500, hold_kw: 150, loss_kw: 150, capacity_t: 6, attended: true}
  # An older 2 t furnace melts the jobbing orders, and needs 6% more energy for the same charge.
  - id: J1
    min_kw: 350
    max_kw: 1400
    hold_kw: 90
    loss_kw: 90
    energy_factor: 1.06
    capacity_t: 2
    attended: true
    alloy: ductile iron

supplies:
  # The twins share one converter: at every instant they draw at most this much together.
  - {id: Twin, furnaces: [A1, A2], max_kw: 4500}

equipment:
  # One crane charges all three furnaces.
  - {id: Crane, for: [load]}
  # One transfer ladle takes the twins' metal to the holder, and is back 10 minutes later.
  - {id: Ladle, for: [unload], furnaces: [A1, A2], return_min: 10}

operators:
  # One melter a shift. The planner places each break inside its span.
  - id: Morning
    shifts: [{from: "05:00", to: "13:30"}]
    breaks: [{from: "08:30", to: "10:30", minutes: 30}]
  - id: Evening
    shifts: [{from: "13:30", to: "22:00"}]
    breaks: [{from: "17:00", to: "19:00", minutes: 30}]

alloys:
  grey iron: {kwh_per_t: 560}
  # Chromium spoils ductile iron, so the way back from white iron needs a wash heat.
  ductile iron: {kwh_per_t: 590, changeover_min: {white iron: 45}}
  white iron: {kwh_per_t: 610, changeover_min: {ductile iron: 15}}

site:
  # The sand plant, the holder, extraction and the fettling shop, on the same meter.
  base_load_kw:
    - {from: "06:00", value: 1000}
    - {from: "22:00", value: 400}
  # The melters dial steps of 50 kW, and keep each for 5 minutes at least.
  set_point_kw: 50
  set_point_min: 5
  # A demand controller turns melts down to keep the peak. The plan chooses its setting.
  controller: {}

tariff:
  currency: EUR
  energy_price:
    - {from: "06:00", value: 0.12}
    - {from: "08:00", value: 0.16}
    - {from: "11:00", value: 0.10}
    - {from: "17:00", value: 0.17}
    - {from: "20:00", value: 0.12}
    - {from: "22:00", value: 0.08}
  # Each month is billed on its highest quarter hour.
  overrun: {name: Monthly peak, rule: peak, price_per_kw: 12}
