"""An operator works only on shift."""

from foundry.model.day import Day
from foundry.planning.problem.constraints import Closure, Origin
from foundry.planning.rules.builder import Builder, listed
from foundry.planning.rules.crew.operators import resource_of


def add(day: Day, constraints: Builder) -> None:
    for index, operator in enumerate(day.operators):
        if away := operator.off_shift:
            origin = Origin("shifts", f"{operator.id} is off shift or busy {listed(day, away)}")
            constraints.closures.append(Closure(resource_of(day, index), away, origin))
