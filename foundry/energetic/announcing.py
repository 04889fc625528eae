"""Tell the user when kernels have to be compiled, which takes a while."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event


class Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce, self._began = announce, 0.0

    @property
    def seconds(self) -> float:
        """Since compiling began; 0 if it has not."""
        return self._began and time.monotonic() - self._began

    def on_start(self, started: event.Event) -> None:
        if not self._began:
            self._began = time.monotonic()
            self._announce()

    def on_end(self, ended: event.Event) -> None:
        pass


@contextmanager
def announcing(announce: Callable[[], None]) -> Iterator[Announcer]:
    """Inside, `announce` is called once, ahead of the first compiling if there is any."""
    with event.install_listener("numba:compile", announcer := Announcer(announce)):
        yield announcer
