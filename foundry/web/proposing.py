"""From a request to a checked proposal on disk. This is what takes time, and may crash."""

import json
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any

from foundry.api.check import check
from foundry.api.plan import plan
from foundry.api.replan import replan
from foundry.files.atomic import write_files
from foundry.files.schedule import load_schedule
from foundry.model.errors import (
    Fault,
    ImpossibleError,
    InputError,
    InternalError,
    NoScheduleError,
)
from foundry.model.progress import Progress
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.pipeline.compiling import RETIMER, SEARCH
from foundry.pipeline.reasons import ASK, explain
from foundry.replanning.changes import changes_between
from foundry.replanning.handover.day_before import carried_again, has_changed
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import end_of
from foundry.report.plan.outputs import plan_files
from foundry.web.editing.clashes import is_short, short_clash
from foundry.web.editing.draft import Drafted, drafted
from foundry.web.editing.editor import Editor
from foundry.web.editing.events import apply
from foundry.web.editing.going_back import keep_reports, keys_gone_back, schedule_gone_back
from foundry.web.editing.scenario_keys import at, scenario_yaml
from foundry.web.requests import Draft, Request
from foundry.web.store.folder import Folder
from foundry.web.store.versions import (
    PAGE,
    SCENARIO,
    SCHEDULE,
    Record,
    Versions,
    digest_of,
    write_record,
)
from foundry.web.views.plans import day_before, opened, stored_page
from foundry.web.wording import for_the_page, noting, refused

Tell = Callable[[dict[str, Any]], None]
_PLAN_S, _PATIENT_S, _REASONS_S = 30.0, 15.0, 0.5
_QUICK_S, _QUICK_S_PER_JOB = 1.7, 0.012  # so that a day's replan is on the page within 3 s
_GONE_BACK = (
    "What has happened since stays: the heats that have begun, downtime, reports, and the jobs "
    "that were added or cancelled."
)


@dataclass(frozen=True)
class _Edited:
    drafted: Drafted
    scenario: Scenario
    in_force: Schedule | None  # None if the day is planned afresh
    after: Path | None  # the schedule of the day before, if it is then planned from that
    now_s: int | None  # None if it is planned afresh from its start
    titles: list[str]
    notes: list[str]  # what was assumed in editing


def get_ready(on_compiling: Callable[[], None]) -> None:
    """Load what a search needs, so that the first request is as quick as any."""
    import foundry.pipeline.choose
    import foundry.pipeline.retime
    import foundry.pipeline.search  # noqa: F401

    RETIMER.start()  # after an install, it is compiled while the planner looks at the page
    if not SEARCH.start():
        SEARCH.wait(on_compiling)


