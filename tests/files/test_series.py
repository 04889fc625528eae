"""Small files with the quirks of real exports."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
import xlsxwriter

from foundry.files.series import read_series, read_table
from foundry.model.errors import InputError
from foundry.model.sources import SeriesFile

PARIS = ZoneInfo("Europe/Paris")
START = datetime(2026, 3, 14, 12, 30, tzinfo=PARIS)
TIMES = [START + timedelta(minutes=15 * n) for n in range(5)]
KW = [1234.5, 980.0, 0.25, -12.0]


@pytest.fixture
def read(tmp_path):
    """The file's kW or prices, its edges as local text, and its notes."""

    def reader(content, quantity="power", zone="Europe/Paris", **options):
        path = tmp_path / "export.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        samples, notes = read_series(path, SeriesFile(file="", **options), zone, quantity)
        edges = [datetime.fromtimestamp(t, ZoneInfo(zone)) for t in samples.edges_s]
        return list(samples.values), [e.isoformat(" ", "minutes") for e in edges], " ".join(notes)

    return reader


def table(header, row, end=""):
    """`row` is a format of the start `s`, the end `e` and the values `kw`, `de` and `kwh`."""
    lines = [
        row.format(s=s, e=e, kw=kw, kwh=kw / 4, de=f"{kw:_.2f}".replace(".", ",").replace("_", "."))
        for s, e, kw in zip(TIMES, TIMES[1:], KW, strict=False)
    ]
    return "\n".join([header, *lines, end])


