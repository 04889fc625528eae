# Germany, Leistungspreis below 2,500 hours of use: a price on the year's highest quarter hour
#
# Check every figure against your contract. energy_price is the network's share alone: add your
# supplier's to it. Hours of use are the year's kWh over its peak. From 2,500 on, use
# de-leistungspreis. To plan a day, give peak_so_far_kw or tariff.so_far.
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
  energy_price: 0.0926
  overrun:
    - {name: Leistungspreis, rule: peak, period: year, subscribed_kw: 0, price_per_kw: 23.20}
