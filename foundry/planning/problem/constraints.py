"""The constraints that the shop's rules become. Engines read these, and know no rule.

Events are numbered: four for each job, then one for each break. A break is any task of no job:
an operator's rest, or a ladle that the day before still uses. Jobs and breaks are activities.
Times are seconds, as in the Day.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from foundry.arrays import Ints
from foundry.model.day import Mode

NONE = -1  # no job, no furnace, no resource
NEVER_S = 2**29
ROUNDING_KW = 1e-3  # taken off a given draw, so that shares of a full supply still fit into it

Span = tuple[int, int]  # from, to


class Origin(NamedTuple):
    """The rule that a constraint came from."""

    rule: str
    text: str = ""  # in the user's words; empty for what no user could relax


class Job(NamedTuple):
    modes: tuple[Mode, ...]  # at most one on each furnace
    due_s: int
    weight: float
    tail_s: int  # it ends this long after its last event
    origin: Origin
    ladling_s: int = 0  # and holds for this much of that time


class Window(NamedTuple):
    event: int
    earliest_s: int
    latest_s: int
    origin: Origin


class Lag(NamedTuple):
    """`second` comes at least `least_s` after `first`. A most time is a lag the other way."""

    first: int
    second: int
    least_s: int
    origin: Origin


class Task(NamedTuple):
    """Takes one resource from event `begin` until `tail_s` after event `end`."""

    begin: int
    end: int
    tail_s: int
    # The resources that will do, by its job's furnace (NONE for a break). On a furnace
    # that is not listed there is no such task.
    choices: Mapping[int, tuple[int, ...]]
    origin: Origin
    kind: int = 0  # its row and column in a table of gaps
    # Instead, it takes the resource for the length of its job's gap on the furnace, up to `begin`.
    in_gap: bool = False


class Closure(NamedTuple):
    resource: int
    spans: tuple[Span, ...]
    origin: Origin


class Gaps(NamedTuple):
    """The time that a resource needs between one task and the next, by their kinds."""

    resource: int
    table_s: Ints  # kind 0 needs none
    origin: Origin
    kind_before: int  # as if a task of this kind ended at `free_s`
    free_s: int
    kind_after: int = 0  # and one of this kind began at `until_s`
    until_s: int = NEVER_S

    def earliest_s(self, kind: int) -> int:
        return self.free_s + int(self.table_s[self.kind_before, kind])

    def latest_s(self, kind: int) -> int:
        return self.until_s - int(self.table_s[kind, self.kind_after])


@dataclass(frozen=True)
class Supply:
    """Furnaces that draw at most `max_kw` together at every instant."""

    furnaces: tuple[int, ...]
    max_kw: float
    drawn: tuple[tuple[float, float, float], ...]  # from, to, kW: what is already spoken for
    origin: Origin
