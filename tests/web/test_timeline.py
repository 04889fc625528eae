"""Reports that are corrected, going back in mid-shift, and days that follow one another."""

import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

import foundry
from foundry.web.views import plans as showing
from foundry.web.views.comparison import comparison, is_overtaken
from foundry.web.views.floor import floor_view
from tests.web.desk import Desk
from tests.web.plant import DAY, C, at, move

pytestmark = pytest.mark.usefixtures("compiled")
HEAD = DAY[: DAY.index("jobs:")]
JOB = "energy_kwh: 1000, min_kw: 1000, tonnes: 4, load_min: 10, unload_min: 10"
# On F1, back to back from 06:00, each for exactly 80 min.
ROW = f'{HEAD}jobs: [{{id: A, {JOB}, due: "07:20"}}, {{id: B, {JOB}, due: "08:40"}}]\n'
# Each day, N is in F1 from 23:30 to 00:50, and M is to follow it.
NIGHTS = f"""
horizon: {{start: 2026-03-03 00:00, end: 2026-03-04 00:00, timezone: Europe/Paris}}
furnaces: [{{id: F1, min_kw: 1000, max_kw: 1000}}]
tariff: {{energy_price: 0.1}}
jobs: [{{id: M, {JOB}, due: "01:00"}}, {{id: N, {JOB}, release: "23:30"}}]
"""


def planned(root, text):
    (desk := Desk(root / "days", text)).change()
    return desk


def down(clock, **more):
    return {"kind": "down", "furnace": "F1", "from_s": at(clock), **more}


def late(job, clock):
    return {"kind": "late", "job": job, "start_s": at(clock)}


def loaded(jobs):
    return {name: job.load.start.timestamp() for name, job in jobs.items()}


def figures(desk):
    found = comparison(desk, desk.latest - 1, desk.latest)
    return {figure["key"]: figure["change"] for figure in found["figures"]}, found["notes"]


def test_a_start_can_be_corrected_to_an_earlier_time_whether_foretold_or_past(tmp_path):
    desk = planned(tmp_path, ROW)
    desk.change(late("A", "07:00"), now="06:05")
    assert loaded(desk.change(late("A", "06:30"), now="06:10")[1])["A"] == at("06:30")
    desk.change(late("A", "06:50"), now="08:00")
    _, jobs = desk.change(late("A", "06:20"), now="08:00")
    assert loaded(jobs) == {"A": at("06:20"), "B": at("07:50")}


def test_a_tapped_heat_has_its_time_and_its_energy(tmp_path):
    desk = planned(tmp_path, ROW)
    tapped = {"kind": "tapped", "job": "A", "at_s": at("07:30"), "kwh": 1040}
    schedule, jobs = desk.change(tapped, now="11:00")
    assert (loaded(jobs)["B"], schedule.summary.energy_kwh) == (at("07:30"), 2040)
    assert desk.record(2).title == "A tapped at 07:30, with 1,040 kWh"


@pytest.mark.parametrize(
    ("wrong", "right", "cut"),
    [
        ("06:50", "06:30", "A"),
        ("06:30", "06:50", "A"),
        ("07:40", "06:50", "A"),
        ("06:50", "07:40", None),
    ],
)
def test_the_time_of_a_breakdown_can_be_corrected(tmp_path, wrong, right, cut):
    desk = planned(tmp_path, ROW)
    desk.change(down(wrong), now="08:00")
    schedule, jobs = desk.change(down(right, corrects=True), now="08:00")
    stopped = [(heat.id, heat.stopped.timestamp()) for heat in schedule.stopped]
    assert stopped == [(cut, at(right))] if cut else "A" not in dict(stopped)
    assert (loaded(jobs)["A"] == at("06:00")) == (cut is None)
    assert showing.plan_view(desk, 3)["downtime"]["F1"][0][0] == at(right)


def test_the_melter_stays_on_for_a_melt_that_cannot_be_out_by_the_end_of_the_shift(tmp_path):
    crew = 'operators: [{id: O, shifts: {from: "06:00", to: "08:45"}}]\n'
    furnaces = "furnaces: [{id: F1, min_kw: 500, max_kw: 1000, attended: true}]\n"
    desk = planned(tmp_path, ROW + crew + furnaces)
    assert desk.change(late("B", "07:45"), now="08:00")[1]["B"].unload.end.timestamp() == at(
        "09:05"
    )
    assert "O is taken to stay until 09:15, to finish B." in desk.record(2).notes


def test_a_cancellation_that_stops_the_line_does_not_read_as_only_cheaper(tmp_path):
    line = "lines: [{id: L, holder_t: 12, start_t: 2, draw_t_per_h: 0.5}]\n"
    desk = planned(
        tmp_path,
        ROW.replace("id: A,", "id: A, line: L,").replace("id: B,", "id: B, line: L,") + line,
    )
    desk.change({"kind": "cancel", "job": "B"})
    changes, _ = figures(desk)
    assert (changes["total_cost"], changes["standstill_min"]) == ("−100.00", "+4 h")
    assert desk.record(2).standstill_min == 240


