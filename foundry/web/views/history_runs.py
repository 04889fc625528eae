"""The one review, learning or backtest that runs, and the results of those that have ended."""

import hashlib
import json
import re
import subprocess
import threading
from contextlib import suppress
from typing import Any

from foundry.files.atomic import write_files
from foundry.processes import start_process
from foundry.web.editing import learnt
from foundry.web.editing.plant import opened_plant
from foundry.web.requests import HistoryRequest
from foundry.web.store.folder import Folder
from foundry.web.store.versions import StaleError
from foundry.web.views import history_process
from foundry.web.views.assessment import assessment_home
from foundry.web.views.history_process import REQUEST, RESULT
from foundry.web.wording import refused

Json = dict[str, Any]
_SHARE = re.compile(r"(\d+)/(\d+) (.*)")


class HistoryRuns:
    def __init__(self, folder: Folder) -> None:
        self.folder, self._lock = folder, threading.Lock()
        self._running: tuple[str, subprocess.Popen[bytes]] | None = None
        self._progress: Json = {}

    def start(self, request: HistoryRequest) -> str:
        """The same request gets the same folder, so a backtest goes on where it was stopped."""
        asked = request.model_dump_json()
        name = hashlib.sha256(asked.encode()).hexdigest()[:16]
        home = assessment_home(self.folder, name)
        with self._lock:
            if self._running and self._running[0] != name:
                raise StaleError("Another heat log is being worked on. Wait for that, or stop it.")
            if not self._running:
                write_files(home, {REQUEST: asked})
                (home / RESULT).unlink(missing_ok=True)
                process = start_process(history_process.__name__, home, subprocess.PIPE)
                self._running, self._progress = (name, process), {}
                threading.Thread(target=self._listen, args=(process,), daemon=True).start()
        return name

    def stop(self, name: str) -> None:
        with self._lock, suppress(OSError):
            if self._running and self._running[0] == name and (pipe := self._running[1].stdin):
                pipe.close()

    def state(self, name: str) -> Json:
        with self._lock:
            if self._running and self._running[0] == name:
                return {"running": True} | self._progress
        home = assessment_home(self.folder, name)
        if not (home / RESULT).is_file():
            return {"stopped": True}
        result: Json = json.loads((home / RESULT).read_bytes())
        if "figures" in result:
            keys = opened_plant(self.folder, self._source(name))["keys"]
            for figure in result["figures"]:
                figure["state"] = learnt.state_of(keys, figure["changes"])
        return result | {"files": sorted(path.name for path in home.glob("*.csv"))}

    def accept(self, name: str, number: int) -> None:
        if not (figures := self.state(name).get("figures", [])[number : number + 1]):
            raise refused("That figure is not there any more", "Learn again.")
        with self._lock:
            learnt.accept(self.folder, self._source(name), figures[0]["changes"])

    def _source(self, name: str) -> str:
        asked = (assessment_home(self.folder, name) / REQUEST).read_bytes()
        return HistoryRequest.model_validate_json(asked).source

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        with suppress(OSError), process:
            for line in process.stdout or ():
                said = line.decode(errors="replace").strip()
                found = _SHARE.fullmatch(said)
                counts = found and {"done": int(found[1]), "of": int(found[2]), "said": found[3]}
                self._progress = counts or {"said": said}
        with self._lock:
            self._running = None
