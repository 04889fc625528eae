"""A cold furnace or a new lining is started up, whole and once, before its first loading."""

from collections.abc import Sequence

from foundry.checking.audit import Run
from foundry.checking.rules.findings import Findings
from foundry.checking.rules.stays import Stay, by_furnace, check_absence
from foundry.checking.standby import is_whole
from foundry.model.day import Furnace, Started, StartUp


def check_start_ups(found: Findings, runs: Sequence[Run], start_ups: Sequence[Started]) -> None:
    day = found.day
    for index, (furnace, own) in enumerate(zip(day.furnaces, by_furnace(day, runs), strict=True)):
        whole: Started | None = None
        for started in (started for started in start_ups if started.furnace == index):
            if whole is None and is_whole(day, started):
                whole = started
            else:
                message = f"{furnace.id} {_wrong(furnace, twice=whole is not None)}"
                found.add("start-up", message, None, started.start_s, settled_s=started.end_s)
        ready_s = whole.end_s if whole else furnace.ready_s
        if own and ready_s is not None:
            message, load_s = f"is loaded {{}} before {furnace.id} is started up", own[0].load[0]
            found.excess("start-up", message, own[0].id, load_s, ready_s - load_s, load_s + 1)
        if furnace.start_up and whole:
            _check_time(found, furnace, furnace.start_up, whole, bool(own))
        elif furnace.start_up and own:
            message = f"is loaded into {furnace.id}, which has had no {furnace.start_up.name}"
            found.add("start-up", message, own[0].id, own[0].load[0], settled_s=own[0].load[0] + 1)
        elif furnace.start_up and furnace.start_up.latest_s is not None:
            # A replan that has nothing left to plan records the day as it was.
            message = f"the new lining of {furnace.id} is not sintered"
            found.add("start-up", message, settled_s=day.end_s)


def _wrong(furnace: Furnace, twice: bool) -> str:
    if furnace.start_up is None:
        return "is started up, but needs no start-up"
    steps = ", then ".join(f"{s / 60:g} min at {kw:g} kW" for s, kw in furnace.start_up.steps)
    return (
        "is started up twice" if twice else f"needs a {furnace.start_up.name} of {steps}, unbroken"
    )


def _check_time(
    found: Findings, furnace: Furnace, needed: StartUp, started: Started, used: bool
) -> None:
    day, start_s = found.day, started.start_s
    what, begun_s = f"the {needed.name} of {furnace.id}", start_s + 1
    early_s = max(day.start_s, furnace.emptied_s) - start_s
    found.excess("start-up", f"{what} begins {{}} too early", None, start_s, early_s, begun_s)
    stays = [Stay(start_s, started.end_s, what, None, begun_s)]
    check_absence(found, "downtime", "its downtime", stays, furnace.down)
    check_absence(found, "attended", "a time with nobody on shift", stays, furnace.unattended)
    if not used and needed.name == "cold start":
        message = f"{furnace.id} is started up, but gets no heat"
        found.add("start-up", message, None, start_s, settled_s=begun_s)
    if needed.latest_s is not None and found.past_s < day.start_s:  # a replan does what it can
        message = f"{what} begins {{}} too late to be done by {day.clock(day.sure_end_s)}"
        found.excess("start-up", message, None, start_s, start_s - needed.latest_s)
