"""A furnace is empty while it is unavailable."""

from collections.abc import Sequence

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings
from foundry.checking.rules.stays import by_furnace, check_absence, furnace_stays


def check_downtime(found: Findings, runs: Sequence[Run]) -> None:
    for furnace, own in zip(found.day.furnaces, by_furnace(found.day, runs), strict=True):
        what = f"the downtime of {furnace.id}"
        check_absence(found, "downtime", what, furnace_stays(own), furnace.down)
