# The pipe plant's day, edited at 14:10: F3's converter failed at 14:00, in the middle of H23.
#
#   foundry replan scenarios/breakdown.yaml scenarios/data/pipe-plant-schedule.json --now 14:10 --out out/breakdown
#
# The second file is the schedule in force, made earlier from pipe-plant.yaml. The replan keeps the
# past, melts H23 again elsewhere, finds room for F3's other heats, and lists what it moved and
# what that costs.
format: 1
name: Pipe plant, F3 down
include: [pipe-plant.yaml]

# A list replaces the included one whole, so all six furnaces are given again.
furnaces:
  - {id: F1, min_kw: 1000, max_kw: 3400, hold_kw: 180, loss_kw: 180, capacity_t: 6}
  - {id: F2, min_kw: 1000, max_kw: 3400, hold_kw: 180, loss_kw: 180, capacity_t: 6}
  - id: F3
    min_kw: 550
    max_kw: 1800
    hold_kw: 130
    loss_kw: 130
    capacity_t: 3
    unavailable: [{from: 2026-03-03 14:00, to: 2026-03-04 06:00}]
  - {id: F4, min_kw: 550, max_kw: 1800, hold_kw: 130, loss_kw: 130, capacity_t: 3}
  - {id: F5, min_kw: 550, max_kw: 1800, hold_kw: 130, loss_kw: 130, capacity_t: 3}
  - {id: F6, min_kw: 550, max_kw: 1800, hold_kw: 130, loss_kw: 130, capacity_t: 3}

# What really happened, where it differs from the schedule in force.
actuals:
  - {job: H23, stopped: "14:00"}
