# United States, monthly demand charges: the any-time peak and the evening peak
#
# Check every figure against your contract. Set billing_day to the day on which your meter is read,
# and your own energy_price.
# For a ratchet, add to a charge, for example: ratchet: {share: 0.5, months: 11}
#
# Sources: the prices are those of Southern California Edison's TOU-8, option D, under 2 kV, from
# October 2024, in rate 674e0b87201c6bd096007a5a of the OpenEI Utility Rate Database. That record
# also charges winter weekends. The utility (sce.com) says that time-related demand counts on
# non-holiday weekdays only, and over 15 minutes. The eight holidays are those of its tariff book,
# as quoted by others.
#
# Not confirmed: valid_until. The record has no end, and this is a year from its start.
#
# Left out: energy prices, the reactive power charge, critical peak pricing and taxes.
#
# `foundry tariff RATE.json` imports a whole rate.
format: 1
tariff:
  currency: USD
  timezone: America/Los_Angeles
  interval_min: 15
  valid_from: 2024-10-01
  valid_until: 2025-09-30
  fixed_per_month: 447.44
  holidays:
    country: US
    without: [Martin Luther King Jr. Day, Juneteenth National Independence Day, Columbus Day]
    sunday_to_monday: true
  overrun:
    - {name: any time, rule: peak, subscribed_kw: 0, price_per_kw: 25.36}
    - name: summer evenings
      rule: peak
      subscribed_kw: 0
      price_per_kw: 29.54
      when: {months: [6, 7, 8, 9], days: [mon, tue, wed, thu, fri], from: "16:00", to: "21:00"}
    - name: winter evenings
      rule: peak
      subscribed_kw: 0
      price_per_kw: 8.83
      when:
        months: [10, 11, 12, 1, 2, 3, 4, 5]
        days: [mon, tue, wed, thu, fri]
        from: "16:00"
        to: "21:00"
