"""Run the search in a thread, while the caller's own keeps the clock and passes on the news."""

import math
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from foundry.model.progress import Progress
from foundry.pipeline.settings import Settings
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search

COMPILING = "First run: waiting for the search to be compiled. This takes up to 30 s, once."
_GRACE_S = 0.3  # for a solver that runs past its limit, before it is left behind
_FIRST_GRACE_S = 5.0


class Supervisor:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.interrupted = settings, False
        self._news: queue.SimpleQueue[Progress | None] = queue.SimpleQueue()
        self._last: Progress | None = None

    def announce_compiling(self) -> None:
        self._tell(Progress("compiling", self.settings.seconds, COMPILING))

    def note_standing(self, search: Search, remark: str = "") -> None:
        """From the search's thread."""
        if (solution := search.best) is None:
            return
        late_min, cost = search.real.tardiness_s(solution) / 60, round(search.bill(solution), 2)
        most_min, total_min = float(late_min.max(initial=0)), float(late_min.sum())
        lateness = (
            f"up to {most_min:.1f} min late, {total_min:.1f} in all" if most_min else "on time"
        )
        text = f"Best so far: {cost:,.2f} {search.real.meter.rates.currency}, {lateness}{remark}"
        gap = gap_percent(search.score.cost, search.cost_bound)
        news = Progress(
            "best", self.settings.seconds, text, cost, round(most_min, 3), round(total_min, 3), gap
        )
        self._news.put(news)

    def run(
        self,
        work: Callable[[], None],
        budget: Budget,
        enough: Callable[[], bool] = lambda: False,
        needed: bool = False,
    ) -> None:
        """Ctrl-C only reaches Python between native calls, so the work gets a thread of its own.

        Work that is `needed` for a finished plan runs even though the search was cancelled.
        """
        failures: list[BaseException] = []
        done, cancel = threading.Event(), threading.Event()
        if self.settings.cancel and not needed:
            cancel = self.settings.cancel

        def guarded() -> None:
            try:
                work()
            except BaseException as failure:
                failures.append(failure)
            finally:
                done.set()
                self._news.put(None)

        thread = threading.Thread(target=guarded, name="foundry-search", daemon=True)
        try:
            thread.start()
            while not (done.is_set() or cancel.is_set() or self._is_overdue(budget)):
                self._pass_on_news(0.05)
                if enough():
                    budget.stop()
            self._pass_on_news(0)
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            budget.stop()
            self.interrupted |= cancel.is_set()
            # A caller who cancels goes on living, and must not be left with a solver that runs.
            thread.join(None if cancel.is_set() else 2.0 if self.interrupted else 0.1)
        if failures:
            raise failures[0]

    def _is_overdue(self, budget: Budget) -> bool:
        """A first schedule that comes a little late is better than none."""
        awaited = not (self._last and self._last.total_cost is not None)
        return time.monotonic() > budget.ends_at + (_FIRST_GRACE_S if awaited else _GRACE_S)

    def _pass_on_news(self, wait_s: float) -> None:
        try:
            while news := self._news.get(timeout=wait_s):
                if self._last is None or news.text != self._last.text:
                    self._tell(news)
                elif news.gap_percent != self._last.gap_percent:
                    self._tell(replace(news, kind="bound"))
                wait_s = 0
        except queue.Empty:
            pass

    def _tell(self, news: Progress) -> None:
        self._last = news
        if self.settings.progress and news.kind != "bound":
            self.settings.progress(news.text)
        if self.settings.on_progress:
            self.settings.on_progress(news)


def gap_percent(cost: float, bound: float) -> float | None:
    if bound == -math.inf:
        return None
    return round(100 * max(0.0, cost - bound) / abs(cost), 3) if abs(cost) > 0.005 else 0.0
