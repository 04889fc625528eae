"""From the start of melting to the start of unloading, an attended furnace has someone on shift."""

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings
from foundry.checking.rules.stays import windows_met


def check_attended(found: Findings, run: Run) -> None:
    furnace = found.day.furnaces[run.furnace]
    from_s, to_s = run.melt_start_s, run.unload[0]
    for away_s, back_s in windows_met(furnace.unattended, from_s, to_s):
        message = f"is in {furnace.id} for {{}} with none of its operators on shift"
        at_s = max(from_s, away_s)
        # Once the crew has left, nobody can empty the furnace before they are back.
        found.excess("attended", message, run.id, at_s, min(to_s, back_s) - at_s, at_s + 1)
