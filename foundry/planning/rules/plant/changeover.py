"""A furnace needs time to change from the alloy that it melted last to the next."""

import numpy as np

from foundry.model.day import Day
from foundry.planning.problem.constraints import Gaps, Origin
from foundry.planning.rules.builder import Builder


def add(day: Day, constraints: Builder) -> None:
    alloys = sorted({alloy or "" for pair in day.changeovers_s for alloy in pair})
    kinds = {alloy: kind for kind, alloy in enumerate(alloys, 1)}
    table_s = np.zeros((len(kinds) + 1,) * 2, np.int64)
    for (before, after), seconds in day.changeovers_s.items():
        table_s[kinds[before or ""], kinds[after or ""]] = seconds
    constraints.kinds = [kinds.get(job.alloy or "", 0) for job in day.jobs]
    origin = Origin("changeover", "alloys need their changeover_min")
    for index, furnace in enumerate(day.furnaces if alloys else ()):
        last = kinds.get(furnace.alloy or "", 0)
        constraints.gaps.append(Gaps(index, table_s, origin, last, furnace.emptied_s))
