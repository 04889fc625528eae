"""The one search that runs, and each day's proposal until it is accepted or discarded."""

import secrets
import threading
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Any

from foundry import FoundryError
from foundry.files.fault_log import logged
from foundry.web.editing import keeping
from foundry.web.requests import MOST_SECONDS, DayName, Draft, Request
from foundry.web.search_client import SearchClient
from foundry.web.store.folder import Folder
from foundry.web.store.versions import StaleError, Versions
from foundry.web.views.comparison import is_better, is_overtaken, is_rough

Json = dict[str, Any]
_LONGER_S = 15.0
_PATIENCE_S = 30.0  # for a search that was told to stop, before its process is ended


@dataclass(eq=False)
class _Search:
    request: Request
    improving: bool  # it only tries to better the day's proposal
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    began: float = field(default_factory=time.monotonic)
    news: Json = field(default_factory=dict)
    progress: list[Json] = field(default_factory=list)
    stopping: bool = False
    abandoned: bool = False

    @property
    def compiling(self) -> bool:
        return bool(self.progress) and self.progress[-1]["kind"] == "compiling"


@dataclass
class _Pending:
    """What a day has that is not yet a version."""

    request: Request | None = None
    # For that request, each better than the last. A page may still show an earlier one.
    proposals: list[str] = field(default_factory=list)
    from_kept: bool = False  # its draft is the one that the server keeps
    message: Json | None = None  # how the last search ended, if with no new proposal


