"""Who may ask what: the Host, the Origin and the key of every request."""

import secrets
import socket
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from fastapi import Request
from fastapi.responses import HTMLResponse, JSONResponse, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

EVERYWHERE = ("0.0.0.0", "::")
_LOCAL = ("127.0.0.1", "localhost", "::1")
_FOR_FURNACES = ("/furnace", "/api/floor")
_MOST_JSON_BYTES = 10_000_000
_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'self'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_NO_KEY = (
    "This page needs its key. Open the whole address that `foundry serve` printed; it is a new "
    "one each time the server starts. Everything that was accepted is still in the folder."
)


@dataclass(frozen=True)
class Access:
    host: str
    port: int
    furnace_key: str
    key: str = field(default_factory=lambda: secrets.token_urlsafe(24))

    @property
    def address(self) -> str:
        """As this machine reaches the server."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}"

    @property
    def is_local(self) -> bool:
        return self.host in _LOCAL

    @property
    def names(self) -> set[str]:
        if self.host not in EVERYWHERE:
            return {*_LOCAL, self.host.lower()}
        own = socket.gethostname().lower()
        return {*_LOCAL, own, f"{own}.local"}


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access, self.names = app, access, access.names

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request, cookie = Request(scope), ""
        refusal = self._refusal(request)
        if not refusal and (name := self._cookie_for(request.query_params.get("key", ""))):
            cookie = f"{name}={request.query_params['key']}; Path=/; HttpOnly; SameSite=Strict"
            cookie += "; Max-Age=31536000" * name.startswith("foundry-furnace")

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for header, value in _HEADERS.items():
                    headers.setdefault(header, value)
                if cookie:
                    headers.append("Set-Cookie", cookie)
            await send(message)

        await (refusal or self.app)(scope, receive, send_guarded)

    def _refusal(self, request: Request) -> Response | None:
        host, path = request.headers.get("host", ""), request.scope["path"]
        if not self._is_ours(host, request.scope):
            return _refuse(path, 403, "This server does not answer to that host name.")
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return _refuse(path, 403, "This server takes no requests from other sites.")
        given = [request.query_params.get("key", ""), *request.cookies.values()]
        held = {self._cookie_for(key) for key in given}
        reads = request.method == "GET" and (path in _FOR_FURNACES or path.startswith("/static/"))
        if f"foundry-{self.access.port}" not in held and not (reads and any(held)):
            return _refuse(path, 403, _NO_KEY)
        if request.method == "POST" and path != "/api/uploads":
            length = request.headers.get("content-length", "")
            if not length.isdecimal() or int(length) > _MOST_JSON_BYTES:
                return _refuse(path, 413, f"A request may have {_MOST_JSON_BYTES:,} bytes.")
        return None

    def _is_ours(self, host: str, scope: Scope) -> bool:
        """On all addresses, a screen may use whichever of them its connection came in on."""
        try:
            parts = urlsplit(f"//{host}")
            name, port = parts.hostname, parts.port or 80
        except ValueError:
            return False
        plain = parts.netloc == host and "@" not in host
        return plain and port == self.access.port and name in (*self.names, scope["server"][0])

    def _cookie_for(self, key: str) -> str:
        """Cookies are shared by all ports of a host, so their names tell servers apart."""
        for name, own in (
            ("foundry", self.access.key),
            ("foundry-furnace", self.access.furnace_key),
        ):
            if secrets.compare_digest(key.encode(errors="replace"), own.encode()):
                return f"{name}-{self.access.port}"
        return ""


def _refuse(path: str, status: int, message: str) -> Response:
    if path.startswith("/api/"):
        return JSONResponse({"message": message}, status)
    style = "font: 18px/1.5 system-ui; max-width: 34em; margin: 20vh auto"
    return HTMLResponse(
        f'<!doctype html><title>Foundry</title><p style="{style}">{message}', status
    )
