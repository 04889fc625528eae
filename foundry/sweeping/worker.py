"""Call a function in another process, so that a crash or a hang in a solver costs only that call.

Dask's workers do this too: they run tasks in threads, which the solvers cannot share.
"""

import pickle
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from foundry.processes import start_process

COMPILE_S = 240.0
_GRACE_S = 60.0  # for starting, and for writing the outputs
IDLE_S = 60.0  # after this long without a call, a process ends by itself
_idle: list["Worker"] = []


class WorkerError(RuntimeError):
    """The process crashed or hung."""


class Worker:
    def __init__(self) -> None:
        self._scratch = TemporaryDirectory(prefix="foundry-worker-", ignore_cleanup_errors=True)
        self._folder, self.used_at = Path(self._scratch.name), time.monotonic()
        with (self._folder / "log").open("wb") as log:
            self._process = start_process(f"{__package__}.worker_process", self._folder, log, log)

    def call(
        self, work: Callable[[], Any], time_limit_s: float, stop: threading.Event | None = None
    ) -> Any:
        """`work` is pickled, so it is a module's function or a partial of one."""
        deadline = time.monotonic() + 2 * time_limit_s + COMPILE_S + _GRACE_S
        process, outcome = self._process, self._folder / "outcome"
        (self._folder / "work").write_bytes(pickle.dumps(work))
        assert process.stdin is not None
        with suppress(OSError):  # that it has ended is found below
            process.stdin.write(b"\n")
            process.stdin.flush()
        while not outcome.exists():
            if process.poll() is not None:
                last = (self._folder / "log").read_text("utf-8", "replace").strip().split("\n")[-1]
                raise WorkerError(f"the planner ended with code {process.returncode}. {last}")
            if time.monotonic() > deadline or (stop and stop.is_set()):
                raise WorkerError("the planner was stopped, far past its time limit")
            time.sleep(0.02)
        result, self.used_at = pickle.loads(outcome.read_bytes()), time.monotonic()
        outcome.unlink()
        return result

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:
            pass
        self._scratch.cleanup()


def call_warm(
    work: Callable[[], Any], time_limit_s: float, stop: threading.Event | None = None
) -> Any:
    """In a process that is kept for the next call, as loading the solvers takes seconds."""
    try:
        worker = _idle.pop()
    except IndexError:
        worker = Worker()
    if time.monotonic() - worker.used_at > IDLE_S / 2:
        worker.close()
        worker = Worker()
    try:
        result = worker.call(work, time_limit_s, stop)
    except BaseException:
        worker.close()
        raise
    _idle.append(worker)
    return result


def close_idle() -> None:
    with suppress(IndexError):
        while True:
            _idle.pop().close()