class Searches:
    def __init__(self, folder: Folder) -> None:
        self.folder, self._lock = folder, threading.RLock()
        self.solver = SearchClient(folder.root, self._hear, self._lock)
        self._queue: deque[_Search] = deque()  # all but the last are abandoned, and about to end
        self._days: dict[DayName, _Pending] = {}

    def state(self, day: DayName) -> Json:
        """What a page asks for again and again."""
        versions = Versions(self.folder, day)
        with self._lock:
            pending, published, running = self._pending(versions), versions.published, None
            if search := self._running(day):
                running = search.news | {
                    "id": search.id,
                    "elapsed_s": time.monotonic() - search.began,
                    "progress": list(search.progress),
                    "stopping": search.stopping,
                    "improving": search.improving,
                }
            compiling = self.solver.state == "compiling" or any(s.compiling for s in self._queue)
            kept = keeping.kept_draft(versions)
            planned = pending.request.draft if pending.request else None
            return {
                "draft": {
                    "revision": kept.revision,
                    "edited": kept.draft != Draft(),
                    # Whether the proposal has the edits as they are; None if it took none.
                    "proposed": planned and planned == kept.draft,
                },
                "latest": versions.latest,
                "published": published and published.version,
                "proposal": pending.proposals[-1] if pending.proposals else None,
                "message": pending.message,
                "search": running,
                "solver": "compiling" if compiling else self.solver.state,
                "clock_s": time.time(),
            }

    def start(self, request: Request, proposal: str | None, revision: int | None = None) -> None:
        """`proposal` is the one that the page shows, which the request then adds to.

        With the `revision` of the kept draft, that draft is planned.
        """
        with self._lock:
            pending = self._current(request.day, request.base, proposal)
            if revision is not None:
                draft = keeping.to_plan(Versions(self.folder, request.day), revision)
                afresh = request.afresh or bool(draft.orders or draft.anew or draft.states)
                request = request.model_copy(update={"draft": draft, "afresh": afresh})
            pending.from_kept = revision is not None or bool(pending.request and pending.from_kept)
            self._start(request.on_top_of(pending.request) if pending.request else request)

    def search_longer(self, day: DayName, base: int, proposal: str | None) -> None:
        with self._lock:
            if request := self._current(day, base, proposal).request:
                self._start(_longer(request), improving=True)

    def require_seen(self, day: DayName, base: int, seen: str | None) -> None:
        """Only a tab that shows the latest version, and the running search, may end that search."""
        with self._lock:
            if base:
                Versions(self.folder, day).require_latest(base)
            search = self._running(day)
            if search and not search.improving and seen not in (None, search.id):
                raise StaleError("Another search has been started meanwhile. It goes on.")

    def stop(self, day: DayName, keep: bool) -> None:
        with self._lock:
            if search := self._running(day):
                search.stopping, search.abandoned = True, not keep
                self.solver.stop_search()
                timer = threading.Timer(_PATIENCE_S, self._end_if_stuck, [search])
                timer.daemon = True
                timer.start()

    def settle(self, day: DayName, base: int, proposal: str | None, accept: bool) -> None:
        """Make the proposal a version, or discard it."""
        with self._lock:
            pending, versions = self._current(day, base, proposal), Versions(self.folder, day)
            if accept and proposal:
                planned = pending.request.draft if pending.request else None
                if pending.from_kept and planned not in (None, keeping.kept_draft(versions).draft):
                    raise StaleError(
                        "The jobs or prices were edited after this proposal was made. "
                        "Replan with them as they are now, or discard it."
                    )
                versions.accept(proposal, base)
                keeping.forget_if_planned(versions, planned)
            self.stop(day, keep=False)
            _replace(versions, pending, None, [])
            pending.message = None

    def go_back(
        self, day: DayName, base: int, number: int | None, now_s: int | None = None
    ) -> None:
        """To that version, or with None undo. What is not accepted yet would be lost by it.

        Where a copy of the version would leave out what has happened since, it is a proposal.
        """
        with self._lock:
            versions = Versions(self.folder, day)
            versions.require_latest(base)
            if self._pending(versions).proposals:
                raise StaleError("A proposal is waiting. Accept or discard it, then go back.")
            if self._running(day):
                raise StaleError("A search is running. Wait for it, or cancel it, then go back.")
            wanted = versions.record(base).undone_to if number is None else number
            if wanted and is_overtaken(versions, wanted, base, now_s, undo=number is None):
                self._start(Request(day=day, base=base, now_s=now_s, back_to=wanted))
            elif number is None:
                versions.undo(base)
            else:
                versions.restore(number, base)

    def dismiss(self, day: DayName) -> None:
        with self._lock:
            self._pending(Versions(self.folder, day)).message = None

    def _running(self, day: DayName | None = None) -> _Search | None:
        search = self._queue[-1] if self._queue else None
        is_live = search and not search.abandoned and day in (None, search.request.day)
        return search if is_live else None

    def _pending(self, versions: Versions) -> _Pending:
        pending = self._days.setdefault(versions.day, _Pending())
        is_there = all(map(versions.has, pending.proposals))  # another server may have cleared up
        if pending.request and not (is_there and pending.request.base == versions.latest):
            _replace(versions, pending, None, [])
        return pending

    def _current(self, day: DayName, base: int, proposal: str | None) -> _Pending:
        versions = Versions(self.folder, day)
        versions.require_latest(base)
        pending = self._pending(versions)
        if proposal not in pending.proposals and (proposal or pending.proposals):
            raise StaleError(
                "The proposal was changed meanwhile, in another tab or by someone else. "
                "Nothing was done. Look at the plan as it is now, then try again."
            )
        return pending

    def _start(self, request: Request, improving: bool = False) -> None:
        if search := self._running():
            day = search.request.day
            if not search.improving:
                raise StaleError(
                    f"A search is running for {day.source} on {day.date}, and there is only one "
                    "at a time. Wait for it, or stop it."
                )
            self.stop(day, keep=False)
        versions = Versions(self.folder, request.day)
        versions.discard_old_proposals()
        self._pending(versions).message = None
        self._queue.append(_Search(request, improving))
        self.solver.search(request)

    def _end_if_stuck(self, search: _Search) -> None:
        """Compiling cannot be stopped, and would have to be done again."""
        with self._lock:
            if search in self._queue and self.solver.state == "ready" and not search.compiling:
                self.solver.kill()

    def _hear(self, news: Json) -> None:
        """The solver calls it with the lock held."""
        if not self._queue:
            return
        search = self._queue[0]
        if "progress" in news:
            search.began = time.monotonic() if search.compiling else search.began
            search.progress.append(news["progress"])
        elif "seconds" in news:
            search.news, search.began = news, time.monotonic()
        else:
            if news.get("kind") == "crash":
                search, self._queue = self._queue[-1], deque([search])
            self._queue.popleft()
            try:
                self._finish(search, news)
            except FoundryError as error:
                self._say(search, "refused", error)
            except Exception as fault:
                self._say(search, "fault", logged(fault))

    def _finish(self, search: _Search, news: Json) -> None:
        request, proposal = search.request, news.get("proposal", "")
        versions = Versions(self.folder, request.day)
        pending = self._pending(versions)
        if search.abandoned or request.base != versions.latest:
            versions.discard(proposal)
        elif not proposal:
            self._say(search, news["kind"], news["error"])
        elif not request.base:  # a first plan replaces nothing
            versions.accept(proposal, 0)
            keeping.forget_if_planned(versions, request.draft)
        elif not (search.improving and pending.proposals):
            _replace(versions, pending, request, [proposal])
            was_quick = not (request.seconds or search.stopping)
            if was_quick and is_rough(versions, proposal, request.base):
                self._start(_longer(request, search.news["seconds"]), improving=True)
        elif is_better(versions, proposal, pending.proposals[-1], request.base):
            pending.request = request
            pending.proposals.append(proposal)
        else:
            versions.discard(proposal)
            pending.request = request
            self._say(search, "nothing", "")

    def _say(self, search: _Search, kind: str, text: object) -> None:
        if search.improving and kind == "nothing":
            kind, text = "note", f"Nothing better was found in {search.request.seconds:g} s."
            text = (
                "Stopped. A longer search may still find a better one." if search.stopping else text
            )
        elif search.stopping and kind == "nothing":
            kind, text = "stopped", "It had no plan yet. There may well be one."
        message = {"kind": kind, "title": search.news.get("title"), "text": self.folder.said(text)}
        self._days[search.request.day].message = message


def _longer(request: Request, quick_s: float = 0.0) -> Request:
    seconds = min(round(max(_LONGER_S, 5 * quick_s, 2 * (request.seconds or 0))), MOST_SECONDS)
    return request.model_copy(update={"seconds": seconds})


def _replace(
    versions: Versions, pending: _Pending, request: Request | None, proposals: list[str]
) -> None:
    for proposal in pending.proposals:
        versions.discard(proposal)
    pending.request, pending.proposals = request, proposals
