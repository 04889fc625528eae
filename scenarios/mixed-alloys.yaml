# Three alloys on three shifts, with the jobs in an order book saved from a spreadsheet.
#
#   foundry plan scenarios/mixed-alloys.yaml --out out/mixed-alloys
#
# Changing a furnace from one alloy to another takes time, more in one direction than in the
# other. Brass may be held for only ten minutes, since its zinc boils off (`max_hold_min`), and
# two heats must follow others (`after`). dispatch.html has a sheet for each shift.
format: 1
name: Copper alloy works, Wednesday
include: [../config/plants/copper-alloy-works.yaml]
horizon: {start: 2026-03-04 06:00, end: 2026-03-05 06:00, timezone: Europe/Berlin}

jobs: {file: data/mixed-alloys-orders.csv}   # a column for each job key; empty cells take defaults
