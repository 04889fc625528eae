"""Where the rules put their constraints."""

from collections.abc import Sequence

import numpy as np

from foundry.model.day import Day, Mode
from foundry.planning.problem.constraints import (
    NEVER_S,
    NONE,
    Closure,
    Gaps,
    Lag,
    Origin,
    Span,
    Supply,
    Task,
    Window,
)
from foundry.planning.problem.standby import Standby


class Builder:
    """The first resources are the furnaces, and the next the operators, in the Day's order."""

    def __init__(self, day: Day) -> None:
        self.events = 4 * len(day.jobs)
        self.resources = [each.id for each in day.furnaces] + [each.id for each in day.operators]
        self.modes: list[Sequence[Mode]] = [job.modes for job in day.jobs]
        self.kinds = [0] * len(day.jobs)
        self.windows: list[Window] = []
        self.lags: list[Lag] = []
        self.tasks: list[Task] = []
        self.closures: list[Closure] = []
        self.gaps: list[Gaps] = []
        self.supplies: list[Supply] = []
        self.standbys: list[Standby] = []
        # By furnace: the resources of which a melt takes one, and why.
        self.outlets: dict[int, tuple[tuple[int, ...], Origin]] = {}
        self.cap_kw = np.full(len(day.base_kw), np.inf)

    def not_before(self, event: int, at_s: int, origin: Origin) -> None:
        self.windows.append(Window(event, at_s, NEVER_S, origin))

    def new_resources(self, name: str, count: int) -> tuple[int, ...]:
        """A capacity is that many resources, any of which will do."""
        self.resources += [name] * count
        return tuple(range(len(self.resources) - count, len(self.resources)))

    def on_furnaces(
        self, job: int, furnaces: Sequence[int], resources: tuple[int, ...]
    ) -> dict[int, tuple[int, ...]]:
        """The choices of a task that a job has only on these furnaces."""
        return {mode.furnace: resources for mode in self.modes[job] if mode.furnace in furnaces}

    def add_break(
        self, window: Span, length_s: int, resources: tuple[int, ...], origin: Origin
    ) -> None:
        """A task of no job, somewhere inside the window."""
        event, self.events = self.events, self.events + 1
        self.windows.append(Window(event, window[0], window[1] - length_s, origin))
        self.tasks.append(Task(event, event, length_s, {NONE: resources}, origin))


def listed(day: Day, spans: Sequence[Span]) -> str:
    shown = [f"{day.clock(max(from_s, 0))} to {day.clock(to_s)}" for from_s, to_s in spans[:2]]
    return ", ".join(shown) + ", ..." * (len(spans) > 2)
