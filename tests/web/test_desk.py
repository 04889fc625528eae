"""Versions, dates and reported events, without a server."""

import shutil
from datetime import datetime
from functools import cache

import pytest

import foundry
from foundry.model.errors import Clash
from foundry.web.editing.clashes import short_clash
from foundry.web.editing.draft import drafted
from foundry.web.editing.editor import Editor
from foundry.web.editing.events import apply
from foundry.web.requests import Back, Down, Draft
from foundry.web.store.versions import StaleError
from foundry.web.views import plans as showing
from foundry.web.views.comparison import comparison, is_better, is_rough
from foundry.web.views.floor import floor_view
from foundry.web.views.inputs import reading
from tests.web.desk import Desk
from tests.web.plant import DATE, DAY, C, at, move, prices

pytestmark = pytest.mark.usefixtures("compiled")
HEAD = DAY[: DAY.index("jobs:")]
# On F1, back to back from 06:00, each for exactly 80 min.
ROW = f"""{HEAD}jobs:
  - {{id: A, energy_kwh: 1000, min_kw: 1000, tonnes: 4, load_min: 10, unload_min: 10, due: "07:20"}}
  - {{id: B, energy_kwh: 1000, min_kw: 1000, tonnes: 4, load_min: 10, unload_min: 10, due: "08:40"}}
"""
LINE = f"""{HEAD}lines:
  - {{id: L, holder_t: 12, start_t: 4, draw_t_per_h: 0.5, heats: {{tonnes: 2, energy_kwh: 500}}}}
"""


@pytest.fixture(scope="module")
def planned_once(tmp_path_factory):
    @cache
    def folder(text):
        Desk(root := tmp_path_factory.mktemp("planned") / "days", text).change()
        return root

    return folder


@pytest.fixture
def planned(planned_once, tmp_path):
    return lambda text=DAY: Desk(shutil.copytree(planned_once(text), tmp_path / "days"))


@pytest.fixture(scope="module")
def shared_plan(tmp_path_factory):
    shop = """
operators: [{id: O, shifts: {from: "06:00", to: "22:00"}}]
furnaces:
  - {id: F1, min_kw: 500, max_kw: 1000}
  - {id: F2, min_kw: 500, max_kw: 1000, unavailable: {from: "14:00", to: "15:00"}}
"""
    Desk(root := tmp_path_factory.mktemp("desk") / "days", DAY + shop).change()
    return root


def test_a_version_stands_alone_and_the_users_files_stay_as_they_were(tmp_path):
    desk = Desk(root := tmp_path / "days")
    own = {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}
    desk.change()
    desk.change(move("007", "13:00", "F2"))
    assert {path: path.read_bytes() for path in own} == own
    assert not showing.history(desk)["source_changed"]
    (root / "day.yaml").write_text(DAY.replace("09:00", "09:30"))
    assert showing.history(desk)["source_changed"]
    shutil.move(root / "versions", moved := tmp_path / "elsewhere")
    shutil.rmtree(root)
    path = moved / "day" / DATE / "002"
    verdict = foundry.check(path / "scenario.yaml", path / "schedule.json")
    assert verdict.valid and verdict.summary.total_cost == 500


def test_undo_walks_back_and_every_step_is_a_version(planned):
    desk = planned()
    desk.change(move(C, "14:00"))
    desk.change(move("007", "13:00", "F2"))
    desk.undo(3)
    desk.undo(4)
    with pytest.raises(foundry.InputError, match="nothing to undo"):
        desk.undo(5)
    desk.restore(3, 5)
    desk.undo(6)
    assert [desk.record(n).total_cost for n in desk.numbers] == [300, 500, 700, 500, 300, 700, 300]
    assert comparison(desk, 1, 2)["edits"] == [f"{C} pin: furnace F1 start {DATE} 14:00, was none"]
    with pytest.raises(StaleError):
        desk.restore(1, 6)


def test_of_two_proposals_the_cheaper_is_better_and_a_proven_one_is_not_searched_on(planned):
    desk = planned()
    cheap, dear = (desk.propose(move(C, clock)) for clock in ("10:00", "14:00"))
    assert is_better(desk, cheap, dear, 1) and not is_better(desk, dear, cheap, 1)
    assert not is_rough(desk, dear, 1)


def test_a_version_that_was_edited_by_hand_is_checked_again_and_not_published(planned):
    desk = planned()
    scenario = desk.path(1) / "scenario.yaml"
    scenario.write_text(scenario.read_text().replace("energy_kwh: 1000", "energy_kwh: 1100", 1))
    view = showing.plan_view(desk, 1)
    assert not view["intact"] and view["headlines"][0]["value"] == "Not valid"
    with pytest.raises(foundry.InputError, match="changed outside"):
        desk.publish(1, 1)


