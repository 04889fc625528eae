"""The one constraint that hangs on a furnace's first and last job: what it draws outside them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from foundry.planning.problem.constraints import NEVER_S, NONE, Span
from foundry.planning.problem.solution import Solution

Draw = tuple[float, float, float]  # from, to, kW


@dataclass(frozen=True)
class Standby:
    """A furnace runs its start-up, holds until its first loading, and idles until its last end.

    The start-up is a break, which ends by that loading. Unless it is `sure`, a furnace with no job
    goes without it and without its tasks.
    """

    furnace: int
    idle_kw: float
    hold_kw: float
    down: tuple[Span, ...]  # it does not idle then
    event: int = NONE  # the start-up's
    resource: int = NONE  # which only the start-up takes, and is closed when it may not run
    steps: tuple[tuple[int, float], ...] = ()  # seconds, kW
    sure: bool = False
    ready_s: int | None = None  # the end of a start-up that is not this problem's to place
    # The first loading and the last end of the jobs that are not in this problem:
    first_s: int = NEVER_S
    last_s: int = 0

    @property
    def length_s(self) -> int:
        return sum(length_s for length_s, _ in self.steps)

    @property
    def is_needed(self) -> bool:
        """Whether the start-up runs wherever this problem's jobs go."""
        return self.sure or self.first_s < NEVER_S

    def starts(self, solution: Solution) -> bool:
        return self.is_needed or bool((solution.furnace == self.furnace).any())

    def without_start_up(self) -> "Standby":
        return replace(self, event=NONE, steps=(), sure=False)

    def start_up_draws(self, at_s: float) -> Iterator[Draw]:
        for length_s, kw in self.steps:
            yield at_s, at_s + length_s, kw
            at_s += length_s

    def up(self, from_s: float, to_s: float) -> Iterator[tuple[float, float]]:
        """The parts of this time that are not downtime."""
        for away_s, back_s in self.down:
            if away_s >= to_s:
                break
            if from_s < away_s:
                yield from_s, away_s
            from_s = max(from_s, back_s)
        if from_s < to_s:
            yield from_s, to_s

    def draws(self, solution: Solution, first_s: float, last_s: float) -> Iterator[Draw]:
        ready_s: float | None = self.ready_s
        if self.event != NONE and self.starts(solution):
            yield from self.start_up_draws(at_s := float(solution.times_s[self.event]))
            ready_s = at_s + self.length_s
        if ready_s is not None and ready_s < first_s < NEVER_S:
            yield ready_s, first_s, self.hold_kw
        if self.idle_kw:
            yield from ((*span, self.idle_kw) for span in self.up(first_s, last_s))
