"""The time a search has, and the means to end it early."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Budget:
    ends_at: float  # on time.monotonic()
    granted_s: float  # the whole run's time limit
    _stopped: threading.Event = field(default_factory=threading.Event)
    _stoppers: list[Callable[[], None]] = field(default_factory=list)

    @staticmethod
    def of(seconds: float) -> "Budget":
        return Budget(time.monotonic() + seconds, seconds)

    @property
    def left_s(self) -> float:
        return 0.0 if self._stopped.is_set() else max(self.ends_at - time.monotonic(), 0.0)

    @property
    def spent(self) -> bool:
        return self.left_s == 0

    def share(self, fraction: float) -> "Budget":
        """A part of the time that is left. Stopping either budget stops both."""
        return replace(self, ends_at=time.monotonic() + fraction * self.left_s)

    def extended(self, seconds: float) -> "Budget":
        """For the short last step that turns a cut-off search into a schedule."""
        return Budget.of(self.left_s + seconds)

    def stop(self) -> None:
        self._stopped.set()
        for stopper in list(self._stoppers):
            stopper()

    @contextmanager
    def stopping(self, stopper: Callable[[], None]) -> Iterator[None]:
        """While inside, `stop` calls `stopper`."""
        self._stoppers.append(stopper)
        try:
            yield
        finally:
            self._stoppers.remove(stopper)
