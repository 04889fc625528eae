from datetime import datetime, time

import pytest
import xlsxwriter

from foundry.files.orders.book import Plant, read_book
from foundry.model.errors import InputError
from foundry.model.sources import JobsFile

CLEAN = """id,energy_kwh,tonnes,due,furnaces,after
007,1400,2.5,2026-03-14 14:00,F1;F2,
Hé 2,900,,06:30,F1,007
"""
JOBS = [
    {
        "id": "007",
        "energy_kwh": 1400,
        "tonnes": 2.5,
        "due": "2026-03-14 14:00",
        "furnaces": ["F1", "F2"],
    },
    {"id": "Hé 2", "energy_kwh": 900, "due": "06:30", "furnaces": ["F1"], "after": ["007"]},
]


@pytest.fixture
def read(tmp_path):
    def reader(content, **options):
        path = tmp_path / "orders.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_book(
            path, JobsFile(file="", **options), "jobs", Plant({"start": datetime(2026, 3, 3, 6)})
        )

    return reader


SAME = {
    "clean": CLEAN,
    "legacy": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "titles and a total": f"Orders, week 11\n,,\n{CLEAN}\nTotal,2300\n",
    "loose accents": CLEAN.replace("é ", "e\u0301\xa0"),
    "units and a remark": CLEAN.replace("after\n", "after\n,kWh,[t]\n") + "Printed on 13 March\n",
    "serial date": CLEAN.replace("2026-03-14 14:00", "46095.583333"),
    "synonyms": CLEAN.replace(
        "id,energy_kwh,tonnes,due", " Heat No. ,Energy (kWh),Tonnage,Due date"
    ),
    "european": "ID;Energy kWh;Tonnes;Due;Furnaces;After;Customer\n"
    "007;1.400;2,5;14.03.2026 14:00;F1, F2;;Acme\nHé 2;900;;6:30;F1;007;\n",
    "american": CLEAN.replace("2026-03-14 14:00", "3/14/26 2:00 PM").replace("1400", '"1,400"'),
    "date and time apart": "id,energy_kwh,tonnes,due date,due time,furnaces,after\n"
    "007,1400,2.5,2026-03-14,14:00,F1|F2\nHé 2,900,,,06:30,F1,007\n",
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_spelling_gives_the_same_jobs(read, content):
    assert read(content).entries == JOBS


def test_rows_and_notes_say_where_jobs_came_from(read):
    assert read(SAME["titles and a total"]).rows == [4, 5]
    assert read(SAME["european"]).details == [{"Customer": "Acme"}, {}]
    assert read(CLEAN).notes == []


def test_a_workbook_keeps_ids_as_text_and_reads_its_times(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "o.xlsx", {"default_date_format": "d/m/yy h:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 0, ["id", "tonnes", "release", "due"])
        sheet.write_row(2, 0, [4101, 1.125, time(7, 30), datetime(2026, 3, 4, 14)])
    book = read((tmp_path / "o.xlsx").read_bytes())
    assert book.entries == [
        {"id": "4101", "tonnes": 1.125, "release": "07:30", "due": "2026-03-04 14:00"}
    ]
    assert book.rows == [3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("furnaces", "furnaecs", r":1: the column 'furnaecs' looks like furnaces"),
        (",due", ",deu", "looks like due"),
        ("energy_kwh", "energy (MW)", "looks like energy_kwh"),
        ("tonnes", "Energy kWh", "both give energy_kwh"),
        ("id,", "name,", "id column"),
        ("Hé 2", "", r":3: the row has no id"),
        ("900", "lots", r":3: 'lots' under 'energy_kwh'"),
        ("2.5", "#N/A", r":2: '#N/A' under 'tonnes'"),
        ("1400", "1.400", "may be 1.4 or 1400"),
        ("06:30", "soon", r":3: 'soon' under 'due'"),
        ("2026-03-14", "03/04/2026", "date_order"),
        ("F1,007", "F1,F2,007", r":3: the row has 7 cells under 6"),
    ],
)
def test_a_doubt_is_refused_with_its_cause(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN.replace(old, new))


def test_headings_of_ones_own_can_be_mapped_or_ignored(read):
    text = CLEAN.replace("id,", "name,").replace("after", "afters")
    book = read(text, columns={"Name": "id", "afters": "ignore"})
    assert [job["id"] for job in book.entries] == ["007", "Hé 2"]
    assert "after" not in book.entries[1]


@pytest.mark.parametrize(
    ("saved", "shown"), [("#REF!", "#REF!"), ("", "never calculated"), (0, "never calculated")]
)
def test_a_broken_formula_is_not_an_empty_cell(read, tmp_path, saved, shown):
    with xlsxwriter.Workbook(tmp_path / "o.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "max_hold_min"])
        sheet.write(1, 0, "H1")
        sheet.write_formula(1, 1, "=C9", None, saved)
    with pytest.raises(InputError, match=f":2: .*{shown}"):
        read((tmp_path / "o.xlsx").read_bytes())


@pytest.mark.parametrize(
    ("table", "key", "value"),
    [
        ("id,Weight (kg)\nH1,2400", "tonnes", 2.4),
        ("id,charge_lbs\nH1,2000", "tonnes", 0.90718474),
        ("id,Weight\n,kg\nH1,2400", "tonnes", 2.4),
        ("id,Weight (kg)\n,kg\nH1,2400", "tonnes", 2.4),
        ("id,Tonnage,Unit\nH1,2400,kg", "tonnes", 2.4),
        ("id,Energy [MWh]\nH1,1.4", "energy_kwh", 1400),
    ],
)
def test_other_units_are_converted(read, table, key, value):
    assert read(table).entries == [{"id": "H1", key: value}]


def test_thousands_of_kilograms_are_not_taken_for_a_few(read):
    with pytest.raises(InputError, match=r":2: the heat weighs only 2\.4 kg"):
        read("id;kg\nH1;2,400")


def test_a_due_date_alone_begins_its_day_except_on_the_first(read):
    text = "id,due\nH1,03.03.2026\nH2,04.03.2026\n"
    assert [job["due"] for job in read(text).entries] == ["2026-03-03 24:00", "2026-03-04 00:00"]
    assert "due_time" in " ".join(read(text).notes)
    at_four = read(text, due_time="16:00").entries
    assert [job["due"] for job in at_four] == ["2026-03-03 16:00", "2026-03-04 16:00"]


@pytest.mark.parametrize("style", ["[h]:mm", "hh:mm"])
def test_merged_cells_and_times_past_midnight(read, tmp_path, style):
    with xlsxwriter.Workbook(tmp_path / "o.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["id", "H1", "H2", "H3"])
        sheet.write(0, 1, "due")
        sheet.merge_range(1, 1, 2, 1, "09:00")
        sheet.write(3, 1, 26.5 / 24, book.add_format({"num_format": style}))
    jobs = read((tmp_path / "o.xlsx").read_bytes()).entries
    assert [job["due"] for job in jobs] == ["09:00", "09:00", "2026-03-04 02:30"]
