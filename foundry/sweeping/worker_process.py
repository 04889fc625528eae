"""A worker's process: `python -m foundry.sweeping.worker_process FOLDER`."""

import os
import pickle
import shutil
import sys
import threading
import traceback
from pathlib import Path
from typing import IO

from foundry.files.atomic import write_files
from foundry.processes import parents_pipe, without_scipy
from foundry.sweeping.worker import IDLE_S


def _end(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)  # without waiting for a solver that was left behind


def _listen(pipe: IO[bytes], folder: Path, calls: threading.Semaphore) -> None:
    while pipe.read(1):  # nothing comes once the parent's end of the pipe closes
        calls.release()
    _end(folder)


def _serve(folder: Path) -> None:
    calls = threading.Semaphore(0)
    threading.Thread(target=_listen, args=(parents_pipe(), folder, calls), daemon=True).start()
    while calls.acquire(timeout=IDLE_S):
        outcome = pickle.loads((folder / "work").read_bytes())()
        write_files(folder, {"outcome": pickle.dumps(outcome)})
    _end(folder)


if __name__ == "__main__":
    without_scipy()
    try:
        _serve(Path(sys.argv[1]))
    except Exception:
        traceback.print_exc()
        os._exit(1)
