# An illustrative plant: three induction furnaces that melt copper alloys round the clock.
furnaces:
  # `alloy` is what each furnace melted last.
  - {id: Billet 1, min_kw: 300, max_kw: 1000, hold_kw: 110, loss_kw: 110, capacity_t: 4, alloy: copper}
  - {id: Billet 2, min_kw: 300, max_kw: 1000, hold_kw: 110, loss_kw: 110, capacity_t: 4, alloy: brass}
  - {id: Jobbing, min_kw: 180, max_kw: 600, hold_kw: 80, loss_kw: 80, capacity_t: 2, alloy: bronze}

operators:
  # One melter a shift serves all three furnaces.
  - id: Early
    shifts: [{from: "06:00", to: "14:00"}]
    breaks: [{from: "09:30", to: "11:30", minutes: 30}]
  - id: Late
    shifts: [{from: "14:00", to: "22:00"}]
    breaks: [{from: "17:30", to: "19:30", minutes: 30}]
  - id: Night
    shifts: [{from: "22:00", to: "06:00"}]
    breaks: [{from: "01:30", to: "03:30", minutes: 30}]

alloys:
  # Going from lean to rich is quick. Going back needs a wash heat.
  copper: {kwh_per_t: 380, changeover_min: {bronze: 60, brass: 90}}
  bronze: {kwh_per_t: 330, changeover_min: {copper: 10, brass: 45}}
  brass: {kwh_per_t: 290, changeover_min: {copper: 10, bronze: 30}}

site:
  base_load_kw: [{from: "06:00", value: 450}, {from: "22:00", value: 250}]

tariff:
  currency: EUR
  subscribed_kw: 1900
  energy_price: [{from: "06:00", value: 0.14}, {from: "22:00", value: 0.09}]
  overrun: {rule: linear, price_per_kw: 0.04}
