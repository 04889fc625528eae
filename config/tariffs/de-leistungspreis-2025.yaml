# Germany, Leistungspreis 2025, with the switch of prices at 2,500 hours of use
#
# Check every figure against your contract.
# Netze BW 2025, medium voltage, as transcribed in github.com/Move37DE/Lastgang.
# Hours of use are the year's kWh over its peak. Below 2,500, a kWh costs 0.0926 in place of 0.0154.
# energy_price is the network's share alone: add your supplier's. To plan a day, set
# low_use.applies to true or false, and give peak_so_far_kw or tariff.so_far.
format: 1
tariff:
  currency: EUR
  interval_min: 15
  valid_until: 2025-12-31
  energy_price: 0.0154
  low_use: {below_hours: 2500, price_per_kw: 23.20, add_per_kwh: 0.0772}
  overrun:
    - {name: Leistungspreis, rule: peak, period: year, subscribed_kw: 0, price_per_kw: 216.18}
