# yaml-language-server: $schema=scenario.schema.json
# An illustrative plant. Put in your own figures, then run: foundry plan scenario.yaml --out out
# Keys behind a "# " are optional: take those two characters away to use them.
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
    # loss_kw: 60               # heat lost while melting, so a slow melt takes more energy
    # energy_factor: 1.05       # this furnace needs 5% more than a job's energy_kwh
    # attended: true            # it melts and holds only while one of its operators is on shift

# supplies:                     # furnaces on one converter; the limits hold at every instant
#   - id: Twin
#     furnaces: [F1, F2]
#     max_kw: 1800              # together, holding included
#     max_melting: 2            # 1 if only one may melt at a time

# equipment:                    # each task named in `for` takes one of `count` pieces
#   - {id: Crane, for: [load]}
#   - {id: Ladle, count: 2, for: [unload], furnaces: [F1, F2], return_min: 15}

# lines:                        # each draws metal from a holder, kept between min_t and holder_t
#   - id: Moulding
#     holder_t: 6
#     min_t: 1
#     start_t: 4
#     draw_t_per_h: [{from: "06:00", value: 0.5}, {from: "16:00", value: 0}]
#     heats: {tonnes: 1, energy_kwh: 560, load_min: 10, unload_min: 10}   # made as it needs them
#   - {id: Pouring, holder_t: 4, start_t: 2, draw_t_per_h: 0.25}          # fed by H11 below

operators:                      # they load and unload; leave this out if nobody is needed
  - id: O1
    furnaces: [F1, F2, F3]
    # shifts: [{from: "06:00", to: "18:00"}]              # without this, always there
    breaks: [{from: "11:30", to: "13:30", minutes: 30}]   # the planner places it

site:
  base_load_kw: 300             # the rest of the site, on the same meter
  set_point_kw: 50              # melters dial steps of this,
  set_point_min: 5              # and keep each for this long at least
  controller: {}                # a demand controller; {kw: 1900} if its setting is fixed
  # limit_kw: 2600              # a cap that no 15-minute mean may pass

tariff:
  currency: EUR
  subscribed_kw: 1900
  energy_price:                 # per kWh: a number, steps as here, or {file: prices.csv}
    - {from: "06:00", value: 0.10}
    - {from: "08:00", value: 0.14}
    - {from: "12:00", value: 0.10}
  overrun: {rule: linear, price_per_kw: 0.5}   # or peak, or root-sum-square

# objective:
#   on_time_percent: 95         # of the days, when tasks and melts take longer or shorter
#   like_days: 21               # this many such days share the month's charges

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
  # - {id: H10, energy_kwh: 600, unload_min: 10, tap_from: "15:00"}   # not unloaded before then
  # - {id: H11, energy_kwh: 560, unload_min: 10, tonnes: 1, line: Pouring}
