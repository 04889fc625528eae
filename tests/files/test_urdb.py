"""Imported rates, billed here and by NREL's System Advisor Model."""

import json

import numpy as np
import pytest

from foundry.files.scenario import load_tariff
from foundry.files.tariffs import tariff_yaml
from foundry.files.urdb.rate import import_urdb
from foundry.model.errors import InputError, ReadingNote
from tests.billing.years import YEAR_S, months_for

pytestmark = pytest.mark.filterwarnings("ignore::foundry.model.errors.ReadingNote")


def random_rate(random):
    def schedule(periods):
        return np.repeat(random.integers(periods, size=(12, 6)), 4, axis=1).tolist()

    def tiers():
        price, rise = random.uniform(2, 20, 2).round(2).tolist()
        return [{"rate": price, "adj": 0.25, "max": 700}, {"rate": price + rise}]

    return {
        "energyratestructure": [
            [{"rate": p, "adj": 0.001, "unit": "kWh"}] for p in (0.05, 0.08, 0.13)
        ],
        "energyweekdayschedule": schedule(3),
        "energyweekendschedule": schedule(3),
        "flatdemandstructure": [tiers(), tiers()],
        "flatdemandmonths": [0] * 5 + [1] * 4 + [0] * 3,
        "demandratestructure": [tiers(), tiers(), tiers()],
        "demandweekdayschedule": schedule(3),
        "demandweekendschedule": schedule(2),
        "fixedchargefirstmeter": 447.44,
        "fixedchargeunits": "$/month",
    }


@pytest.fixture
def imported(tmp_path):
    def load(document, **options):
        (path := tmp_path / "rate.json").write_text(json.dumps(document))
        return import_urdb(path, **options)

    return load


def billed_by_sam(rate, load_kw, **inputs):
    """Each month's energy charges, demand charges and whole bill."""
    engine = pytest.importorskip("PySAM.Utilityrate5").new()
    convert = pytest.importorskip("PySAM.UtilityRateTools").URDBv8_to_ElectricityRates
    engine.ElectricityRates.assign(
        convert(rate) | {"rate_escalation": [0], "en_electricity_rates": 1} | inputs
    )
    engine.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    engine.SystemOutput.assign({"gen": [0.0] * len(load_kw), "degradation": [0]})
    engine.Load.load = load_kw.tolist()
    engine.execute()
    found = engine.Outputs
    demand = np.add(
        found.year1_monthly_dc_fixed_without_system, found.year1_monthly_dc_tou_without_system
    )
    return (
        list(found.year1_monthly_ec_charge_without_system),
        demand.tolist(),
        list(found.year1_monthly_utility_bill_wo_sys),
    )


@pytest.mark.parametrize("seed", range(6))
def test_bills_agree_with_sam_to_the_cent(imported, seed):
    random = np.random.default_rng(seed)
    rate = random_rate(random)
    load_kw = random.gamma(4, 60, len(YEAR_S) - 1) * np.repeat(random.uniform(0.3, 1.5, 5), 7008)
    months = months_for(imported({"items": [rate]}), load_kw)
    energy, demand, _ = billed_by_sam(rate, load_kw)
    assert min(demand) > 1000
    assert [month.overrun_cost for month in months] == pytest.approx(demand, abs=0.005, rel=0)
    assert [month.energy_cost for month in months] == pytest.approx(energy, abs=0.005, rel=0)


def seasonal_kw(random):
    return random.gamma(4, 60, len(YEAR_S) - 1) * np.repeat(random.uniform(0.1, 1.5, 10), 3504)


@pytest.mark.parametrize(
    ("unit", "top", "minimum"),
    [
        ("kWh", 60_000, {"mincharge": 35_000, "minchargeunits": "$/month"}),
        ("kWh daily", 2000, {"mincharge": 900_000, "minchargeunits": "$/year"}),
        ("kWh/kW", 80, {}),
        ("kWh/kW daily", 3, {}),
    ],
)
def test_tiers_and_minimum_bills_agree_with_sam(imported, unit, top, minimum):
    random = np.random.default_rng(top)
    rate, load_kw = random_rate(random) | minimum, seasonal_kw(random)
    rate["energyratestructure"] = [
        [
            {"rate": price, "max": top, "unit": unit},
            {"rate": price - 0.02, "max": 2 * top, "unit": unit},
            {"rate": price + 0.01, "unit": unit},
        ]
        for price in (0.05, 0.08, 0.13)
    ]
    rate["flatdemandstructure"][0] = [{"rate": 13.5, "max": 500}, {"rate": 12.1}]
    months = months_for(imported(rate), load_kw)
    assert any(month.minimum_cost for month in months) == bool(minimum)
    for ours, theirs in zip(
        ("energy_cost", "overrun_cost", "all_in_cost"), billed_by_sam(rate, load_kw), strict=True
    ):
        assert [getattr(month, ours) for month in months] == pytest.approx(theirs, abs=0.005, rel=0)


