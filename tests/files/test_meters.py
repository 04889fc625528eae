"""Illustrative files in the layouts of public exports, and the kinds of trouble that they have."""

import gzip
import json
import re
import zipfile
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import foundry
from foundry.files.series import read_series, read_table, series_file
from foundry.model.errors import InputError
from foundry.model.tariff import Tariff

METERS = Path(__file__).parent / "meters"
EXPECTED = json.loads((METERS / "expected.json").read_text())
KWH = np.random.default_rng(0).uniform(10, 200, 192).round(2)
OTHER = np.random.default_rng(1).uniform(10, 200, 192).round(2)
TIMES = [f"{datetime(2026, 1, 20) + timedelta(minutes=15 * n):%F %R}" for n in range(193)]
TOTALS = np.append(0, KWH.cumsum())
pytestmark = pytest.mark.filterwarnings("ignore::foundry.model.errors.ReadingNote")


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_layout_gives_its_right_answer(case):
    flags = {k[2:]: v for k, v in zip(case["flags"][::2], case["flags"][1::2], strict=True)}
    zone, path = flags.pop("timezone"), METERS / case["file"]
    found = read_table(path, series_file(flags), zone).summary()
    if "energy_kwh" in case["right"]:
        bill = foundry.assess(path, Tariff(), timezone=zone, **flags).summary
        found |= {key: bill[key] for key in ("energy_kwh", "peak_kw")}
    assert {key: found[key] for key in case["right"]} == pytest.approx(case["right"], abs=0.002)


def table(headings, *columns, times=TIMES):
    rows = zip(times, *columns, strict=False)
    cells = ([f"{c:.2f}" if isinstance(c, float) else str(c) for c in row] for row in rows)
    return "\n".join([headings, *map(",".join, cells)]) + "\n"


def below(text):
    return text.partition("\n")[2]


