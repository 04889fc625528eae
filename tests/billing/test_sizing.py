from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from foundry.billing.bill import bill_load
from foundry.billing.contract import Load
from foundry.billing.sizing import size
from tests.billing.years import YEAR_S, contract_for, months_for, rates_for

EDGES_S = YEAR_S[::4]
YEARS = 1
HOURLY = {"interval_min": 60}
THIRDS = [{"from": f"{hour:02}:00", "to": f"{hour + 8:02}:00"} for hour in (0, 8, 16)]


def sized(keys, load_kw):
    return size(contract_for(keys | HOURLY, EDGES_S[: len(load_kw) + 1]), Load(load_kw))


def overrun_cost(keys, load_kw):
    return bill_load(rates_for(keys | HOURLY, EDGES_S), load_kw).overrun_cost


@pytest.mark.parametrize(
    "charge",
    [
        {"rule": "linear", "price_per_kw": 0.1},
        {"rule": "root-sum-square", "price_per_kw": 0.4},
        {"rule": "peak", "price_per_kw": 1.7},
        {"rule": "peak", "price_per_kw": 1.7, "ratchet": {"share": 0.9, "months": 2}},
    ],
)
def test_the_cheapest_subscription_is_that_of_trying_every_kw(charge):
    load_kw = np.random.default_rng(1).gamma(5, 8, len(EDGES_S) - 1)
    keys = {"subscribed_kw": 30, "subscription_price_per_kw_year": 12, "overrun": charge}
    costs = [
        12 * YEARS * kw + overrun_cost(keys | {"subscribed_kw": kw}, load_kw) for kw in range(150)
    ]
    sizing = sized(keys, load_kw)
    assert 0 < sizing.best_kw[0] == np.argmin(costs) < load_kw.max()
    assert sizing.yearly_saving == pytest.approx((costs[30] - min(costs)) / YEARS)


@pytest.mark.parametrize("rising", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_time_classes_get_the_best_of_all_allowed_contracts(rising, seed):
    random = np.random.default_rng(seed)
    load_kw = random.uniform(0, 1, 8760) * np.tile(np.repeat(random.uniform(5, 20, 3), 8), 365)
    charges = [
        {
            "rule": "root-sum-square",
            "price_per_kw": 0.4,
            "when": when,
            "subscription_price_per_kw_year": price,
        }
        for when, price in zip(THIRDS, random.uniform(5, 25, 3), strict=True)
    ]
    costs = [
        [
            charge["subscription_price_per_kw_year"] * YEARS * kw
            + overrun_cost({"subscribed_kw": kw, "overrun": charge}, load_kw)
            for kw in range(21)
        ]
        for charge in charges
    ]
    allowed = (
        combinations_with_replacement(range(21), 3) if rising else product(range(21), repeat=3)
    )
    best = min(allowed, key=lambda kws: sum(costs[n][kw] for n, kw in enumerate(kws)))
    assert sized({"rising_subscriptions": rising, "overrun": charges}, load_kw).best_kw == best


@pytest.mark.parametrize("rule", ["linear", "peak", "root-sum-square", "ten-largest"])
@pytest.mark.parametrize("period", ["month", "year"])
@pytest.mark.parametrize("first_day", [0, 28])  # the second week lies in two months
def test_a_week_is_extrapolated_as_a_year_of_such_weeks_would_be_billed(rule, period, first_day):
    year_kw = np.resize(np.random.default_rng(2).gamma(5, 8, 7 * 96), len(YEAR_S) - 1)
    summer = {"months": [6, 7, 8], "from": "06:00", "to": "22:00"}  # which the week never saw
    charge = {"rule": rule, "period": period, "price_per_kw": 3}
    keys = {"subscribed_kw": 60, "subscription_price_per_kw_year": 1}
    keys["overrun"] = [charge, charge | {"when": summer}]
    week = slice(first_day * 96, (first_day + 7) * 96)
    sizing = size(contract_for(keys, YEAR_S[week.start : week.stop + 1]), Load(year_kw[week]))
    billed = sum(month.all_in_cost for month in months_for(keys, year_kw))
    assert sizing.present_cost / sizing.years == pytest.approx(billed, rel=0.02)


def test_overruns_that_undercut_every_subscription_are_no_advice_to_have_none():
    load_kw = np.full(7 * 24, 3000.0)
    load_kw[50] = 4000
    keys = {"subscribed_kw": 3000, "subscription_price_per_kw_year": 150}
    sizing = sized(keys | {"overrun": {"rule": "peak", "price_per_kw": 10}}, load_kw)
    assert sizing.present_cost / sizing.years == pytest.approx(3000 * 150 + 12 * 1000 * 10)
    assert (sizing.best_kw, sizing.yearly_saving) == ((3000,), 0)
    assert sizing.saving_with_none == pytest.approx(570_000 - 12 * 4000 * 10)
    dearer = sized(keys | {"overrun": {"rule": "peak", "price_per_kw": 13}}, load_kw)
    assert (*dearer.best_kw, dearer.yearly_saving) == pytest.approx((4000, 1000 * (12 * 13 - 150)))


def test_nothing_is_sized_without_a_price_or_without_a_charge():
    load_kw = np.ones(len(EDGES_S) - 1)
    assert sized({"overrun": {"rule": "peak", "price_per_kw": 1}}, load_kw) is None
    assert sized({"subscription_price_per_kw_year": 10}, load_kw) is None
