"""The server's end of the search's process, which it starts again after a crash."""

from __future__ import annotations

import json
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from foundry.processes import start_process
from foundry.web import search_process
from foundry.web.requests import Request

Listener = Callable[[dict[str, Any]], None]
_CLOSING_S = 2.0


class SearchClient:
    """`listener` gets the process's news, in a thread of its own that holds `lock`."""

    def __init__(self, root: Path, listener: Listener, lock: threading.RLock) -> None:
        self.root, self.listener = root, listener
        self.state = "stopped"  # or starting, compiling, ready
        self._lock, self._closed = lock, False

    def start(self) -> None:
        with self._lock:
            if self.state != "stopped" or self._closed:
                return
            self.process = start_process(search_process.__name__, self.root, subprocess.PIPE)
            self.state = "starting"
            threading.Thread(target=self._listen, args=(self.process,), daemon=True).start()

    def search(self, request: Request) -> None:
        self.start()
        self._send(request.model_dump_json())

    def stop_search(self) -> None:
        self._send(search_process.STOP)

    def kill(self) -> None:
        with self._lock:
            if self.state != "stopped":
                self.process.kill()

    def close(self) -> None:
        """It ends by itself when its pipe closes, and first finishes what it is writing."""
        with self._lock:
            self._closed = True
            if self.state == "stopped":
                return
            process = self.process
            with suppress(OSError):
                assert process.stdin
                process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_CLOSING_S)
        self.kill()

    def _send(self, line: str) -> None:
        with self._lock, suppress(OSError, ValueError):  # if it has just died, `_listen` says so
            if self.state != "stopped" and self.process.stdin:
                self.process.stdin.write(f"{line}\n".encode())
                self.process.stdin.flush()

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        for line in process.stdout or ():
            with (
                self._lock,
                suppress(json.JSONDecodeError),
            ):  # its last line, if it died while writing
                if "solver" in (news := json.loads(line)):
                    self.state = news["solver"]
                else:
                    self.listener(news)
        code, had_started = process.wait(), self.state == "ready"
        how = f"signal {-code}" if code < 0 else f"exit code {code}"
        error = f"The search's process ended unexpectedly ({how}). Nothing was lost: try again."
        with self._lock:
            with suppress(OSError), process:  # which closes its pipes
                self.state = "stopped"
            self.listener({"kind": "crash", "error": error})
            if had_started:  # one that cannot start is tried again only when it is needed
                self.start()