def propose(root: Path, request: Request, tell: Tell, cancel: Event) -> str:
    """Returns the proposal's id. Raises what `plan` does."""
    versions = Versions(Folder(root), request.day)
    edited = _edited(versions, request)
    robust = request.robust
    if robust is None:
        robust = versions.record(request.back_to or request.base).robust if request.base else None
    if robust is None:
        robust = edited.scenario.for_slips
    seconds = _PLAN_S
    if edited.in_force:
        seconds = _QUICK_S + _QUICK_S_PER_JOB * len(edited.in_force.jobs)
    title = "; ".join(edited.titles) or _plain_title(edited, robust)

    def search(limit_s: float) -> PlanFacts:
        def on_progress(news: Progress) -> None:
            tell({"progress": asdict(news)})

        tell({"title": title, "seconds": limit_s, "currency": edited.scenario.tariff.currency})
        options: dict[str, Any] = {"time_limit_s": limit_s, "robust": robust}
        options |= {"on_progress": on_progress, "cancel": cancel}
        return _searched(edited, options)

    with noting() as warnings, _in_the_pages_words(request):
        try:
            facts = search(request.seconds or seconds)
        except NoScheduleError as error:
            # A short search may end before it has a plan, or has picked out the rules that clash.
            is_clear = isinstance(error, ImpossibleError) and is_short(error.clash)
            if is_clear or request.seconds or seconds >= _PATIENT_S or cancel.is_set():
                raise
            facts = search(_PATIENT_S)
    facts = _with_reasons(facts)
    if request.back_to:  # its report lists what differs from the latest version
        latest = opened(versions, request.base).facts.schedule
        facts = replace(facts, changes=tuple(changes_between(facts.day, latest, facts.schedule)))
    if robust and not facts.robust:
        warnings.append("Stopped before it had made room for slips, so this is a normal plan.")
    proposal, path = versions.new_proposal()
    try:
        _write(versions, edited, facts, path)
    except BaseException:
        shutil.rmtree(path, ignore_errors=True)
        raise
    until_s = end_of(facts)
    record = Record(
        source=request.day.source,
        title="; ".join(edited.titles) or _plain_title(edited, facts.robust),
        made_s=int(time.time()),
        undone_to=request.base,
        robust=facts.robust,
        notes=(*edited.notes, *map(for_the_page, facts.assumptions), *warnings),
        name=facts.day.name,
        currency=facts.day.rates.currency,
        total_cost=round(facts.audit.bill.total_cost, 2),
        late_jobs=facts.summary.late_jobs or 0,
        standstill_min=facts.summary.standstill_min,
        billed_until_s=facts.day.origin_s + until_s if until_s > facts.day.end_s + 3600 else None,
        digest=digest_of(path),
        source_digest=edited.drafted.source_digest,
    )
    write_record(path, record)
    return proposal


def _searched(edited: _Edited, options: dict[str, Any]) -> PlanFacts:
    scenario, in_force = edited.scenario, edited.in_force
    if (
        edited.now_s is None
        and in_force
        and scenario.orders
        and (scenario.pins or scenario.cancelled)
    ):
        # A new plan would make other heats than those that are pinned or cancelled.
        return replan(
            scenario, in_force, scenario.horizon.start, after=edited.after, **options
        ).facts
    if edited.now_s is None:
        return plan(edited.scenario, after=edited.after, **options).facts
    now = datetime.fromtimestamp(edited.now_s, UTC)
    if edited.in_force:
        return replan(edited.scenario, edited.in_force, now, **options).facts
    # A first plan of a day that is running: nothing has been melted, and no heat can have moved.
    facts = replan(edited.scenario, Schedule(jobs=()), now, after=edited.after, **options).facts
    return replace(facts, changes=None, previous_cost=None)


@contextmanager
def _in_the_pages_words(request: Request) -> Iterator[None]:
    try:
        yield
    except NoScheduleError as error:
        if error.clash is None:
            raise
        kind = request.events[-1].kind if request.events else None
        raise type(error)(short_clash(error.clash, kind)) from None


def _edited(versions: Versions, request: Request) -> _Edited:
    versions.require_latest(request.base)
    found = drafted(versions, request.base, request.draft or Draft())
    scenario, titles = _loaded(found), _draft_titles(request)
    day = resolve(scenario)
    start_s = day.origin_s + day.start_s
    before = None if request.after_day_before is False else day_before(versions)
    if not request.base:
        if request.events:
            raise refused("There is no plan to change yet", "Plan the day first.")
        now_s = request.now_s if (request.now_s or 0) > start_s else None
        return _Edited(found, scenario, None, before and before.path, now_s, [], [])
    latest = opened(versions, request.base)
    schedule, notes = latest.facts.schedule, []
    replanned_s = round(schedule.replanned_at.timestamp()) if schedule.replanned_at else 0
    now_s = max(request.now_s or 0, start_s, replanned_s)
    if request.draft and request.draft.anew:
        keep_reports(found.keys, latest.scenario, latest.facts.day, now_s)
    if request.back_to:
        old = drafted(versions, request.back_to, Draft()).keys
        found.keys = keys_gone_back(old, found.keys, schedule, now_s)
        old_schedule = opened(versions, request.back_to).facts.schedule
        schedule = schedule_gone_back(old_schedule, schedule, now_s)
        titles.append(f"Back to version {request.back_to}")
        notes.append(_GONE_BACK)
    if schedule.carried:  # it cannot do without the day before any more
        before = day_before(versions)
    elif not request.after_day_before:
        before = None
    if before and has_changed(scenario, schedule, earlier := load_schedule(before.path)):
        schedule = carried_again(scenario, schedule, earlier)
        titles.append(f"From version {before.version} of {before.date}")
    # The schedule has worked these in, and a job that is gone cannot be waited for.
    listed = {None, *(job.id for job in resolve(scenario, record=schedule).jobs)}
    actuals = [actual for actual in found.keys.pop("actuals", ()) if actual.get("job") in listed]
    found.keys |= {"actuals": actuals} if actuals else {}
    editor = Editor(found.keys, partial(_loaded, found), schedule, now_s, versions.folder)
    titles += filter(None, (apply(editor, event) for event in request.events))
    editor.settle()
    scenario, notes = _loaded(found), [*notes, *editor.notes]
    stops = editor.past.carried and (editor.past.carried.stops or not before)
    if request.afresh and now_s == start_s and not (scenario.actuals or stops):
        return _Edited(found, scenario, None, before and before.path, None, titles, notes)
    return _Edited(found, scenario, editor.schedule, None, now_s, titles, notes)


