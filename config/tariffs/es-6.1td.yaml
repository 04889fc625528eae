# Spain, 6.1TD on the peninsula, from June 2021: six periods, root-sum-square excesos de potencia
#
# Check every figure against your contract. Set subscribed_kw, here or for each period, and your own
# energy_price. National holidays with a fixed date belong to P6.
#
# Sources: an overrun costs K_p x t_ep, with t_ep = 1.4064 EUR/kW and K_p = 1, 1, 0.542746,
# 0.410260, 0.026371 and 0.026371 (Som Energia's support pages). The subscription prices are the
# tolls of 2021, as several public bill calculators transcribe them. es-6.1td-2026 has later prices.
# The calendar is from respiraenergia.com.
#
# Not confirmed: the prices, against the official gazette itself.
#
# Left out: the cargos on power; tolls and cargos on energy, which suppliers include in their
# prices; the supplier's margin on power, reactive energy, the meter's rent and taxes. A month's
# excess is not prorated by its days.
format: 1
tariff:
  currency: EUR
  timezone: Europe/Madrid
  interval_min: 15
  valid_from: 2021-06-01
  valid_until: 2021-12-31
  holidays: {country: ES, without: [Good Friday]}
  rising_subscriptions: true
  overrun:
    - name: P1
      rule: root-sum-square
      price_per_kw: 1.4064
      subscription_price_per_kw_year: 21.245192
      when:
        - {months: [1, 2, 7, 12], days: [mon, tue, wed, thu, fri], from: "09:00", to: "14:00"}
        - {months: [1, 2, 7, 12], days: [mon, tue, wed, thu, fri], from: "18:00", to: "22:00"}
    - name: P2
      rule: root-sum-square
      price_per_kw: 1.4064
      subscription_price_per_kw_year: 21.245192
      when:
        - {months: [1, 2, 7, 12], days: [mon, tue, wed, thu, fri], from: "08:00", to: "09:00"}
        - {months: [1, 2, 7, 12], days: [mon, tue, wed, thu, fri], from: "14:00", to: "18:00"}
        - {months: [1, 2, 7, 12], days: [mon, tue, wed, thu, fri], from: "22:00", to: "24:00"}
        - {months: [3, 11], days: [mon, tue, wed, thu, fri], from: "09:00", to: "14:00"}
        - {months: [3, 11], days: [mon, tue, wed, thu, fri], from: "18:00", to: "22:00"}
    - name: P3
      rule: root-sum-square
      price_per_kw: 0.763318
      subscription_price_per_kw_year: 11.530748
      when:
        - {months: [3, 11], days: [mon, tue, wed, thu, fri], from: "08:00", to: "09:00"}
        - {months: [3, 11], days: [mon, tue, wed, thu, fri], from: "14:00", to: "18:00"}
        - {months: [3, 11], days: [mon, tue, wed, thu, fri], from: "22:00", to: "24:00"}
        - {months: [6, 8, 9], days: [mon, tue, wed, thu, fri], from: "09:00", to: "14:00"}
        - {months: [6, 8, 9], days: [mon, tue, wed, thu, fri], from: "18:00", to: "22:00"}
    - name: P4
      rule: root-sum-square
      price_per_kw: 0.57699
      subscription_price_per_kw_year: 8.716048
      when:
        - {months: [6, 8, 9], days: [mon, tue, wed, thu, fri], from: "08:00", to: "09:00"}
        - {months: [6, 8, 9], days: [mon, tue, wed, thu, fri], from: "14:00", to: "18:00"}
        - {months: [6, 8, 9], days: [mon, tue, wed, thu, fri], from: "22:00", to: "24:00"}
        - {months: [4, 5, 10], days: [mon, tue, wed, thu, fri], from: "09:00", to: "14:00"}
        - {months: [4, 5, 10], days: [mon, tue, wed, thu, fri], from: "18:00", to: "22:00"}
    - name: P5
      rule: root-sum-square
      price_per_kw: 0.037088
      subscription_price_per_kw_year: 0.560259
      when:
        - {months: [4, 5, 10], days: [mon, tue, wed, thu, fri], from: "08:00", to: "09:00"}
        - {months: [4, 5, 10], days: [mon, tue, wed, thu, fri], from: "14:00", to: "18:00"}
        - {months: [4, 5, 10], days: [mon, tue, wed, thu, fri], from: "22:00", to: "24:00"}
    - name: P6
      rule: root-sum-square
      price_per_kw: 0.037088
      subscription_price_per_kw_year: 0.560259
      when:
        - {from: "00:00", to: "08:00"}
        - {days: [sat, sun]}
