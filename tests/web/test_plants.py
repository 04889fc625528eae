"""A plant's file through the page's forms, this morning's edits, and what a heat log gives."""

import json
import re
from pathlib import Path

import pytest

import foundry
from foundry.examples.months import example_past
from foundry.web.editing.draft import drafted
from foundry.web.editing.plant import opened_plant, plant_faults, save_plant
from foundry.web.requests import Draft, HistoryRequest
from foundry.web.store.folder import Folder
from foundry.web.store.versions import StaleError
from foundry.web.views import setting_up
from foundry.web.views.history_process import work
from foundry.web.views.history_runs import HistoryRuns
from tests.web.desk import Desk
from tests.web.plant import DATE, DAY, at, until

pytestmark = pytest.mark.filterwarnings("ignore::foundry.model.errors.ReadingNote")


@pytest.mark.parametrize("name", setting_up.examples())
def test_an_example_is_copied_as_one_file_that_means_the_same(tmp_path, name):
    copy = tmp_path / setting_up.add_example(Folder(tmp_path), name)
    own = foundry.load_scenario(setting_up.examples()[name][1])
    assert foundry.load_scenario(copy) == own


def test_saving_keeps_the_meaning_and_the_old_file_and_no_later_change_is_overwritten(tmp_path):
    folder = Desk(tmp_path / "days").folder
    before, plant = (
        foundry.load_scenario(folder.root / "day.yaml"),
        opened_plant(folder, "day.yaml"),
    )
    assert not plant["is_own"] and plant_faults(folder, "day.yaml", plant["keys"]) == []
    save_plant(folder, "day.yaml", plant["keys"], plant["digest"])
    assert foundry.load_scenario(folder.root / "day.yaml") == before
    assert [path.read_text() for path in folder.own.glob("_replaced/*")] == [DAY]
    folder.correct("day.yaml", DAY.replace("Small", "Large"))
    with pytest.raises(StaleError):
        save_plant(folder, "day.yaml", plant["keys"], plant["digest"])
    folder.remove("day.yaml")
    assert folder.contents()["scenarios"] == [] and len([*folder.own.glob("_replaced/*")]) == 3


def test_a_form_names_no_file_outside_the_folder(tmp_path):
    folder = Desk(tmp_path / "days").folder
    keys = opened_plant(folder, "day.yaml")["keys"]
    for more in ({"site": {"base_load_kw": {"file": "../x.csv"}}}, {"include": "../x.yaml"}):
        with pytest.raises(foundry.InputError, match=r"own files|has no 'include'"):
            plant_faults(folder, "day.yaml", keys | more)
    with pytest.raises(foundry.InputError, match="own files"):
        folder.correct("day.yaml", "include: ../x.yaml")


def test_no_label_or_help_of_the_forms_names_a_key():
    schema = json.dumps(setting_up.form_schema())
    texts = re.findall(r'"(?:title|description)": "(.*?)(?<!\\)"', schema)
    assert len(texts) > 200 and [text for text in texts if re.search("[a-z]_[a-z]", text)] == []


def test_this_mornings_edits_reach_the_scenario(tmp_path):
    cold = "furnaces: [{id: F1, min_kw: 1, max_kw: 900, cold_start: {kw: 100, min: 30}}]"
    desk = Desk(tmp_path / "days", f"{DAY}{cold}\nsite: {{controller: {{kw: 5, catch_up: no}}}}")
    draft = Draft(states={"F1": "cold"}, controller_kw="1500", on_time_percent="80")
    own = drafted(desk, 0, draft).load()
    assert (own.furnaces[0].state, own.objective.on_time_percent) == ("cold", 80)
    assert (own.site.controller.kw, own.site.controller.catch_up) == (1500, False)
    assert drafted(desk, 0, Draft(controller_kw="")).load().site.controller.kw is None
    assert drafted(desk, 0, Draft(controller_kw="none")).load().site.controller is None


@pytest.mark.usefixtures("compiled")
def test_a_heat_log_is_replanned_from_up_to_now_and_reviewed(tmp_path):
    desk = Desk(tmp_path / "days")
    desk.change()
    rows = f"A,F1,{DATE} 06:10,{DATE} 07:50,1100\n007,F2,{DATE} 19:00,{DATE} 20:30,1000\n"
    text = f"job,furnace,load_start,unload_end,melt_kwh\n{rows}"
    log = {"id": desk.folder.keep("log.csv", text.encode())}
    schedule, jobs = desk.change({"kind": "log", "log": log}, now="08:00")
    assert (jobs["A"].load.start.timestamp(), jobs["A"].unload.end.timestamp()) == (
        at("06:10"),
        at("07:50"),
    )
    assert [actual.job for actual in schedule.actuals] == ["A"]
    asked = HistoryRequest(kind="review", source="day.yaml", date=DATE, version=1, log=log)
    assert (
        "Review of Small day" in (tmp_path / work(desk.folder, asked, tmp_path)["page"]).read_text()
    )


def test_learnt_figures_are_accepted_one_by_one(tmp_path):
    files, folder = example_past(days=4).files(), Folder(tmp_path)
    (path := Path(tmp_path, "plant.yaml")).write_text(files["plant.yaml"])
    runs, log = HistoryRuns(folder), {"id": folder.keep("heats.csv", files["heats.csv"].encode())}
    name = runs.start(HistoryRequest(kind="learn", source="plant.yaml", log=log))
    figures = until(lambda: "running" not in (state := runs.state(name)) and state)["figures"]
    numbers = {(each["key"], each["of"]): number for number, each in enumerate(figures)}
    chosen = [numbers["kwh_per_t", "grey"], numbers["load_min", ""]]
    for number in chosen:
        runs.accept(name, number)
    plant, now = foundry.load_scenario(path), runs.state(name)["figures"]
    assert plant.alloys["grey"].kwh_per_t == figures[chosen[0]]["value"] != 560
    assert plant.alloys["ductile"].kwh_per_t == 560
    assert plant.jobs[0].load_min != 10 == plant.jobs[0].unload_min
    assert [n for n, each in enumerate(now) if each["state"] != figures[n]["state"]] == chosen
