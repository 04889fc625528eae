"""A day and its plans, as the page shows them. Times are UTC epoch seconds."""

import json
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from foundry.checking.schedule import audit_schedule
from foundry.files.scenario import load_scenario
from foundry.files.schedule import load_schedule
from foundry.model.calendar import repeats
from foundry.model.errors import FoundryError
from foundry.model.resolving.resolve import day_of_schedule
from foundry.model.scenario import Scenario
from foundry.replanning.handover.day_before import has_changed
from foundry.report.facts import Comparison, PlanFacts
from foundry.report.findings.activities import carried_runs, end_of
from foundry.report.plan.board import board_chart, board_text
from foundry.web.editing.draft import drafted, source_digest
from foundry.web.editing.heats import all_jobs, barred_furnaces
from foundry.web.requests import DayName, Draft
from foundry.web.store.folder import Folder
from foundry.web.store.versions import PAGE, SCENARIO, SCHEDULE, Versions, days_in, digest_of
from foundry.web.wording import for_the_page, html_for_the_page, noting

Json = dict[str, Any]
_DAYS_BACK = 4  # a long weekend


class Opened(NamedTuple):
    scenario: Scenario
    facts: PlanFacts  # the checker's; what only the search knew is in `page`
    page: Json


class DayBefore(NamedTuple):
    date: str
    version: int
    path: Path


def stored_page(facts: PlanFacts) -> Json:
    """page.json: what cannot be worked out again from the scenario and the schedule."""
    page, other = board_text(facts), facts.comparison
    return page | {"comparison": other and vars(other) | {"total_kw": other.total_kw.tolist()}}


def opened(versions: Versions, plan: int | str) -> Opened:
    path = versions.path(plan)
    return _opened(path, digest_of(path), versions.is_intact(plan))


@lru_cache(maxsize=8)
def _opened(path: Path, digest: str, intact: bool) -> Opened:
    """`digest` only tells the cache that the files have changed."""
    with noting():
        scenario, schedule = load_scenario(path / SCENARIO), load_schedule(path / SCHEDULE)
    day = day_of_schedule(scenario, schedule)
    audit = audit_schedule(day, schedule)
    summary = schedule.summary if intact and schedule.summary else audit.figures
    facts = PlanFacts(day, schedule, audit, summary, "auto")
    page = read_page(path) if intact else None
    if page is None:
        return Opened(scenario, facts, stored_page(facts))
    if other := page["comparison"]:
        load_kw = np.array(other["total_kw"])
        facts = replace(facts, comparison=Comparison(**other | {"total_kw": load_kw}))
    return Opened(scenario, facts, page)


def read_page(path: Path) -> Json | None:
    with suppress(OSError, ValueError):
        return dict(json.loads((path / PAGE).read_bytes()))
    return None


def home(folder: Folder) -> Json:
    days: list[Json] = []
    for versions in days_in(folder):
        with suppress(FoundryError):  # opening the day says what is wrong
            record, published = versions.record(versions.latest), versions.published
            own = {"version": versions.latest, "published": published and published.version}
            days.append(record.model_dump() | versions.day.model_dump(mode="json") | own)
    days.sort(key=lambda day: -day["made_s"])
    return folder.contents() | {"folder": str(folder.root), "days": days}


def history(versions: Versions) -> Json:
    records = [{"number": n, **versions.record(n).model_dump()} for n in versions.numbers]
    before, digest = day_before(versions), source_digest(versions) if records else None
    return {
        "versions": records,
        "for_slips": not records and _asks_for_slips(versions),
        "home": versions.folder.said(versions.home),
        "source_changed": digest is not None and digest != records[-1]["source_digest"],
        "day_before": before and {"date": before.date, "version": before.version},
    }


def handover(versions: Versions) -> Json:
    """Whether this day, or the next, was planned from a day before that has since changed."""
    date = versions.day.date
    later = (_on(versions, date + timedelta(days=ahead)) for ahead in range(1, _DAYS_BACK + 1))
    then = next((day for day in later if day.latest), None)
    before = _changed_day_before(versions)
    return {
        "day_before": before and {"date": before.date, "version": before.version},
        "next_day": then.day.date.isoformat() if then and _changed_day_before(then) else None,
    }


