"""The terminal names flags, and the page its own fields."""

import ast
import pickle
import re
from pathlib import Path

import pytest

import foundry
from foundry.model.errors import Clash, Fault, flag
from foundry.web.requests import AssessRequest, Draft
from foundry.web.views.assessment import assess_uploads
from foundry.web.views.inputs import reading
from foundry.web.wording import LABELS, for_the_page
from tests.web.desk import Desk

FLAG = re.compile(r"--[a-z]|as a key|columns: \{|_files")
# The source whose messages can reach the page.
BEHIND_THE_PAGE = (
    "api/replan.py",
    "files/**/*.py",
    "model/**/*.py",
    "pipeline/infeasibility.py",
    "pipeline/retime.py",
    "replanning/*.py",
    "report/assess/*.py",
)
PACKAGE = Path(foundry.__file__).parent


def meter(head="time,kW", cell=lambda hour: 100 + hour % 3, hours=range(24), date="2026-03-03"):
    return "\n".join([head, *(f"{date} {hour:02}:00,{cell(hour)}" for hour in hours)])


# A file, the fields that are filled in, and the field that the page must point to.
METERS = [
    (meter(), {}, "Plant's time zone"),
    (meter(), {}, "A time marks"),
    (meter(), {"timezone": "Mars"}, "Plant's time zone"),
    (meter(), {"without": "x"}, "Leave out"),
    (meter(), {"energy_price": "0"}, "Energy price"),
    (meter("time,value"), {}, "Unit"),
    (meter("time,A (kW),B (kW)", lambda hour: f"{100 + hour % 3},{200 + hour % 5}"), {}, "Column"),
    (meter(cell=lambda hour: '"1,234"'), {}, "Decimal mark"),
    (meter(cell=lambda hour: 10_000 + hour), {}, "Running total"),
    (meter(hours=[0, 1, 2, 3, 5, 6, 7, 8]), {}, "Gaps"),
    (meter(hours=[0, 1, 2, 20, 21, 22]), {}, "Gaps"),
    (meter() + "\n2026-03-03 23:00,99", {}, "Repeated times"),
    (meter(date="03/04/2026"), {}, "Order in dates"),
    (meter(date="2026-03-29"), {"timezone": "Europe/Paris"}, "File's time zone"),
]


def said_of_meter(tmp_path, content, options):
    folder = Desk(tmp_path / "days").folder
    (folder.root / "tariff.yaml").write_text("tariff: {currency: EUR, energy_price: 0.1}")
    kept = folder.keep("meter.csv", content.encode())
    request = AssessRequest(meters=(kept,), tariff="tariff.yaml", options=options)
    try:
        return "\n".join(assess_uploads(folder, request)["asks"])
    except foundry.InputError as error:
        return for_the_page(error)


@pytest.mark.parametrize(("content", "options", "label"), METERS, ids=[m[2] for m in METERS])
def test_advice_on_a_meters_file_names_a_field_and_no_flag(tmp_path, content, options, label):
    said = said_of_meter(tmp_path, content, options)
    assert f"“{label}”" in said and not FLAG.search(said)


def test_a_bad_setting_is_placed_by_its_label_and_an_upload_by_its_name(tmp_path):
    said = said_of_meter(tmp_path, meter(), {"subscribed_kw": "-5"})
    assert said.startswith("Tariff, Subscribed power: ")
    assert said_of_meter(tmp_path, "", {}).startswith("meter.csv: the file is empty.")


@pytest.mark.parametrize(
    ("book", "advice"),
    [
        ("a,b\n1,2", "Head the jobs' names with id."),
        ("id,energy_kwh,colour\nA,500,red", "rename its heading."),
        ("id,weight\nA,2", "head it tonnes."),
        ("id,energy_kwh,relase\nA,500,08:00", "unlike any key."),
    ],
)
def test_advice_on_an_order_book_needs_no_scenario_file(tmp_path, book, advice):
    desk = Desk(tmp_path / "days")
    draft = {"orders": {"id": desk.folder.keep("orders.csv", book.encode())}}
    read = reading(desk, 0, Draft.model_validate(draft))
    said = "\n".join([*(fault["text"] for fault in read["faults"]), *read["book_notes"]])
    assert advice in said and not FLAG.search(said)


def test_text_from_a_users_file_is_not_reworded(tmp_path):
    content = meter("time,--unit (kW),B (kW)", lambda hour: f"{100 + hour % 3},{200 + hour % 5}")
    assert "'--unit (kW)'" in said_of_meter(tmp_path, content, {})


def nodes_behind_the_page():
    for pattern in BEHIND_THE_PAGE:
        paths = list(PACKAGE.glob(pattern))
        assert paths, pattern
        for path in paths:
            if path.name != "errors.py":
                for parent in ast.walk(ast.parse(path.read_text("utf-8"))):
                    yield from ((path.name, parent, node) for node in ast.iter_child_nodes(parent))


def called(node):
    return getattr(node.func, "id", "") if isinstance(node, ast.Call) else ""


def test_no_message_behind_the_page_has_a_flag_as_plain_text():
    plain, keys = [], set()
    for name, parent, node in nodes_behind_the_page():
        if called(node) in ("flag", "option", "PageField"):
            keys.add(node.args[0].value)
            if isinstance(parent, ast.FormattedValue):
                plain.append((name, node.lineno))
        elif isinstance(node, ast.Constant) and re.search("--[a-z]", str(node.value)):
            is_docstring = isinstance(parent, ast.Expr)
            if not is_docstring and not (called(parent) == "Wording" and parent.args[0] is node):
                plain.append((name, node.lineno))
    assert plain == []
    assert keys == LABELS.keys()


def test_an_error_keeps_both_wordings_and_its_clash_between_processes():
    fault = Fault("is unclear", "Give " + flag("unit", "kW") + ".", flag("timezone"))
    error = pickle.loads(pickle.dumps(foundry.InputError(fault)))
    assert str(error) == "--timezone: is unclear. Give --unit kW."
    assert for_the_page(error) == "“Plant's time zone”: is unclear. Give “Unit” kW."
    clash = Clash("None exists.", ("A is pinned",))
    refusal = pickle.loads(pickle.dumps(foundry.ImpossibleError("No.", clash)))
    assert (str(refusal), refusal.clash) == ("No.", clash)