def test_another_date_moves_the_work_by_the_clock_but_not_a_calendar(tmp_path):
    text = f"""{HEAD.replace('"22:00"', "2026-03-04 06:00")}
operators: [{{id: O, shifts: [{{from: 2026-03-03 06:00, to: 2026-03-04 06:00}}]}}]
furnaces:
  - {{id: F1, min_kw: 1, max_kw: 1, unavailable: [{{from: 2026-10-24 07:00, to: "20:00"}}]}}
jobs: [{{id: A, energy_kwh: 1, release: 2026-03-03 07:00, due: "2026-03-03T21:00+01:00"}}]
"""
    desk = Desk(tmp_path / "days", text, "2026-10-24")
    assert desk.change()[1]["A"].unload.end.isoformat() == "2026-10-24T21:00:00+02:00"
    view = showing.plan_view(desk, 1)
    assert view["end_s"] - view["start_s"] == 25 * 3600
    second = datetime.fromisoformat("2026-10-25T02:30+01:00")  # the clock shows it twice
    event = {"kind": "move", "job": "A", "furnace": "F1", "start_s": int(second.timestamp())}
    assert desk.change(event)[1]["A"].load.start == second


def test_a_new_order_book_keeps_the_pins_of_the_jobs_that_are_still_in_it(planned):
    desk = planned()
    book = desk.folder.keep("orders.csv", b"id,energy_kwh\nA,500\nNew,500\n")
    jobs = reading(desk, 1, Draft.model_validate({"orders": {"id": book}}))["jobs"]
    assert [job.get("pin") for job in jobs] == [{"start": "06:00"}, None]


def test_advice_on_a_file_names_the_pages_fields_and_no_key_or_flag(tmp_path):
    desk = Desk(tmp_path / "days")
    book = desk.folder.keep("orders.csv", b"id,energy_kwh,due\nA,500,2026-03-04\n")
    two = prices().replace("price (EUR/MWh)", "DE (EUR/MWh),FR (EUR/MWh)").replace("0\n", "0,1\n")
    draft = {"orders": {"id": book}, "prices": {"id": desk.folder.keep("two.csv", two.encode())}}
    read = reading(desk, 0, Draft.model_validate(draft))
    assert any(note.endswith("give “Hour due, if only a date”.") for note in read["book_notes"])
    assert "Choose with “Column”;" in read["faults"][0]["text"]


@pytest.mark.parametrize(
    ("kind", "content", "said"),
    [
        ("orders", "", "The file is empty."),
        ("orders", "a,b\n1,2\n", "No row of headings"),
        ("prices", "", "The file is empty."),
        ("prices", prices("2026-03-04"), "The prices begin later than this day does."),
    ],
    ids=["no orders", "no headings", "no prices", "tomorrow's prices"],
)
def test_the_wrong_file_is_told_in_a_whole_sentence(tmp_path, kind, content, said):
    desk = Desk(tmp_path / "days")
    draft = {kind: {"id": desk.folder.keep("wrong.csv", content.encode())}}
    assert reading(desk, 0, Draft.model_validate(draft))["faults"][0]["text"].startswith(said)


@pytest.mark.parametrize("content", [b"", b"id,tonnes\nA,2\n"])
def test_an_upload_that_is_no_scenario_at_all_is_not_left_in_the_folder(tmp_path, content):
    folder = Desk(tmp_path / "days").folder
    with pytest.raises(foundry.InputError, match="neither a scenario nor a tariff"):
        folder.add("wrong.yaml", content)
    assert not (folder.root / "wrong.yaml").exists()


def test_a_fault_is_placed_in_the_file_or_the_row_that_has_it(tmp_path):
    desk = Desk(tmp_path / "days", DAY.replace('release: "08:00"', "due: soon"))
    plant = desk.folder.root / "plant" / "plant.yaml"
    plant.write_text(plant.read_text().replace("capacity_t: 2", "capacity_t: two"))
    spot = desk.folder.keep("spot.csv", prices().replace("03:00,100", "03:00,dear").encode())
    faults = reading(desk, 0, Draft.model_validate({"prices": {"id": spot}}))["faults"]
    in_prices, in_plant, in_job = sorted(faults, key=lambda f: ("job" in f, "in" not in f))
    assert in_prices["text"].startswith("Row 5: 'dear'")
    assert in_plant["text"].startswith("plant/plant.yaml, line 4: Furnaces, no. 2, Capacity")
    assert (in_job["job"], in_job["field"]) == (1, "due")


