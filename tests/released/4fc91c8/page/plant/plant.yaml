
furnaces:
  - {id: F1, min_kw: 500, max_kw: 1000, capacity_t: 5}
  - {id: F2, min_kw: 500, max_kw: 1000, capacity_t: 2}
tariff: {currency: EUR, energy_price: {file: prices.csv, unit: EUR/MWh}}
