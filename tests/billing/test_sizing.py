from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from foundry.billing.bill import bill_load
from foundry.billing.sizing import size
from foundry.model.tariff import Tariff
from tests.billing.years import YEAR_S, rates_for

EDGES_S = YEAR_S[29 * 96 : 33 * 96 + 1]  # across a month's end
YEARS = 0.25
THIRDS = [{"from": f"{hour:02}:00", "to": f"{hour + 8:02}:00"} for hour in (0, 8, 16)]


def sized(keys, load_kw):
    return size(Tariff.model_validate(keys), rates_for(keys, EDGES_S), load_kw, YEARS)


def overrun_cost(keys, load_kw):
    return bill_load(rates_for(keys, EDGES_S), load_kw).overrun_cost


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
    load_kw = random.uniform(0, 1, 384) * np.tile(np.repeat(random.uniform(5, 20, 3), 32), 4)
    charges = [
        {
            "rule": "root-sum-square",
            "price_per_kw": 1,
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


def test_nothing_is_sized_without_a_price_or_without_a_charge():
    load_kw = np.ones(len(EDGES_S) - 1)
    assert sized({"overrun": {"rule": "peak", "price_per_kw": 1}}, load_kw) is None
    assert sized({"subscription_price_per_kw_year": 10}, load_kw) is None