@pytest.mark.parametrize(
    ("event", "now", "said"),
    [
        (move("007", "07:00"), None, "not released until 08:00"),
        (move("A", "12:00"), "06:30", "loaded at 06:00, before now"),
        (move("007", "13:00", "F2"), None, "F2 is down from 14:00 to 15:00, and 007 would need"),
        (move(C, "21:55"), None, "Nobody who serves F1 is on shift"),
        (move(C, "06:30"), "07:00", "06:30 has passed"),
        ({"kind": "cancel", "job": "A"}, "12:00", "A was unloaded"),
        ({"kind": "late", "job": C, "start_s": at("06:00")}, None, "not late"),
        ({"kind": "rush", "job": {"id": "A"}, "due_s": at("09:00")}, None, "A already"),
        ({"kind": "rush", "job": {"id": "R"}, "due_s": at("09:00")}, None, "R has no energy"),
        ({"kind": "back", "furnace": "F1", "at_s": at("09:00")}, None, "not reported down"),
    ],
)
def test_what_cannot_be_says_why(shared_plan, event, now, said):
    desk = Desk(shared_plan)
    with pytest.raises(foundry.InputError, match=said):
        desk.propose(event, now=now)
    assert [path.name for path in desk.home.iterdir()] == ["001"]


def test_a_drop_that_only_the_search_can_refute_names_the_rules_that_clash(planned):
    desk = planned(ROW.replace('due: "08:40"', "after: [A]"))
    with pytest.raises(foundry.ImpossibleError, match=r"(?s)B is pinned to 06:30.*another time"):
        desk.propose(move("B", "06:30"))


def test_a_clash_that_was_not_narrowed_down_in_time_is_cut_to_its_first_rules():
    clash = Clash("None exists.", tuple(f"rule {number}" for number in range(13)))
    head, *shown, remedy = short_clash(clash, "move").splitlines()
    assert head.startswith("None exists. Many rules") and "another time" in remedy
    assert shown == ["  - rule 0", "  - rule 1", "  - rule 2", "  - rule 3"]


def test_the_first_plan_of_a_day_that_is_running_starts_nothing_before_now(tmp_path):
    desk = Desk(tmp_path / "days", ROW)
    schedule, jobs = desk.change(now="11:00")
    assert [job.load.start.timestamp() for job in jobs.values()] == [at("11:00"), at("12:20")]
    assert schedule.summary.late_jobs == 2 and desk.record(1).title == "Plan from 11:00"
    assert 'id="changes"' not in showing.plan_view(desk, 1)["details"]
    tomorrow = Desk(desk.folder.root, date="2026-03-04")
    schedule, jobs = tomorrow.change(now="35:00", after_day_before=True)
    assert schedule.carried and jobs["A"].load.start.timestamp() == at("35:00")


@pytest.mark.parametrize(
    ("text", "event", "kept"),
    [
        (ROW, move("B", "07:25"), "B is not moved after all"),
        (ROW, {"kind": "cancel", "job": "A"}, "'stopped': '2026-03-03T06:40:00+01:00'"),
        (ROW, {"kind": "cancel", "job": "B"}, "'stopped': []"),
        (LINE, {"kind": "level", "line": "L", "level_t": 2}, "has 2 t at 06:40"),
    ],
    ids=["move", "cancel in its furnace", "cancel in time", "level"],
)
def test_a_report_keeps_its_own_time_when_a_later_one_is_added(planned, text, event, kept):
    desk = planned(text)
    both = desk.request(now="07:30").on_top_of(desk.request(event, now="06:40"))
    schedule, _ = desk.change(*both.events, now="07:30")
    assert kept in f"{desk.record(2)} {schedule.model_dump(mode='json')}"


def test_a_breakdown_that_is_reported_late_undoes_what_the_plan_had_begun_since(planned):
    desk = planned(ROW)
    down = {"kind": "down", "furnace": "F1", "from_s": at("06:40"), "kept_kwh": 400}
    schedule, jobs = desk.change(down, now="07:30")
    assert [(heat.id, heat.kept_kwh) for heat in schedule.stopped] == [("A", 400)]
    assert min(job.load.start.timestamp() for job in jobs.values()) > at("22:00")
    _, jobs = desk.change({"kind": "back", "furnace": "F1", "at_s": at("08:00")}, now="07:45")
    # A needs 600 kWh more, so 56 min.
    assert [job.unload.end.timestamp() for job in jobs.values()] == [at("08:56"), at("10:16")]


def test_a_furnace_that_was_reported_down_twice_is_back_from_both(shared_plan):
    desk = Desk(shared_plan)
    schedule = foundry.load_schedule(desk.path(1) / "schedule.json")
    found = drafted(desk, 1, Draft())
    editor = Editor(found.keys, found.load, schedule, at("15:00"))
    apply(editor, Down(kind="down", furnace="F1", from_s=at("15:00"), to_s=at("20:00")))
    apply(editor, Down(kind="down", furnace="F1", from_s=at("16:00"), to_s=at("18:00")))
    assert "F1 stays down until 20:00" in editor.notes[-1]
    apply(editor, Back(kind="back", furnace="F1", at_s=at("17:00")))
    assert {span["to"] for span in found.keys["furnaces"][0]["unavailable"]} == {f"{DATE} 17:00"}


