"""The pages themselves, the files of a version, and what the furnaces see."""

import socket
import time
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import FileResponse, HTMLResponse, Response

from foundry.report.html import STYLE
from foundry.web.guard import EVERYWHERE, Access
from foundry.web.requests import DayName
from foundry.web.store.folder import Folder
from foundry.web.store.versions import Versions
from foundry.web.views import papers
from foundry.web.views.assessment import assessment_home
from foundry.web.views.floor import floor_view

Json = dict[str, Any]
_STATIC = Path(__file__).parents[1] / "static"
# The page may fetch nothing from elsewhere, and run no script but its own files.
_POLICY = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "style-src 'self' 'unsafe-inline'; form-action 'none'; frame-ancestors 'none'"
}
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_TYPES = {".js": "text/javascript", ".css": "text/css", ".html": "text/html"}


def pages(folder: Folder, access: Access) -> APIRouter:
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
        saved_as = f"{Path(source).stem}-{date}-v{version}-{name}"
        if name == papers.SHEETS:
            return HTMLResponse(papers.sheets(versions, version))
        if name == papers.WORKBOOK:
            disposition = {"Content-Disposition": f"attachment; filename*=utf-8''{quote(saved_as)}"}
            return Response(papers.workbook(versions, version), 200, disposition, _XLSX)
        return _file(versions.path(version), name, saved_as)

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