def test_a_furnace_down_with_no_end_adds_no_base_load_to_the_comparison(tmp_path):
    desk = planned(tmp_path, f"{ROW}site: {{base_load_kw: 500}}\ntariff: {{energy_price: 0.1}}\n")
    desk.change(down("07:20"), now="07:20")
    changes, notes = figures(desk)
    assert desk.record(2).total_cost > desk.record(1).total_cost + 1000
    assert changes["total_cost"] == "" and "when the horizon ends: B." in notes[0]


def test_going_back_in_mid_shift_keeps_a_breakdown_and_brings_back_the_rest(tmp_path):
    desk = planned(tmp_path, DAY)
    first = foundry.load_schedule(desk.path(1) / "schedule.json").jobs
    desk.change(move("007", "14:00", "F2"))
    assert not is_overtaken(desk, 1, 2, at("06:30"), undo=False)
    assert is_overtaken(desk, 1, 2, at("13:00"), undo=True)  # 007 was not melted by then
    rush = {"kind": "rush", "job": {"id": "R", "energy_kwh": 100}, "due_s": at("22:00")}
    desk.change(down("06:40", to_s=at("13:00")), rush, now="06:45")
    assert is_overtaken(desk, 1, 3, None, undo=False) and not is_overtaken(desk, 2, 3, None, True)
    schedule, jobs = desk.change(back_to=1, now="06:50")
    assert [heat.id for heat in schedule.stopped] == ["A"] and "R" in jobs
    assert min(loaded(jobs)["A"], loaded(jobs)[C]) >= at("13:00")
    assert jobs["007"].load.start < datetime.fromtimestamp(at("12:00"), UTC)
    assert first[1].furnace != "F2" or jobs["007"] == first[1]
    assert not any(heat["pinned"] for heat in showing.plan_view(desk, 4)["heats"])


def test_reading_the_file_again_keeps_a_breakdown_too(tmp_path):
    desk = planned(tmp_path, ROW)
    desk.change(down("06:40", to_s=at("13:00")), now="06:45")
    assert min(loaded(desk.change(draft={"anew": True}, now="07:00")[1]).values()) == at("13:00")


@pytest.fixture(scope="module")
def two_days(tmp_path_factory):
    first = planned(tmp_path_factory.mktemp("nights"), NIGHTS)
    (second := Desk(first.folder.root, date="2026-03-04")).change()
    for desk in (first, second):
        desk.publish(1, 1)
    return first.folder.root


@pytest.fixture
def days(two_days, tmp_path):
    root = Path(shutil.copytree(two_days, tmp_path / "days"))
    return Desk(root), Desk(root, date="2026-03-04")


def steps(desk, clock):
    view = floor_view(desk.folder, "F1", at(clock))
    return [(s["kind"], s["heat"][:1], s["start_s"]) for s in view["steps"][:4]], view["clash"]


def test_a_furnace_view_runs_on_from_one_day_into_the_next_in_whatever_order_they_are_published(
    days,
):
    first, second = days
    timeline = [("melt", "N", at("23:40")), ("unload", "N", at("24:40"))]
    timeline += [("load", "M", at("24:50")), ("melt", "M", at("25:00"))]
    for change in (lambda: None, lambda: first.publish(1, 1), lambda: first.withdraw(1)):
        change()
        assert steps(second, "24:10") == (timeline, None)
    first.publish(1, 1)
    assert steps(second, "23:45")[0] == timeline
    assert steps(second, "24:55")[0][:2] == timeline[2:]


def test_a_change_to_the_day_before_is_noticed_on_both_days_and_carried_again(days):
    first, second = days
    assert (
        showing.handover(second)
        == showing.handover(first)
        == {"day_before": None, "next_day": None}
    )
    first.change(late("N", "23:55"), now="23:58")
    first.publish(2, 2)
    assert showing.handover(first)["next_day"] == "2026-03-04"
    assert showing.handover(second)["day_before"] == {"date": "2026-03-03", "version": 2}
    assert "clash" in steps(second, "24:10")[1]
    assert loaded(second.change(now="24:10")[1])["M"] == at("25:15")
    second.publish(2, 2)
    assert steps(second, "24:10")[1] is None and showing.handover(first)["next_day"] is None


def test_a_breakdown_after_midnight_cuts_the_heat_of_the_day_before_short(days):
    _, second = days
    _, jobs = second.change(down("24:10", to_s=at("24:30"), kept_kwh=400), now="24:15")
    assert (loaded(jobs)["N (day before)"], loaded(jobs)["M"]) == (at("24:30"), at("25:26"))
    second.publish(2, 2)
    timeline, clash = steps(second, "24:15")
    assert ([kind for kind, *_ in timeline], clash) == (["down", "load", "melt", "unload"], None)
    assert "N (day before)" not in second.change({"kind": "cancel", "job": "N (day before)"})[1]


def test_a_furnace_that_went_down_the_day_before_stays_down_until_it_is_reported_back(days):
    first, second = days
    first.change(down("23:50"), now="23:55")
    first.publish(2, 2)
    assert loaded(second.change()[1])["M"] > at("48:00")
    _, jobs = second.change({"kind": "back", "furnace": "F1", "at_s": at("26:00")}, now="26:00")
    assert (loaded(jobs)["M"], loaded(jobs)["N (day before)"]) == (at("26:00"), at("27:20"))
    second.publish(3, 3)
    timeline, clash = steps(second, "26:05")
    assert (timeline[0], clash) == (("load", "M", at("26:00")), None)
