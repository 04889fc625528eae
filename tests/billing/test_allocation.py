import numpy as np
import pytest

from foundry.billing.allocation import Share, allocate, charges_by_interval, combined
from foundry.billing.bill import bill_load
from tests.report.plans import day_of


def rates(*charges, price=0.1, start="2026-03-03 06:00"):
    tariff = {"subscribed_kw": 1000, "energy_price": price, "overrun": list(charges)}
    horizon = {"start": start, "end": "12:00", "timezone": "UTC"}
    return day_of(tariff=tariff, horizon=horizon).rates


@pytest.mark.parametrize(
    ("rule", "costs"),
    [
        ("linear", [0, 300, 400, 0]),
        ("peak", [0, 0, 400, 0]),
        ("root-sum-square", [0, 180, 320, 0]),  # 500 in all, as 9 to 16
    ],
)
def test_a_charge_falls_on_the_intervals_that_cause_it(rule, costs):
    tariff = rates({"rule": rule, "price_per_kw": 1})
    assert charges_by_interval(tariff, np.array([900, 1300, 1400, 1000.0])) == pytest.approx(costs)


def test_intervals_that_tie_for_the_peak_share_it():
    tariff = rates({"rule": "peak", "price_per_kw": 1})
    costs = charges_by_interval(tariff, np.array([1400, 1100, 1399.99]))
    assert costs == pytest.approx([200, 0, 200], abs=0.01)


def test_draws_share_an_interval_by_power():
    tariff = rates({"rule": "linear", "price_per_kw": 1})
    draws = [(0, np.array([600.0, 900])), (1, np.array([450.0]))]
    shares = allocate(tariff, np.array([750.0, 1500]), draws)
    assert shares.draws == (Share(375, 37.5, 300), Share(112.5, 11.25, 150))
    assert shares.rest == Share(75, 7.5, 50)


def test_generation_on_site_is_not_credited_with_overrun():
    tariff = rates({"rule": "linear", "price_per_kw": 1})
    shares = allocate(tariff, np.array([1200.0]), [(0, np.array([1600.0]))])
    assert shares.draws[0].overrun_cost == 200
    assert shares.rest == Share(-100, -10, 0)


@pytest.mark.parametrize("seed", range(40))
def test_shares_are_whole_cents_that_add_up_to_the_bill(seed):
    random = np.random.default_rng(seed)
    tariff = rates(
        {"rule": "linear", "price_per_kw": 0.0137, "when": {"from": "23:00", "to": "01:00"}},
        {"rule": "root-sum-square", "price_per_kw": 1.292, "so_far_kw": 333},
        {"rule": "peak", "price_per_kw": 9.1, "ratchet": {"share": 0.9, "months": 2}},
        price=[{"from": "22:00", "value": 0.1234}, {"from": "00:30", "value": -0.0171}],
        start="2026-03-31 22:00",
    )
    draws = [(int(random.integers(16)), random.uniform(0, 300, 4)) for _ in range(30)]
    draws.append((3, np.zeros(0)))
    total_kw = np.full(20, random.uniform(0, 300))
    for first, kw in draws:
        total_kw[first : first + len(kw)] += kw
    shares, bill = allocate(tariff, total_kw, draws), bill_load(tariff, total_kw)
    cents = np.array([share.total_cost for share in (*shares.draws, shares.rest)]) * 100
    assert cents == pytest.approx(cents.round(), abs=1e-6)
    assert cents.round().sum() == round(round(bill.total_cost, 2) * 100)
    assert combined([*shares.draws, shares.rest]).overrun_cost == round(bill.overrun_cost, 2)
    assert shares.draws[-1] == Share(0, 0, 0)
    for (first, kw), share in zip(draws, shares.draws, strict=True):
        exact = kw @ tariff.price_per_kwh[first : first + len(kw)] / 4
        assert share.energy_cost == pytest.approx(exact, abs=0.011)
