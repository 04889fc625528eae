# Germany, Leistungspreis below 2,500 hours of use: a price on the year's highest quarter hour
#
# Check every figure against your contract.
# Netze BW 2025, medium voltage, as transcribed in github.com/Move37DE/Lastgang.
# Hours of use are the year's kWh over its peak. The prices switch at 2,500:
# from there on, use de-leistungspreis.
# energy_price is the network's share alone: add your supplier's. To plan a day, set peak_so_far_kw
# or tariff.so_far.
format: 1
tariff:
  currency: EUR
  interval_min: 15
  valid_until: 2025-12-31
  energy_price: 0.0926
  overrun:
    - {name: Leistungspreis, rule: peak, period: year, subscribed_kw: 0, price_per_kw: 23.20}
