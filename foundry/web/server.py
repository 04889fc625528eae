"""Listen, say where, and serve until Ctrl-C."""

import errno
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from foundry.web.guard import Access
from foundry.web.routes import make_app
from foundry.web.searches import Searches
from foundry.web.store.folder import Folder
from foundry.web.wording import refused

_PORTS = range(8765, 8815)
_PAGE_FIRST_S = 1.0  # the search's process starts after the page has had the cores


def serve(root: Path, host: str, port: int | None, browser: bool) -> None:
    folder = Folder(root)
    listener = _listening(host, port)
    access, searches = (
        Access(host, listener.getsockname()[1], folder.furnace_key()),
        Searches(folder),
    )
    app = make_app(folder, access, searches)
    config = uvicorn.Config(
        app,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        log_config=None,
        log_level="critical",  # a fault of ours is logged where it is caught; a log would hold keys
        access_log=False,
        timeout_graceful_shutdown=2,
    )
    config.load()
    address = f"{access.address}/?key={access.key}"
    print(address, flush=True)
    print(f"The planner's page on {folder.root}. Ctrl-C ends it.", file=sys.stderr)
    if not access.is_local:
        print("Other machines can reach it, and nothing is encrypted.", file=sys.stderr)
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    starter = threading.Timer(_PAGE_FIRST_S, searches.solver.start)
    starter.start()
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it ends as tidily
    try:
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    finally:
        starter.cancel()
        searches.solver.close()


def _listening(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for each in _PORTS if port is None else (port,):
        try:
            return socket.create_server((host, each), family=family)
        except OSError as error:
            is_reserved = port is None and isinstance(error, PermissionError)  # as on Windows
            if error.errno != errno.EADDRINUSE and not is_reserved:
                cause = f"Cannot listen on {host}, port {each} ({error.strerror})"
                raise refused(cause, "Check --host and --port.") from None
    raise refused(f"Port {each} is in use", "End what is using it, or give another with --port.")