def _changed_day_before(versions: Versions) -> DayBefore | None:
    with suppress(FoundryError):  # opening that day says what is wrong
        if (latest := versions.latest) and (before := day_before(versions)):
            # A day that was planned by itself is told only of a plan that came later.
            made_s = _on(versions, before.date).record(1).made_s
            is_newer = made_s > versions.record(1).made_s
            return before if _differs(versions.path(latest), before.path, is_newer) else None
    return None


@lru_cache(maxsize=64)
def _differs(version: Path, before: Path, if_not_carried: bool) -> bool:
    """Every page asks every few seconds, and versions never change."""
    with noting():
        scenario, schedule = load_scenario(version / SCENARIO), load_schedule(version / SCHEDULE)
    if schedule.carried is None:
        return if_not_carried
    return has_changed(scenario, schedule, load_schedule(before))


def _on(versions: Versions, date: object) -> Versions:
    return Versions(
        versions.folder, DayName.model_validate({"source": versions.day.source, "date": date})
    )


def _asks_for_slips(versions: Versions) -> bool:
    with noting(), suppress(FoundryError):  # the inputs' own view says what is wrong
        scenario = drafted(versions, 0, Draft()).load()
        return scenario is not None and scenario.for_slips
    return False


def day_before(versions: Versions) -> DayBefore | None:
    """The scenario's plan of the last few days: the published version, or else the latest."""
    for back in range(1, _DAYS_BACK + 1):
        date = versions.day.date - timedelta(days=back)
        earlier = _on(versions, date)
        if earlier.latest:
            number = published.version if (published := earlier.published) else earlier.latest
            return DayBefore(date.isoformat(), number, earlier.path(number) / SCHEDULE)
    return None


def plan_view(versions: Versions, plan: int | str) -> Json:
    scenario, facts, page = opened(versions, plan)
    day, replanned = facts.day, facts.schedule.replanned_at
    barred = barred_furnaces(scenario, day, facts.schedule)
    pinned = {job.id for job in all_jobs(scenario, day, facts.schedule) if job.pin}
    heats = [
        {
            "id": run.id,
            "furnace": day.furnaces[run.furnace].id,
            "start_s": day.origin_s + run.load[0],
            "unload_s": day.origin_s + run.unload[0],
            "end_s": day.origin_s + run.unload[1],
            "release_s": day.origin_s + day.jobs[run.job].release_s,
            "due_s": day.origin_s + day.jobs[run.job].due_s,
            "pinned": run.id in pinned,
            "barred": barred.get(run.id, {}),
        }
        for run in sorted(facts.audit.runs, key=lambda run: (run.load, run.furnace))
        if run.job is not None and not run.stopped
    ]
    usual = day.jobs[-1] if day.jobs else None
    return {key: value for key, value in page.items() if key not in ("steps", "comparison")} | {
        "details": html_for_the_page(page["details"]),
        "headlines": [each | {"note": for_the_page(each["note"])} for each in page["headlines"]],
        "replanned_s": replanned and day.origin_s + day.seconds(replanned),
        "warnings": tuple(map(for_the_page, day.warnings)),
        "intact": versions.is_intact(plan),
        "violations": [for_the_page(str(violation)) for violation in facts.audit.violations],
        "heats": heats,
        "furnaces": [furnace.id for furnace in day.furnaces],
        "may_be_back": [furnace.id for furnace in day.furnaces if furnace.outages],
        "reported_down": [f.id for f in scenario.furnaces if not all(map(repeats, f.unavailable))],
        "has_peak_charge": any(charge.rule == "peak" for charge in day.rates.charges),
        "other_heats": [  # of the day before, or cut short
            {
                "id": run.id,
                "furnace": day.furnaces[run.furnace].id,
                "start_s": day.origin_s + run.load[0],
                "unload_s": day.origin_s + run.unload[0],
            }
            for run in (*carried_runs(facts), *(run for run in facts.audit.runs if run.stopped))
        ],
        "downtime": {
            f.id: [(day.origin_s + a, day.origin_s + b) for a, b in f.down if a < end_of(facts)]
            for f in day.furnaces
        },
        "alloys": list(scenario.alloys),
        "lines": [line.id for line in day.lines],
        "usual_job": {
            "alloy": usual and usual.alloy,
            "load_min": usual.load_s / 60 if usual else 0,
            "unload_min": usual.unload_s / 60 if usual else 0,
        },
    }


def chart_view(versions: Versions, plan: int | str, width_px: float) -> Json:
    return board_chart(opened(versions, plan).facts, width_px)
