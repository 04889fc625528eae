# Start here: one illustrative day of the iron foundry, 15 heats for its moulding line and 6
# jobbing orders.
#
#   foundry plan scenarios/iron-foundry.yaml --out out/iron-foundry
#
# Melting at full power would set a new peak for the month. The plan stays under the peak that is
# already paid for, fills the holder before the dear hours and lets it run down in them, and never
# leaves the line without metal. Power is cheapest before 05:00, but nobody is there yet.
format: 1
name: Iron foundry, Tuesday
include: [../config/plants/iron-foundry.yaml]
horizon: {start: 2026-03-17 04:00, end: 2026-03-17 22:00, timezone: Europe/Berlin}

tariff:
  # The month's highest quarter hour so far was 5,800 kW. Only going above it costs more.
  overrun: {name: Monthly peak, rule: peak, price_per_kw: 12, so_far_kw: 5800}

lines:
  # The line draws from a 20 t holder, and stands still if the level falls to `min_t`.
  - id: Moulding
    holder_t: 20
    min_t: 3
    start_t: 8
    draw_t_per_h:
      - {from: "06:30", value: 5.5}
      - {from: "13:15", value: 0}     # a pattern change between the shifts
      - {from: "13:45", value: 5.5}
      - {from: "21:30", value: 0}
    # As many such heats are made as the line needs, each due before the holder would run low.
    heats: {tonnes: 5, alloy: grey iron, load_min: 8, unload_min: 8}

# The jobbing orders. `tap_from` is when an order's moulds are closed and ready to be poured.
jobs:
  - {id: Hubs, alloy: ductile iron, tonnes: 2.0, load_min: 10, unload_min: 15, furnaces: [J1], due: "09:30"}
  - {id: Yokes, alloy: ductile iron, tonnes: 1.6, load_min: 10, unload_min: 15, furnaces: [J1], tap_from: "08:00", due: "12:30"}
  - {id: Valves, alloy: ductile iron, tonnes: 1.8, load_min: 10, unload_min: 15, furnaces: [J1], tap_from: "11:00", due: "15:00"}
  - {id: Gears, alloy: ductile iron, tonnes: 1.5, load_min: 10, unload_min: 15, furnaces: [J1], tap_from: "13:00", due: "18:00"}
  - {id: Liners, alloy: white iron, tonnes: 1.8, load_min: 10, unload_min: 15, furnaces: [J1], tap_from: "15:00"}
  - {id: Rolls, alloy: white iron, tonnes: 1.4, load_min: 10, unload_min: 15, furnaces: [J1], tap_from: "18:00"}
