"""Casting orders in the Day's seconds, and the heats that are made for them."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

from foundry.model.scenario import OrderHeats

Pours = tuple[tuple[str, int], ...]  # order, moulds
ROUNDING_T = 1e-6


@dataclass(frozen=True)
class Order:
    id: str
    alloy: str
    kwh_per_t: float
    pieces: int
    moulds: int
    mould_t: float
    release_s: int
    due_s: int
    line: str | None = None
    # On a line: from, to, and the moulds of each stretch in which it is poured within the horizon.
    poured: tuple[tuple[int, int, float], ...] = ()
    details: tuple[tuple[str, str], ...] = ()

    @property
    def moulds_today(self) -> int:
        """A line stops at the horizon's end."""
        return self.moulds if not self.line else math.floor(sum(m for *_, m in self.poured) + 1e-6)


class Heat(NamedTuple):
    id: str
    alloy: str
    tonnes: float
    pours: Pours = ()  # a line's follow from its heats' tonnes
    line: str | None = None


class Size(NamedTuple):
    """What a furnace can melt for orders."""

    furnace: int
    least_t: float
    most_t: float


@dataclass(frozen=True)
class Castings:
    orders: tuple[Order, ...]
    pattern: OrderHeats
    sizes: tuple[Size, ...]
    reserved: frozenset[str]  # names that no new heat may have

    @cached_property
    def by_id(self) -> dict[str, Order]:
        return {order.id: order for order in self.orders}

    @cached_property
    def on_floor(self) -> tuple[Order, ...]:
        return tuple(order for order in self.orders if not order.line)

    @cached_property
    def most_t(self) -> float:
        return max((size.most_t for size in self.sizes), default=0.0)

    def melted_t(self, order: Order) -> float:
        """For one mould."""
        return order.mould_t * (1 if order.line else 1 + self.pattern.melt_loss_percent / 100)

    def needed_t(self, pours: Iterable[tuple[str, int]]) -> float:
        """Orders that are no longer listed count for nothing."""
        known = ((self.by_id[name], moulds) for name, moulds in pours if name in self.by_id)
        return round(sum(self.melted_t(order) * moulds for order, moulds in known), 6)

    def charge_t(self, needed_t: float) -> float:
        """The least that some furnace melts for so much."""
        able = (size for size in self.sizes if needed_t <= size.most_t + ROUNDING_T)
        return min((max(needed_t, size.least_t) for size in able), default=needed_t)


def heat_number(stem: str, name: str) -> int:
    """Of a heat that is made for this line or alloy; 0 for any other name."""
    found = re.fullmatch(rf"{re.escape(stem[:190])}-(\d{{1,6}})", name)
    return int(found[1]) if found and found[1] == f"{int(found[1]):02}" else 0


def heat_names(stem: str, taken: Collection[str]) -> Iterator[str]:
    names = (f"{stem[:190]}-{number:02}" for number in count(1))
    return (name for name in names if name not in taken)
