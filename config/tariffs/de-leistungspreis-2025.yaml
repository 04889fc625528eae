# Germany, Leistungspreis 2025, with the switch of prices at 2,500 hours of use
#
# Check every figure against your contract. energy_price is the network's share alone: add your
# supplier's to it. Hours of use are the year's kWh over its peak. Below 2,500, a kWh costs 0.0926
# in place of 0.0154. To plan a day, give peak_so_far_kw or tariff.so_far, and set low_use.applies
# to true or false.
#
# Sources: the rule is that of StromNEV, section 17. The prices are Netze BW's for medium voltage,
# as transcribed in github.com/Move37DE/Lastgang; at 2,500 hours the two pairs cost the same, as
# they must.
#
# Not confirmed: the prices, against the operator's own sheet.
#
# Left out: the reduced charges for atypical use and for 7,000 hours of use (StromNEV, section 19),
# monthly capacity prices, metering, reactive energy, levies and taxes.
format: 1
tariff:
  currency: EUR
  timezone: Europe/Berlin
  interval_min: 15
  valid_from: 2025-01-01
  valid_until: 2025-12-31
  energy_price: 0.0154
  low_use: {below_hours: 2500, price_per_kw: 23.20, add_per_kwh: 0.0772}
  overrun:
    - {name: Leistungspreis, rule: peak, period: year, subscribed_kw: 0, price_per_kw: 216.18}
