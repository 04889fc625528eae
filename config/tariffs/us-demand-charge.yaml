# United States, monthly demand charges: the any-time peak and the evening peak
#
# Check every figure against your contract.
# The demand and fixed charges of Southern California Edison's TOU-8, option D, under 2 kV, from
# October 2024: rate 674e0b87201c6bd096007a5a of the OpenEI Utility Rate Database, which does not
# state the interval. Its reactive power charge is left out, and so are its energy prices: set your
# own, or import your whole rate with `foundry tariff RATE.json`.
# For a ratchet, add to a charge, for example: ratchet: {share: 0.5, months: 11}
format: 1
tariff:
  currency: USD
  interval_min: 15
  valid_until: 2025-09-30  # a year from their start
  fixed_per_month: 447.44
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
      when: {months: [10, 11, 12, 1, 2, 3, 4, 5], from: "16:00", to: "21:00"}
