"""Tables whose headings are of no help, and files with several faults."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from foundry.files.series import read_series, read_table, series_file
from foundry.files.tables.units import find_unit
from foundry.model.errors import InputError

EXPORTS = Path(__file__).parent / "exports"
KW = np.random.default_rng(0).uniform(100, 900, 192).round(1)
OTHER = np.random.default_rng(1).uniform(100, 900, 192).round(1)
TIMES = [datetime(2026, 1, 20) + timedelta(minutes=15 * n) for n in range(192)]


def table(headings, row, every=1, below=""):
    """`row` formats the time `t`, its number in the day `n`, `kw` and the next ones in `q`."""
    lines = [
        row.format(
            t=t, n=n % 96 + 1, h=t.hour + 1, part=n % 4 + 1, kw=KW[n], q=KW[n:], other=OTHER[n]
        )
        for n, t in list(enumerate(TIMES))[::every]
    ]
    return "\n".join([headings, *lines, below])


@pytest.fixture
def read(tmp_path):
    def reader(text, quantity="power", **options):
        (path := tmp_path / "export.csv").write_text(text, "utf-8")
        return read_series(path, series_file(options), "Europe/Paris", quantity)[0]

    return reader


PLAIN, FOUR = table("Aika;Teho (kW)", "{t:%F %R};{kw}"), "{q[0]};{q[1]};{q[2]};{q[3]}"
SPLIT = table("Pvm;Klo;kW", "{t:%F};{t:%R};{kw}")
REGISTER = [round(500_000 + kwh) for kwh in np.cumsum(KW / 4) - KW / 4]
SAME = {
    "slots in Turkish": table("Tarih;Dilim;Güç (kW)", "{t:%F};{n};{kw}"),
    "slots beside hours": table("Date;Hour;Block;kW", "{t:%F};{h};{n};{kw}"),
    "slots beside a count of rows": table("Dátum;Negyed;Nap;kW", "{t:%F};{n};{t.day};{kw}"),
    "slots with a letter": table("Dato;Kvarter;kW", "{t:%F};Q{n:02};{kw}"),
    "hour and quarter in Czech": table("Den;Hodina;Čtvrt;kW", "{t:%F};{h};{part};{kw}"),
    "hour and minute in Finnish": table("Pvm;Tunti;Min;kW", "{t:%F};{t.hour};{t.minute};{kw}"),
    "date in digits": table("Tarih;Dilim;kW", "{t:%Y%m%d};{n};{kw}"),
    "slots as decimals, and a total": table("Tarih;Dilim;kW", "{t:%F};{n}.0;{kw}", 1, "Σ;900;9"),
    "date as a spreadsheet's number": table("Tarih;Dilim;kW", "4604{t.day};{n};{kw}")
    .replace("460420", "46042")
    .replace("460421", "46043"),
    "quarters backwards": table("d;h;45;30;15;00", "{t:%F};{h};{q[3]};{q[2]};{q[1]};{q[0]}", 4),
    "date in parts": table("Rok;Měsíc;Den;Perioda;kW", "{t:%Y;%m;%d};{n};{kw}"),
    "date in Japanese": table("日時;kW", "{t.year}年{t.month}月{t.day}日 {t:%R};{kw}"),
    "quarters by minute": table("Data;Godz;:00;:15;:30;:45", "{t:%F};{h};" + FOUR, 4),
    "quarters by span": table("Time;0-15;15-30;30-45;45-00;Avg", "{t:%F %R};" + FOUR + ";5", 4),
    "quarters by number": table("Dag;Uur;Q1;Q2;Q3;Q4", "{t:%F};{t:%R};" + FOUR, 4),
    "quarters of ending hours": table(
        "Day;Klo;15 min kW;30 min kW;45 min kW;60 min kW", "{t:%F};{h:02}:00;" + FOUR, 4
    ),
    "quadrants are no quarters": table("Aika;kW;Q1;Q2;Q3;Q4", "{t:%F %R};{kw};1;2;3;{other}"),
    "irradiance": table("Aika;Säteily W/m2;Teho kW", "{t:%F %R};{other};{kw}"),
    "energy per tonne": table("Aika;Ominais (kWh/t);Teho kW", "{t:%F %R};{other};{kw}"),
    "other units": table("Aika;Lämpö [°C];Jännite (V);Teho", "{t:%F %R};{other};{other};{kw}"),
    "gas and a forecast": table("t;Gas kW;Prognose kW;Strom kW", "{t:%F %R};{other};{n};{kw}"),
    "one load twice": table("Aika;Raw kW;Validated kW", "{t:%F %R};{kw};{kw}"),
    "rounded MW": "t;kW;MW\n"
    + "".join(f"{t:%F %R};{kw};{kw / 1000:.1f}\n" for t, kw in zip(TIMES, KW, strict=True)),
    "a register in MWh": "t;kW;MWh\n"
    + "".join(
        f"{t:%F %R};{kw};{kwh / 1000:.2f}\n" for t, kw, kwh in zip(TIMES, KW, REGISTER, strict=True)
    ),
    "a summary with dates": SPLIT + "Pvm;Yhteenveto;kW\n2026-01-20;Suurin;899\n2026-01-21;Pienin;1",
    "a summary of days": PLAIN + "\nPäivittäin\n2026-01-20;12000\n2026-01-21;12345\n",
    "a peak and its time": PLAIN + "Huippu;kW\n2026-01-20 06:30;899\n",
    "a summary to the right": PLAIN.replace("(kW)", "(kW);;Suurin kW").replace(
        f"00:15;{KW[1]}", f"00:15;{KW[1]};;899", 1
    ),
    "a total in Finnish": PLAIN.replace(
        "2026-01-21 00:00",
        f"Yhteensä;{KW[:96].sum():.1f}\nSuurin;{KW[:96].max()}\n2026-01-21 00:00",
    ),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_each_gives_the_load_with_no_option(read, text):
    samples = read(text)
    assert samples.values == pytest.approx(KW)
    assert samples.edges_s[0] == datetime.fromisoformat("2026-01-20T00:00+01:00").timestamp()
    assert set(np.diff(samples.edges_s)) == {900}


def test_a_register_goes_before_the_power_at_each_moment(read):
    spot_kw = np.random.default_rng(2).permutation(KW)
    rows = (f"{t:%F %R};{kw};{kwh}\n" for t, kw, kwh in zip(TIMES, spot_kw, REGISTER, strict=True))
    assert read("t;kW;kWh\n" + "".join(rows)).values == pytest.approx(KW[:-1], abs=4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("t;Trafo 1 kW;Trafo 2 kW", "{t:%F %R};{kw};{kw}"), "several columns"),
        (table("t;Line A kW;Line B kW", "{t:%F %R};{kw};{kw}"), "several columns"),
        (table("t;M1 kW;M2 kW;M3 kW;M4 kW", "{t:%F %R};" + FOUR, 4), "several columns"),
        (table("t;Sun (W/m²)", "{t:%F %R};{kw}"), "not in a unit of a power"),
        (PLAIN.replace("2026-01-21 00:00", "Huolto;5\n2026-01-21 00:00"), "'Huolto' is not a date"),
        (PLAIN + "Huolto\n2026-01-22 00:00;5\n", "'Huolto' is not a date"),
    ],
    ids=["twins", "lettered twins", "four meters", "no load", "no total", "no summary"],
)
def test_what_only_looks_alike_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


PUBLISHED = [
    ("meter-beside-irradiance.csv", "Europe/Vienna", {}, (192, 57_960 / 48)),
    ("meter-kw-beside-whole-kwh-register.csv", "Asia/Bangkok", {}, (240, 347.27)),
    ("meter-row-per-hour-four-quarters.csv", "Asia/Seoul", {}, (288, 12_232.75 / 72)),
    ("meter-filler-at-midnight.csv", "UTC", {}, (768, 319.725 / 192)),
    ("prices-slot-numbers-japanese.csv", "Asia/Tokyo", {"column": "西"}, (144, 14.0916)),
    ("prices-summary-block-below.xlsx", "Asia/Kolkata", {"column": "Price"}, (96, 5754.5711)),
]


@pytest.mark.parametrize(("name", "zone", "options", "right"), PUBLISHED, ids=lambda v: str(v)[:30])
def test_files_in_the_layouts_of_public_exports(name, zone, options, right):
    found = read_table(EXPORTS / name, series_file(options), zone).summary()
    assert (found["intervals"], found["mean"]) == pytest.approx(right, abs=1e-4)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *[("öre/kWh", ("ct/kWh", "öre")), ("Cena [zł/MWh]", ("zł/MWh", "zł"))],
        *[("西(円/kWh)", ("円/kWh", "円")), ("price_sek_mwh", ("SEK/MWh", "SEK"))],
        *[("Rs./kWh", ("Rs/kWh", "Rs")), ("Phase C kWh", ("kWh", "")), ("P kWh", ("kWh", ""))],
        ("gCO2/kWh", None),
    ],
)
def test_money_is_told_from_other_words(heading, unit):
    found = find_unit(heading)
    assert (found and (found.name, found.money)) == unit


def test_one_price_in_two_units_is_no_question_but_two_areas_are(read):
    rows = "".join(f"{t:%F %R};{p};{p / 10:.2f}\n" for t, p in zip(TIMES, KW, strict=True))
    assert read("t;EUR/MWh;ct/kWh\n" + rows, "price").values == pytest.approx(KW / 1000)
    with pytest.raises(InputError, match="several columns"):
        read(table("t;Spain EUR/MWh;Portugal EUR/MWh", "{t:%F %R};{kw};{kw}"), "price")


def test_all_faults_of_a_file_come_in_one_go(read):
    lines = table("Aika;Hinta", "{t:%F %R};{kw}").split("\n")
    lines[9] = lines[9].replace("02:00", "02:0x")
    lines[19] += "O"
    lines[29] = lines[29].replace("01-20", "01-32")
    lines[39] += ";7"
    lines[49] = "2026-01-20 12:00;abc"
    lines[59] += "\n" + lines[59] + "1"
    del lines[100]
    with pytest.raises(InputError) as caught:
        read("\n".join(lines), "price")
    assert [fault.line for fault in caught.value.faults] == [None, 10, 20, 30, 40, 50, 61, 101]
    assert "unit of 'Hinta' is not known" in caught.value.faults[0].cause
    assert "gap" in caught.value.faults[-1].cause


def test_questions_come_together_and_many_alike_are_counted(read):
    rows = "".join(f"03/04/2026 {hour}:00;1.400;{hour}00\n" for hour in (1, 3, 2))
    with pytest.raises(InputError, match=r"(?s)--column.*--decimal.*--date-order"):
        read("t;A kW;B kW\n" + rows.replace("1.400;3", "900;3"))
    with pytest.raises(InputError, match="86 more like it") as caught:
        read(PLAIN.replace("\n2026-01-21", "?\n2026-01-21"))
    assert len(caught.value.faults) == 10
