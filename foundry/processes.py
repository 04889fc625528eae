"""Start a module of this package as a process, so that a solver's crash or hang costs only that."""

import os
import subprocess
import sys
from pathlib import Path
from typing import IO


def without_scipy() -> None:
    """For a process of ours that fits nothing. Pyomo would import much of SciPy, and use none."""
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]


def parents_pipe() -> IO[bytes]:
    """A started process's standard input, for a thread to wait on. Call it before that starts.

    The pipe is taken off descriptor 0. On Windows each library that loads asks about that one, and
    hangs for as long as another thread is reading it.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe


def start_process(
    module: str, folder: Path, stdout: IO[bytes] | int, stderr: IO[bytes] | int | None = None
) -> subprocess.Popen[bytes]:
    """It is given `folder` as its argument, and should end when `parents_pipe` closes."""
    # It imports what this process does, and nothing from the current folder.
    path = [*filter(None, sys.path), str(Path(__file__).parents[1])]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, folder],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(path)},
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        # Ctrl-C is for this process to handle. Each system ignores the other's way to say so.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
