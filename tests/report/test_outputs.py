"""The files of a plan, read back with other libraries than wrote them."""

import csv
import io
import json
import subprocess
import sys
import zipfile
from datetime import datetime, timedelta
from functools import cache
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from foundry.checking.schedule import audit_schedule
from foundry.model.errors import InputError
from foundry.model.schedule import Schedule
from foundry.report.plan.outputs import jobs_frame, load_frame, plan_figure, plan_files
from tests.report import plans


@cache
def made(make):
    facts = make()
    return facts, plan_files(facts)


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


def book(files):
    return CalamineWorkbook.from_filelike(io.BytesIO(files["schedule.xlsx"]))


def sheet(files, name):
    return book(files).get_sheet_by_name(name).to_python()


@pytest.mark.parametrize("make", plans.ALL)
def test_the_files_agree_with_the_checker(make):
    facts, files = made(make)
    audit = audit_schedule(facts.day, Schedule.model_validate_json(files["schedule.json"]))
    assert (audit.valid, audit.warnings, audit.figures) == (True, (), facts.audit.figures)
    load, jobs = records(files["load.csv"]), records(files["schedule.csv"])
    energy_cost = sum(float(row["total_kw"]) * float(row["price_per_kwh"]) / 4 for row in load)
    assert energy_cost == pytest.approx(audit.figures.energy_cost, abs=0.02)
    overrun_kw = sum(float(row["overrun_kw"]) for row in load)
    assert overrun_kw == pytest.approx(audit.figures.overrun_kw, abs=0.1)
    for row in load:
        total_kw, *parts_kw = map(float, list(row.values())[2:-3])
        assert total_kw == pytest.approx(sum(parts_kw), abs=0.01)
    assert len(jobs) == len(sheet(files, "jobs")) - 1 == len(audit.runs)


def test_schedule_json_leaves_out_what_is_empty():
    plain, replan = (
        json.loads(made(m)[1]["schedule.json"]) for m in (plans.morning, plans.replanned)
    )
    assert list(plain) == ["format", "scenario", "jobs", "breaks", "summary"]
    assert None not in plain["summary"].values()
    assert plain["jobs"][0]["melt"] == [
        {"start": "2026-03-03T06:15:00+01:00", "end": "2026-03-03T07:15:00+01:00", "kw": 1000.0}
    ]
    assert replan["replanned_at"] == "2026-03-03T07:00:00+01:00"
    assert replan["stopped"][0]["stopped"] == "2026-03-03T06:30:00+01:00"


def test_schedule_csv_has_each_jobs_times_and_cost():
    row = records(made(plans.morning)[1]["schedule.csv"])[2]
    assert (row["job"], row["status"], row["tardiness_min"]) == ("C", "late", "30.0")
    assert (row["melt_end"], row["hold_kwh"]) == ("2026-03-03T09:15:00+01:00", "25.0")
    assert (row["total_cost"], row["cost_per_t"]) == ("62.5", "")


@pytest.mark.parametrize(("make", "hours"), [(plans.short_night, 23), (plans.long_night, 25)])
def test_a_clock_change_loses_and_repeats_no_interval(make, hours):
    facts, files = made(make)
    starts = [datetime.fromisoformat(row["start"]) for row in records(files["load.csv"])]
    assert starts == [starts[0] + timedelta(minutes=15 * i) for i in range(4 * hours)]
    assert list(load_frame(facts)["start"].dt.tz_convert("UTC")) == starts
    assert len({(row[0], row[-1]) for row in sheet(files, "load")[1:]}) == 4 * hours


def test_load_columns_are_unique_whatever_the_furnaces_are_called():
    names = ("total", "furnace_total", "base", "F1")
    day = plans.day_of(furnaces=[{"id": name, "min_kw": 0, "max_kw": 1} for name in names])
    assert list(load_frame(plans.facts_of(day, [])).columns) == [
        *("start", "end", "total_kw", "base_kw"),
        *("furnace_furnace_total_kw", "furnace_total_kw", "furnace_base_kw", "F1_kw"),
        *("subscribed_kw", "overrun_kw", "price_per_kwh"),
    ]


