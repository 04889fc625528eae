"""The one draft and the floor's one truth. The searches are made in the test's own process."""

import io
import re
import shutil
from threading import Event
from zipfile import ZipFile

import pytest
from python_calamine import CalamineWorkbook

import foundry
from foundry.web import searches as module
from foundry.web.editing import keeping
from foundry.web.proposing import propose
from foundry.web.requests import AssessRequest, Draft, Saving
from foundry.web.store.versions import StaleError
from foundry.web.views import papers
from foundry.web.views.assessment import assess_uploads, assessment_home
from foundry.web.views.floor import floor_view, rivals
from foundry.web.views.inputs import reading
from foundry.web.wording import for_the_page, html_for_the_page
from tests.web.desk import Desk
from tests.web.plant import DATE, DAY, C, at, move
from tests.web.test_searches import SearchClient

NEW = {"id": "New", "energy_kwh": "500"}
RUSH = {"kind": "rush", "job": {"id": "Rush", "energy_kwh": 500}, "due_s": at("20:00")}


class Planner(Desk):
    """Does what the page's buttons do."""

    def __init__(self, root):
        super().__init__(root)
        self.searches = module.Searches(self.folder)

    @property
    def kept(self):
        return keeping.kept_draft(self)

    @property
    def rows(self):
        return reading(self, self.latest, self.kept.draft)["jobs"]

    @property
    def proposal(self):
        return self.searches.state(self.day)["proposal"]

    def type(self, tab="one", undo_as="", **draft):
        seen = self.kept.revision
        own = {"tab": tab, "seen": seen, "revision": seen + 1, "undo_as": undo_as, "draft": draft}
        return keeping.save(self, Saving(day=self.day, base=self.latest, **own))

    def replan(self, *events):
        revision = None if events else self.kept.revision
        self.searches.start(self.request(*events), self.proposal, revision)
        request = self.searches.solver.requests[-1]
        self.searches.solver.answer(propose(self.folder.root, request, lambda _: None, Event()))

    def settle(self, accept=True):
        self.searches.settle(self.day, self.latest, self.proposal, accept)
        return {
            job.id for job in foundry.load_schedule(self.path(self.latest) / "schedule.json").jobs
        }


@pytest.fixture(scope="module")
def planned(compiled, tmp_path_factory):
    """007 is moved in version 2, and C in version 3."""
    desk = Desk(tmp_path_factory.mktemp("drafts") / "days")
    desk.change()
    desk.change(move("007", "19:00", "F2"))
    desk.change(move(C, "17:00"))
    return desk.folder.root


@pytest.fixture
def planner(planned, tmp_path, monkeypatch):
    monkeypatch.setattr(module, "SearchClient", SearchClient)
    return Planner(shutil.copytree(planned, tmp_path / "days"))


def test_discarded_edits_are_neither_accepted_nor_planned_again(planner):
    planner.type(jobs=[*planner.rows[:2], NEW])
    planner.replan()
    planner.type()
    with pytest.raises(StaleError, match="edited after this proposal"):
        planner.settle()
    planner.replan()
    assert planner.settle() == {"A", "007", C}


def test_an_edit_outlives_a_discarded_proposal_another_change_and_the_server(planner):
    first, *others = planner.rows
    planner.type(jobs=[first | {"energy_kwh": "900"}, *others, NEW])
    planner.replan()
    planner.settle(accept=False)
    planner.replan(RUSH, {"kind": "cancel", "job": "007"}, {"kind": "unpin", "job": "A"})
    assert planner.settle() == {"A", C, "Rush"}
    planner = Planner(planner.folder.root)
    assert (planner.rows[0]["energy_kwh"], planner.rows[0].get("pin")) == ("900", None)
    planner.replan()
    assert planner.settle() == {"A", C, "Rush", "New"}
    assert (planner.kept.draft, planner.kept.earlier) == (Draft(), ())


def test_each_replacement_is_undone_in_turn(planner):
    typed = planner.type(jobs=[NEW]).draft
    for name in ("wrong.csv", "worse.csv"):
        planner.type(undo_as=name, orders={"id": planner.folder.keep(name, b"a,b\n1,2\n")})
    assert [each.what for each in planner.kept.earlier] == ["wrong.csv", "worse.csv"]
    keeping.undo(planner, planner.kept.revision)
    assert keeping.undo(planner, planner.kept.revision).draft == typed


def test_a_tab_that_has_missed_an_edit_neither_overwrites_nor_plans_it(planner):
    kept = planner.type(jobs=[NEW])
    late = {"day": planner.day, "base": 3, "draft": {}, "seen": 0, "revision": 1}
    assert keeping.save(planner, Saving(tab="one", **late)) == kept  # its own, overtaken
    with pytest.raises(StaleError):
        keeping.save(planner, Saving(tab="two", **late))
    with pytest.raises(StaleError):
        planner.searches.start(planner.request(), None, 0)
    planner.type(cells={"1,1": "700"})
    with pytest.raises(foundry.InputError, match="not read yet"):
        planner.searches.start(planner.request(), None, planner.kept.revision)


