"""Plan one case in a new process, so that a crash or a hang in a solver costs only that case.

Dask's workers call this too: they run tasks in threads, which the solvers cannot share.
"""

import pickle
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from foundry.model.scenario import Scenario
from foundry.processes import start_process
from foundry.sweeping.cases import Effort

COMPILE_S = 240.0
_GRACE_S = 60.0  # for starting, and for writing the outputs


@dataclass(frozen=True)
class Outcome:
    """All of a case's result, so that no disk need be shared."""

    summary: dict[str, Any]  # a plan's; or a status, impossible or failed, and an error
    files: dict[str, bytes] = field(default_factory=dict)

    @classmethod
    def failure(cls, error: object) -> "Outcome":
        return cls({"status": "failed", "error": str(error)})


def run_case(
    scenario: Scenario, effort: Effort, threads: int, stop: threading.Event | None = None
) -> Outcome:
    deadline = time.monotonic() + 2 * effort.time_limit_s + COMPILE_S + _GRACE_S
    with TemporaryDirectory(prefix="foundry-case-") as name:
        folder = Path(name)
        (folder / "case").write_bytes(pickle.dumps((scenario, effort, threads)))
        with (folder / "log").open("wb") as log:
            process = start_process(f"{__package__}.case_process", folder, log, log)
        with process:
            while process.poll() is None:
                if time.monotonic() > deadline or (stop and stop.is_set()):
                    process.kill()
                    return Outcome.failure("the planner was stopped, far past its time limit")
                time.sleep(0.05)
        if not (folder / "outcome").exists():
            last = (folder / "log").read_text("utf-8", "replace").strip().rpartition("\n")[2]
            return Outcome.failure(f"the planner ended with code {process.returncode}. {last}")
        outcome: Outcome = pickle.loads((folder / "outcome").read_bytes())
        return outcome
