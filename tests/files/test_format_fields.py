"""What MSCONS, Green Button, NEM12, ENTSO-E and URDB files say about their own values."""

import json
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import pytest

import foundry
from foundry.files.series import read_table, series_file
from foundry.files.urdb.rate import import_urdb
from foundry.model.errors import InputError, ReadingNote
from foundry.model.tariff import Tariff

EXPORTS = Path(__file__).parent / "exports"
START = datetime(2025, 7, 8, 7, tzinfo=UTC)
PEAK = Tariff(overrun={"rule": "peak", "price_per_kw": 10})
KVA = Tariff(interval_min=30, overrun={"rule": "peak", "measure": "kVA", "price_per_kw": 10})


@pytest.fixture
def saved(tmp_path):
    def save(text, name="export.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def inspect(path, zone=None, **options):
    summary = read_table(path, series_file(options), zone).summary()
    return summary | {"notes": " ".join(summary["notes"])}


def mscons(*messages, test=""):
    return f"UNA:+.? 'UNB+UNOC:3+A+B+250102:0600+1++TL{test}'{''.join(messages)}UNZ+1+1'"


def message(*lines, function=9, dates=""):
    return f"UNH+1+MSCONS:D:04B:UN'BGM+7+1+{function}'{dates}LOC+172+51'{''.join(lines)}UNT+9+1'"


def line(code, *quantities):
    times = [f"{START + timedelta(minutes=15 * n):%Y%m%d%H%M}?+00:303'" for n in range(99)]
    rows = (f"QTY+{q}'DTM+163:{times[n]}DTM+164:{times[n + 1]}" for n, q in enumerate(quantities))
    return f"LIN+1'PIA+5+{code.replace(':', '?:')}:SRW'{''.join(rows)}"


LOAD = line("1-1:1.29.0", "220:30", "220:60", "220:30", "220:60")


def test_mscons_marks_missing_values_and_may_give_only_a_step():
    found = inspect(EXPORTS / "mscons-z30.txt", "Europe/Berlin")
    gap = {"start": "2026-01-01T10:00:00+01:00", "end": "2026-01-01T12:00:00+01:00"}
    assert (found["intervals"], found["gaps"]) == (88, [gap])
    found = inspect(EXPORTS / "mscons-672.txt")
    assert (found["intervals"], found["start"]) == (96, "2025-01-01T00:00:00+01:00")


def test_mscons_may_give_one_offset_and_whole_periods(saved):
    rows = "LIN+1'QTY+136:5:KWH'DTM+324:202501010000202501010100:Z13'"
    found = inspect(saved(mscons(message(rows, dates="DTM+735:?+0100:406'"))))
    assert (found["end"], found["mean"]) == ("2025-01-01T01:00:00+01:00", 5)


@pytest.mark.parametrize(
    ("qualifiers", "warning", "note"),
    [
        ((220, 220, 220), "", ""),
        ((67, 220, 220), "", "1 values as estimated"),
        ((220, 67, 220), "The peak at 2025-07-08 07:15+00:00 is marked as estimated", "estimated"),
        ((220, 220, 187), "1 values that are marked as forecast", "1 values as forecast"),
        (("Z18", "Z18", 220), "2 values that are marked as provisional", "provisional"),
    ],
)
def test_what_was_not_measured_is_said(saved, qualifiers, warning, note):
    quantities = (f"{q}:{kwh}" for q, kwh in zip(qualifiers, (10, 50, 20), strict=True))
    path = saved(mscons(message(line("1-1:1.29.0", *quantities))))
    summary = foundry.assess(path, PEAK, timezone="UTC").summary
    assert (summary["overrun_cost"], len(summary["warnings"])) == (2000, bool(warning))
    assert warning in "".join(summary["warnings"])
    assert note in " ".join(summary["notes"])
    assert ("file marks" in str(summary)) == bool(note)


OTHER_MSCONS = {
    "gas": message(line("7-20:99.33.17", *["220:900:KWH"] * 3, "220:1:KWH")),
    "a register": message("LIN+1'PIA+5+1-1?:1.8.0:SRW'QTY+220:812345'DTM+7:202507080700?+00:303'"),
    "an estimate that was replaced": message(line("1-1:1.29.0", "67:99", "Z30:0")),
    "a cancellation": message(line("1-1:1.29.0", "220:99"), function=1),
    "reactive energy sent as kWh": message(line("1-1:5.29.0", "220:7:KWH", "220:9:KWH")),
}


@pytest.mark.parametrize("other", OTHER_MSCONS.values(), ids=OTHER_MSCONS)
def test_mscons_gives_the_load_beside(saved, other):
    found = inspect(saved(mscons(other, message(LOAD))))
    assert (found["intervals"], found["mean"], found["unit"]) == (4, 45, "kWh")


def test_a_test_interchange_is_no_bill(saved):
    path = saved(mscons(message(LOAD), test="++++1"))
    assert "marked as a test" in foundry.assess(path, Tariff()).summary["warnings"][0]


def test_reactive_power_is_that_of_the_larger_direction(saved):
    lagging, leading = (line(f"1-1:{n}.29.0", *[f"220:{v}"] * 4) for n, v in ((5, 60), (8, 5)))
    bill = foundry.assess(saved(mscons(message(LOAD, lagging, leading))), KVA, timezone="UTC")
    assert bill.summary["overrun_cost"] == 3000  # 180 kW and 240 kvar


@pytest.mark.parametrize(
    ("columns", "reactive", "cost"),
    [(["E1", "E2"], ["Q1", "Q2"], 20_056), (["E1", "E2"], None, 20_056), ("E2", None, 10_028)],
)
def test_each_feeder_brings_its_own_reactive_power(columns, reactive, cost):
    path = EXPORTS / "nem12-two-feeders.csv"
    bill = foundry.assess(path, KVA, column=columns, reactive_column=reactive)
    assert bill.summary["overrun_cost"] == pytest.approx(cost, abs=0.01)


def test_two_feeders_with_one_load_are_not_taken_for_copies():
    with pytest.raises(InputError, match="several columns"):
        inspect(EXPORTS / "nem12-two-feeders.csv")


def green_button(*readings, clock=""):
    feed = f"<entry><content><LocalTimeParameters>{clock}</LocalTimeParameters></content></entry>"
    for n, (kind, values) in enumerate(readings):
        rows = "".join(
            f"<IntervalReading><timePeriod><duration>900</duration><start>"
            f"{START.timestamp() + 900 * at:.0f}</start></timePeriod>"
            f"{value if '<' in str(value) else f'<value>{value}</value>'}</IntervalReading>"
            for at, value in enumerate(values)
        )
        tags = {"uom": 72, "flowDirection": 1, "powerOfTenMultiplier": 3} | kind
        feed += f"""<entry><link rel="self" href="M/{n}"/><link rel="related" href="T/{n}"/>
        <link rel="related" href="Blocks/{n}"/><content><MeterReading/></content></entry>
        <entry><link rel="self" href="T/{n}"/><content><ReadingType>
        {"".join(f"<{tag}>{code}</{tag}>" for tag, code in tags.items())}</ReadingType></content>
        </entry><entry><link rel="up" href="Blocks/{n}"/><content>{rows}</content></entry>"""
    return f"<feed>{feed}</feed>"


@pytest.mark.parametrize(
    ("offset_s", "shift_s", "rule", "zone"),
    [
        (-18_000, 3600, "360E2000", "America/New_York"),
        (-25_200, 3600, "360E2000", "America/Denver"),
        (-25_200, 3600, "FFFFFFFF", "Etc/GMT+7"),
        (-12_600, 3600, "360E2000", "America/St_Johns"),
        (36_000, 3600, "A40E2000", "Australia/Sydney"),
        (0, 0, "00000000", "UTC"),
    ],
)
def test_green_button_names_the_plants_zone(saved, offset_s, shift_s, rule, zone):
    clock = f"<tzOffset>{offset_s}</tzOffset><dstOffset>{shift_s}</dstOffset>"
    path = saved(green_button(({}, [1, 2]), clock=f"{clock}<dstStartRule>{rule}</dstStartRule>"))
    assert inspect(path)["timezone"] == zone


@pytest.mark.parametrize(
    "kind",
    [
        {"flowDirection": 19},
        {"flowDirection": 4},
        {"commodity": 12},
        {"uom": 38, "dataQualifier": 8},
        {"uom": 38, "dataQualifier": 5},
        {"uom": 73, "flowDirection": 2},
    ],
    ids=str,
)
def test_green_button_gives_the_delivered_energy_beside(saved, kind):
    assert inspect(saved(green_button((kind, [7, 1, 3]), ({}, [4, 9, 2]))))["mean"] == 5000


def test_green_button_says_what_is_estimated_and_what_is_a_register(saved):
    estimate = "<ReadingQuality><quality>8</quality></ReadingQuality><value>5</value>"
    assert "1 values as estimated" in inspect(saved(green_button(({}, [4, estimate]))))["notes"]
    found = inspect(saved(green_button(({"defaultQuality": 12}, [4, 2]))))
    assert "2 values as forecast" in found["notes"]
    assert inspect(saved(green_button(({"accumulationBehaviour": 1}, [4, 6, 10]))))["mean"] == 3000
    assert inspect(EXPORTS / "gb-up-link.xml")["intervals"] == 96


def test_a_column_of_statuses_is_read_by_its_words(saved):
    statuses = ["Wahrer Wert", "Ersatzwert", "fehlender Wert", "Wahrer Wert"]
    rows = (f"2026-01-20 0{hour + 1}:00;{hour * 7 % 5};{s}\n" for hour, s in enumerate(statuses))
    found = inspect(saved("Ende;kW;Status\n" + "".join(rows)), "UTC")
    assert (found["intervals"], len(found["gaps"])) == (3, 1)
    assert "as estimated, first at 2026-01-20 01:00" in found["notes"]


def test_entsoe_prefers_the_day_ahead_and_names_anything_else(saved):
    both, steps = EXPORTS / "entsoe-es-intraday-noseq.xml", EXPORTS / "entsoe-60-and-15.xml"
    assert (inspect(both)["max"], inspect(both, column="intraday")["max"]) == (90, 130)
    assert "holds intraday prices" in inspect(EXPORTS / "entsoe-only-intraday.xml")["notes"]
    with pytest.raises(InputError, match=r"60 min.*15 min.*--column"):
        inspect(steps)
    assert [inspect(steps, column=c)["intervals"] for c in ("60 min", "PT15M")] == [24, 96]
    first, _, second = steps.read_text().rpartition("<TimeSeries>")
    tag = "classificationSequence_AttributeInstanceComponent.position"
    assert inspect(saved(f"{first}<TimeSeries><{tag}>2</{tag}>{second}"))["max"] == 90
    next_day = second.replace("01-13T", "01-14T").replace("01-12T", "01-13T")
    assert inspect(saved(f"{first}<TimeSeries>{next_day}"))["intervals"] == 24 + 96
    with pytest.raises(InputError, match="type A25"):
        inspect(saved(both.read_text().replace("A44", "A25")))
    answer = "<Reason><text>No matching data</text></Reason>"
    with pytest.raises(InputError, match=r"no data \(No matching data"):
        inspect(saved(f"<Acknowledgement_MarketDocument>{answer}</Acknowledgement_MarketDocument>"))


def urdb(saved, **fields):
    rate = {"energyratestructure": [[{"rate": 0.05}]], "flatdemandstructure": [[{"rate": 10}]]}
    with pytest.warns(ReadingNote) as caught:
        tariff = import_urdb(saved(json.dumps({"items": [rate | fields]}), "rate.json"))
    return tariff, " ".join(str(each.message) for each in caught)


def test_a_urdb_rate_has_dates_and_units_and_zeros_cost_nothing(saved):
    tariff, notes = urdb(saved, startdate=1420070400, enddate=1451520000)
    assert (tariff.valid_from, tariff.valid_until) == (date(2015, 1, 1), date(2015, 12, 31))
    assert "has ended" in notes
    zeros = [[{"rate": 0, "adj": 0, "unit": "kVAR"}]]
    tariff, _ = urdb(saved, coincidentratestructure=zeros, demandratestructure=zeros)
    assert len(tariff.overrun) == 1
    tiers = [[{"rate": 10, "unit": "kVA daily"}]]
    (charge,) = urdb(saved, flatdemandstructure=tiers, flatdemandunit="kW")[0].overrun
    assert (charge.measure, charge.daily) == ("kVA", True)
    tiers = [[{"rate": 0.1, "max": 9}, {"rate": 0.2, "unit": "kWh daily"}]]
    assert urdb(saved, energyratestructure=tiers)[0].energy_tiers[0].per == "day"


def test_all_faults_of_a_urdb_rate_come_together(saved):
    rate = {
        "flatdemandstructure": [[{"rate": 1, "max": 5, "unit": "kW"}, {"rate": 2, "unit": "kVA"}]],
        "coincidentratestructure": [[{"rate": 3}]],
        "demandratestructure": [[{"rate": 3}]],
        "fixedchargefirstmeter": -5,
    }
    with pytest.raises(InputError) as caught:
        import_urdb(saved(json.dumps(rate), "rate.json"))
    assert len(caught.value.faults) == 4