def test_a_change_that_is_added_to_a_proposal_does_not_turn_the_clock_back(tmp_path):
    desk = Desk(tmp_path / "days")
    assert desk.request(now="06:00").on_top_of(desk.request(now="14:10")).now_s == at("14:10")


def test_a_heat_that_is_being_unloaded_is_not_lost_to_a_breakdown(planned):
    down = {"kind": "down", "furnace": "F1", "from_s": at("07:15"), "to_s": at("08:00")}
    schedule, jobs = planned(ROW).change(down, now="07:15")
    assert not schedule.stopped and jobs["B"].load.start.timestamp() == at("08:00")


@pytest.mark.parametrize("now", ["07:30", "08:30"])
def test_a_late_start_holds_up_the_next_heat_in_the_furnace(planned, now):
    _, jobs = planned(ROW).change({"kind": "late", "job": "A", "start_s": at("06:30")}, now=now)
    assert [job.load.start.timestamp() for job in jobs.values()] == [at("06:30"), at("07:50")]


def test_a_heat_that_is_cancelled_in_its_furnace_stays_on_the_bill(planned):
    desk = planned(ROW.replace('due: "08:40"', 'due: "08:40", after: [A]'))
    schedule, jobs = desk.change({"kind": "cancel", "job": "A"}, now="06:40")
    assert list(jobs) == ["B"] and schedule.summary.total_cost == 150
    assert list(desk.change(now="06:50")[1]) == ["B"]


def test_the_heats_that_are_made_for_a_line_follow_its_holder_after_a_pin_or_a_cancellation(
    planned,
):
    desk = planned(LINE)
    _, jobs = desk.change({"kind": "level", "line": "L", "level_t": 2})
    assert list(jobs) == ["L-01", "L-02", "L-03"]
    _, jobs = desk.change(move("L-02", "10:00", "F2"))
    assert (jobs["L-02"].furnace, jobs["L-02"].load.start.timestamp()) == ("F2", at("10:00"))
    _, jobs = desk.change({"kind": "cancel", "job": "L-03"}, {"kind": "unpin", "job": "L-02"})
    assert list(jobs) == ["L-01", "L-02", "L-04"]
    # With 4 t in the holder after all, the 8 t that are called for take only two heats.
    assert list(desk.change({"kind": "level", "line": "L", "level_t": 4})[1]) == ["L-01", "L-02"]
    assert not any(heat["pinned"] for heat in showing.plan_view(desk, desk.latest)["heats"])


def test_the_heats_that_are_made_for_a_line_follow_its_holder_beside_a_rush_order(planned):
    desk, job = planned(LINE), {"id": "R", "energy_kwh": 500, "tonnes": 3, "line": "L"}
    made = list(desk.change({"kind": "level", "line": "L", "level_t": 2})[1])
    rush = {"kind": "rush", "job": job, "due_s": at("12:00")}
    assert list(desk.change(rush, now="06:01")[1]) == [*made[:-1], "R"]
    assert list(desk.change({"kind": "cancel", "job": "R"}, now="06:01")[1]) == made


def test_a_heat_that_has_not_really_begun_can_be_moved_or_cancelled_in_the_same_change(planned):
    desk, late = planned(ROW), {"kind": "late", "job": "A", "start_s": at("06:40")}
    assert desk.propose(late, move("A", "10:00"), now="06:30")
    schedule, jobs = desk.change(late, {"kind": "cancel", "job": "A"}, now="06:30")
    assert list(jobs) == ["B"] and not schedule.stopped


def test_a_furnace_follows_the_day_that_is_running_and_not_the_last_published(planned):
    today = planned(ROW)
    tomorrow = Desk(today.folder.root, date="2026-03-04")
    assert tomorrow.change(after_day_before=True)[0].carried
    for desk in (today, tomorrow):
        desk.publish(1, 1)
    view = floor_view(today.folder, "F1", at("06:15"))
    assert [(s["order"], s["start_s"]) for s in view["steps"][:2]] == [
        ("1,000 kW", at("06:10")),
        ("Unload", at("07:10")),
    ]
    assert floor_view(today.folder, "F1", at("23:00"))["plan"]["start_s"] == at("30:00")
    today.withdraw(1)
    assert floor_view(today.folder, "F1", at("06:15"))["plan"]["start_s"] == at("30:00")
