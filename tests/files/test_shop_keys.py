"""Reading the melt-shop keys."""

import jsonschema
import pytest
import yaml

import foundry
from foundry.files.schema import scenario_schema
from foundry.model.errors import ReadingNote
from foundry.model.resolving.resolve import resolve
from foundry.sweeping.cases import Effort, make_cases

SHOP = """\
horizon: {start: 2026-03-03 06:00, end: 2026-03-03 10:00, timezone: UTC}
tariff: {energy_price: 0.1}
furnaces:
  - {id: A1, min_kw: 1000, max_kw: 6000, loss_kw: 200, energy_factor: 1.05}
  - {id: A2, min_kw: 100, max_kw: 6000}
supplies:
  - {id: A, furnaces: [A1, A2], max_kw: 6000}
equipment:
  - {id: ladle, for: [unload], furnaces: [A1]}
lines:
  - {id: Moulding, holder_t: 12, min_t: 3, start_t: 9, draw_t_per_h: 4}
jobs:
  - {id: H1, energy_kwh: 3000, tonnes: 6, line: Moulding, tap_from: "06:50"}
  - {id: H2, energy_kwh: 3000, tonnes: 5, line: Moulding}
"""
NO_JOBS = SHOP[: SHOP.index("jobs:")]
TEMPLATE = NO_JOBS.replace("h: 4}", "h: 4, heats: {tonnes: 5, energy_kwh: 2500}}")


@pytest.fixture
def load(tmp_path):
    def load(text=SHOP, set=None, **tables):
        for name, content in tables.items():
            (tmp_path / f"{name}.csv").write_text(content, "utf-8")
        (tmp_path / "day.yaml").write_text(text, "utf-8")
        return resolve(foundry.load_scenario(tmp_path / "day.yaml", set))

    return load


def test_a_line_sets_due_times_and_room(load):
    # 6 t to spare last 90 min, and 12 t three hours. H1 fits once 3 t are drawn, H2 once 8 t are.
    day = load()
    assert [job.due_s / 60 for job in day.jobs] == [90, 180]
    assert day.lines[0].room_s == (45 * 60, 120 * 60)
    assert day.jobs[0].modes[0].shortest_s == 3150 / 6000 * 3600


def test_a_draw_changes_at_its_own_minute_and_a_pause_delays_the_due_time(load):
    steps = '[{from: "06:00", value: 4}, {from: "07:30", value: 0}, {from: "07:37", value: 6}]'
    day = load(set={"lines.Moulding.draw_t_per_h": steps, "jobs.H2.due": "08:30"})
    assert [job.due_s / 60 for job in day.jobs] == [97, 150]


def test_a_draw_from_a_file(load):
    table = "time,draw (t/h)\n" + "".join(f"2026-03-03 {h:02}:00,{h}\n" for h in range(6, 11))
    day = load(SHOP.replace("h: 4", "h: {file: draw.csv, stamps: start}"), draw=table)
    assert day.lines[0].called_t[-1] == 6 + 7 + 8 + 9


def test_heats_are_made_only_for_a_line_without_jobs(load):
    # 16 t are called for and 6 t are to spare, so two heats of 5 t just do.
    assert [job.id for job in load(TEMPLATE).jobs] == ["Moulding-01", "Moulding-02"]
    assert len(load(TEMPLATE, {"lines.Moulding.start_t": 8.9}).jobs) == 3
    assert [job.id for job in load(TEMPLATE + SHOP.removeprefix(NO_JOBS)).jobs] == ["H1", "H2"]


