"""A furnace takes one job at a time."""

from collections.abc import Sequence

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings
from foundry.checking.rules.stays import by_furnace, check_absence, check_overlaps, furnace_stays


def check_furnaces(found: Findings, runs: Sequence[Run]) -> None:
    day = found.day
    for furnace, own in zip(day.furnaces, by_furnace(day, runs), strict=True):
        stays = furnace_stays(own)
        check_overlaps(found, "furnace-overlap", furnace.id, stays)
        if furnace.emptied_s > day.start_s:
            what = f"the time that {furnace.id} is in use from the day before"
            check_absence(found, "furnace-overlap", what, stays, [(-1, furnace.emptied_s)])
