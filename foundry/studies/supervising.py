"""Run the search in a thread, while the caller's own keeps the clock and passes on the news."""

import math
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from foundry.model.errors import Fault, InputError, suggest
from foundry.model.history import Progress
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search

Method = Literal["auto", "paper", "milp"]
COMPILING = "First run: compiling the search, before the clock starts. This takes about 30 s, once."
_GRACE_S = 0.3  # for a solver that runs past its limit, before it is left behind
_FIRST_GRACE_S = 5.0


@dataclass
class Settings:
    method: Method
    time_limit_s: float
    seed: int
    rounds: int | None
    threads: int
    progress: Callable[[str], None] | None
    gap_percent: float
    on_progress: Callable[[Progress], None] | None
    cancel: threading.Event | None
    robust: bool = False
    began: float = field(default_factory=time.monotonic)  # it moves on by the time to compile

    def __post_init__(self) -> None:
        faults = []
        if self.method not in get_args(Method):
            remedy = suggest(self.method, get_args(Method))
            faults.append(Fault(f"there is no method '{self.method}'", remedy))
        if not 0 < self.time_limit_s < math.inf:
            faults.append(Fault("the time limit must be a number of seconds above 0"))
        if self.seed < 0 or self.threads < 1 or (self.rounds is not None and self.rounds < 1):
            faults.append(Fault("the seed must be 0 or more, and rounds and threads 1 or more"))
        if not 0 <= self.gap_percent <= 100:
            faults.append(Fault("the gap must be from 0 to 100 percent"))
        if faults:
            raise InputError(*faults)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    def budget(self, beyond_s: float) -> Budget:
        return Budget(self.began + self.time_limit_s + beyond_s)


class Supervisor:
    def __init__(self, settings: Settings, awaits_schedule: bool = False) -> None:
        self.settings, self.awaits_schedule, self.interrupted = settings, awaits_schedule, False
        self._news: queue.SimpleQueue[Progress | None] = queue.SimpleQueue()
        self._last: Progress | None = None

    def announce_compiling(self) -> None:
        self._tell(Progress("compiling", self.settings.seconds, COMPILING))

    def note_standing(self, search: Search, remark: str = "") -> None:
        """From the search's thread."""
        if (draft := search.best) is None:
            return
        late_min, cost = search.real.tardiness_s(draft) / 60, round(search.bill(draft), 2)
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
        self, work: Callable[[], None], budget: Budget, enough: Callable[[], bool] = lambda: False
    ) -> None:
        """Ctrl-C only reaches Python between native calls, so the work gets a thread of its own."""
        failures: list[BaseException] = []
        done, cancel = threading.Event(), self.settings.cancel or threading.Event()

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
        awaited = self.awaits_schedule and not (self._last and self._last.total_cost is not None)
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