def test_a_furnace_that_loses_all_of_a_jobs_power_is_not_for_it(load):
    day = load(SHOP.replace("min_kw: 1000", "min_kw: 0"), {"jobs.H1.max_kw": 200})
    assert [mode.furnace for mode in day.jobs[0].modes] == [1]


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("[A1, A2]", "[A1, A3]", 7, "there is no furnace 'A3'"),
        ("[A1]}", "[B1]}", 9, "there is no furnace 'B1'"),
        ("5, line: Moulding", "5, line: Molding", 14, "Did you mean 'Moulding'?"),
        ("equipment:", "  - {id: B, furnaces: A2, max_melting: 1}\nequipment:", 8, "supply A too"),
        ("A2], max_kw: 6000", "A2]", 7, "limits nothing"),
        ("A2], max_kw: 6000", "A2], max_kw: 900", 7, "A1 cannot melt on 900 kW"),
        ("loss_kw: 200", "loss_kw: 6000", 4, "not below max_kw"),
        ("loss_kw: 200", "attended: true", 4, "no operators"),
        ("[unload]", "[tap]", 9, "'load' or 'unload'"),
        ("tonnes: 5", "tonnes: 13", 14, "do not fit in the holder"),
        ("tonnes: 5, ", "", 14, "has no tonnes"),
        ("start_t: 9", "start_t: 13", 11, "above holder_t"),
        ("h: 4", "h: -4", 11, "below 0"),
        ("h: 4", "h: 1", 14, "never has room for H2"),
        ('tap_from: "06:50"', "after: H2", 13, "H2 after H1 (the order of line Moulding)"),
        ("jobs:", "actuals: [{line: Moulding, level: 3}]\njobs:", 12, "Did you mean 'level_t'?"),
    ],
)
def test_a_mistake_is_one_fault_with_its_line(load, old, new, line, message):
    assert SHOP.count(old) == 1
    with pytest.raises(foundry.InputError) as raised:
        load(SHOP.replace(old, new))
    (fault,) = raised.value.faults
    assert fault.line == line and fault.file.endswith("day.yaml")
    assert message in str(fault)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NO_JOBS, "jobs: is missing"),
        (TEMPLATE.replace(", energy_kwh: 2500", ""), "heats: Moulding-01 has no energy"),
        (TEMPLATE.replace("tonnes: 5", "tonnes: 0.001"), "needs 10000 of them"),
        (SHOP[: SHOP.index("lines:")] + "jobs: [{id: H, line: L, energy_kwh: 1}]", "no line 'L'"),
    ],
)
def test_faults_of_templates_and_of_missing_sections(load, text, message):
    with pytest.raises(foundry.InputError, match=message) as raised:
        load(text)
    assert len(raised.value.faults) == 1


def test_an_order_book_gives_the_same_jobs(load):
    book = "id,energy_kwh,tonnes,Line,Tap from\nH1,3000,6,Moulding,06:50\nH2,3000,5,Moulding,\n"
    assert load(NO_JOBS + "jobs: {file: book.csv}", book=book).jobs == load().jobs


def test_a_books_row_numbers_are_no_lines(load):
    text = SHOP[: SHOP.index("lines:")] + "jobs: {file: book.csv}"
    with pytest.warns(ReadingNote, match="the scenario has no lines"):
        assert len(load(text, book="Line,id,energy_kwh\n1,H1,3000\n2,H2,3000\n").jobs) == 2


def test_a_sweep_varies_the_new_keys(tmp_path):
    (tmp_path / "day.yaml").write_text(SHOP, "utf-8")
    vary = {"supplies.A.max_kw": "5000,7000", "lines.Moulding.holder_t": "5,20"}
    cases, _ = make_cases([tmp_path / "day.yaml"], vary, {}, Effort("auto", 1, 0))
    valid = [case.scenario for case in cases if not case.error]
    assert [(s.supplies[0].max_kw, s.lines[0].holder_t) for s in valid] == [(5000, 20), (7000, 20)]


def test_the_schema_knows_the_new_keys():
    document = yaml.safe_load(SHOP + "actuals: [{line: Moulding, level_t: 4}, {job: H1}]")
    jsonschema.validate(document, scenario_schema())
    document["equipment"][0]["for"] = ["tap"]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, scenario_schema())
