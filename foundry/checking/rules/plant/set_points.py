"""Set-points are multiples of `set_point_kw`, and none is changed within `set_point_min`."""

from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_KW, Findings

RULES = ("set-point", "set-point-time")


def check_set_points(found: Findings, run: Run) -> None:
    """The end of a melt is no change. The past has what was drawn, which is no set-point."""
    furnace = found.day.furnaces[run.furnace]
    if not furnace.stepped:
        return
    step_kw, since_s = furnace.set_point_kw, run.melt_start_s
    for index, (from_s, to_s, kw) in enumerate(run.melt):
        ahead = to_s > found.past_s
        if ahead and step_kw and (off_kw := abs(kw - step_kw * round(kw / step_kw))) > SLACK_KW:
            message = f"{kw:g} kW is not a multiple of {furnace.id}'s set_point_kw, {step_kw:g}"
            found.add("set-point", message, run.id, from_s, off_kw, "kW")
        if index and abs(kw - run.melt[index - 1][2]) > SLACK_KW:
            least_s = furnace.set_point_s
            message = (
                f"changes power {{}} too soon; {furnace.id}'s set_point_min is {least_s / 60:g}"
            )
            early_s = since_s + least_s - from_s if from_s > found.past_s else 0
            found.excess("set-point-time", message, run.id, from_s, early_s)
            since_s = from_s