def test_the_workbook_holds_real_dates_and_numbers():
    files = made(plans.morning)[1]
    first = dict(zip(*sheet(files, "jobs")[:2], strict=True))
    assert (first["load_start"], first["total_cost"]) == (datetime(2026, 3, 3, 6), 350)
    assert ["total_cost", 862.5, ""] in sheet(files, "summary")
    changeover = [datetime(2026, 3, 3, 7, 30), datetime(2026, 3, 3, 8), "changeover", "C"]
    assert ["F1", *changeover, "", "", "brass to copper"] in sheet(files, "dispatch")


def test_names_stay_text_in_the_workbook():
    files = made(plans.nasty)[1]
    jobs = sheet(files, "jobs")[1:]
    assert [row[0] for row in jobs] == list(plans.NASTY[:3])
    assert {row[1] for row in jobs} == set(plans.NASTY[3:5])
    assert tuple(row[1] for row in sheet(files, "summary") if row[0] == "note") == plans.NASTY
    with zipfile.ZipFile(io.BytesIO(files["schedule.xlsx"])) as archive:
        for name in archive.namelist():
            assert not ElementTree.fromstring(archive.read(name)).findall(".//{*}f")


def test_no_csv_cell_is_a_formula_and_negative_numbers_stay_numbers():
    facts, files = made(plans.nasty)
    assert [row["job"] for row in records(files["schedule.csv"])] == ["'=1+1", *plans.NASTY[1:3]]
    assert "'@SUM(A1)_kw" in records(files["load.csv"])[0]
    assert "-0.03" in {row["price_per_kwh"] for row in records(made(plans.week)[1]["load.csv"])}
    assert (
        jobs_frame(facts)["job"][0] == json.loads(files["schedule.json"])["jobs"][0]["id"] == "=1+1"
    )


@pytest.mark.parametrize("make", [plans.morning, plans.idle])
def test_frames_have_times_in_the_plants_zone(make):
    facts, files = made(make)
    frame = jobs_frame(facts)
    assert ",".join(frame.columns) == files["schedule.csv"].splitlines()[0]
    assert str(frame["due"].dt.tz) == str(load_frame(facts)["end"].dt.tz) == "Europe/Paris"


def test_the_figure_is_well_formed_svg_that_shows_in_a_notebook_and_saves(tmp_path):
    figure = plan_figure(plans.nasty())
    path = figure.save(tmp_path / "plan.svg")
    assert path.read_text(encoding="utf-8") == figure._repr_svg_()
    root = ElementTree.parse(path).getroot()
    assert "=1+1 ● brass" in [text.text for text in root.findall(".//{*}text")]
    assert not root.findall(".//{*}script")
    with pytest.raises(InputError, match=r"End the name in \.svg"):
        figure.save(tmp_path / "plan.png")


def test_writing_a_plan_loads_no_heavy_library():
    code = (
        "import sys; from tests.report.plans import morning;"
        "from foundry.report.plan.outputs import plan_files; plan_files(morning());"
        "print(sorted({'pandas', 'numba', 'ortools', 'pyomo'} & set(sys.modules)))"
    )
    root = plans.__file__.rpartition("tests")[0]
    done = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr


def test_a_jobs_own_details_reach_the_tables_and_the_sheets_as_text():
    details = {"Part": "<b>Flange</b>", "Status": "=1+1"}
    day = plans.day_of(jobs=[{"id": "H1", "energy_kwh": 500, "details": details}])
    heat = plans.heat(day, "H1", "F1", (0, 0), [(0, 30, 1000)], (30, 30))
    files = plan_files(plans.facts_of(day, [heat]))
    (row,) = records(files["schedule.csv"])
    assert (row["Part"], row["order_Status"], row["status"]) == (
        "<b>Flange</b>",
        "'=1+1",
        "on time",
    )
    assert sheet(files, "dispatch")[1][-2:] == list(details.values())
    assert "&lt;b&gt;Flange&lt;/b&gt; · =1+1" in files["dispatch.html"]
