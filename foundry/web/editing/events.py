"""What the planner does or reports, as edits to the scenario that a replan then reads."""

from collections.abc import Callable
from typing import Any

from foundry.checking.audit import Run
from foundry.model.carry_over import CARRIED
from foundry.model.day import Line
from foundry.model.fields import as_list
from foundry.report.words import number, power
from foundry.web.editing.downtime import back, down
from foundry.web.editing.draft import tidy_job
from foundry.web.editing.editor import Editor
from foundry.web.editing.heats import barred_furnaces
from foundry.web.editing.logged import logged
from foundry.web.editing.obstacles import obstacles
from foundry.web.requests import Cancel, Event, LateStart, Level, Move, Peak, Rush, Tapped, Unpin
from foundry.web.wording import refused


def apply(editor: Editor, event: Event) -> str:
    """Returns what was done, if anything, in a few words. Raises InputError if it cannot be."""
    editor.told_s = min(event.told_s or editor.now_s, editor.now_s)
    editor.look()
    return _BY_KIND[event.kind](editor, event)


def _move(editor: Editor, move: Move) -> str:
    begun, now_s = editor.past.has_begun(move.job), editor.now_s
    if editor.told_s < now_s and (move.start_s < now_s or begun):
        editor.notes.append(f"{move.job} is not moved after all: it is too late for that now.")
        return ""
    editor.listed(move.job)
    if begun:
        loaded = editor.day.clock(editor.past.runs[move.job].load[0] // 60 * 60)
        cause = f"{move.job} was loaded at {loaded}, before now"
        raise refused(cause, "If it has not really begun, report a late start.")
    if move.start_s < now_s:
        cause = f"{editor.clock(move.start_s)} has passed: it is {editor.clock(now_s)} now"
        raise refused(cause, "Choose a later time.")
    furnace, _ = editor.furnace(move.furnace)
    barred = barred_furnaces(editor.scenario, editor.day, editor.schedule)
    if obstacle := barred.get(move.job, {}).get(move.furnace):
        raise refused(f"{move.furnace} cannot take {move.job}: {obstacle}")
    editor.pin(move.job, {"furnace": move.furnace})
    if move.start_s - editor.day.origin_s < editor.past.not_before_s.get(move.job, 0):
        editor.state(move.job, started=editor.text(move.start_s))  # it can start then after all
    editor.look()
    # A heat that was cut short may need less time than its job says.
    if all(run.id != move.job for run, _ in editor.past.stopped):
        job = next(job for job in editor.day.jobs if job.id == move.job)
        start_s = move.start_s - editor.day.origin_s
        if obstacle := next(obstacles(editor.day, editor.past, job, furnace, start_s), None):
            raise refused(obstacle, "Try another time or furnace.")
    editor.pin(move.job, {"furnace": move.furnace, "start": editor.text(move.start_s)})
    return f"{move.job} pinned to {move.furnace} at {editor.clock(move.start_s)}"


def _unpin(editor: Editor, unpin: Unpin) -> str:
    editor.pin(unpin.job, None)
    return f"{unpin.job} unpinned"


def _level(editor: Editor, level: Level) -> str:
    at_s = level.at_s or editor.told_s
    others = [a for a in editor.keys.get("actuals", ()) if a.get("line") != level.line]
    measured = {"line": level.line, "level_t": level.level_t, "at": editor.text(at_s)}
    editor.keys["actuals"] = [*others, measured]
    return f"The holder of {level.line} has {level.level_t:g} t at {editor.clock(at_s)}"


def _peak(editor: Editor, peak: Peak) -> str:
    others = [actual for actual in editor.keys.get("actuals", ()) if "peak_kw" not in actual]
    at = {"at": editor.text(peak.at_s)} if peak.at_s else {}
    editor.keys["actuals"] = [*others, {"peak_kw": peak.peak_kw, **at}]
    # The same figure, read later, speaks for more of the day.
    known = tuple(actual for actual in editor.schedule.actuals if not hasattr(actual, "peak_kw"))
    editor.schedule = editor.schedule.model_copy(update={"actuals": known})
    return f"The meter's peak today is {power(peak.peak_kw)}"


def _rush(editor: Editor, rush: Rush) -> str:
    day, jobs = editor.day, editor.keys["jobs"]
    job = tidy_job(rush.job) | {"due": editor.text(rush.due_s)}
    taken = {*editor.past.runs, *(own.id for own in day.jobs), *editor.scenario.cancelled}
    if job.get("id") in taken:
        raise refused(f"There is a job {job['id']} already", "Give the order another name.")
    place = len(jobs)
    if line := job.get("line"):
        _list_heats_of(editor, line, job.get("alloy"))
        # A line takes its jobs in the order listed: this one goes before those due later.
        due_s = {own.id: day.origin_s + own.due_s for own in day.jobs}
        later = (
            index
            for index, other in enumerate(jobs)
            if other.get("line") == line and due_s.get(other["id"], 0) > rush.due_s
            if not editor.past.has_begun(other["id"])
        )
        place = next(later, len(jobs))
    jobs.insert(place, job)
    return f"Rush order {job.get('id', '')}, due {editor.clock(rush.due_s)}"


def _list_heats_of(editor: Editor, name: str, alloy: str | None) -> None:
    """Only a replan makes a line heats beside its jobs, and only beside those of their alloy.

    Otherwise those that it was made become jobs too.
    """
    day, jobs = editor.day, editor.keys["jobs"]
    for keys, line in zip(editor.keys.get("lines") or (), day.lines, strict=True):
        if line.id != name or not (names := _made_heats(editor, line)):
            continue
        if keys.get("draw_t_per_h") is None:  # the heats for its orders are made beside any job
            continue
        if editor.past.now_s <= day.start_s or alloy not in (None, keys["heats"].get("alloy")):
            rushed = [job for job in jobs if job.get("line") == name]
            jobs[:] = [job for job in jobs if job not in rushed]
            jobs += [{"id": own, **keys["heats"], "line": name} for own in names]
            alike = {"alloy": keys["heats"]["alloy"]} if keys["heats"].get("alloy") else {}
            jobs += [alike | job for job in rushed]
            editor.notes.append(
                f"The heats of {name} are listed jobs from now on, so their number no longer "
                "follows its holder."
            )


def _made_heats(editor: Editor, line: Line) -> list[str]:
    names = (editor.day.jobs[index].id for index in sorted(line.jobs))
    return [name for name in names if not name.endswith(CARRIED) and editor.listed(name) is None]


def _late(editor: Editor, late: LateStart) -> str:
    planned_s = editor.day.origin_s + _planned(editor, late.job).load[0]
    corrects = any(
        a.get("job") == late.job and a.get("started") for a in editor.keys.get("actuals", ())
    )
    corrects |= any(report.job == late.job and report.started for report in editor.past.reports)
    if editor.now_s <= late.start_s <= planned_s and not corrects:
        cause = f"{late.job} is planned to start at {editor.clock(planned_s)}"
        raise refused(f"{cause}, so that is not late", "Give a later time, or move the heat.")
    editor.state(late.job, started=editor.text(late.start_s))
    if late.start_s >= editor.now_s and late.start_s <= planned_s:
        return f"{late.job} can start from {editor.clock(late.start_s)}"
    tense = "started" if late.start_s < editor.now_s else "starts"
    is_late = late.start_s >= planned_s + 60 and not corrects
    return f"{late.job} {tense}{' late,' * is_late} at {editor.clock(late.start_s)}"


def _tapped(editor: Editor, tapped: Tapped) -> str:
    _planned(editor, tapped.job)
    editor.state(tapped.job, tapped=editor.text(tapped.at_s), delivered_kwh=tapped.kwh)
    if tapped.at_s > editor.now_s:
        return f"{tapped.job} is not tapped before {editor.clock(tapped.at_s)}"
    energy = "" if tapped.kwh is None else f", with {number(tapped.kwh)} kWh"
    return f"{tapped.job} tapped at {editor.clock(tapped.at_s)}{energy}"


def _planned(editor: Editor, name: str) -> Run:
    editor.listed(name)
    if (run := editor.past.runs.get(name)) is None:
        raise refused(f"{name} is not in the plan yet", "Accept the proposal first.")
    return run


def _cancel(editor: Editor, cancel: Cancel) -> str:
    day, keys, name = editor.day, editor.keys, cancel.job
    job, told_s = editor.listed(name), editor.told_s - day.origin_s
    if editor.past.has_begun(name):
        run = editor.past.runs[name]
        if run.unload[0] < told_s:
            raise refused(f"{name} was unloaded at {day.clock(run.unload[0] // 60 * 60)} already")
        if run.load[0] >= told_s:
            editor.state(name, started=editor.text(editor.now_s))  # it was cancelled in time
        else:
            editor.state(name, stopped=editor.text(editor.told_s))
            furnace = day.furnaces[run.furnace].id
            editor.notes.append(f"{name} is in {furnace}: what it drew stays on the bill.")
    editor.pin(name, None)
    made = {line.id for line in day.lines if _made_heats(editor, line)}
    if job is None:
        keys["cancelled"] = [*editor.scenario.cancelled, name]
    else:
        keys["jobs"].remove(job)
    for other in keys["jobs"]:
        if name in (after := as_list(other.get("after"))):
            other["after"] = [first for first in after if first != name]
            editor.notes.append(f"{other['id']} no longer waits for {name}.")
    for own, line in zip(keys.get("lines") or (), day.lines, strict=True):
        if any(day.jobs[index].id == name for index in line.jobs):
            _leave_line(editor, own, made=line.id in made)
    return f"{name} cancelled"


def _leave_line(editor: Editor, line: dict[str, Any], made: bool) -> None:
    if made:
        editor.notes.append(f"{line['id']} is made another heat, if its holder needs one.")
        return
    editor.notes.append(f"No other heat takes its place for {line['id']}.")
    if all(job.get("line") != line["id"] for job in editor.keys["jobs"]) and line.pop(
        "heats", None
    ):
        # Or they would all be made again.
        others = (name for name in editor.scenario.cancelled if not name.startswith(line["id"]))
        editor.keys["cancelled"] = list(others)


_BY_KIND: dict[str, Callable[[Editor, Any], str]] = {
    "move": _move,
    "unpin": _unpin,
    "down": down,
    "back": back,
    "level": _level,
    "peak": _peak,
    "rush": _rush,
    "late": _late,
    "tapped": _tapped,
    "cancel": _cancel,
    "log": logged,
}
