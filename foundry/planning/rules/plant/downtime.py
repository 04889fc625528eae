"""A furnace takes no job while it is unavailable."""

from foundry.model.day import Day
from foundry.planning.problem.constraints import Closure, Origin
from foundry.planning.rules.builder import Builder, listed


def add(day: Day, constraints: Builder) -> None:
    for index, furnace in enumerate(day.furnaces):
        if furnace.down:
            text = f"{furnace.id} is unavailable {listed(day, furnace.down)}"
            constraints.closures.append(Closure(index, furnace.down, Origin("downtime", text)))
