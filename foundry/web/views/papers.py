"""A version's sheets and workbook, which name it, and mark what is new to the floor."""

import io
import re
from dataclasses import replace
from datetime import datetime
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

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
    edition, changes = _edition(versions, number)
    head = f"<headerFooter><oddHeader>{versions.day.date} · {edition}</oddHeader></headerFooter>"
    content = io.BytesIO()
    with (
        ZipFile(versions.path(number) / WORKBOOK) as stored,
        ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as book,
    ):
        texts = re.findall("<si>(.*?)</si>", stored.read("xl/sharedStrings.xml").decode(), re.S)
        for name in stored.namelist():
            part = stored.read(name)
            if name == "xl/worksheets/sheet1.xml":
                part = _summary(part.decode(), texts, edition, changes or ()).encode()
            book.writestr(name, part.replace(b"</worksheet>", f"{head}</worksheet>".encode()))
    return content.getvalue()


def _summary(sheet: str, texts: list[str], edition: str, changes: tuple[Change, ...]) -> str:
    """With these changes in place of those against the version before it."""

    def cell(place: str, text: str) -> str:
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'

    def kept(row: re.Match[str]) -> str:
        return "" if texts[int(row[1])] in ("<t>change</t>", "<t>Replan</t>") else row[0]

    first = 1 + max(map(int, re.findall(r'<row r="(\d+)"', sheet)))
    rows = (
        f'<row r="{row}">{cell(f"A{row}", "change")}{cell(f"B{row}", str(change))}</row>'
        for row, change in enumerate(changes, first)
    )
    sheet = re.sub(r'<row [^>]*><c r="A\d+" t="s"><v>(\d+)</v>.*?</row>', kept, sheet)
    named = rf'\1 t="inlineStr"><is><t>{edition}</t></is></c>'
    sheet = re.sub(r'(<c r="C1" s="\d+")[^>]*?(?:/>|>.*?</c>)', named, sheet, count=1)
    sheet = re.sub("<dimension [^>]*>", "", sheet)
    return sheet.replace("</sheetData>", f"{''.join(rows)}</sheetData>")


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