def test_only_a_tab_that_shows_a_search_and_its_version_may_stop_it(planner):
    searches, day = planner.searches, planner.day
    searches.start(planner.request(), None)
    running = searches.state(day)["search"]["id"]
    for base, seen in ((2, running), (3, "an earlier one"), (3, "")):
        with pytest.raises(StaleError):
            searches.require_seen(day, base, seen)
    searches.require_seen(day, 3, running)
    searches.stop(day, keep=True)
    searches.solver.tell({"kind": "nothing", "error": "Nothing was found."})
    assert searches.state(day)["message"]["kind"] == "stopped"


def marked(desk, number):
    rows = re.findall(
        r'class="heat changed">\s*<td class="name"><b>(.*?)</b>', papers.sheets(desk, number)
    )
    book = CalamineWorkbook.from_filelike(io.BytesIO(papers.workbook(desk, number)))
    summary = book.get_sheet_by_name("summary").to_python()
    assert summary[0][2].startswith(f"version {number}, ")
    assert len(rows) == sum(row[0] == "change" for row in summary)
    return len(rows)


def test_papers_name_their_version_and_mark_what_the_floor_has_not_had(planner):
    assert marked(planner, 3) == 0 and "version 3, NOT PUBLISHED" in papers.sheets(planner, 3)
    planner.publish(1, 3)
    with pytest.raises(StaleError, match="Version 1 was published"):
        planner.withdraw(3, 2)
    planner.withdraw(3, 1)
    planner.publish(3, 3)
    assert marked(planner, 3) == 2
    edition = re.compile(r"version 3, published \w+ \d+ \w+ \d{4} \d\d:\d\d, in place of version 1")
    assert all(map(edition.search, papers.sheets(planner, 3).split('class="sheet')[1:]))
    book = ZipFile(io.BytesIO(papers.workbook(planner, 3)))
    assert all(edition.search(book.read(f"xl/worksheets/sheet{n}.xml").decode()) for n in (1, 2, 4))


def test_two_plans_for_the_same_furnaces_and_hours_are_warned_of(planner):
    planner.publish(3, 3)
    assert not rivals(planner, 2) and "rival" not in floor_view(planner.folder, "F1", at("07:00"))
    shutil.copytree(planner.home, planner.folder.own / "other" / DATE)
    assert [(own["version"], own["furnaces"]) for own in rivals(planner, 2)] == [(3, ["F1", "F2"])]
    assert "Two plans" in floor_view(planner.folder, "F1", at("07:00"))["rival"]


def test_a_days_run_up_is_not_billed_to_a_meters_months(tmp_path):
    folder, summaries = Desk(tmp_path / "days").folder, []
    rows = "".join(f"2024-06-03 00:{15 * n:02},{900 + n}\n" for n in range(4))
    meter = folder.keep("m.csv", f"start,kW\n{rows}".encode())
    for more in ("", ", so_far_kw: 5000", ", peak_so_far_kw: 5000"):
        tariff = f"tariff: {{timezone: UTC, overrun: {{rule: peak, price_per_kw: 2{more}}}}}"
        (folder.root / "t.yaml").write_text(tariff)
        found = assess_uploads(folder, AssessRequest(meters=(meter,), tariff="t.yaml"))
        summaries.append((assessment_home(folder, found["id"]) / "months.csv").read_text())
    assert len(set(summaries)) == 1 and "1806" in summaries[0]


def test_a_title_goes_with_the_date(tmp_path):
    desk = Desk(tmp_path / "days", DAY.replace("Small day", "Shop, Tuesday"), "2026-03-05")
    assert reading(desk, 0, Draft())["name"] == "Shop, Thursday"


def test_messages_name_labels_and_no_keys(planner):
    (planner.folder.root / "day.yaml").write_text(
        DAY + "lines: [{id: L, holder_t: 4, start_t: 9, draw_t_per_h: 1}]\nsite: {limit_kw: -1x}"
    )
    jobs = [{"id": "load_min", "tonnes": "9"}, {"id": "B", "energy_kwh": "9", "min_kw": "x"}]
    faults = reading(planner, 0, Draft(jobs=jobs))["faults"]
    said = " ".join(fault["text"] for fault in faults)
    assert len(faults) > 2 and not re.search(r"[a-z]_[a-z]|\[\d", said.replace("'load_min'", ""))
    fault = foundry.model.errors.Fault("is above holder_t", "Correct level_t.", key=("actuals", 0))
    assert for_the_page(fault) == "is above “Holder”. Correct “Level”."
    assert for_the_page("Give --heats-key 'rename.Ofen 1=F1'.") == "Give “Other names” Ofen 1=F1."
    report = '<style>max_kw</style><p id="max_kw">&lt;i&gt; is over max_kw</p>'
    assert html_for_the_page(report) == report.replace("over max_kw", "over “Highest power”")
