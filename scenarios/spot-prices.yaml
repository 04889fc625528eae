# The pipe plant's jobs on a sunny day, buying energy at hourly day-ahead prices.
#
#   foundry inspect scenarios/data/spot-prices.csv
#   foundry plan scenarios/spot-prices.yaml --out out/spot-prices
#
# The illustrative prices fall below zero at midday and peak in the evening. The plan fills the
# subscription while energy is cheap, and leaves for the dear hours only what due times force.
format: 1
name: Pipe plant, spot prices
include: [pipe-plant.yaml]
horizon: {start: 2026-05-12 06:00, end: 2026-05-12 22:00}   # the jobs' clock times move with it

tariff:
  subscribed_kw: 9000
  # `add` is per kWh: network fees and taxes on top of the market price.
  energy_price: {file: data/spot-prices.csv, unit: EUR/MWh, add: 0.02}
