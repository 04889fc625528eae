# France, TURPE 7 HTA from August 2025, short use: five classes
#
# Check every figure and hour against your contract. Set subscribed_kw, here or for each class, and
# as energy_price your supplier's price without the network's.
#
# The b coefficients are 14.41, 14.41, 14.41, 12.55 and 11.22 EUR/kW/year. An overrun costs 0.04 x
# b. A class pays b on what it subscribes beyond the class before it, which is b minus the next
# class's b on its whole subscription. add_per_kwh is the energy term, c.
#
# Sources: CRE's decision 2025-78, as third-party calculators transcribe it;
# entreprises.selectra.info for the overrun.
#
# Not confirmed: the coefficients and the 10-minute interval, against the regulator's own text. The
# hours are only typical, since the operator sets them locally. If yours bills public holidays as
# Sundays, add holidays: FR.
#
# Left out: the management and metering components, reactive energy, back-up supplies, the mobile
# peak and taxes.
format: 1
tariff:
  currency: EUR
  timezone: Europe/Paris
  interval_min: 10
  valid_from: 2025-08-01
  valid_until: 2026-07-31
  rising_subscriptions: true
  overrun:
    - name: Pointe
      rule: root-sum-square
      price_per_kw: 0.5764
      subscription_price_per_kw_year: 0
      add_per_kwh: 0.0574
      when:
        - {months: [12, 1, 2], days: [mon, tue, wed, thu, fri, sat], from: "09:00", to: "11:00"}
        - {months: [12, 1, 2], days: [mon, tue, wed, thu, fri, sat], from: "18:00", to: "20:00"}
    - name: HPH
      rule: root-sum-square
      price_per_kw: 0.5764
      subscription_price_per_kw_year: 0
      add_per_kwh: 0.0423
      when:
        - {months: [12, 1, 2], days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "09:00"}
        - {months: [12, 1, 2], days: [mon, tue, wed, thu, fri, sat], from: "11:00", to: "18:00"}
        - {months: [12, 1, 2], days: [mon, tue, wed, thu, fri, sat], from: "20:00", to: "22:00"}
        - {months: [11, 3], days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "22:00"}
    - name: HCH
      rule: root-sum-square
      price_per_kw: 0.5764
      subscription_price_per_kw_year: 1.86
      add_per_kwh: 0.0199
      when:
        - {months: [11, 12, 1, 2, 3], from: "22:00", to: "06:00"}
        - {months: [11, 12, 1, 2, 3], days: [sun]}
    - name: HPB
      rule: root-sum-square
      price_per_kw: 0.502
      subscription_price_per_kw_year: 1.33
      add_per_kwh: 0.0101
      when:
        - months: [4, 5, 6, 7, 8, 9, 10]
          days: [mon, tue, wed, thu, fri, sat]
          from: "06:00"
          to: "22:00"
    - name: HCB
      rule: root-sum-square
      price_per_kw: 0.4488
      subscription_price_per_kw_year: 11.22
      add_per_kwh: 0.0069
      when:
        - {months: [4, 5, 6, 7, 8, 9, 10], from: "22:00", to: "06:00"}
        - {months: [4, 5, 6, 7, 8, 9, 10], days: [sun]}
