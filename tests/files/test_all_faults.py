"""One go reports all of a scenario's faults, and none that only echoes another."""

import itertools

import pytest

import foundry

pytestmark = pytest.mark.filterwarnings("ignore::foundry.model.errors.ReadingNote")
DAY = """horizon: {start: 2026-03-03 06:00, end: 2026-03-03 22:00, timezone: UTC}
furnaces:
  - {id: F1, min_kw: 200, max_kw: 1000, hold_kw: 50, capacity_t: 3}
  - {id: F2, min_kw: 200, max_kw: 1000, capacity_t: 3, unavailable: {from: 2026-03-03 08:00, to: 2026-03-03 09:00}}
alloys: {grey: {kwh_per_t: 500}}
tariff: {energy_price: 0.1}
jobs:
  - {id: A, alloy: grey, tonnes: 1, load_min: 5}
  - {id: B, alloy: grey, tonnes: 1, furnaces: [F1]}
  - {id: C, alloy: grey, tonnes: 2}
  - {id: D, alloy: grey, tonnes: 1, due: 2026-03-03 12:00}
"""  # noqa: E501
MISTAKES = [  # each with its line
    ("hold_kw", "hold_kW", 3),
    ("to: 2026-03-03 09:00", "to: 2026-03-03 07:00", 4),
    ("energy_price: 0.1", "energy_price: cheap", 6),
    ("load_min: 5", "load_min: five", 8),
    ("[F1]", "[F9]", 9),
    ("tonnes: 2", "tonnes: 20", 10),
    ("due: 2026", "due: 2006", 11),
]


def faults_of(folder, text):
    (path := folder / "day.yaml").write_text(text)
    with pytest.raises(foundry.InputError) as raised:
        foundry.load_scenario(path)
    return raised.value.faults


def test_any_three_mistakes_are_three_faults(tmp_path):
    for mistakes in itertools.combinations(MISTAKES, 3):
        text = DAY
        for old, new, _ in mistakes:
            text = text.replace(old, new)
        assert [fault.line for fault in faults_of(tmp_path, text)] == [n for *_, n in mistakes]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("id: F1, min_kw: 200", "id: F1, min_kw: low"),
        ("kwh_per_t: 500", "kwh_per_t: lots"),
        ("tonnes: 2", "tonnes: two"),
        ("{id: C, alloy: grey", "{id: C, alloy: gray"),
        ("UTC", "Mars"),
        ("id: B", "id: A"),
    ],
)
def test_one_mistake_is_one_fault(tmp_path, old, new):
    assert len(faults_of(tmp_path, DAY.replace(old, new))) == 1


def test_a_fault_keeps_its_place_in_a_list_with_others_at_fault(tmp_path):
    text = DAY.replace("{id: A, ", "{").replace("tonnes: 2", "tonnes: 20")
    assert [fault.key for fault in faults_of(tmp_path, text)] == [("jobs", 0, "id"), ("jobs", 2)]


def test_each_bad_cell_of_a_book_is_one_fault(tmp_path):
    (tmp_path / "book.csv").write_text(
        "id,alloy,tonnes,due,furnaecs\n"
        "A,grey,lots,12:00,\n"
        "B,grey,n/a,soon,\n"
        ",grey,1,31.02.2026 12:00,\n"
        "D,gray,1,30.02.2026 12:00,\n"
        "E,grey,1,12:00,F9\n"
        "F,grey,1,12:00,F1,F2\n"
        "G,grey,1,12:00,\n"
    )
    faults = faults_of(tmp_path, DAY[: DAY.index("jobs:")] + "jobs: {file: book.csv}")
    assert [fault.line for fault in faults] == [1, 2, 3, 3, 4, 4, 5, 5, 6, 7]


def test_an_erps_name_for_an_alloy_is_one_fault(tmp_path):
    rows = "".join(f"H{number},GJL-250,1\n" for number in range(300))
    (tmp_path / "book.csv").write_text(f"id,alloy,tonnes\n{rows}")
    (fault,) = faults_of(tmp_path, DAY[: DAY.index("jobs:")] + "jobs: {file: book.csv}")
    assert "299 more" in fault.cause and "rename: {GJL-250: NAME}" in fault.remedy
