# France, TURPE 7 HTA from August 2026, short use: five classes
#
# Check every figure and hour against your contract. Set subscribed_kw, here or for each class, and
# as energy_price your supplier's price without the network's.
#
# The b coefficients are 14.85, 14.85, 14.85, 12.93 and 11.56 EUR/kW/year. An overrun costs 0.04 x
# b. A class pays b on what it subscribes beyond the class before it, which is b minus the next
# class's b on its whole subscription. add_per_kwh is the energy term, c.
#
# Sources: CRE's decision 2026-105, as third-party calculators transcribe it;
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
  valid_from: 2026-08-01
  valid_until: 2027-07-31
  rising_subscriptions: true
  overrun:
    - name: Pointe
      rule: root-sum-square
      price_per_kw: 0.594
      subscription_price_per_kw_year: 0
      add_per_kwh: 0.0591
      when:
        - {months: [12, 1, 2], days: [mon, tue, wed, thu, fri, sat], from: "09:00", to: "11:00"}
        - {months: [12, 1, 2], days: [mon, tue, wed, thu, fri, sat], from: "18:00", to: "20:00"}
    - name: HPH
      rule: root-sum-square
      price_per_kw: 0.594
      subscription_price_per_kw_year: 0
      add_per_kwh: 0.0436
      when:
        - {months: [12, 1, 2], days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "09:00"}
        - {months: [12, 1, 2], days: [mon, tue, wed, thu, fri, sat], from: "11:00", to: "18:00"}
        - {months: [12, 1, 2], days: [mon, tue, wed, thu, fri, sat], from: "20:00", to: "22:00"}
        - {months: [11, 3], days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "22:00"}
    - name: HCH
      rule: root-sum-square
      price_per_kw: 0.594
      subscription_price_per_kw_year: 1.92
      add_per_kwh: 0.0205
      when:
        - {months: [11, 12, 1, 2, 3], from: "22:00", to: "06:00"}
        - {months: [11, 12, 1, 2, 3], days: [sun]}
    - name: HPB
      rule: root-sum-square
      price_per_kw: 0.5172
      subscription_price_per_kw_year: 1.37
      add_per_kwh: 0.0104
      when:
        - months: [4, 5, 6, 7, 8, 9, 10]
          days: [mon, tue, wed, thu, fri, sat]
          from: "06:00"
          to: "22:00"
    - name: HCB
      rule: root-sum-square
      price_per_kw: 0.4624
      subscription_price_per_kw_year: 11.56
      add_per_kwh: 0.0071
      when:
        - {months: [4, 5, 6, 7, 8, 9, 10], from: "22:00", to: "06:00"}
        - {months: [4, 5, 6, 7, 8, 9, 10], days: [sun]}
