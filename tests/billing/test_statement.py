import math
from collections import defaultdict
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from foundry.billing.bill import bill_load
from foundry.billing.contract import Load
from foundry.billing.statement import so_far_kw
from foundry.files.presets import presets
from foundry.files.scenario import load_tariff
from tests.billing.years import YEAR_S, contract_for, months_for, rates_for

PARIS = ZoneInfo("Europe/Paris")
RULES = {"linear": sum, "peak": max, "root-sum-square": lambda excesses: math.hypot(*excesses)}
NIGHTS = {"months": [3, 4], "days": ["sat", "sun"], "from": "22:00", "to": "03:00"}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("period", ["month", "year"])
@pytest.mark.parametrize("minutes", [10, 15, 30])
def test_each_rule_matches_a_plain_loop_across_a_clock_change(rule, period, minutes):
    edges_s = np.arange(YEAR_S[80 * 96], YEAR_S[100 * 96], minutes * 60)
    load_kw = np.random.default_rng(minutes).uniform(0, 150, len(edges_s) - 1)
    charge = {
        "rule": rule,
        "price_per_kw": 2,
        "period": period,
        "when": NIGHTS,
        "subscribed_kw": 100,
    }
    tariff = {"interval_min": minutes, "energy_price": -0.02, "overrun": charge}
    excesses = defaultdict(list)
    for instant_s, kw in zip(edges_s.tolist(), load_kw, strict=False):
        local = datetime.fromtimestamp(instant_s, PARIS)
        if local.weekday() >= 5 and not 3 <= local.hour < 22:
            excesses[getattr(local, period)].append(max(kw - 100, 0))
    months = months_for(tariff, load_kw, edges_s, PARIS)
    assert [month.month for month in months] == ["2018-03", "2018-04"]
    expected = 2 * sum(map(RULES[rule], excesses.values()))
    assert sum(month.overrun_cost for month in months) == pytest.approx(expected)
    assert sum(m.energy_cost for m in months) == pytest.approx(-0.02 * load_kw.sum() * minutes / 60)


def test_a_yearly_peak_is_billed_to_the_months_that_raise_it():
    load_kw = np.zeros(len(YEAR_S) - 1)
    load_kw[[0, 40 * 96, 70 * 96]] = 100, 80, 130
    tariff = {"overrun": {"rule": "peak", "period": "year", "price_per_kw": 1}}
    costs = [month.overrun_cost for month in months_for(tariff, load_kw)]
    assert costs == [100, 0, 30] + [0] * 9


@pytest.mark.parametrize(
    "charge",
    [{"rule": rule, "period": period} for rule in RULES for period in ("month", "year")]
    + [{"rule": "peak", "ratchet": {"share": 0.95, "months": 3}}],
)
@pytest.mark.parametrize("day", [31, 40])
def test_so_far_lets_a_later_day_be_billed_as_part_of_its_period(charge, day):
    def rates(edges_s, lay=rates_for, **keys):
        overrun = {"name": "c", "price_per_kw": 3, **charge, **keys}
        return lay({"subscribed_kw": 100, "overrun": overrun}, edges_s)

    now, end = day * 96, (day + 1) * 96
    load_kw = np.random.default_rng(0).uniform(0, 150, end)
    load_kw[[5, now + 5]] = 200, 220
    run_up_kw = so_far_kw(rates(YEAR_S[: now + 1], contract_for), Load(load_kw[:now]))[0]
    alone = bill_load(rates(YEAR_S[now:], so_far_kw=run_up_kw), load_kw[now:])
    idle_kw = np.where(np.arange(end) < now, load_kw, 0)
    with_day, without = (bill_load(rates(YEAR_S), kw).overrun_cost for kw in (load_kw, idle_kw))
    assert alone.overrun_cost == pytest.approx(with_day - without)


@pytest.mark.parametrize("name", [name for name in presets() if name[:2] in ("fr", "es")])
def test_a_presets_classes_cover_every_interval_once(name):
    rates = rates_for(load_tariff(presets()[name]), zone=PARIS)
    assert (sum(charge.covers.astype(int) for charge in rates.charges) == 1).all()


def test_the_french_preset_prices_overruns_and_subscriptions_by_its_b_coefficients():
    tariff = load_tariff(presets()["fr-turpe-hta"], set={"tariff.subscribed_kw": 1000})
    edges_s = YEAR_S[96 + 48] + 600 * np.arange(4)  # a Tuesday noon in January, with b = 32.30
    bill = bill_load(rates_for(tariff, edges_s), np.array([1100.0, 1200, 1050]))
    assert round(bill.overrun_cost, 2) == 296.03
    prices = [charge.subscription_price_per_kw_year for charge in tariff.overrun]
    b = [sum(prices[n:]) for n in range(5)]
    assert b == pytest.approx([35.33, 32.30, 20.39, 14.33, 11.56])
    assert [charge.price_per_kw for charge in tariff.overrun] == pytest.approx(
        [0.04 * x for x in b]
    )
