# From castings to heats: an illustrative Monday, driven by the ERP's export of its orders.
#
#   foundry plan scenarios/monday.yaml --out out/monday
#
# Nobody lists a heat. The plan makes them from the orders, for the moulding line and for the
# floor. The furnaces have stood over the weekend, so it also places their cold starts and the
# sintering of F3's new lining.
format: 1
name: Jobbing foundry, Monday
horizon: {start: 2026-03-16 02:00, end: 2026-03-16 22:00, timezone: Europe/Berlin}

orders: {file: data/monday-orders.csv}

furnaces:
  # `idle_kw` keeps a furnace hot between its heats. One that has stood for a day is cold, and
  # needs its `cold_start` before it is loaded. None melts less than `min_charge_t`.
  - id: F1
    state: cold
    min_kw: 900
    max_kw: 3600
    hold_kw: 180
    idle_kw: 60
    capacity_t: 6
    min_charge_t: 2
    alloy: grey
    cold_start: [{kw: 400, min: 60}, {kw: 800, min: 30}]
    sinter: [{kw: 300, min: 360}, {kw: 900, min: 120}]
    cold_after_min: 1440
  - id: F2
    state: cold
    min_kw: 900
    max_kw: 3600
    hold_kw: 180
    idle_kw: 60
    capacity_t: 6
    min_charge_t: 2
    alloy: ductile
    cold_start: [{kw: 400, min: 60}, {kw: 800, min: 30}]
    sinter: [{kw: 300, min: 360}, {kw: 900, min: 120}]
    cold_after_min: 1440
  - id: F3
    state: new-lining
    min_kw: 350
    max_kw: 1400
    hold_kw: 90
    idle_kw: 30
    capacity_t: 2
    min_charge_t: 0.8
    alloy: ductile
    cold_start: [{kw: 200, min: 45}, {kw: 400, min: 15}]
    sinter: [{kw: 150, min: 240}, {kw: 400, min: 90}]
    cold_after_min: 1440

operators:
  - id: Morning
    shifts: [{from: "05:00", to: "13:30"}]
    breaks: [{from: "09:00", to: "11:00", minutes: 30}]
  - id: Evening
    shifts: [{from: "13:30", to: "22:00"}]
    breaks: [{from: "17:00", to: "19:00", minutes: 30}]
  - id: Floor
    shifts: [{from: "06:00", to: "22:00"}]

alloys:
  grey: {kwh_per_t: 560, changeover_min: {ductile: 5, white: 30}}
  # Chromium spoils ductile iron, so after white iron somebody has to clean the furnace.
  ductile:
    kwh_per_t: 590
    changeover_min: {grey: 15, white: 45}
    changeover_attended: true
  white: {kwh_per_t: 610, changeover_min: {grey: 10, ductile: 10}}

# How long a heat takes to load, and how it is tapped: a ladle of 1.5 t every 6 minutes.
heats:
  load_min: 5
  load_min_per_t: 1
  unload_min: 4
  ladles: {tonnes: 1.5, every_min: 6}
  melt_loss_percent: 2

lines:
  # Its orders give its draw. For a change of alloy it stops, and the holder is emptied.
  - id: Line
    holder_t: 10
    min_t: 1
    start_t: 0
    alloy: grey
    runs: [{from: "08:00", to: "21:30"}]
    pattern_change_min: 10
    alloy_change_min: 40

site:
  base_load_kw:
    - {from: "06:00", value: 900}
    - {from: "22:00", value: 350}
  # A demand controller keeps the month's peak, so the plan leaves room for slips.
  controller: {kw: 5200}

tariff:
  currency: EUR
  energy_price:
    - {from: "06:00", value: 0.12}
    - {from: "08:00", value: 0.16}
    - {from: "11:00", value: 0.10}
    - {from: "17:00", value: 0.17}
    - {from: "20:00", value: 0.12}
    - {from: "22:00", value: 0.08}
  overrun: {name: Monthly peak, rule: peak, price_per_kw: 12, so_far_kw: 5200}

objective: {changeover_cost: 20}
