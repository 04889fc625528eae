"""Looking at a day, and changing it."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Query
from fastapi import Request as HttpRequest
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from foundry.web.editing import keeping
from foundry.web.requests import AssessRequest, DayName, Draft, Epoch, Request, Saving
from foundry.web.searches import Searches
from foundry.web.store.drafts import Kept, read_form, write_form
from foundry.web.store.folder import Folder, most_bytes
from foundry.web.store.versions import Versions
from foundry.web.views import plans as showing
from foundry.web.views.assessment import assess_uploads
from foundry.web.views.comparison import comparison
from foundry.web.views.floor import rivals
from foundry.web.views.inputs import reading

Json = dict[str, Any]


class OnDay(BaseModel):
    """What the page that asks has before it, so that a stale one is told so."""

    day: DayName
    base: int = 0
    proposal: str | None = None
    version: int = 0
    now_s: Epoch | None = None
    draft: Draft = Draft()
    search: str | None = None  # the one that it shows as running; empty if none
    revision: int = 0  # of the kept draft


class Asking(BaseModel):
    request: Request
    proposal: str | None = None
    revision: int | None = None  # of the kept draft, if that is to be planned


class Typed(BaseModel):
    name: str
    typed: Any = None


def looking(folder: Folder, searches: Searches) -> APIRouter:
    router = APIRouter(prefix="/api")

    def versions_of(source: str, date: str) -> Versions:
        return Versions(folder, DayName.model_validate({"source": source, "date": date}))

    Day = Annotated[Versions, Depends(versions_of)]

    @router.get("/home")
    def home() -> Json:
        return showing.home(folder)

    @router.get("/state")
    def state(versions: Day) -> Json:
        return searches.state(versions.day) | {"handover": showing.handover(versions)}

    @router.get("/history")
    def history(versions: Day) -> Json:
        return showing.history(versions)

    @router.get("/plan")
    def plan(versions: Day, plan: str) -> Json:
        return showing.plan_view(versions, plan) | {"record": versions.record(plan)}

    @router.get("/chart")
    def chart(versions: Day, plan: str, width: Annotated[int, Query(ge=400, le=40_000)]) -> Json:
        return showing.chart_view(versions, plan, width)

    @router.get("/comparison")
    def compare(versions: Day, old: str, new: str) -> Json:
        return comparison(versions, old, new)

    @router.get("/rivals")
    def rival_plans(versions: Day, version: int) -> list[Json]:
        return rivals(versions, version)

    @router.get("/draft")
    def draft(versions: Day) -> Json:
        return _shown(keeping.kept_draft(versions))

    @router.get("/form")
    def form(name: str) -> Any:
        return read_form(folder, name)

    @router.post("/reading")
    def read(on: OnDay) -> Json:
        return reading(Versions(folder, on.day), on.base, on.draft)

    return router


def _shown(kept: Kept) -> Json:
    draft = {
        key: own for key, own in kept.draft.model_dump().items() if own not in (None, False, {})
    }
    undo = kept.earlier[-1].what if kept.earlier else None
    return {"base": kept.base, "revision": kept.revision, "draft": draft, "undo": undo}


def changing(folder: Folder, searches: Searches) -> APIRouter:
    router = APIRouter(prefix="/api")

    @router.post("/uploads")
    async def upload(request: HttpRequest, name: str, beside: bool = False) -> Json:
        """The body is the file. A scenario or a tariff goes `beside` the folder's own."""
        most, content = most_bytes(name), bytearray()
        too_large = HTTPException(413, f"{name} is past the limit of {most:,} bytes. Split it.")
        if int(request.headers.get("content-length", 0)) > most:
            raise too_large
        async for chunk in request.stream():
            content += chunk
            if len(content) > most:
                raise too_large
        store = folder.add if beside else folder.keep
        return {"id": await run_in_threadpool(store, name, bytes(content))}

    @router.post("/draft")
    def save_draft(saving: Saving) -> Json:
        kept = keeping.save(Versions(folder, saving.day), saving)
        return {key: value for key, value in _shown(kept).items() if key != "draft"}

    @router.post("/draft/undo")
    def undo_edit(on: OnDay) -> None:
        keeping.undo(Versions(folder, on.day), on.revision)

    @router.post("/form")
    def save_form(form: Typed) -> None:
        write_form(folder, form.name, form.typed)

    @router.post("/search")
    def search(asking: Asking) -> None:
        searches.start(asking.request, asking.proposal, asking.revision)

    @router.post("/longer")
    def longer(on: OnDay) -> None:
        searches.search_longer(on.day, on.base, on.proposal)

    @router.post("/stop")
    def stop(on: OnDay) -> None:
        searches.require_seen(on.day, on.base, on.search)
        searches.stop(on.day, keep=True)

    @router.post("/abandon")
    def abandon(on: OnDay) -> None:
        searches.require_seen(on.day, on.base, on.search)
        searches.stop(on.day, keep=False)

    @router.post("/accept")
    def accept(on: OnDay) -> None:
        searches.require_seen(on.day, on.base, on.search)
        searches.settle(on.day, on.base, on.proposal, accept=True)

    @router.post("/discard")
    def discard(on: OnDay) -> None:
        searches.require_seen(on.day, on.base, on.search)
        searches.settle(on.day, on.base, on.proposal, accept=False)

    @router.post("/dismiss")
    def dismiss(on: OnDay) -> None:
        searches.dismiss(on.day)

    @router.post("/undo")
    def undo(on: OnDay) -> None:
        searches.go_back(on.day, on.base, None, on.now_s)

    @router.post("/restore")
    def restore(on: OnDay) -> None:
        searches.go_back(on.day, on.base, on.version, on.now_s)

    @router.post("/publish")
    def publish(on: OnDay) -> None:
        Versions(folder, on.day).publish(on.version, on.base)

    @router.post("/withdraw")
    def withdraw(on: OnDay) -> None:
        Versions(folder, on.day).withdraw(on.base, on.version)

    @router.post("/assess")
    def assess(request: AssessRequest) -> Json:
        return assess_uploads(folder, request)

    return router