def _loaded(found: Drafted) -> Scenario:
    """A job's fault is told by its name, since there is no file to look in."""
    if scenario := found.load():
        return scenario
    faults = []
    for fault in found.faults:
        if not fault.file and fault.key[1:] and isinstance(fault.key[1], int):
            entry = at(found.keys, fault.key[:2])
            name = str(at(entry, ("id",)) or at(entry, ("job",)) or at(entry, ("line",)) or "")
            fault = Fault(fault.cause, fault.remedy, name, key=fault.key[2:])
        faults.append(fault)
    raise InputError(*faults)


def _draft_titles(request: Request) -> list[str]:
    draft = request.draft or Draft()
    uploads = (("Orders", draft.orders), ("Prices", draft.prices))
    titles = [f"Read {request.day.source} again"] if draft.anew else []
    titles += [f"{what} from {upload.id.partition('/')[2]}" for what, upload in uploads if upload]
    titles += [f"{name}: {state.replace('-', ' ')}" for name, state in draft.states.items()]
    edits = {
        "Jobs edited": draft.jobs,
        "Casting orders edited": draft.castings,
        "Demand controller changed": draft.controller_kw,
        "Chance of being on time changed": draft.on_time_percent,
    }
    return titles + [title for title, edit in edits.items() if edit is not None]


def _plain_title(edited: _Edited, robust: bool) -> str:
    title = f"{'robust ' * robust}{'replan' if edited.in_force else 'plan'}".capitalize()
    if edited.now_s is None:
        return title
    day = resolve(edited.scenario)
    return f"{title} from {day.clock(edited.now_s - day.origin_s)}"


def _with_reasons(facts: PlanFacts) -> PlanFacts:
    """A search that is stopped or short has no time for them, and points to the command line."""
    if ASK not in (*facts.late_reasons, *facts.overrun_reasons):
        return facts
    late, overrun = explain(facts.day, facts.audit, False, _REASONS_S)
    return replace(facts, late_reasons=late, overrun_reasons=overrun)


def _write(versions: Versions, edited: _Edited, facts: PlanFacts, path: Path) -> None:
    files = plan_files(facts)
    files[SCENARIO] = scenario_yaml(edited.scenario, edited.drafted.keys, versions.folder, path)
    files[PAGE] = json.dumps(stored_page(facts), ensure_ascii=False)
    write_files(path, files)
    with noting():
        verdict = check(path / SCENARIO, path / SCHEDULE)
    if not verdict.valid:
        fault = verdict.violations[0]
        raise InternalError(f"the version's files do not pass the checker: {fault}")
    if abs(verdict.audit.bill.total_cost - facts.audit.bill.total_cost) > 0.01:
        raise InternalError("the version's files give another bill than its plan")
