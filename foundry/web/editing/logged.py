"""The furnaces' heat log, as reports of each heat's start, end and energy."""

from datetime import UTC, datetime

from foundry.files.heats.actuals import with_actuals
from foundry.model.actuals import Actual
from foundry.model.heat_log import HeatLogFile, known_at
from foundry.report.words import counted, listing
from foundry.web.editing.draft import table_options
from foundry.web.editing.editor import Editor
from foundry.web.editing.heats import all_jobs
from foundry.web.requests import Logged
from foundry.web.wording import for_the_page, refused


def logged(editor: Editor, event: Logged) -> str:
    assert editor.folder
    path = editor.folder.kept(event.log.id)
    spec = HeatLogFile.model_validate(table_options(event.log.options) | {"file": str(path)})
    jobs = tuple(all_jobs(editor.scenario, editor.day, editor.schedule))
    read, notes = with_actuals(editor.scenario.model_copy(update={"jobs": jobs}), path, spec)
    known = known_at(datetime.fromtimestamp(editor.told_s, UTC), read.actuals)
    heats = {actual.job: actual for actual in known if isinstance(actual, Actual)}
    if others := sorted(heats.keys() - {job.id for job in jobs}):
        notes.append(f"Left out, as this day has no such heats: {listing(others)}.")
    if not (own := heats.keys() - others):
        cause = f"{path.name} has no heat of this day before {editor.clock(editor.told_s)}"
        raise refused(cause, "Check that it is the right log, and what time it is now.")
    for name in sorted(own):
        editor.state(name, **heats[name].model_dump(exclude_unset=True, exclude={"job"}))
    editor.notes += [f"{path.name}: {for_the_page(note)}" for note in notes]
    return f"{counted(len(own), 'heat')} from {path.name}"
