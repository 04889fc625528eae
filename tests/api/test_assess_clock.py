"""Whose clock a bill goes by, what the presets charge, and prices that do not fit."""

from pathlib import Path

import pandas as pd
import pytest

import foundry
from foundry.files.presets import left_out_of, presets
from foundry.files.series import read_series, read_table, series_file
from foundry.model.errors import InputError
from foundry.model.tariff import Tariff

EXPORTS = Path(__file__).parents[1] / "files" / "exports"
PEAK = {"overrun": {"rule": "peak", "price_per_kw": 10}}
NEW_YEAR = pd.date_range("2025-01-01", periods=24, freq="h", tz="Europe/Berlin")
IN_UTC = NEW_YEAR.tz_convert("UTC")
pytestmark = pytest.mark.filterwarnings("ignore::foundry.model.errors.ReadingNote")


@pytest.fixture
def saved(tmp_path):
    def save(heading, times, form="%F %R", name="meter.csv", value=1000):
        rows = "".join(f"{time:{form}},{value}\n" for time in times)
        (tmp_path / name).write_text(f"{heading}\n{rows}", "utf-8")
        return tmp_path / name

    return save


UTC_FILES = {
    "z": ("start,kW", IN_UTC, "%FT%RZ"),
    "heading": ("start (UTC),kW", IN_UTC),
    "title": ("Time zone:,UTC\nstart,kW", IN_UTC),
}
LOCAL_FILES = {
    "offsets": ("start,kW", NEW_YEAR, "%FT%R%z"),
    "a name": ("Time zone: Europe/Vienna\nstart,kW", NEW_YEAR),
    "windows": ('"Time (UTC+01:00) Amsterdam, Berlin",kW', NEW_YEAR),
    "no zone": ("start,kW", NEW_YEAR),
}


@pytest.mark.parametrize("name", UTC_FILES | LOCAL_FILES)
def test_a_preset_bills_one_year_once_on_any_clock(saved, name):
    summary = foundry.assess(saved(*(UTC_FILES | LOCAL_FILES)[name]), "de-leistungspreis").summary
    assert (summary["overrun_cost"], summary["timezone"]) == (216_180, "Europe/Berlin")
    assert summary["warnings"] == []


@pytest.mark.parametrize("name", UTC_FILES)
def test_periods_never_go_by_utc_unasked(saved, name):
    path = saved(*UTC_FILES[name])
    with pytest.raises(InputError, match=r"in UTC.*--timezone"):
        foundry.assess(path, Tariff(**PEAK))
    own = Tariff(**PEAK, timezone="Europe/Berlin")
    assert foundry.assess(path, own).summary["overrun_cost"] == 10_000
    on_utc = foundry.assess(path, own, timezone="UTC").summary
    assert on_utc["overrun_cost"] == 20_000
    assert "clock of Europe/Berlin" in on_utc["warnings"][0]
    assert foundry.assess(path, Tariff(energy_price=0.1)).summary["energy_cost"] == 2400


@pytest.mark.parametrize("name", LOCAL_FILES)
def test_a_local_clock_needs_no_option(saved, name):
    bill = foundry.assess(saved(*LOCAL_FILES[name]), Tariff(**PEAK))
    assert bill.summary["overrun_cost"] == 10_000


def test_pandas_in_utc_is_not_the_plants_clock():
    load = pd.Series(1000.0, IN_UTC, name="kW")
    assert foundry.assess(load, "de-leistungspreis").summary["overrun_cost"] == 216_180


def test_a_preset_gives_way_to_another_local_clock_but_not_to_a_clock_that_never_changes(saved):
    spring = pd.date_range("2025-03-29", periods=60, freq="h", tz="Europe/Paris")
    summary = foundry.assess(saved("start,kW", spring), "us-demand-charge").summary
    assert summary["timezone"] == "Europe/Paris"
    assert "clock of America/Los_Angeles" in summary["warnings"][0]
    with pytest.raises(InputError, match=r"does not exist in Europe/Berlin.*--timezone"):
        foundry.assess(saved("start,kW", spring.tz_convert("UTC")), "de-leistungspreis")
    bill = foundry.assess(EXPORTS / "gb-pacific.xml", "us-demand-charge")
    assert bill.summary["overrun_cost"] == 105_620


def test_a_markets_own_clock_is_known():
    spec = series_file({"column": "RRP", "unit": "AUD/MWh"})
    prices = read_table(EXPORTS / "prices-market-time-in-summer.csv", spec, "Australia/Hobart")
    at_s = pd.Timestamp("2026-01-13 07:00", tz="Australia/Hobart").timestamp()
    assert prices.at([at_s - 1, at_s]).tolist()[1] == 95.86 != prices.at([at_s - 1])[0]


@pytest.mark.parametrize(
    ("day", "charged"),
    [
        *[("2025-01-10", True), ("2025-01-11", False), ("2025-01-20", True)],  # King's birthday
        *[("2025-02-17", False), ("2027-12-24", True), ("2023-01-02", False)],
    ],
)
def test_the_us_preset_charges_evenings_on_working_days_only(day, charged):
    load = pd.Series(100.0, pd.date_range(f"{day} 17:00", periods=2, freq="15min"), name="kW")
    cost = foundry.assess(load, "us-demand-charge").summary["overrun_cost"]
    assert cost == pytest.approx(100 * (25.36 + 8.83 * charged))


