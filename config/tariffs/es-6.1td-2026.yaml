# Spain, 6.1TD on the peninsula, 2026: six periods, root-sum-square excesos de potencia
#
# Check every figure against your contract. Set subscribed_kw, here or for each period, and your own
# energy_price. National holidays with a fixed date belong to P6.
#
# Sources: the subscription prices are tolls (BOE-A-2025-26348) plus cargos (BOE-A-2025-26705).
# Several public bill calculators transcribe them alike, and give these excess prices. On energy the
# two come to 0.046274, 0.026717, 0.012928, 0.006678, 0.002619 and 0.001588 a kWh: if your
# energy_price lacks them, give each period its add_per_kwh. The calendar is from
# respiraenergia.com.
#
# Not confirmed: the prices, against the official gazette itself.
#
# Left out: tolls and cargos on energy, which suppliers include in their prices; the supplier's
# margin on power, reactive energy, the meter's rent and taxes. A month's excess is not prorated by
# its days.
format: 1
tariff:
  currency: EUR
  timezone: Europe/Madrid
  interval_min: 15
  valid_from: 2026-01-01
  valid_until: 2026-12-31
  holidays: {country: ES, without: [Good Friday]}
  rising_subscriptions: true
  overrun:
    - name: P1
      rule: root-sum-square
      price_per_kw: 3.431797
      subscription_price_per_kw_year: 29.595368
      when:
        - {months: [1, 2, 7, 12], days: [mon, tue, wed, thu, fri], from: "09:00", to: "14:00"}
        - {months: [1, 2, 7, 12], days: [mon, tue, wed, thu, fri], from: "18:00", to: "22:00"}
    - name: P2
      rule: root-sum-square
      price_per_kw: 1.818277
      subscription_price_per_kw_year: 15.514709
      when:
        - {months: [1, 2, 7, 12], days: [mon, tue, wed, thu, fri], from: "08:00", to: "09:00"}
        - {months: [1, 2, 7, 12], days: [mon, tue, wed, thu, fri], from: "14:00", to: "18:00"}
        - {months: [1, 2, 7, 12], days: [mon, tue, wed, thu, fri], from: "22:00", to: "24:00"}
        - {months: [3, 11], days: [mon, tue, wed, thu, fri], from: "09:00", to: "14:00"}
        - {months: [3, 11], days: [mon, tue, wed, thu, fri], from: "18:00", to: "22:00"}
    - name: P3
      rule: root-sum-square
      price_per_kw: 0.680379
      subscription_price_per_kw_year: 6.801881
      when:
        - {months: [3, 11], days: [mon, tue, wed, thu, fri], from: "08:00", to: "09:00"}
        - {months: [3, 11], days: [mon, tue, wed, thu, fri], from: "14:00", to: "18:00"}
        - {months: [3, 11], days: [mon, tue, wed, thu, fri], from: "22:00", to: "24:00"}
        - {months: [6, 8, 9], days: [mon, tue, wed, thu, fri], from: "09:00", to: "14:00"}
        - {months: [6, 8, 9], days: [mon, tue, wed, thu, fri], from: "18:00", to: "22:00"}
    - name: P4
      rule: root-sum-square
      price_per_kw: 0.478581
      subscription_price_per_kw_year: 5.393829
      when:
        - {months: [6, 8, 9], days: [mon, tue, wed, thu, fri], from: "08:00", to: "09:00"}
        - {months: [6, 8, 9], days: [mon, tue, wed, thu, fri], from: "14:00", to: "18:00"}
        - {months: [6, 8, 9], days: [mon, tue, wed, thu, fri], from: "22:00", to: "24:00"}
        - {months: [4, 5, 10], days: [mon, tue, wed, thu, fri], from: "09:00", to: "14:00"}
        - {months: [4, 5, 10], days: [mon, tue, wed, thu, fri], from: "18:00", to: "22:00"}
    - name: P5
      rule: root-sum-square
      price_per_kw: 0.010172
      subscription_price_per_kw_year: 2.125113
      when:
        - {months: [4, 5, 10], days: [mon, tue, wed, thu, fri], from: "08:00", to: "09:00"}
        - {months: [4, 5, 10], days: [mon, tue, wed, thu, fri], from: "14:00", to: "18:00"}
        - {months: [4, 5, 10], days: [mon, tue, wed, thu, fri], from: "22:00", to: "24:00"}
    - name: P6
      rule: root-sum-square
      price_per_kw: 0.008984
      subscription_price_per_kw_year: 1.004181
      when:
        - {from: "00:00", to: "08:00"}
        - {days: [sat, sun]}
