"""The routes. Each hands its request to `views` or `store`, and its answer to the page."""

import socket
import time
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Query
from fastapi import Request as HttpRequest
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, Response
from pydantic import BaseModel, ValidationError
from starlette.exceptions import HTTPException as AnyHTTPException

from foundry import FoundryError
from foundry.files.fault_log import logged
from foundry.report.html import STYLE
from foundry.web.guard import EVERYWHERE, Access, Guard
from foundry.web.requests import AssessRequest, DayName, Draft, Epoch, Request
from foundry.web.searches import Searches
from foundry.web.store.folder import Folder, most_bytes
from foundry.web.store.versions import StaleError, Versions
from foundry.web.views import plans as showing
from foundry.web.views.assessment import assess_uploads, assessment_home
from foundry.web.views.comparison import comparison
from foundry.web.views.floor import floor_view
from foundry.web.views.inputs import reading
from foundry.web.wording import for_the_page

Json = dict[str, Any]
_STATIC = Path(__file__).with_name("static")
# The page may fetch nothing from elsewhere, and run no script but its own files.
_POLICY = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "style-src 'self' 'unsafe-inline'; form-action 'none'; frame-ancestors 'none'"
}
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}


class OnDay(BaseModel):
    """What the page that asks has before it, so that a stale one is told so."""

    day: DayName
    base: int = 0
    proposal: str | None = None
    version: int = 0
    now_s: Epoch | None = None
    draft: Draft = Draft()


class Asking(BaseModel):
    request: Request
    proposal: str | None = None


def make_app(folder: Folder, access: Access, searches: Searches) -> Guard:
    app = FastAPI(openapi_url=None)
    app.include_router(_pages(folder, access))
    app.include_router(_looking(folder, searches))
    app.include_router(_changing(folder, searches))

    def refuse(_: HttpRequest, error: Exception) -> Response:
        if isinstance(error, FoundryError):
            status = 409 if isinstance(error, StaleError) else 422
            return JSONResponse({"message": folder.said(for_the_page(error))}, status)
        if isinstance(error, AnyHTTPException):
            return JSONResponse({"message": error.detail}, error.status_code)
        if isinstance(error, RequestValidationError | ValidationError):
            faults = (f"{found['loc'][-1]}: {found['msg']}." for found in error.errors()[:5])
            return JSONResponse({"message": "\n".join(faults)}, 422)
        return JSONResponse({"message": logged(error)}, 500)

    for kind in (
        FoundryError,
        AnyHTTPException,
        RequestValidationError,
        ValidationError,
        Exception,
    ):
        app.add_exception_handler(kind, refuse)
    return Guard(app, access)


def _pages(folder: Folder, access: Access) -> APIRouter:
    router = APIRouter()

    # From memory and with no thread, as a page asks for thirty of them at once.
    files = {path.name: path.read_bytes() for path in _STATIC.iterdir() if path.suffix in _TYPES}
    files["report.css"] = STYLE.read_bytes()
    modules = [name for name in files if name.endswith(".js") and name != "furnace.js"]
    preload = ", ".join(f"</static/{name}>; rel=modulepreload" for name in modules)

    @router.get("/")
    async def planner() -> Response:
        return HTMLResponse(files["index.html"], headers=_POLICY | {"Link": preload})

    @router.get("/furnace")
    async def furnace() -> Response:
        return HTMLResponse(files["furnace.html"], headers=_POLICY)

    @router.get("/static/{name}")
    async def static(name: str) -> Response:
        if name not in files:
            raise HTTPException(404, f"There is no {name} here.")
        return Response(files[name], media_type=_TYPES[Path(name).suffix], headers=_POLICY)

    @router.get("/files/{source:path}/{date}/{version}/{name}")
    def version_file(source: str, date: str, version: int, name: str) -> Response:
        versions = Versions(folder, DayName.model_validate({"source": source, "date": date}))
        versions.require_intact(version)
        return _file(versions.path(version), name, f"{Path(source).stem}-{date}-v{version}-{name}")

    @router.get("/assessments/{assessment}/{name}")
    def assessment_file(assessment: str, name: str) -> Response:
        return _file(assessment_home(folder, assessment), name, name)

    @router.get("/api/floor")
    def floor(name: str | None = None, at_s: Annotated[int, Query(ge=0, lt=7e9)] = 0) -> Json:
        return floor_view(folder, name, at_s or time.time())

    @router.get("/api/screens")
    def screens() -> Json:
        """Where a screen at a furnace finds its view."""
        outside = f"http://{socket.gethostname()}:{access.port}"
        address = outside if access.host in EVERYWHERE else access.address
        return {"key": access.furnace_key, "address": None if access.is_local else address}

    return router


def _file(home: Path, name: str, saved_as: str) -> Response:
    if not (path := next((path for path in home.glob("*") if path.name == name), None)):
        raise HTTPException(404, f"There is no {name} here.")
    return FileResponse(path, filename=None if path.suffix == ".html" else saved_as)


def _looking(folder: Folder, searches: Searches) -> APIRouter:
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

    @router.post("/reading")
    def read(on: OnDay) -> Json:
        return reading(Versions(folder, on.day), on.base, on.draft)

    return router


def _changing(folder: Folder, searches: Searches) -> APIRouter:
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

    @router.post("/search")
    def search(asking: Asking) -> None:
        searches.start(asking.request, asking.proposal)

    @router.post("/longer")
    def longer(on: OnDay) -> None:
        searches.search_longer(on.day, on.base, on.proposal)

    @router.post("/stop")
    def stop(on: OnDay) -> None:
        searches.stop(on.day, keep=True)

    @router.post("/abandon")
    def abandon(on: OnDay) -> None:
        searches.stop(on.day, keep=False)

    @router.post("/accept")
    def accept(on: OnDay) -> None:
        searches.settle(on.day, on.base, on.proposal, accept=True)

    @router.post("/discard")
    def discard(on: OnDay) -> None:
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
        Versions(folder, on.day).withdraw(on.base)

    @router.post("/assess")
    def assess(request: AssessRequest) -> Json:
        return assess_uploads(folder, request)

    return router
