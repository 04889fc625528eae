# Spain, 6.1TD on the peninsula, 2021: six periods, root-sum-square excesos de potencia
#
# Check every figure against your contract: these are the prices of 2021, and they change yearly.
# es-6.1td-2026 has later ones.
# An overrun costs K_p x t_ep, with t_ep = 1.4064 EUR/kW and K_p = 1, 1, 0.542746, 0.410260,
# 0.026371 and 0.026371 (Som Energia's support pages). The subscription prices are the network
# tolls of 2021 as public bill calculators transcribe them; add the cargos and your supplier's
# margin. The calendar is from respiraenergia.com. National holidays belong to P6 but count as
# ordinary days here, and a month's charge is not prorated by its days.
# Set subscribed_kw, here or for each period, and your own energy_price.
format: 1
tariff:
  currency: EUR
  interval_min: 15
  valid_until: 2021-12-31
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
