"""Billing months that start on any day, in an assessment and in a plan."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import foundry
from foundry.billing.bill import bill_load
from foundry.billing.contract import Contract, Load
from foundry.billing.sizing import size
from foundry.billing.statement import bill_months
from foundry.model.charges import lay_tariff
from foundry.model.holidays import Holidays
from foundry.model.tariff import Tariff

ZONE = ZoneInfo("America/Chicago")
SUMMER = {"rule": "peak", "price_per_kw": 30, "when": {"months": [6, 7, 8, 9]}}
WINTER = {"rule": "peak", "price_per_kw": 10, "when": {"months": [10, 11, 12, 1, 2, 3, 4, 5]}}


def hours(first, last):
    start_s, end_s = (int(datetime(*day, tzinfo=ZONE).timestamp()) for day in (first, last))
    return np.arange(start_s, end_s + 1, 3600)


def tariff_from(day, *charges, **keys):
    return Tariff.model_validate(
        {"billing_day": day, "interval_min": 60, "overrun": charges} | keys
    )


@pytest.mark.parametrize("day", [2, 12, 29, 31])
def test_each_period_has_its_own_peak_and_days(day):
    edges_s = hours((2024, 1, 1), (2024, 12, 1))
    kw = np.random.default_rng(day).uniform(0, 1000, len(edges_s) - 1)
    # A plain loop: a period opens on that day, or on the last of a month that lacks it.
    days = [date(2023, 12, 1) + timedelta(n) for n in range(400)]
    opens = [d for d in days if d.day == day or (d.day < day and (d + timedelta(1)).day == 1)]
    peaks = {}
    for at_s, value in zip(edges_s.tolist(), kw, strict=False):
        period = sum(first <= datetime.fromtimestamp(at_s, ZONE).date() for first in opens)
        peaks[period] = max(peaks.get(period, 0), value)
    right = [peak * (opens[n] - opens[n - 1]).days for n, peak in peaks.items()]
    tariff = tariff_from(day, {"rule": "peak", "price_per_kw": 1, "daily": True})
    months = bill_months(Contract(tariff, edges_s, ZONE), Load(kw))
    assert [month.overrun_cost for month in months] == pytest.approx(right)
    assert bill_load(lay_tariff(tariff, edges_s, ZONE), kw).overrun_cost == pytest.approx(
        sum(right)
    )


def test_a_period_across_two_seasons_pays_each_for_its_days():
    # From 12 May to 12 June, 20 days are winter and 11 are summer.
    edges_s, tariff = hours((2025, 5, 12), (2025, 6, 12)), tariff_from(12, SUMMER, WINTER)
    kw, right = np.full(len(edges_s) - 1, 100.0), 100 * (10 * 20 + 30 * 11) / 31
    (month,) = bill_months(Contract(tariff, edges_s, ZONE), Load(kw))
    assert (month.share, month.overrun_cost) == (1, pytest.approx(right))
    assert bill_load(lay_tariff(tariff, edges_s, ZONE), kw).overrun_cost == pytest.approx(right)


def test_a_subscription_is_sized_on_the_years_own_bill():
    edges_s = hours((2025, 1, 20), (2026, 1, 20))
    load = Load(np.random.default_rng(0).uniform(0, 1000, len(edges_s) - 1))
    root = WINTER | {"rule": "root-sum-square"}
    tariff = tariff_from(20, SUMMER, root, subscribed_kw=900, subscription_price_per_kw_year=50)
    contract = Contract(tariff, edges_s, ZONE)
    billed = sum(month.all_in_cost for month in bill_months(contract, load))
    assert size(contract, load).present_cost == pytest.approx(billed)


@pytest.mark.parametrize(("day", "cost"), [(12, 105), (1, 55)])
def test_a_plan_melts_while_the_peak_is_paid_for(day, cost):
    # Energy is cheaper after midnight, but on the 12th a new period would start a new peak.
    charge = {"rule": "peak", "price_per_kw": 10, "peak_so_far_kw": 500, "add_per_kwh": 0.01}
    prices = [{"from": "00:00", "value": 0.1}, {"from": "12:00", "value": 0.2}]
    scenario = {
        "horizon": {"start": "2025-06-11 22:00", "end": "02:00", "timezone": ZONE.key},
        "furnaces": [{"id": "F1", "min_kw": 500, "max_kw": 500}],
        "tariff": {"billing_day": day, "energy_price": prices, "overrun": charge},
        "jobs": [{"id": "H1", "energy_kwh": 500}],
    }
    summary = foundry.plan(scenario, method="milp", time_limit_s=10, threads=1).summary
    assert summary.total_cost == pytest.approx(cost, abs=0.1)


def test_a_holiday_moves_from_sunday_and_not_from_saturday():
    days = Holidays(country="US", sunday_to_monday=True).days([2026, 2027])
    assert date(2027, 7, 5) in days
    assert date(2026, 7, 3) not in days
    assert date(2027, 7, 5) not in Holidays(country="US", without="Independence Day").days([2027])