CLEAN = table("start,kW", "{s:%Y-%m-%d %H:%M},{kw}")
SAME = {
    "clean": CLEAN,
    "bom and crlf": ("\ufeff" + CLEAN.replace("\n", "\r\n")).encode(),
    "old mac": CLEAN.replace("\n", "\r"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "latin-1": CLEAN.replace("start,kW", "Début,Puissance appelée (kW)").encode("cp1252"),
    "titles and blanks": "Site 4, meter 2\nFrom,2026-03-14\n,\n" + CLEAN.replace("\n", "\n\n"),
    "separator hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "unit as words": CLEAN.replace("kW", "Load K W"),
    "hours as words": table("start,kilowatt-hours", "{s:%F %R},{kwh}"),
    "first value empty": CLEAN.replace("kW\n", "kW\n2026-03-14 12:15,\n"),
    "footer": CLEAN + "Total,2202.75\n",
    "newest first": "\n".join(["start,kW", *CLEAN.split("\n")[:0:-1]]),
    "a row twice": CLEAN + CLEAN.split("\n")[2],
    "headings twice": CLEAN.replace("980.0\n", "980.0\nstart,kW\n"),
    "german": table("Datum;Periode ab;kW", "{s:%d.%m.%Y};{s:%H:%M};{de}"),
    "from and to": table("Datum;von;bis;Wert [kW];", "{s:%d.%m.%y};{s:%H:%M};{e:%H:%M};{de};"),
    "unit row": table("Zeit von;Leistung\n;kW", "{s:%d.%m.%Y %H:%M:%S};{de}"),
    "unit column": table("start;value;unit", "{s:%d/%m/%Y %Hh%M};{de};kW"),
    "american": table("Start Time,Demand (KW)", '{s:%m/%d/%Y %I:%M %p},"{kw:,}"'),
    "month names": table("start;kW", "{s:%a, %d %b %Y %H:%M};{kw}"),
    "month first": table("start;kW", "{s:%B %d, %Y %H:%M};{kw}"),
    "energy at the end": table("Interval end,Usage_kWh,kVArh", "{e:%d/%m/%Y %H:%M},{kwh},7"),
    "span": table('"MTU (CET/CEST)","kW","x"', '"{s:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M}","{kw}"'),
    "clock span": table("day,time,kW", "{s:%Y/%m/%d},{s:%H:%M}-{e:%H:%M},{kw}"),
    "offsets": table("start,end,total_kw,base_kw", "{s:%FT%T%z},{e:%FT%T%z},{kw},1"),
    "all digits": table("start,kW", "{s:%Y%m%d%H%M},{kw}"),
    "unix": "start,kW\n"
    + "".join(f"{t.timestamp():.0f},{kw}\n" for t, kw in zip(TIMES, KW, strict=False)),
    "utc heading": "start (UTC),W\n"
    + "".join(f"{t.astimezone(UTC):%F %R},{kw * 1000}\n" for t, kw in zip(TIMES, KW, strict=False)),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_spelling_gives_the_same_curve(read, content):
    values, edges, _ = read(content)
    assert values == pytest.approx(KW)
    assert edges == [t.isoformat(" ", "minutes") for t in TIMES]


def test_a_workbook_is_read_with_its_own_dates_and_numbers(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("Cover").write(0, 0, "Load curve")
        sheet, day, clock = book.add_worksheet("Data"), book.add_format(), book.add_format()
        day.set_num_format("dd/mm/yy")
        clock.set_num_format("hh:mm")
        sheet.write_row(2, 1, ["Date", "From", "kW"])
        for row, (start, kw) in enumerate(zip(TIMES, KW, strict=False), 3):
            sheet.write_datetime(row, 1, start.date(), day)
            sheet.write_datetime(row, 2, time(start.hour, start.minute), clock)
            sheet.write(row, 3, kw)
    values, edges, notes = read((tmp_path / "book.xlsx").read_bytes())
    assert (values, edges[0]) == (KW, "2026-03-14 12:30+01:00")
    assert "sheet 'Data'" in notes


REFUSED = {
    "empty": ("", "is empty"),
    "no dates": ("a,b\n1,2\n", "no column of dates"),
    "broken workbook": (b"PK\x03\x04junk", "cannot be opened as a workbook"),
    "binary": (bytes(range(256)), "text"),
    "day or month": (CLEAN.replace("2026-03-14", "03/04/2026"), r":2: .*3 April 2026 or 4 March"),
    "no such day": (CLEAN.replace("03-14 13:00", "02-30 13:00"), r":4: '2026-02-30' is not a date"),
    "bad first time": (CLEAN.replace("12:30", "12:3x"), r":2: .*not a date and time"),
    "text after a row": (CLEAN.replace("1234.5", "1234.5\nmeter,changed"), r":3: 'meter' is not"),
    "bad middle time": (CLEAN.replace("13:00", "25:00"), r":4: .*not a date and time"),
    "bad last time": (CLEAN.replace("13:15", "13:1"), r":5: .*not a date and time"),
    "text for a number": (CLEAN.replace("980.0", "98O"), r":3: '98O' under 'kW'"),
    "bare decimal comma": (CLEAN.replace("980.0", "980,5"), r":3: the row has 3 cells under 2"),
    "mixed marks": (CLEAN.replace("980.0", '"980,5"'), r":3: .*decimal point"),
    "open quote": (CLEAN.replace("980.0", '"980'), r":3: .*never closed"),
    "1.400": ("start;kW\n2026-03-14 00:00;1.400\n2026-03-14 00:15;900", "may be 1.4 or 1400"),
    "two columns": (table("start,A kW,B kW", "{s:%F %R},{kw},{s:%M}"), "'A kW', 'B kW'.*--column"),
    "a price": (CLEAN.replace("kW", "EUR/MWh"), "where a power is needed"),
    "empty cell": (CLEAN.replace("980.0", "-"), "no value from 2026-03-14 12:45.*13:00.*--gaps"),
    "clash": (CLEAN + "2026-03-14 12:45,5", r":6: .*5 here and 980 on line 3"),
    "skipped hour": (CLEAN.replace("03-14 12", "03-29 02"), "does not exist in Europe/Paris"),
    "overlap": (
        table("start,end,kW", "{s:%F %R},{e:%F} 14:{e:%M},{kw}"),
        "after the next one starts",
    ),
    "register": (
        "start,kWh\n" + "".join(f"2026-03-14 {h}:00,{90 * h}\n" for h in range(12)),
        "running total",
    ),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_a_doubt_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_options_settle_the_doubts(read):
    assert read(REFUSED["day or month"][0], date_order="mdy")[1][0] == "2026-03-04 12:30+01:00"
    assert read(REFUSED["1.400"][0], decimal="comma")[0] == [1400, 900]
    assert read(REFUSED["two columns"][0], column="b")[0] == [30, 45, 0, 15]
    assert read(REFUSED["clash"][0], duplicates="last")[0][1] == 5
    assert read(REFUSED["clash"][0], duplicates="first")[0][1] == 980
    assert read(CLEAN, stamps="end")[1][0] == "2026-03-14 12:15+01:00"
    assert read(CLEAN, file_timezone="UTC")[1][0] == "2026-03-14 13:30+01:00"


@pytest.mark.parametrize(("how", "kw"), [("zero", 0), ("hold", 1234.5), ("interpolate", 617.375)])
def test_a_gap_is_filled_only_when_asked_and_is_noted(read, how, kw):
    missing_row = CLEAN.replace("2026-03-14 12:45,980.0\n", "")
    with pytest.raises(InputError, match="gap"):
        read(missing_row)
    values, _, notes = read(missing_row, gaps=how)
    assert values == [1234.5, kw, 0.25, -12]
    assert "Filled" in notes


def test_what_is_assumed_is_said(read):
    assert "marks the start" in read(CLEAN.replace("start", "time"))[2]
    assert "values are kW" in read(CLEAN.replace("kW", "load"))[2]
    assert "cp1252" in read(SAME["latin-1"])[2]
    assert "line 6 ('Total')" in read(SAME["footer"])[2]
    assert "names no zone. Assumed the plant's, Europe/Paris" in read(CLEAN)[2]
    assert read(SAME["offsets"], column="total")[2].count(".") == 1  # which column, and no more


def test_consecutive_days_tell_day_from_month(read):
    rows = "".join(f"04/0{day}/2026 {hour}:00,1\n" for day in (1, 2) for hour in range(24))
    _, edges, notes = read("start,kW\n" + rows)
    assert edges[-1] == "2026-04-03 00:00+02:00"
    assert "1 April 2026" in notes


@pytest.mark.parametrize("midnight", ["{day} 24:00", "{day} 00:00", "{next} 00:00"])
def test_a_day_that_closes_at_midnight_has_stamps_at_the_end(read, midnight):
    stamps = []
    for day, following in (("20/01/2026", "21/01/2026"), ("21/01/2026", "22/01/2026")):
        stamps += [f"{day} {hour:02}:00" for hour in range(1, 24)]
        stamps.append(midnight.format(day=day, next=following))
    values, edges, _ = read("date,kW\n" + "".join(f"{s},{n}\n" for n, s in enumerate(stamps)))
    assert values == list(range(48))
    assert (edges[0], edges[-1]) == ("2026-01-20 00:00+01:00", "2026-01-22 00:00+01:00")


def _old_clock(instant):
    return (instant - timedelta(seconds=1)).astimezone(PARIS).replace(tzinfo=None) + timedelta(0, 1)


CLOCK_STYLES = {
    "start": lambda s, e: f"{s.astimezone(PARIS):%F %R}",
    "end": lambda s, e: f"{e.astimezone(PARIS):%F %R}",
    "end on the old clock": lambda s, e: f"{_old_clock(e):%F %R}",
    "span": lambda s, e: f"{s.astimezone(PARIS):%F %R} - {e.astimezone(PARIS):%F %R}",
    "named span": lambda s, e: (
        f"{s.astimezone(PARIS):%F %R (%Z)} - {e.astimezone(PARIS):%F %R (%Z)}"
    ),
    "offset": lambda s, e: s.astimezone(PARIS).isoformat(),
}


@pytest.mark.parametrize("style", CLOCK_STYLES)
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("day", [(3, 28), (10, 24)])
@pytest.mark.parametrize("zone", ["Europe/Paris", None])
def test_clock_changes_lose_and_invent_nothing(tmp_path, style, minutes, day, zone):
    first = datetime(2026, *day, 20, tzinfo=UTC)
    edges = [first + timedelta(minutes=m) for m in range(0, 601, minutes)]
    rows = [f"{CLOCK_STYLES[style](s, edges[n + 1])};{n}" for n, s in enumerate(edges[:-1])]
    (path := tmp_path / "m.csv").write_text("\n".join([f"{style.split()[0]};kW", *rows]))
    reading = read_table(path, SeriesFile(file=""), zone)
    assert reading.values.tolist() == list(range(len(rows)))
    assert reading.edges_s.tolist() == [edge.timestamp() for edge in edges]


def test_the_skipped_hour_may_be_an_empty_row_and_an_end_may_be_wrong(read):
    values, edges, _ = read(
        "von;bis;Preis [€/MWh]\n29.03.2026 00:00;29.03.2026 01:00;1.022,27\n"
        "29.03.2026 01:00;28.03.2026 02:00;-5,00\n29.03.2026 02:00;29.03.2026 03:00;\n"
        "29.03.2026 03:00;29.03.2026 04:00;7,00\n",
        "price",
        add=0.04,
    )
    assert values == pytest.approx([1.06227, 0.035, 0.047])
    assert edges[1:3] == ["2026-03-29 01:00+01:00", "2026-03-29 03:00+02:00"]


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_a_step_may_change_and_energy_follows_it(read, stamps):
    minutes = [0, 60, 120, 180, 240, 255, 270, 285, 300]
    written = minutes[:-1] if stamps == "start" else minutes[1:]
    rows = "".join(f"2026-01-20 {m // 60}:{m % 60:02},10\n" for m in written)
    values, _, notes = read(f"{stamps},kWh\n{rows}")
    assert values == [10] * 4 + [40] * 4
    assert "from 60 to 15 minutes at 2026-01-20 04:00" in notes


def test_every_other_row_missing_for_a_while_is_not_a_new_step(read):
    quarters = [n for n in range(40) if n not in (11, 13, 15, 17)]
    with pytest.raises(InputError, match="first of 4 gaps"):
        read("start,kW\n" + "".join(f"2026-01-20 {n // 4}:{n % 4 * 15:02},1\n" for n in quarters))


def test_one_day_sideways_with_23_numbered_hours(read):
    hours = range(1, 24)
    text = "Market;Issued :28/03/2026 - 13:52;;29/03/2026;;\n\n;" + "".join(f"{h};" for h in hours)
    for name, shift in (("Price in Spain (EUR/MWh)", 0), ("Price in Portugal (EUR/MWh)", 100)):
        text += f"\n{name};" + "".join(f"  {h + shift},50;" for h in hours)
    values, edges, _ = read(text, "price", column="portugal")
    assert values == pytest.approx([(h + 100.5) / 1000 for h in hours])
    assert (edges[0], edges[-1]) == ("2026-03-29 00:00+01:00", "2026-03-30 00:00+02:00")


def test_a_row_for_each_day_and_a_column_of_hours_agree(read):
    wide = "Load in kW\nday," + ",".join(f"{h:02}:00" for h in range(1, 25))
    long = "date,hour,kW"
    for day in (20, 21):
        wide += f"\n2026-01-{day}," + ",".join(str(day * h) for h in range(1, 25))
        long += "".join(f"\n2026-01-{day},{h},{day * h}" for h in range(1, 25))
    assert read(wide)[:2] == read(long)[:2]
    assert read(wide)[1][0] == "2026-01-20 00:00+01:00"


def test_a_column_is_not_found_by_the_middle_of_another_name(read):
    text = table("start;Germany [€/MWh];Neighbours of DE/LU [€/MWh]", "{s:%F %R};{de};1")
    with pytest.raises(InputError, match="no column of numbers named 'DE/LU'"):
        read(text, "price", column="DE/LU")


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        *[(h, 1e-3) for h in ("Price [EUR/MWh]", "€ / MWh", "price_eur_mwh", "USD per MWh")],
        *[(h, 1e-2) for h in ("ct/kWh", "Prix (c€/kWh)", "p/kWh", "Cent pro kWh")],
        *[(h, 1) for h in ("price_per_kwh", "$/kWh")],
    ],
)
def test_prices_come_out_per_kwh(read, heading, factor):
    assert read(CLEAN.replace("kW", heading), "price")[0][1] == pytest.approx(980 * factor)


def test_large_prices_without_a_unit_are_not_taken_as_per_kwh(read):
    with pytest.raises(InputError, match="unit of 'price' is not known"):
        read(CLEAN.replace("kW", "price"), "price")
