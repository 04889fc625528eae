"""What furnaces draw outside their heats, as stretches between events of the linear model."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from foundry.model.events import LOAD, UNLOAD, event_of
from foundry.planning.power.events import Events
from foundry.planning.power.program import Term, is_number, total
from foundry.planning.problem.constraints import NEVER_S, NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution
from foundry.planning.problem.standby import Standby


class Stretch(NamedTuple):
    furnace: int
    begin: int
    end: int
    kw: float


class StandbyModel:
    """`on` says by job whether it goes to the furnace. With `ordered`, the seed's order is kept."""

    def __init__(
        self,
        problem: Problem,
        standby: Standby,
        events: Events,
        seed: Solution,
        on: Mapping[int, Term],
        ordered: bool,
    ) -> None:
        self.problem, self.standby, self.seed, self.on = problem, standby, seed, on
        self.events, self.program, self.ordered = events, events.program, ordered
        self.used: Term = 1
        if standby.first_s == NEVER_S and not any(map(is_number, on.values())):
            self.used = self.program.binary(standby.furnace in seed.furnace) if on else 0
            self.program.at_most(self.used, total(on.values()))
            for chosen in on.values():
                self.program.at_most(chosen, self.used)
        self.starts = 1 if standby.sure else self.used
        for job, chosen in on.items() if standby.event != NONE else ():
            events.lag(standby.event, event_of(job, LOAD), standby.length_s, unless=1 - chosen)

    def stretches(self) -> Iterator[Stretch]:
        standby, events = self.standby, self.events
        ready = None
        if standby.event != NONE and not _is_none(self.starts):
            ready, begun = standby.event, standby.starts(self.seed)
            for length_s, kw in standby.steps:
                begin, ready = ready, events.later(ready, length_s, self.starts, begun)
                yield Stretch(standby.furnace, begin, ready, kw)
        elif standby.ready_s is not None:
            ready = events.fixed(standby.ready_s)
        if _is_none(self.used):
            return
        loads = [(event_of(job, LOAD), chosen) for job, chosen in self.on.items()]
        if standby.first_s < NEVER_S:
            loads.append((events.fixed(standby.first_s), 1))
        first = self._outermost(loads, 1, ready)
        if ready is not None:
            events.lag(ready, first, 0)
            yield Stretch(standby.furnace, ready, first, standby.hold_kw)
        if standby.idle_kw:
            yield from self._idling(first)

    def _idling(self, first: int) -> Iterator[Stretch]:
        standby, events, jobs = self.standby, self.events, list(self.on)
        if self.ordered:
            jobs = sorted(jobs, key=self.problem.ends_s(self.seed).__getitem__)[-1:]
        ends = [
            (events.later(event_of(job, UNLOAD), self.problem.jobs[job].tail_s), self.on[job])
            for job in jobs
        ]
        if standby.first_s < NEVER_S:
            ends.append((events.fixed(standby.last_s), 1))
        last = self._outermost(ends, -1, first)
        events.lag(first, last, 0)
        if self.ordered:
            yield from self._between_downtimes(first, last)
            return
        yield Stretch(standby.furnace, first, last, standby.idle_kw)
        for from_s, to_s in standby.down:
            if events.earliest_s[first] <= from_s and to_s <= events.latest_s[last]:
                yield self._downtime(first, last, from_s, to_s)

    def _between_downtimes(self, first: int, last: int) -> Iterator[Stretch]:
        events, standby = self.events, self.standby
        from_s, to_s = events.seed_s[first], events.seed_s[last]
        for begin_s, end_s in standby.up(from_s, to_s):
            begin = first if begin_s == from_s else events.fixed(begin_s)
            end = last if end_s == to_s else events.fixed(end_s)
            yield Stretch(standby.furnace, begin, end, standby.idle_kw)

    def _downtime(self, first: int, last: int, from_s: int, to_s: int) -> Stretch:
        """It takes the idling off again, if the furnace has jobs on both sides of it."""
        events, program = self.events, self.program
        begin, back = events.fixed(from_s), events.fixed(to_s)
        seeded = events.seed_s[first] <= from_s, events.seed_s[last] >= to_s
        before, after = map(program.binary, seeded)
        events.lag(first, begin, 0, unless=1 - before)
        events.lag(back, first, 0, unless=before + 1 - self.used)
        events.lag(back, last, 0, unless=1 - after)
        events.lag(last, begin, 0, unless=after + 1 - self.used)
        inside = program.binary(all(seeded))
        for each in (before, after):
            program.at_most(inside, each)
        program.at_most(before + after - 1, inside)
        end = events.later(begin, to_s - from_s, inside, all(seeded))
        return Stretch(self.standby.furnace, begin, end, -self.standby.idle_kw)

    def _outermost(self, options: Sequence[tuple[int, Term]], sign: int, unused: int | None) -> int:
        """The earliest of the chosen events, or with a `sign` of -1 the latest.

        If none is chosen it is at `unused`, so that nothing is drawn up to it.
        """
        events, program = self.events, self.program
        seeded = [e for e, on in options if is_number(on) or self._is_seeded(on)]
        best = min(seeded, key=lambda event: sign * events.seed_s[event], default=unused)
        if self.ordered:
            assert best is not None
            return best
        reach = [event for event, _ in options] + ([] if unused is None else [unused])
        low_s = min(events.earliest_s[event] for event in reach)
        high_s = max(events.latest_s[event] for event in reach)
        outer = events.add(low_s, high_s, events.seed_s[reach[0] if best is None else best])
        picks = [program.binary(event == best) for event, _ in options]
        program.equal(total(picks), self.used)
        for (event, chosen), picked in zip(options, picks, strict=True):
            pair = (outer, event)[::sign]
            program.at_most(picked, chosen)
            events.lag(pair[0], pair[1], 0, unless=1 - chosen)
            events.lag(pair[1], pair[0], 0, unless=1 - picked)
        if unused is not None:
            events.lag(outer, unused, 0, unless=self.used)
        return outer

    def _is_seeded(self, chosen: Term) -> bool:
        jobs = (job for job, own in self.on.items() if own is chosen)
        return bool(self.seed.furnace[next(jobs)] == self.standby.furnace)


def _is_none(share: Term) -> bool:
    return is_number(share) and not share
