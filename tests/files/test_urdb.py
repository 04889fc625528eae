"""Imported rates, billed here and by NREL's System Advisor Model."""

import json

import numpy as np
import pytest

from foundry.billing.statement import bill_months
from foundry.files.scenario import load_tariff
from foundry.files.tariffs import tariff_yaml
from foundry.files.urdb import import_urdb
from foundry.model.errors import InputError, ReadingNote
from tests.billing.years import UTC, YEAR_S, rates_for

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


def billed_by_sam(rate, load_kw):
    """Each month's energy and demand charges."""
    engine = pytest.importorskip("PySAM.Utilityrate5").new()
    convert = pytest.importorskip("PySAM.UtilityRateTools").URDBv8_to_ElectricityRates
    engine.ElectricityRates.assign(
        convert(rate) | {"rate_escalation": [0], "en_electricity_rates": 1}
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
    return list(found.year1_monthly_ec_charge_without_system), demand.tolist()


@pytest.mark.parametrize("seed", range(6))
def test_bills_agree_with_sam_to_the_cent(imported, seed):
    random = np.random.default_rng(seed)
    rate = random_rate(random)
    load_kw = random.gamma(4, 60, len(YEAR_S) - 1) * np.repeat(random.uniform(0.3, 1.5, 5), 7008)
    months = bill_months(rates_for(imported({"items": [rate]})), YEAR_S, UTC, load_kw)
    energy, demand = billed_by_sam(rate, load_kw)
    assert min(demand) > 1000
    assert [month.overrun_cost for month in months] == pytest.approx(demand, abs=0.005, rel=0)
    assert [month.energy_cost for month in months] == pytest.approx(energy, abs=0.005, rel=0)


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
    months = bill_months(rates_for(imported(RATCHET)), YEAR_S, UTC, load_kw)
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
        ("demandreactivepowercharge", 0.66, "reactive power"),
        ("mincharge", 1000, "minimum bill"),
        ("lookbackmonths", [True] + [False] * 11, "ratchet on chosen months"),
        ("demandwindow", 7, "interval of 7 minutes"),
        ("energyratestructure", [[{"rate": 2, "max": 3, "unit": "kWh/kW"}, {"rate": 1}]], "kWh/kW"),
        (
            "demandratestructure",
            [[{"rate": 13.5, "max": 100}, {"rate": 12.1}]] * 3,
            "fall from tier",
        ),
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
        (RATCHET | {"flatdemandunit": "kVA"}, "demand in kVA"),
        (RATCHET | {"lookbackpercent": 35}, "impossible share"),
    ],
)
def test_a_bad_file_is_named(imported, document, message):
    with pytest.raises(InputError, match=message):
        imported(document)