@pytest.mark.parametrize(
    ("name", "cents"),
    [
        ("fr-turpe-hta", (2.65, 2.10, 1.47)),
        ("fr-turpe-hta-short", (5.74, 4.23, 1.99)),
        ("fr-turpe-hta-2026", (2.73, 2.16, 1.51)),
        ("fr-turpe-hta-short-2026", (5.91, 4.36, 2.05)),
    ],
)
def test_the_french_energy_term_comes_on_top_of_the_suppliers_price(name, cents):
    # A winter weekday has 4 hours of pointe, 12 of HPH and 8 of HCH.
    load = pd.Series(1000.0, pd.date_range("2026-01-20", periods=24, freq="h"), name="kW")
    summary = foundry.assess(load, name, set={"tariff.energy_price": 0.1}).summary
    assert summary["energy_cost"] == pytest.approx(2400 + 10 * (pd.Series(cents) @ [4, 12, 8]))


@pytest.mark.parametrize("path", presets().values(), ids=presets())
def test_a_preset_says_where_it_holds_and_what_it_rests_on(path):
    tariff, text = foundry.load_tariff(path), path.read_text("utf-8")
    assert tariff.timezone and tariff.valid_from < tariff.valid_until
    assert "# Sources:" in text and "# Not confirmed:" in text
    assert left_out_of(path).endswith((" taxes.", " days."))


def priced(tmp_path, **keys):
    (path := tmp_path / "tariff.yaml").write_text(f"tariff: {keys}")
    return path


@pytest.mark.parametrize(
    ("heading", "keys", "currency", "warned", "price"),
    [
        ("SEK/MWh", {}, "EUR", True, 0.8),
        ("öre/kWh", {}, "NOK", True, 8),
        ("SpotPricePLN", {"unit": "EUR/MWh"}, "EUR", True, 0.8),
        ("Price", {"unit": "CZK/MWh"}, "€", True, 0.8),
        ("kr/MWh", {}, "SEK", False, 0.8),
        ("$/MWh", {}, "AUD", False, 0.8),
        ("SEK/MWh", {"exchange_rate": 0.1, "add": 0.02}, "EUR", False, 0.1),
    ],
)
def test_another_currency_heads_the_bill(saved, tmp_path, heading, keys, currency, warned, price):
    saved(f"start,{heading}", NEW_YEAR, name="prices.csv", value=800)
    tariff = priced(tmp_path, currency=currency, energy_price={"file": "prices.csv"} | keys)
    bill = foundry.assess(saved("start,kW", NEW_YEAR), tariff)
    assert bill.summary["energy_cost"] == pytest.approx(24_000 * price)
    assert str(bill).startswith("Warning: The prices of prices.csv are in") == warned


def test_a_column_may_name_the_currency(saved):
    path = saved("start,Price [Currency/MWh],Currency", NEW_YEAR, value="800,PLN")
    assert read_series(path, series_file({}), "UTC", "price")[0].currency == "PLN"


def test_last_years_prices_head_every_output(saved, tmp_path):
    saved("start,EUR/MWh", IN_UTC - pd.Timedelta(days=365), "%FT%RZ", "prices.csv", 80)
    meter, tariff = (
        saved("start,kW", NEW_YEAR),
        priced(tmp_path, energy_price={"file": "prices.csv"}),
    )
    with pytest.raises(InputError, match="cannot be matched with those of prices"):
        foundry.assess(meter, tariff)
    bill = foundry.assess(meter, tariff, timezone="Europe/Berlin")
    (warning,) = bill.summary["warnings"]
    assert warning.startswith("prices.csv ends at 2024-01-03")
    bill.write(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index("prices.csv ends at") < page.index('<div class="cards">')


def test_the_faults_of_the_meter_and_of_the_tariff_come_together(saved, tmp_path):
    meter = saved("start,load", NEW_YEAR.delete(5))
    with pytest.raises(InputError) as caught:
        foundry.assess(meter, priced(tmp_path, billing_day=32, timezone="Europe/Berln"))
    assert [Path(f.file).name for f in caught.value.faults] == ["meter.csv"] * 2 + [
        "tariff.yaml"
    ] * 2


def test_no_fault_of_a_tariff_hides_another(tmp_path):
    charge = {
        "rule": "linear",
        "price_per_kw": "1,5",
        "period": "year",
        "daily": True,
        "up_to_kw": 9,
    }
    steps = [{"from": "2026-01-01 00:00", "value": 1, "days": "mon"}]
    with pytest.raises(InputError) as caught:
        foundry.load_tariff(priced(tmp_path, overrun=charge, energy_price=steps))
    assert {fault.key[-1] for fault in caught.value.faults} == {
        0,
        "price_per_kw",
        "daily",
        "up_to_kw",
    }
