"""A furnace goes down, or is back."""

from foundry.model.calendar import Calendar, repeats
from foundry.model.carry_over import carried_name
from foundry.model.fields import as_list
from foundry.model.scenario import Span
from foundry.web.editing.editor import Editor
from foundry.web.editing.scenario_keys import Keys
from foundry.web.requests import Back, Down
from foundry.web.wording import refused


def down(editor: Editor, event: Down) -> str:
    day, (index, furnace) = editor.day, editor.furnace(event.furnace)
    last_s = max([day.end_s, *(run.unload[1] for run in editor.past.runs.values())])
    # With no end given, no work may wait for the furnace and run on into the next day.
    to_s = event.to_s or int(day.origin_s + last_s) // 3600 * 3600 + 86_400
    if to_s <= event.from_s:
        raise refused("The furnace is back before it is down", "Check the two times.")
    wrong_s = None
    if event.corrects:
        if not (outages := _outages(editor, furnace)):
            raise refused(f"{event.furnace} is not reported down, so there is nothing to correct")
        place, wrong_s, until_s = outages[-1]
        to_s = event.to_s or max(until_s, day.origin_s + day.end_s, event.from_s + 60)
        furnace["unavailable"] = [
            s for i, s in enumerate(as_list(furnace["unavailable"])) if i != place
        ]
    if not event.to_s:
        editor.notes.append(f"{event.furnace} is taken to be down until {editor.clock(to_s)}.")
    _correct_stops(editor, event, index, to_s, wrong_s)
    from_s = _cut_short(editor, event, index, to_s)
    _cut_carried_short(editor, event)
    ends_s = [end_s for _, start_s, end_s in _outages(editor, furnace) if start_s <= to_s < end_s]
    if event.to_s and ends_s:
        editor.notes.append(
            f"{event.furnace} stays down until {editor.clock(max(ends_s))}, "
            "as it was before. To end that sooner, use “Furnace back”."
        )
    span = {"from": editor.text(from_s), "to": editor.text(to_s)}
    furnace["unavailable"] = [*as_list(furnace.get("unavailable") or []), span]
    until = f" to {editor.clock(to_s)}" if event.to_s else ""
    return f"{event.furnace} down from {editor.clock(event.from_s)}{until}"


def _correct_stops(
    editor: Editor, event: Down, furnace: int, to_s: int, wrong_s: int | None
) -> None:
    """An earlier report of this breakdown may have cut a heat short at another time."""
    origin_s, past = editor.day.origin_s, editor.past
    planned = {report.job: report.planned for report in past.reports if report.planned}
    for run, _ in past.stopped:
        at_s = origin_s + run.unload[0]
        if run.furnace != furnace or not (at_s == wrong_s or event.from_s < at_s < to_s):
            continue
        out_s = planned[run.id].unload.start.timestamp() if run.id in planned else at_s
        if origin_s + run.load[0] < event.from_s <= min(max(out_s - 1, at_s), editor.now_s):
            if past.has_begun(run.id) and event.from_s > origin_s + past.runs[run.id].load[0]:
                cause = f"{run.id} was loaded again before {editor.clock(event.from_s)}"
                raise refused(cause, "Check the time, or first report when it started again.")
            editor.state(run.id, stopped=editor.text(event.from_s), kept_kwh=event.kept_kwh)
        elif run.job is not None:
            editor.state(run.id, withdrawn=True)
            editor.notes.append(f"{run.id} was not cut short after all.")
    editor.look()


def _cut_short(editor: Editor, event: Down, furnace: int, to_s: int) -> int:
    """Returns when the furnace is empty. What the plan has loaded since then has not begun."""
    origin_s, from_s, past = editor.day.origin_s, event.from_s, editor.past
    for run in (run for run in past.begun if run.furnace == furnace and not run.stopped):
        if not origin_s + run.load[0] < event.from_s < origin_s + run.unload[1]:
            continue
        if origin_s + run.unload[0] < min(event.from_s + 1, editor.now_s):
            from_s = min(int(origin_s + run.unload[1]), to_s - 1)
            editor.notes.append(f"{run.id} was being unloaded, and is taken to be out in full.")
        elif event.from_s <= editor.now_s:
            editor.state(run.id, stopped=editor.text(event.from_s), kept_kwh=event.kept_kwh or None)
            editor.notes.append(f"{run.id} was in {event.furnace}, and is melted again.")
    return from_s


def _cut_carried_short(editor: Editor, event: Down) -> None:
    """The downtime alone would stop a heat of the day before, but not say what it keeps."""
    if (carried := editor.past.carried) is None or event.from_s > editor.now_s:
        return
    stops_s = {stop.job: stop.at.timestamp() for stop in carried.stops if not event.corrects}
    for heat in (heat for heat in carried.jobs if heat.furnace == event.furnace):
        first_s = max(heat.load.start.timestamp(), carried.start.timestamp())
        if first_s < event.from_s < stops_s.get(heat.id, heat.unload.start.timestamp()):
            stopped = editor.text(event.from_s)
            editor.state(carried_name(heat.id), stopped=stopped, kept_kwh=event.kept_kwh or None)


def back(editor: Editor, event: Back) -> str:
    index, furnace = editor.furnace(event.furnace)
    at_s = event.at_s - editor.day.origin_s
    if not any(from_s <= at_s < to_s for from_s, to_s in editor.day.furnaces[index].outages):
        cause = f"{event.furnace} is not reported down at {editor.clock(event.at_s)}"
        raise refused(cause, "To put its return off, report it down again.")
    spans = list(as_list(furnace.get("unavailable") or []))
    for place, from_s, to_s in reversed(_outages(editor, furnace)):
        if from_s <= event.at_s < to_s:
            ended = spans[place] | {"to": editor.text(event.at_s)}
            spans[place : place + 1] = [ended] if from_s < event.at_s else []
    furnace["unavailable"] = spans
    for outage in editor.past.carried.downtime if editor.past.carried else ():
        is_then = outage.start.timestamp() <= event.at_s < outage.end.timestamp()
        if outage.furnace == event.furnace and is_then:
            furnace["back"] = editor.text(event.at_s)
    return f"{event.furnace} back at {editor.clock(event.at_s)}"


def _outages(editor: Editor, furnace: Keys) -> list[tuple[int, int, int]]:
    """The position, start and end of each dated span. They overlap once a return is put off."""
    day, outages = editor.day, []
    calendar = Calendar(day.zone, day.origin_s, day.start_s)
    for place, keys in enumerate(as_list(furnace.get("unavailable") or [])):
        if not repeats(span := Span.model_validate(keys)):
            ((from_s, to_s),) = calendar.occurrences(span, day.last_s)
            outages.append((place, day.origin_s + from_s, day.origin_s + to_s))
    return outages
