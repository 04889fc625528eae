"""How much room to try next. A strength runs from 0, for earlier due times alone, to 1."""

from collections.abc import Callable
from typing import NamedTuple

from foundry.robust.judge import Verdict
from foundry.robust.tuning import ROOM


class Try(NamedTuple):
    strength: float
    learn_from: Verdict | None = None  # the jobs that were late in it get earlier due times
    afresh: bool = False  # not from a solution found before


class Strengths:
    def __init__(self, aim: float, ranked: Callable[[], list[Verdict]]) -> None:
        """`aim` is the share of days on time that is enough."""
        self.aim, self.ranked, self.has_learnt = aim, ranked, False
        self.tried: dict[float, Verdict | None] = {}  # None if the plan itself was too late
        self.raised: set[float] = set()  # those that needed a higher setting

    def note(self, strength: float, verdict: Verdict | None, raised: bool) -> None:
        if verdict or strength not in self.tried:
            self.tried[strength] = verdict
        self.raised |= {strength} if raised else set()

    def next(self) -> Try:
        played = {strength: verdict for strength, verdict in self.tried.items() if verdict}
        if not played:
            return Try(min(self.tried) * ROOM.back_off)
        ranked = self.ranked()
        best = min(played, key=lambda strength: ranked.index(played[strength]))
        return Try(self._cheaper(best)) if played[best].on_time >= self.aim else self._safer(played)

    def _cheaper(self, own: float) -> float:
        """Half-way to the next that was tried, until the two are near."""
        stronger = min((strength for strength in self.tried if strength > own), default=1.0)
        if own in self.raised and stronger - own >= ROOM.near:
            return (own + stronger) / 2
        weaker = max((strength for strength in self.tried if strength < own), default=0.0)
        return own if own - weaker < ROOM.near else (own + weaker) / 2

    def _safer(self, played: dict[float, Verdict]) -> Try:
        """As much room as the day has; then earlier due times and other orders, in turn."""
        if max(self.tried) < 1 and len(played) == len(self.tried):
            return Try(1.0)
        own = max(played, key=lambda strength: (played[strength].on_time > 0.5, strength))
        stronger = min((strength for strength in self.tried if strength > own), default=own)
        if stronger - own >= ROOM.near:
            return Try((own + stronger) / 2)
        self.has_learnt = not self.has_learnt
        return Try(own, learn_from=played[own]) if self.has_learnt else Try(stronger, afresh=True)
