"""Write outputs so that a failure leaves the earlier ones whole.

Nothing here uses `tempfile` or `os.access`. On Windows, what is moved out of a temporary folder
stays readable by its owner only, `os.access` ignores permissions, and `tempfile` believes it and
retries for hours.
"""

import os
import secrets
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from foundry.model.errors import Fault, InputError

_REMEDY = "Close it if another program has it open, or choose another place."
_SCRATCH = ".writing-"
_ABANDONED_S = 300  # where there are no locks to tell, no run writes for so long
writing = threading.RLock()  # a thread that ends the process takes it first


def can_write(folder: Path) -> bool:
    """By trying."""
    try:
        with _uninterrupted():
            _new_scratch(folder).rmdir()
    except OSError as error:  # another run may have cleared it away
        return isinstance(error, FileNotFoundError) and os.path.isdir(folder)
    return True


def check_writable(folder: Path) -> None:
    """Refuse an output folder that cannot be used, before any time is spent on the work."""
    paths = (folder, *folder.absolute().parents)
    nearest = next(filter(os.path.exists, paths), paths[-1])
    if not can_write(nearest):
        why = "is a file or is read-only" if os.path.exists(nearest) else "is not there"
        raise InputError(
            Fault(f"cannot write here: {nearest} {why}", "Choose another folder.", str(folder))
        )


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    """Replace all the named files in `folder`, or none of them. Text is written as UTF-8."""
    target = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _uninterrupted(), _scratch_in(folder) as scratch:
            new, old = scratch / "new", scratch / "old"
            new.mkdir()
            old.mkdir()
            for name, content in contents.items():
                target = folder / name
                (new / name).write_bytes(content.encode() if isinstance(content, str) else content)
                if target.exists():
                    shutil.copy2(target, old / name)
            try:
                for name in contents:
                    target = folder / name
                    os.replace(new / name, target)
            except BaseException:
                _put_back([name for name in contents if not (new / name).exists()], old, folder)
                raise
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError(Fault(cause, _REMEDY, str(target))) from error
    return [folder / name for name in contents]


def _put_back(names: list[str], old: Path, folder: Path) -> None:
    for name in names:
        if (old / name).exists():
            os.replace(old / name, folder / name)
        else:
            (folder / name).unlink()


def _new_scratch(folder: Path) -> Path:
    (scratch := folder / f"{_SCRATCH}{secrets.token_hex(4)}").mkdir()
    return scratch


@contextmanager
def _scratch_in(folder: Path) -> Iterator[Path]:
    """Those that a killed run has left are cleared first."""
    leftovers = list(folder.glob(f"{_SCRATCH}*"))
    with _claimed(folder) as is_alone:
        for path in leftovers:
            with suppress(OSError):
                if is_alone or path.stat().st_mtime < time.time() - _ABANDONED_S:
                    shutil.rmtree(path)
        scratch = _new_scratch(folder)
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _claimed(folder: Path) -> Iterator[bool]:
    """Whether no other run is known to be writing there. A lock ends with its process."""
    is_alone = False
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # not every file system has locks
                stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
                with suppress(BlockingIOError):
                    fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    is_alone = True
                fcntl.flock(handle, fcntl.LOCK_SH | fcntl.LOCK_NB)
        yield is_alone


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C and SIGTERM take effect once the work inside is done."""
    held: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [
        n for n in (signal.SIGINT, signal.SIGTERM) if is_main and signal.getsignal(n) is not None
    ]
    handlers = {n: signal.signal(n, lambda number, _: held.append(number)) for n in numbers}
    try:
        with writing:
            yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
