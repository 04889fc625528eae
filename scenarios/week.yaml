# A working week of the pipe plant, Monday morning to Saturday morning: 200 illustrative heats.
#
#   foundry plan scenarios/week.yaml --out out/week
#
# Clock times in breaks, prices and the base load repeat every day; the order book gives dates.
# Each heat may be melted up to twelve hours before it is due, so the plan moves work into the
# cheap nights. The report has a tab for each day, and the dispatch sheets a page for each day.
format: 1
name: Pipe plant, week 10
include: [../config/plants/pipe-plant.yaml]
horizon: {start: 2026-03-02 06:00, end: 2026-03-07 06:00, timezone: Europe/Paris}

tariff:
  subscribed_kw: 6000

jobs: {file: data/week-orders.csv}