@pytest.fixture
def read(tmp_path):
    """The kWh of each interval, and the notes."""

    def reader(*contents, **options):
        paths = [tmp_path / f"{number}.csv" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_text(content)
        samples, notes = read_series(paths, series_file(options), "Europe/Paris", "power")
        assert samples.edges_s[0] == datetime.fromisoformat("2026-01-20T00:00+01:00").timestamp()
        return samples.values * np.diff(samples.edges_s) / 3600, " ".join(notes)

    return reader


ROLLING = (TOTALS + 95_000) % 100_000
DAY_SUMS = np.repeat(KWH.reshape(2, 96).sum(1), 96)
SAME = {
    "register": table("time,kWh", TOTALS + 5e6),
    "register from zero": table("time,kWh", TOTALS),
    "register, newest first": table("time,kWh", TOTALS[::-1] + 5e6, times=TIMES[::-1]),
    "roll-over": table("time,kWh", ROLLING),
    "reset": table("time,kWh", np.append(TOTALS[:100] + 5e6, TOTALS[100:] - TOTALS[99])),
    "register beside it": table("time,Total kWh,kWh", TOTALS[1:] + 5e6, KWH),
    "another unit": table("time,kW,kWh,MWh", KWH * 4, KWH, [f"{v / 1e3:.5f}" for v in KWH]),
    "ids and constants": table("time,No,kWh,Contract kW", range(192), KWH, [900] * 192),
    "day totals beside it": table("time,Total kWh,Used kWh", DAY_SUMS, KWH),
    "costs and weather": table("time,Usage,Units,Cost,Temp", KWH, ["kWh"] * 192, OTHER, OTHER),
    "export": table("time,Export kWh,Import kWh,kvarh", OTHER, KWH, OTHER),
    "parts and their sum": table("time,A kWh,B kWh,Site kWh", KWH - OTHER, OTHER, KWH),
    "day totals in rows": table(
        "time,kWh",
        [DAY_SUMS[0], *KWH[:96], DAY_SUMS[96], *KWH[96:]],
        times=["2026-01-20", *TIMES[:96], "2026-01-21", *TIMES[96:]],
    ),
    "labelled totals": table(
        "time,kWh", [*KWH[:96], DAY_SUMS[0], *KWH[96:]], times=[*TIMES[:96], "Total", *TIMES[96:]]
    ),
    "a span with a bare hyphen": table(
        "time,kWh", KWH, times=[f"{a}-{b[11:]}" for a, b in pairwise(TIMES)]
    ),
    "a column of zones": table("time,Time Zone,kWh", ["+01:00"] * 192, KWH),
    "a column for each day": "kWh\n"
    + table("time,2026-01-20,2026-01-21", KWH[:96], KWH[96:], times=[t[11:] for t in TIMES]),
    "the time in parts": table(
        "Year,Month,Day,Hour,Minute,kWh", KWH, times=[re.sub(r"\D", ",", t) for t in TIMES]
    ),
    "the time in digits": table(
        "Date,Time,kWh", KWH, times=[f"{t[:10]},{int(t[11:13] + t[14:])}" for t in TIMES]
    ),
    "units in the cells": table("time,energy", [f"{v} kWh" for v in KWH]),
    "a date of revision": table(
        "Date,Start,Revision,kWh",
        [f"{t[:10]} 07:12" for t in TIMES],
        KWH,
        times=[t.replace(" ", ",") for t in TIMES],
    ),
    "json lists": json.dumps({"time": TIMES[:-1], "values": KWH.tolist(), "unit": "kWh"}),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_kind_gives_the_same_energy_with_no_option(read, content):
    assert read(content)[0] == pytest.approx(KWH, abs=0.011)


def test_what_a_register_does_is_named(read):
    assert "rolls over at 100,000" in read(SAME["roll-over"])[1]
    assert "2026-01-21 01:00+01:00 the running total is reset" in read(SAME["reset"])[1]
    kwh, notes = read(table("time,kWh", [81000, 81050, 81120, 81119, 81120, 0, 81200]))
    assert kwh.tolist() == [50, 70, 0, 0, 80]
    assert "dips by a rounding" in notes
    assert "Readings are missing" in notes
    flickering = (
        1_210_726 + TOTALS.clip(TOTALS[60], TOTALS[70]).round(1) - 0.1 * (np.arange(193) % 2)
    )
    assert read(table("time,kWh", flickering))[0].sum() == pytest.approx(KWH[60:70].sum(), abs=0.2)
    with pytest.raises(InputError, match="--register or --no-register"):
        read(table("time,kWh", [1500, 1560, 1640, 1700, 1790]))
    with pytest.raises(InputError, match="gap"):
        read(table("time,kWh", np.append(TOTALS[:100] + 5e6, TOTALS[100:] + 3e5)))
    with pytest.raises(InputError, match="running total"):
        read(SAME["register"].replace("kWh", "value"))
    with pytest.raises(InputError, match="running total"):
        read(SAME["register"].replace("kWh", "kW"))
    assert read(SAME["register from zero"], register=False)[0] == pytest.approx(TOTALS, abs=0.01)


def test_columns_are_added_and_rows_picked(read):
    with pytest.raises(InputError, match="Name several to add them up"):
        read(two := table("time,A kWh,B kW", KWH, OTHER))
    assert read(two, column=["A", "B"])[0] == pytest.approx(KWH + OTHER / 4)
    turns = [[v if (n // 40) % 2 == side else "" for n, v in enumerate(KWH)] for side in (0, 1)]
    assert read(table("time,HT kWh,NT kWh", *turns), column=["HT", "NT"])[0] == pytest.approx(KWH)
    meters = table("time,Meter,kWh", [71] * 192, KWH) + below(table("", [72] * 192, OTHER))
    with pytest.raises(InputError, match="'71, kWh', '72, kWh'"):
        read(meters)
    assert read(meters, where={"meter": 72})[0] == pytest.approx(OTHER)
    assert read(meters, column=["71", "72"])[0] == pytest.approx(KWH + OTHER)


def test_a_production_line_is_no_export_and_a_larger_export_is_doubted(read):
    with pytest.raises(InputError, match="several columns"):
        read(table("time,Production kWh,Office kWh", KWH, OTHER))
    assert "which is which" in read(table("time,Export kWh,Import kWh", KWH, OTHER / 9))[1]


def test_files_are_joined_in_time(read, tmp_path):
    def halves(values, overlap=0):
        later = table("time,kWh", values[96:], times=TIMES[96:])
        return later, table("time,kWh", values[: 96 + overlap])

    assert read(*halves(KWH, overlap=5))[0] == pytest.approx(KWH)
    assert read(*halves(TOTALS + 5e6))[0] == pytest.approx(KWH, abs=0.011)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for number, text in enumerate(halves(KWH)):
            archive.writestr(f"{number}.csv", text)
            (tmp_path / f"part{number}.gz").write_bytes(gzip.compress(text.encode()))
    for name in ("all.zip", "part*.gz"):
        assert read_table(tmp_path / name, series_file({}), None).values == pytest.approx(KWH)
    with pytest.raises(InputError, match="joined in time, not added"):
        read(table("time,kWh", KWH), table("time,kWh", OTHER))


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        (table("time,kWh", KWH) + below(table("", OTHER)), "several series"),
        (table("time,kWh", KWH, times=[t[:10] for t in TIMES]), "lack the hour"),
        (table("time,kWh", KWH) + f"{TIMES[0]},99999\n", "looks like a total"),
        (table("time,kWh", KWH[:5], times=[f"2026-11-01 {h}:00" for h in "01123"]), "--timezone"),
    ],
)
def test_duplicates_is_not_advised_where_it_would_lose_energy(read, content, remedy):
    with pytest.raises(InputError, match=remedy) as caught:
        read(content)
    assert "--duplicates" not in str(caught.value)


@pytest.mark.parametrize(
    ("values", "doubt"),
    [
        (np.append(KWH[:-1], 5000.0), "times the usual high load"),
        (np.append(KWH[:-1], 9999.0), "may mean no value"),
        (np.append(KWH[:96], KWH[96:] * 1000), "hundredfold"),
        (-KWH, "Most values are negative"),
        (KWH * 1e5, "more than any site draws"),
    ],
)
def test_an_implausible_load_gets_a_note(read, values, doubt):
    assert doubt in read(table("start,kWh", values))[1]
    assert read(table("start (CET),kWh", KWH))[1].endswith("as 'start (CET)' says.")


ENTSOE = """<Publication_MarketDocument xmlns="urn:example"><TimeSeries>
<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>
<curveType>A03</curveType><Period><resolution>PT60M</resolution>
<timeInterval><start>2026-01-19T23:00Z</start><end>2026-01-20T02:00Z</end></timeInterval>
<Point><position>1</position><price.amount>50</price.amount></Point>
<Point><position>3</position><price.amount>-7</price.amount></Point>
</Period></TimeSeries></Publication_MarketDocument>"""


def test_entsoe_xml_repeats_a_price_and_entities_are_refused(tmp_path):
    (path := tmp_path / "prices.xml").write_text(ENTSOE)
    samples, _ = read_series(path, series_file({}), "UTC", "price")
    assert samples.values == pytest.approx([0.05, 0.05, -0.007])
    path.write_text('<!DOCTYPE a [<!ENTITY b "c">]>' + ENTSOE)
    with pytest.raises(InputError, match="cannot be read as XML"):
        read_series(path, series_file({}), "UTC", "price")


@pytest.mark.parametrize("zone", ["Europe/Paris", None])
@pytest.mark.parametrize("shape", ["series", "frame", "columns"])
def test_pandas_stands_for_a_meter_file_across_a_clock_change(zone, shape):
    index = pd.date_range("2026-10-24", periods=192, freq="15min", tz="Europe/Paris")
    data = pd.Series(KWH, index.tz_convert(zone) if zone else index.tz_localize(None), name="kWh")
    data = {"series": data, "frame": data.to_frame(), "columns": data.reset_index()}[shape]
    frame = foundry.assess(data, Tariff()).load_frame()
    assert (frame.start == index).all()
    assert frame.mean_kw.tolist() == pytest.approx(KWH * 4)


def test_pandas_stands_for_every_table_of_a_scenario():
    hours = pd.date_range("2026-03-03", periods=48, freq="h")
    orders = pd.DataFrame(
        {"id": ["007", "B"], "Weight (kg)": [2400, 900], "energy_kwh": [900, 500]}
    )
    orders = orders.assign(due=[hours[14], pd.NaT], Part=["Flange", None])
    keys = {
        "horizon": {"start": "2026-03-03 06:00", "end": "22:00", "timezone": "Europe/Paris"},
        "furnaces": [{"id": "F1", "min_kw": 0, "max_kw": 1000}],
        "tariff": {"energy_price": {"file": pd.Series(80.0, hours), "unit": "EUR/MWh"}},
        "jobs": orders,
    }
    scenario = foundry.load_scenario(keys, {"site.base_load_kw": pd.Series(KWH[:48], hours)})
    assert scenario.tariff.energy_price.values == pytest.approx([0.08] * 48)
    assert scenario.site.base_load_kw.values == pytest.approx(KWH[:48])
    assert [(job.id, job.tonnes, job.due, job.details) for job in scenario.jobs] == [
        ("007", 2.4, "2026-03-03 14:00", {"Part": "Flange"}),
        ("B", 0.9, None, {}),
    ]
    with pytest.raises(InputError, match="no column of dates"):
        foundry.assess(pd.Series(KWH), Tariff())
    with pytest.raises(InputError, match="cannot be read from this ndarray"):
        foundry.assess(KWH, Tariff())
