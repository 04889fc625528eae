"""The terms beyond the three rules, worked by hand, and what a plan makes of each."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import foundry
from foundry.billing.bill import bill_load
from foundry.files.presets import presets
from foundry.model.resolving.resolve import resolve
from foundry.model.tariff import Tariff
from tests.billing.years import YEAR_S, months_for, rates_for

pytestmark = pytest.mark.filterwarnings("ignore::foundry.model.errors.ReadingNote")
PEAK = {"name": "demand", "rule": "peak", "price_per_kw": 10}
KVA = PEAK | {"measure": "kVA", "daily": True, "price_per_kw": 0.05, "subscribed_kw": 450}
LOW_USE = {
    "overrun": PEAK | {"period": "year"},
    "low_use": {"price_per_kw": 2, "add_per_kwh": 0.07},
}


def curve(kw, start="2026-03-02", **columns):
    return pd.DataFrame({"kW": kw, **columns}, pd.date_range(start, periods=len(kw), freq="15min"))


def assessed(meter, keys, **options):
    return foundry.assess(meter, Tariff.model_validate(keys), **options).summary


def scenario(tariff, settings=None, **keys):
    day = {
        "horizon": {"start": "2026-03-03 06:00", "end": "22:00", "timezone": "UTC"},
        "furnaces": [{"id": "F1", "min_kw": 0, "max_kw": 1000}],
        "jobs": [{"id": "H1", "energy_kwh": 500}],
    }
    return foundry.load_scenario(day | {"tariff": tariff} | keys, settings)


def test_only_the_ten_largest_hours_count_and_each_hour_once():
    kw = np.zeros(96)
    kw[0:48:4], kw[45] = 100 + np.arange(1, 13), 111.5  # the last is the twelfth hour's second
    keys = {"subscribed_kw": 100, "overrun": {"rule": "ten-largest", "price_per_kw": 2}}
    summary = assessed(curve(kw), keys)
    assert summary["overrun_cost"] == 2 * sum(range(3, 13))
    assert [row["overrun_cost"] for row in summary["worst"]] == [2 * e for e in range(12, 2, -1)]


def test_kva_and_kvar_come_from_the_meter_or_are_noted():
    keys = {"overrun": [KVA, PEAK | {"name": "reactive", "measure": "kvar", "price_per_kw": 1}]}
    kw = [400, 420, 100, 90]
    for columns in (
        {"Import kvarh": [75, 0, 0, 1], "Export kvarh": [0, 5, 6, 0]},
        {"kVA": [500, 421, 101, 91]},
    ):
        costs = [row["cost"] for row in assessed(curve(kw, **columns), keys)["charges"]]
        assert costs == [50 * 0.05 * 31, 300]
    without = assessed(curve(kw), keys)
    assert without["overrun_cost"] == 0
    assert "no kvar, so 'reactive' is left out" in " ".join(without["notes"])


@pytest.mark.parametrize("hours", [2499, 2500])
def test_the_german_prices_switch_at_2500_hours(hours):
    load_kw = np.where(np.arange(len(YEAR_S) - 1) < 4 * hours, 1000.0, 0)
    months = months_for(foundry.load_tariff(presets()["de-leistungspreis-2025"]), load_kw)
    per_kw = 23.20 + 0.0926 * hours if hours < 2500 else 216.18 + 0.0154 * hours
    assert sum(month.total_cost for month in months) == pytest.approx(1000 * per_kw)


def test_a_holiday_is_a_sunday_for_charges_and_prices():
    rates = rates_for(foundry.load_tariff(presets()["es-6.1td-2026"]))
    noon = {
        day: 96 * (date(2018, *day) - date(2018, 1, 1)).days + 48
        for day in [(5, 1), (5, 2), (3, 30)]
    }
    assert [rates.charges[5].covers[at] for at in noon.values()] == [True, False, False]
    steps = [{"from": "00:00", "value": 2}, {"from": "00:00", "value": 1, "days": "sun"}]
    for holidays in ("DE-BW", ["2018-05-01"]):
        prices = rates_for({"holidays": holidays, "energy_price": steps}).price_per_kwh
        assert (prices[noon[5, 1]], prices[noon[5, 2]]) == (1, 2)
    with pytest.raises(foundry.InputError, match="holidays of 'Narnia' are not known"):
        scenario({"holidays": "Narnia"})


def test_a_preset_older_than_the_data_is_named():
    for name, noted in (("es-6.1td", True), ("es-6.1td-2026", False)):
        assert ("prices ended on" in str(foundry.assess(curve([5, 6]), name))) == noted


def test_a_spike_and_a_controller_worked_by_hand():
    kw = [500, 700, 600, 1000, 990, 650, 500, 500, 500]
    summary = assessed(curve(kw), {"energy_price": 0.1, "overrun": PEAK}, controller_kw=800)
    assert (summary["spike"]["beside_kw"], summary["spike"]["cost"]) == (650, 10 * (1000 - 700))
    # 390 kW are held back; 150 and then 240 are made up in the next two intervals.
    assert summary["controller"] == [
        {"cap_kw": 800, "saving": 2000, "moved_kwh": 97.5}
        | {"capped_h": 0.5, "longest_delay_h": 1, "left_kwh": 0}
    ]
    assert summary["worst"] == []
    assert [(row["peak_kw"], row["cost"]) for row in summary["peaks"]] == [(1000, 10_000)]


@pytest.mark.parametrize(
    "keys",
    [
        {"overrun": KVA, "power_factor": 0.8},
        {"overrun": PEAK | {"measure": "kvar"}, "power_factor": 0.9},
        {"overrun": PEAK | {"ratchet": {"share": 0.9, "months": 2, "of_months": [1]}}},
        LOW_USE | {"low_use": LOW_USE["low_use"] | {"applies": True}},
    ],
)
def test_what_a_plan_takes_is_billed_as_assess_bills_it(keys):
    load_kw = np.random.default_rng(0).uniform(0, 1, 35040) * np.linspace(900, 400, 35040)
    planned = bill_load(resolve(scenario(keys)) and rates_for(keys), load_kw).total_cost
    assert planned == pytest.approx(sum(m.total_cost for m in months_for(keys, load_kw)))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"overrun": PEAK | {"rule": "ten-largest"}}, "ten-largest"),
        ({"overrun": KVA}, "kVA.*power_factor"),
        ({"overrun": PEAK | {"up_to_kw": 100}}, "tier"),
        ({"overrun": PEAK | {"ratchet": {"months": 3, "shares": [0.5] * 12}}}, "differs by month"),
        ({"energy_tiers": {"above_kwh": 5, "add_per_kwh": 1}}, "tiers"),
        (LOW_USE, "low_use.applies"),
    ],
)
def test_what_could_change_the_best_plan_stops_it(keys, message):
    with pytest.raises(foundry.InputError, match=f"planning cannot take .*{message}"):
        scenario(keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"fixed_per_day": 3},
        {"minimum_per_month": 1000},
        {"overrun": PEAK | {"up_to_kw": 100, "peak_so_far_kw": 150}},
    ],
)
def test_what_cannot_change_it_is_noted(keys):
    with pytest.warns(foundry.ReadingNote, match="not in a plan's bill"):
        assert resolve(scenario(keys)).rates.charges == ()


def test_the_run_up_is_a_peak_or_comes_from_the_meter():
    def so_far_kw(keys, settings=None):
        day = resolve(scenario({"subscribed_kw": 100} | keys, settings))
        return [charge.so_far_kw for charge in day.rates.charges]

    for one in (PEAK, [PEAK]):
        assert so_far_kw({"overrun": one}, {"tariff.overrun.demand.peak_so_far_kw": 130}) == [30]
    kw = np.full(4 * 96, 50.0)  # from 28 February; the horizon starts in row 312
    kw[[5, 100, 200, 312]] = 500, 130, 140, 900
    charges = [PEAK | {"rule": rule} for rule in ("peak", "linear", "root-sum-square")]
    keys = {"overrun": [*charges, PEAK | {"period": "year"}], "so_far": curve(kw, "2026-02-28")}
    assert so_far_kw(keys) == [40, 70, 50, 400]
    with pytest.raises(foundry.InputError, match="Export the period"):
        so_far_kw({"overrun": PEAK, "so_far": curve(kw, "2026-01-10")})
