"""A supply's cap at every instant, kept linear.

Time is cut at the supply's events, and at each interval's edge. Within such a slice the same jobs
melt and hold throughout, so its cap on their energy is a cap on their power.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from foundry.planning.power.events import Events
from foundry.planning.power.program import Term, total
from foundry.planning.problem.constraints import Supply

Slice = tuple[int, int]  # the gap between two events, and an interval


class Slices:
    """The `order` of the events is kept, as in step 2."""

    def __init__(self, events: Events, supply: Supply, order: Sequence[int]) -> None:
        self.events, self.program, self.supply = events, events.program, supply
        self.rank = {event: place for place, event in enumerate(order)}
        self.drawn_kw: dict[Slice, list[Term]] = defaultdict(list)
        points = self._points(order)
        for before, after in pairwise(points):
            events.lag(before, after, 0)
        self.seconds = [events.seconds(*pair) for pair in pairwise(points)]

    def _points(self, order: Sequence[int]) -> Sequence[int]:
        return order

    def cut(
        self, begin: int, end: int, seconds: Mapping[int, Term]
    ) -> Iterator[tuple[Slice, Term]]:
        """The slices of a stretch that has these `seconds` in each interval, in order of time."""
        for gap in range(self.rank[begin], self.rank[end]):
            yield from (((gap, u), s) for u, s in self.seconds[gap].items() if u in seconds)

    def close(self) -> None:
        cap_kw = self.supply.max_kw / self.events.interval_s
        for (gap, interval), drawn_kw in self.drawn_kw.items():
            self.program.at_most(total(drawn_kw), cap_kw * self.seconds[gap][interval])


class FreeSlices(Slices):
    """The solver chooses the order, as in the full MILP: each event is one of as many points."""

    def _points(self, order: Sequence[int]) -> Sequence[int]:
        events, program = self.events, self.program
        lows_s, highs_s, seeds_s = (
            sorted(times_s[event] for event in order)
            for times_s in (events.earliest_s, events.latest_s, events.seed_s)
        )
        points = [*map(events.add, lows_s, highs_s, seeds_s)]
        self.passed: dict[int, list[Term]] = {}  # whether the event is this point or an earlier one
        for event in order:
            own = [self._passed(event, point, place) for place, point in enumerate(points[:-1])]
            self.passed[event] = own = [*own, 1]
            for point, before, now in zip(points, [0, *own], own, strict=False):
                program.at_most(before, now)
                events.lag(event, point, 0, unless=1 - now)
                events.lag(point, event, 0, unless=before)
        for place in range(len(points)):
            program.equal(total(own[place] for own in self.passed.values()), place + 1)
        return points

    def _passed(self, event: int, point: int, place: int) -> Term:
        if self.events.earliest_s[event] > self.events.latest_s[point]:
            return 0
        return self.program.binary(self.rank[event] <= place)

    def cut(
        self, begin: int, end: int, seconds: Mapping[int, Term]
    ) -> Iterator[tuple[Slice, Term]]:
        program, shares = self.program, defaultdict(list)
        for gap, lengths_s in enumerate(self.seconds):
            inside = self.passed[begin][gap] - self.passed[end][gap]
            program.at_most(0, inside)
            for interval in sorted(lengths_s.keys() & seconds.keys()):
                shares[interval].append(share_s := program.variable())
                program.at_most(share_s, lengths_s[interval])
                program.at_most(share_s, self.events.interval_s * inside)
                yield (gap, interval), share_s
        for interval, length_s in seconds.items():
            program.equal(total(shares[interval]), length_s)
