"""The time a search has, and the means to end it early."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace


class OutOfTimeError(Exception):
    """The time ran out while a model was being built."""


@dataclass(frozen=True)
class Budget:
    ends_at: float  # on time.monotonic()
    _stopped: threading.Event = field(default_factory=threading.Event)
    _stoppers: list[Callable[[], None]] = field(default_factory=list)
    _parent: "Budget | None" = None

    @staticmethod
    def of(seconds: float) -> "Budget":
        return Budget(time.monotonic() + seconds)

    @property
    def left_s(self) -> float:
        if self._stopped.is_set() or (self._parent and self._parent.spent):
            return 0.0
        return max(self.ends_at - time.monotonic(), 0.0)

    @property
    def spent(self) -> bool:
        return self.left_s == 0

    def check(self) -> None:
        if self.spent:
            raise OutOfTimeError

    def share(self, fraction: float) -> "Budget":
        """A part of the time that is left. Stopping either budget stops both."""
        return replace(self, ends_at=time.monotonic() + fraction * self.left_s)

    def at_most(self, seconds: float) -> "Budget":
        return replace(self, ends_at=min(self.ends_at, time.monotonic() + seconds))

    def branch(self) -> "Budget":
        """A budget that stops with this one, but can also be stopped by itself."""
        return Budget(self.ends_at, _parent=self)

    def stop(self) -> None:
        self._stopped.set()
        for stopper in list(self._stoppers):
            stopper()

    @contextmanager
    def stopping(self, stopper: Callable[[], None]) -> Iterator[None]:
        """While inside, `stop` calls `stopper`."""
        self._stoppers.append(stopper)
        try:
            with self._parent.stopping(stopper) if self._parent else nullcontext():
                yield
        finally:
            self._stoppers.remove(stopper)
