"""The longer search that follows a quick replan. The test answers in the solver's place."""

import shutil

import pytest

from foundry.web import searches as module
from foundry.web.store.versions import StaleError, digest_of, write_record
from tests.web.desk import Desk
from tests.web.plant import C, move


class SearchClient:
    state = "ready"

    def __init__(self, root, listener, lock):
        self.tell, self.requests, self.stops = listener, [], 0

    def search(self, request):
        self.requests.append(request)

    def stop_search(self):
        self.stops += 1

    def answer(self, proposal):
        self.tell({"seconds": self.requests[-1].seconds or 2.0})
        self.tell({"proposal": proposal})


@pytest.fixture(scope="module")
def proposed(compiled, tmp_path_factory):
    """Version 1, and proposals that cost the same and 200 more, as if neither were proven."""
    desk = Desk(tmp_path_factory.mktemp("searches") / "days")
    desk.change()
    cheap, dear = (desk.propose(move(C, clock)) for clock in ("10:00", "14:00"))
    for proposal in (cheap, dear):
        path = desk.path(proposal)
        schedule = path / "schedule.json"
        schedule.write_text(schedule.read_text().replace('"optimal"', '"feasible"'))
        write_record(path, desk.record(proposal).model_copy(update={"digest": digest_of(path)}))
    return desk.folder.root, cheap, dear


@pytest.fixture
def asked(proposed, tmp_path, monkeypatch):
    """A quick replan is running."""
    monkeypatch.setattr(module, "SearchClient", SearchClient)
    desk = Desk(shutil.copytree(proposed[0], tmp_path / "days"))
    searches = module.Searches(desk.folder)
    searches.start(desk.request(move(C, "14:00"), seconds=None), None)
    return desk, searches, *proposed[1:]


def test_a_quick_replan_that_costs_more_is_shown_at_once_and_then_bettered(asked):
    desk, searches, cheap, dear = asked
    searches.solver.answer(dear)
    state = searches.state(desk.day)
    assert state["proposal"] == dear and state["search"]["improving"]
    quick, longer = searches.solver.requests
    assert (longer.seconds, longer.events) == (15, quick.events)
    searches.solver.answer(cheap)
    state = searches.state(desk.day)
    assert (state["proposal"], state["search"]) == (cheap, None)
    searches.settle(desk.day, 1, dear, accept=True)  # a page gets what it was showing
    assert desk.record(2).total_cost == 500


def test_accepting_ends_the_longer_search_and_what_it_finds_is_dropped(asked):
    desk, searches, cheap, dear = asked
    searches.solver.answer(dear)
    searches.settle(desk.day, 1, dear, accept=True)
    assert searches.solver.stops == 1
    searches.solver.answer(cheap)
    assert searches.state(desk.day)["proposal"] is None
    assert sorted(path.name for path in desk.home.iterdir()) == ["001", "002"]


def test_going_back_loses_neither_a_running_search_nor_its_proposal(asked):
    desk, searches, cheap, _ = asked
    with pytest.raises(StaleError, match="search is running"):
        searches.go_back(desk.day, 1, 1)
    searches.solver.answer(cheap)
    with pytest.raises(StaleError, match="proposal is waiting"):
        searches.go_back(desk.day, 1, 1)
    searches.settle(desk.day, 1, cheap, accept=False)
    searches.go_back(desk.day, 1, 1)
    assert desk.latest == 2


@pytest.mark.parametrize("stopped", [False, True])
def test_there_is_none_if_nothing_got_worse_or_the_planner_stopped_the_search(asked, stopped):
    desk, searches, cheap, dear = asked
    if stopped:
        searches.stop(desk.day, keep=True)
    searches.solver.answer(proposal := dear if stopped else cheap)
    state = searches.state(desk.day)
    assert (state["proposal"], state["search"]) == (proposal, None)
