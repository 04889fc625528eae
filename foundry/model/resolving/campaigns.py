"""A line from one emptying of its holder to the next: when it needs metal, and has room for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from foundry.model.day import Job, Line

ROUNDING_T = 1e-9


@dataclass(frozen=True)
class Campaign:
    line: Line  # with this campaign's readings; its start_t makes up for what was called before
    alloy: str | None
    from_s: float
    until_s: float
    pours_orders: bool = False  # then a holder below min_t needs nothing until the line starts

    @property
    def not_before_s(self) -> int:
        """For its first arrival."""
        return int(max([self.from_s, 0, *(at_s for at_s, _ in self.line.arriving)]))

    @property
    def wanted_t(self) -> float:
        """What the holder must have received by its end, start_t included."""
        line, called_t = self.line, self.line.called_by_t(self.until_s)
        is_idle = called_t <= line.called_by_t(self.from_s) and self.until_s < math.inf
        return -math.inf if is_idle else called_t + line.min_t

    def openings_t(self, arrived: Sequence[tuple[int, float]]) -> list[float]:
        """The level less its own jobs and the calls: as it was at first, then by each reading."""
        line = self.line
        openings_t = [line.start_t + sum(tonnes for _, tonnes in line.arriving)]
        for read_s, level_t in line.readings:
            own_t = sum(tonnes for at_s, tonnes in arrived if at_s <= read_s)
            to_come_t = sum(tonnes for at_s, tonnes in line.arriving if at_s > read_s)
            openings_t.append(level_t + line.called_by_t(read_s) - own_t + to_come_t)
        return openings_t

    def needed_s(
        self, openings_t: Sequence[float], own_t: float, arrives_s: float
    ) -> tuple[float, int]:
        """The opening that holds for the metal that follows `own_t`, and when that is needed."""
        opening_t = openings_t[0]
        needed_s = self._last_second_with(opening_t + own_t)
        for (read_s, _), read_t in zip(self.line.readings, openings_t[1:], strict=True):
            if read_s < arrives_s:
                opening_t, anew_s = read_t, self._last_second_with(read_t + own_t)
                # A line that was found dry has needed it since then, or since it was due.
                needed_s = anew_s if anew_s > read_s else min(needed_s, read_s)
        return opening_t, needed_s

    def _last_second_with(self, received_t: float) -> int:
        """At which the line has called for no more than that allows; else the horizon's first."""
        line, tonnes = self.line, received_t - self.line.min_t
        if self.pours_orders:
            tonnes = max(tonnes, line.called_by_t(self.from_s))
        piece = int(np.searchsorted(line.called_t, tonnes + ROUNDING_T, side="right"))
        if piece in (0, len(line.called_t)):
            return int(min(line.called_s[-1 if piece else 0], self.until_s))
        return math.floor(min(_reached_s(line, piece, tonnes + ROUNDING_T), self.until_s))


def campaigns_of(line: Line) -> list[Campaign]:
    starts = [(-math.inf, line.alloy), *line.alloy_changes]
    campaigns: list[Campaign] = []
    for (from_s, alloy), (until_s, _) in zip(starts, [*starts[1:], (math.inf, "")], strict=True):
        own = replace(line, readings=tuple(r for r in line.readings if from_s <= r[0] < until_s))
        if campaigns:
            own = replace(own, start_t=line.called_by_t(from_s), arriving=())
        from_s = max([from_s, *(at_s for at_s, _ in line.arriving if campaigns)])
        campaigns.append(Campaign(own, alloy, from_s, until_s))
    return campaigns


def first_room_s(line: Line, received_t: float, job: Job, not_before_s: int) -> int | None:
    """The job's earliest end, if the holder has received this much before it, start_t included."""
    ends_s = []
    for ahead_s, tonnes in job.taps:
        received_t += tonnes
        surplus_t = received_t - line.holder_t - ROUNDING_T
        piece = int(np.searchsorted(line.called_t, surplus_t))
        if piece == len(line.called_t):
            return None
        at_s = _reached_s(line, piece, surplus_t) if piece else line.called_s[0]
        ends_s.append(max(math.ceil(at_s), not_before_s) + ahead_s)
    return max(ends_s)


def _reached_s(line: Line, piece: int, tonnes: float) -> float:
    ends = slice(piece - 1, piece + 1)
    return float(np.interp(tonnes, line.called_t[ends], line.called_s[ends]))
