"""What release 4fc91c8 wrote: a page's folder with three versions, a robust plan and a tariff."""

import json
import shutil
from pathlib import Path

import pytest

import foundry
from foundry.web.views import plans as showing
from foundry.web.views.comparison import comparison
from foundry.web.views.floor import floor_view
from tests.web.desk import Desk
from tests.web.plant import at, move

HERE = Path(__file__).with_name("4fc91c8")


@pytest.fixture
def desk(tmp_path):
    return Desk(shutil.copytree(HERE / "page", tmp_path / "page"))


def opens_whole(scenario, path):
    stored, schedule = json.loads(path.read_text("utf-8")), foundry.load_schedule(path)
    assert schedule.model_dump(mode="json", exclude_unset=True) == stored
    verdict = foundry.check(scenario, schedule)
    assert verdict.valid
    assert verdict.summary.total_cost == stored["summary"]["total_cost"]


def test_a_robust_plan_and_a_tariff_open():
    opens_whole(HERE / "starter.yaml", HERE / "starter.json")
    assert foundry.load_tariff(HERE / "tariff.yaml").overrun[0].rule == "root-sum-square"


@pytest.mark.parametrize("number", [1, 2, 3])
def test_each_version_opens_as_it_was_shown(desk, number):
    path = desk.path(number)
    opens_whole(path / "scenario.yaml", path / "schedule.json")
    view, stored = showing.plan_view(desk, number), showing.read_page(path)
    assert view["intact"]
    assert view["headlines"] == stored["headlines"]
    assert {heat["id"] for heat in view["heats"]} >= {"A", "007", "<i>C</i>"}
    assert showing.chart_view(desk, number, 900)


def test_the_history_and_the_published_plan_are_still_there(desk):
    history = showing.history(desk)
    assert not history["source_changed"]
    assert history["versions"][2]["title"].startswith("F1 down from 06:40 to 09:00")
    assert floor_view(desk.folder, "F2", at("07:00"))["plan"]["version"] == 3
    changes = comparison(desk, 2, 3)["changes"]
    assert [change["job"] for change in changes if change["kind"] == "restarted"] == ["A"]


@pytest.mark.usefixtures("compiled")
def test_the_day_goes_on_from_its_last_version(desk):
    schedule, jobs = desk.change(move("007", "14:00", "F2"), now="07:00")
    assert jobs["007"].load.start.timestamp() == at("14:00")
    assert [heat.id for heat in schedule.stopped] == ["A"]
    assert [reading.level_t for reading in schedule.readings] == [3]
