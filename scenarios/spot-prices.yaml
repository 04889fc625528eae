# The pipe plant's jobs on a sunny day, buying energy at hourly day-ahead prices.
#
#   foundry inspect scenarios/data/spot-prices.csv
#   foundry plan scenarios/spot-prices.yaml --out out/spot-prices
#
# The illustrative prices fall below zero at midday and peak in the evening. The plan moves the
# melting to midday as far as due times allow, and accepts an overrun where that is cheaper still.
format: 1
name: Pipe plant, spot prices
include: [pipe-plant.yaml]
horizon: {start: 2026-05-12 06:00, end: 2026-05-12 22:00}   # the jobs' clock times move with it

tariff:
  subscribed_kw: 9000
  # `add` is per kWh: network fees and taxes on top of the market price.
  energy_price: {file: data/spot-prices.csv, unit: EUR/MWh, add: 0.02}
