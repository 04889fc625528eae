"""A version's sheets and workbook, which name it, and mark what is new to the floor."""

import io
from dataclasses import replace
from datetime import datetime

from foundry.model.progress import Change
from foundry.replanning.changes import changes_between
from foundry.report.floor.dispatch import dispatch_page
from foundry.report.times import date_text
from foundry.web.store.versions import Versions
from foundry.web.views.plans import opened

SHEETS, WORKBOOK = "dispatch.html", "schedule.xlsx"


def sheets(versions: Versions, number: int) -> str:
    facts, (edition, changes) = opened(versions, number).facts, _edition(versions, number)
    named = replace(facts.day, name=f"{facts.day.name} · {edition}")
    return dispatch_page(replace(facts, day=named, changes=changes))


def workbook(versions: Versions, number: int) -> bytes:
    """The stored one, since only the search knew all of its summary."""
    import openpyxl

    edition, changes = _edition(versions, number)
    book = openpyxl.load_workbook(versions.path(number) / WORKBOOK)
    for sheet in book:
        sheet.oddHeader.center.text = f"{versions.day.date} · {edition}"
    summary = book["summary"]
    summary["C1"] = edition
    for row in reversed(range(2, summary.max_row + 1)):
        if summary.cell(row, 1).value in ("change", "Replan"):
            summary.delete_rows(row)
    for row, change in enumerate(changes or (), summary.max_row + 1):
        summary.cell(row, 1, "change")
        summary.cell(row, 2, str(change)).data_type = "s"  # a job's name may begin with =
    book.save(content := io.BytesIO())
    return content.getvalue()


def _edition(versions: Versions, number: int) -> tuple[str, tuple[Change, ...] | None]:
    facts, published = opened(versions, number).facts, versions.published
    is_published = published is not None and published.version == number
    at_s = published.at_s if published and is_published else versions.record(number).made_s
    moment = datetime.fromtimestamp(at_s, facts.day.zone)
    state = "published" if is_published else "NOT PUBLISHED, made"
    edition = f"version {number}, {state} {date_text(moment)} {moment:%Y %H:%M}"
    if not (before := versions.floor_had_before(number)):
        return edition, None
    changes = changes_between(facts.day, opened(versions, before).facts.schedule, facts.schedule)
    return f"{edition}, in place of version {before}", tuple(changes)
