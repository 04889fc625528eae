format: 1
tariff:
  currency: EUR
  interval_min: 15
  subscribed_kw: 1200
  subscription_price_per_kw_year: 30
  energy_price:
    - {from: "06:00", value: 0.14, days: [mon, tue], months: [3]}
    - {from: "09:00", value: 0.08}
  overrun:
    - {rule: linear, price_per_kw: 0.1}
    - {name: demand, rule: peak, price_per_kw: 4, so_far_kw: 100, ratchet: {share: 0.5, months: 11}}
    - rule: root-sum-square
      price_per_kw: 1
      subscribed_kw: 1100
      period: year
      when: [{months: [3], days: [tue], from: "06:00", to: "08:00"}]