@pytest.mark.parametrize("shares", [[0.9, 0, 0, 0.9] + [0] * 8, [0.5] * 5 + [0.95] * 4 + [0.7] * 3])
def test_a_ratchet_by_month_agrees_with_sam(imported, shares):
    random = np.random.default_rng(5)
    rate, load_kw = random_rate(random), seasonal_kw(random)
    # SAM would put its ratchet on the time-of-use charges too.
    rate = {key: value for key, value in rate.items() if not key.startswith("demand")}
    months = months_for(imported(rate | {"demandratchetpercentage": shares}), load_kw)
    assert sum(m.overrun_cost for m in months) > sum(
        m.overrun_cost for m in months_for(imported(rate), load_kw)
    )
    _, demand, _ = billed_by_sam(
        rate | {"lookbackrange": 11},
        load_kw,
        ur_billing_demand_lookback_percentages=[[100 * share, 1] for share in shares],
        ur_yearzero_usage_peaks=[month.peak_kw for month in months],
    )
    assert [month.overrun_cost for month in months] == pytest.approx(demand, abs=0.005, rel=0)


def test_a_ratchet_on_chosen_months_gives_the_figure_of_reopts_test(imported):
    rate = {
        "flatdemandstructure": [
            [{"rate": p}] for p in (10, 10, 20, 50, 20, 10, 20, 20, 20, 20, 20, 5)
        ],
        "flatdemandmonths": list(range(12)),
        "lookbackpercent": 0.75,
        "lookbackmonths": [month in (1, 4, 12) for month in range(1, 13)],
    }
    load_kw = np.full(len(YEAR_S) - 1, 100.0)
    load_kw[[96 * day for day in (3, 100, 160, 350)]] = 200, 400, 500, 300
    assert sum(m.overrun_cost for m in months_for(imported(rate), load_kw)) == pytest.approx(74_500)


def test_daily_charges_go_by_the_days_of_each_month(imported):
    rate = {"flatdemandstructure": [[{"rate": 0.5}]], "flatdemandunit": "kW daily"}
    rate |= {"fixedchargefirstmeter": 3, "fixedchargeunits": "$/day"}
    rate |= {
        "energyratestructure": [[{"rate": 0.1}]],
        "fueladjustmentsmonthly": [0, 0.02] + [0] * 10,
    }
    rate |= dict.fromkeys(("energyweekdayschedule", "energyweekendschedule"), [[0] * 24] * 12)
    february = months_for(imported(rate), np.full(len(YEAR_S) - 1, 10.0))[1]
    assert (february.fixed_cost, february.overrun_cost) == (3 * 28, 0.5 * 28 * 10)
    assert february.energy_cost == pytest.approx(0.12 * 10 * 24 * 28)


RATCHET = {
    "flatdemandstructure": [[{"rate": 10.5}], [{"rate": 11.5}]],
    "flatdemandmonths": [0] * 4 + [1] * 6 + [0] * 2,
    "lookbackpercent": 0.35,
    "lookbackrange": 12,
    "lookbackmonths": [False] * 12,
}


def test_the_ratchet_gives_the_figure_of_reopts_test(imported):
    # 100 kW x 10.5 in January, then 35 kW x (5 x 10.5 + 6 x 11.5).
    load_kw = np.ones(len(YEAR_S) - 1)
    load_kw[22] = 100
    months = months_for(imported(RATCHET), load_kw)
    assert sum(month.overrun_cost for month in months) == pytest.approx(5302.50, abs=1e-6)


def test_a_rate_survives_double_encoding_and_conversion_to_yaml(imported, tmp_path):
    rate = random_rate(np.random.default_rng(0))
    tariff = imported(json.dumps({"items": [rate]}))
    (path := tmp_path / "tariff.yaml").write_text(tariff_yaml(tariff))
    assert load_tariff(path) == tariff == imported(rate)
    assert tariff.fixed_per_month == 447.44


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("coincidentratestructure", [[{"rate": 3}]], "grid's own peak"),
        ("demandwindow", 7, "interval of 7 minutes"),
        (
            "energyratestructure",
            [[{"rate": 2, "max": 3, "unit": "kWh/hp"}, {"rate": 1}]] * 3,
            "kwh/hp",
        ),
        ("demandratestructure", [[{"rate": -1}]] * 3, "negative"),
    ],
)
def test_what_cannot_be_expressed_is_refused_by_name(imported, field, value, message):
    rate = random_rate(np.random.default_rng(0)) | {field: value}
    with pytest.raises(InputError, match=f"{field}: .*{message}.*--without {field}"):
        imported(rate)
    with pytest.warns(ReadingNote, match=f"Left out {field}"):
        assert imported(rate, without=[field]).overrun


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"items": [RATCHET, RATCHET]}, "holds 2 rates"),
        ({"items": []}, "not a URDB rate"),
        ("{", "not JSON"),
        (RATCHET | {"flatdemandmonths": [5] * 12}, "flatdemandstructure: is malformed"),
        (RATCHET | {"flatdemandunit": "A"}, "demand in A"),
        (RATCHET | {"lookbackpercent": 35}, "impossible share"),
    ],
)
def test_a_bad_file_is_named(imported, document, message):
    with pytest.raises(InputError, match=message):
        imported(document)
