"""An order book that is dropped on the page: its warnings, and its date."""

import pytest

from foundry.web.editing.draft import drafted
from foundry.web.requests import Draft
from foundry.web.views.inputs import reading
from foundry.web.views.plans import plan_view
from tests.web.desk import Desk
from tests.web.plant import DAY

HEAD = DAY[: DAY.index("jobs:")]


def dropped(desk, book):
    return Draft.model_validate({"orders": {"id": desk.folder.keep("erp.csv", book.encode())}})


@pytest.mark.usefixtures("compiled")
def test_a_version_keeps_its_books_warning_until_another_book_is_dropped(tmp_path):
    desk = Desk(tmp_path / "days")
    draft = dropped(desk, "id,energy_kwh,Leverans\nA,500,12:00")
    (warning,) = reading(desk, 0, draft)["warnings"]
    assert warning.startswith("erp.csv: No column is read as due")
    desk.change(draft=draft)
    assert plan_view(desk, 1)["warnings"] == (warning,)
    assert not reading(desk, 1, dropped(desk, "id,energy_kwh,due\nA,500,12:00"))["warnings"]


def test_the_book_that_the_erp_has_dropped_for_a_day_keeps_its_dates(tmp_path):
    desk = Desk(tmp_path / "days", HEAD + "jobs: {file: 'erp-{date}.csv'}", "2026-03-10")
    (desk.folder.root / "erp-2026-03-10.csv").write_text(
        "id,energy_kwh,due\nA,500,2026-03-10 12:00"
    )
    assert drafted(desk, 0, Draft()).load().jobs[0].due == "2026-03-10 12:00"


def test_a_book_replaces_casting_orders_where_the_scenario_has_those(tmp_path):
    desk = Desk(tmp_path / "days", HEAD + "orders: {file: old.csv, defaults: {alloy: grey}}")
    found = drafted(desk, 0, dropped(desk, "Order,Qty,kg per mould\nFA-1,40,62"))
    order = {"id": "FA-1", "pieces": 40, "mould_kg": 62, "alloy": "grey"}
    assert (found.keys["orders"], found.faults) == ([order], [])
