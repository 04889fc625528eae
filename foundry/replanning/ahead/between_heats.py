"""The start-ups and the attended changeovers that a replan finds begun."""

from collections.abc import Iterator
from dataclasses import replace

from foundry.checking.audit import Run
from foundry.checking.rules.stays import windows_met
from foundry.checking.standby import is_whole
from foundry.model.day import Day, Furnace, Started
from foundry.model.resolving.start_ups import first_open_s
from foundry.replanning.happened.past import Past


def begun_start_ups(day: Day, past: Past) -> Iterator[Started]:
    """One goes on to its end. If downtime or a reported heat is in its way, it is cut short."""
    for started in (started for started in day.started if started.start_s < past.now_s):
        down = windows_met(day.furnaces[started.furnace].down, started.start_s, started.end_s)
        stops_s: list[float] = [from_s for from_s, _ in down]
        stops_s += [r.load[0] for r in past.begun if r.furnace == started.furnace]
        stops_s += [past.now_s] * (not is_whole(day, started))
        if (stop_s := min(stops_s, default=started.end_s)) >= started.end_s:
            yield started
        elif (stop_s := min(stop_s, past.now_s)) > started.start_s:
            steps = tuple((a, min(b, stop_s), kw) for a, b, kw in started.steps if a < stop_s)
            yield replace(started, steps=steps)


def before_first_heat(day: Day, index: int, begun: list[Started], now_s: int) -> Furnace:
    """A furnace that has not been loaded yet, as the rest of the day has it."""
    furnace = day.furnaces[index]
    if done := next((s for s in begun if s.furnace == index and is_whole(day, s)), None):
        return replace(furnace, start_up=None, ready_s=round(done.end_s))
    if (start_up := furnace.start_up) is None or start_up.latest_s is None:
        return furnace
    # If it is too late to sinter within the horizon, that waits for a heat or for the next day.
    soonest_s = first_open_s((*furnace.down, *furnace.unattended), now_s, start_up.length_s)
    is_late = soonest_s > start_up.latest_s
    return replace(furnace, start_up=replace(start_up, latest_s=None)) if is_late else furnace


def begun_changeovers(day: Day, past: Past) -> dict[int, Run]:
    """By furnace, the heat whose attended changeover has begun, though it is not loaded yet."""
    found = {}
    for run in past.runs.values():
        if run.changeover and run.changeover[1] < past.now_s and not past.has_begun(run.id):
            own = [other for other in past.begun if other.furnace == run.furnace]
            last = max(own, key=lambda other: other.load, default=None)
            alloy = last.alloy if last else day.furnaces[run.furnace].alloy
            _, from_s, to_s = run.changeover
            is_needed = 0 < day.changeover_s(alloy, run.alloy) <= to_s - from_s
            if is_needed and (last is None or last.unload[1] <= from_s):
                found[run.furnace] = run
    return found


def with_changeovers_begun(day: Day, begun: dict[int, Run]) -> Day:
    """Such a furnace is ready for the new alloy. For any other, the old one still counts."""
    furnaces, changeovers_s = list(day.furnaces), dict(day.changeovers_s)
    for index, run in begun.items():
        assert run.changeover
        old, both = furnaces[index].alloy, f"{furnaces[index].alloy}\n{run.alloy}"
        changeovers_s |= {
            (both, into): length_s
            for (before, into), length_s in day.changeovers_s.items()
            if before == old and into != run.alloy
        }
        furnaces[index] = replace(furnaces[index], alloy=both, emptied_s=round(run.changeover[2]))
    return replace(day, furnaces=tuple(furnaces), changeovers_s=changeovers_s)
