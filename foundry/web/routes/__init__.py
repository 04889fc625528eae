"""The routes. Each hands its request to `views`, `editing` or `store`, and its answer back."""

from fastapi import FastAPI
from fastapi import Request as HttpRequest
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from pydantic import ValidationError
from starlette.exceptions import HTTPException as AnyHTTPException

from foundry import FoundryError
from foundry.files.fault_log import logged
from foundry.web.guard import Access, Guard
from foundry.web.routes.days import changing, looking
from foundry.web.routes.pages import pages
from foundry.web.routes.plants import histories, plants
from foundry.web.searches import Searches
from foundry.web.store.folder import Folder
from foundry.web.store.versions import StaleError
from foundry.web.wording import for_the_page
from foundry.web.wording.labels import name_of


def make_app(folder: Folder, access: Access, searches: Searches) -> Guard:
    app = FastAPI(openapi_url=None)
    app.include_router(pages(folder, access))
    app.include_router(looking(folder, searches))
    app.include_router(changing(folder, searches))
    app.include_router(plants(folder))
    app.include_router(histories(folder))

    def refuse(_: HttpRequest, error: Exception) -> Response:
        if isinstance(error, FoundryError):
            status = 409 if isinstance(error, StaleError) else 422
            return JSONResponse({"message": folder.said(for_the_page(error))}, status)
        if isinstance(error, AnyHTTPException):
            return JSONResponse({"message": error.detail}, error.status_code)
        if isinstance(error, RequestValidationError | ValidationError):
            faults = (
                f"{name_of(str(found['loc'][-1]))}: {found['msg']}." for found in error.errors()[:5]
            )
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
