"""What the three reports share: a page of cards and sections, and tables as CSV."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from foundry.model.errors import Alert
from foundry.report.csv import csv_text
from foundry.report.draw.svg import Figure
from foundry.report.html import render
from foundry.report.words import number, warning_lines

Rows = list[dict[str, Any]]
Card = tuple[str, str, str, str, str]  # label, value, note, tone and unit
_MOST_ROWS = 40


class Section(NamedTuple):
    heading: str
    lines: Sequence[str] = ()
    figure: Figure | None = None
    table: Sequence[Sequence[str]] = ()  # its headings first
    text_columns: tuple[int, ...] = (0,)
    note: str = ""


def _apart(notes: Sequence[str]) -> tuple[list[str], list[str]]:
    """Those that cast doubt on the whole result, and the others."""
    alerts: list[str] = [note for note in notes if isinstance(note, Alert)]
    return alerts, [note for note in notes if note not in alerts]


def with_notes(text: str, notes: Sequence[str]) -> str:
    alerts, others = _apart(notes)
    return "\n".join([*warning_lines(alerts), text, *(f"Note: {note}" for note in others)])


def note_keys(notes: Sequence[str]) -> dict[str, list[str]]:
    alerts, others = _apart(notes)
    return {"warnings": list(map(str, alerts)), "notes": list(map(str, others))}


def page(
    title: str,
    subtitle: str,
    cards: Sequence[Card],
    sections: Sequence[Section],
    notes: Sequence[str],
) -> str:
    alerts, others = _apart(notes)
    sections = [*sections, Section("What was assumed", others)]
    shown = [each for each in sections if each.lines or each.figure or each.table[1:]]
    return render(
        "history.html", title=title, subtitle=subtitle, alerts=alerts, cards=cards, sections=shown
    )


def rows_section(heading: str, rows: Rows, note: str = "") -> Section:
    """Of a log's rows, each with a reason."""
    table = [
        [f"{row['file']}:{row['line'] or ''}".rstrip(":"), row["job"] or "", row["reason"]]
        for row in rows[:_MOST_ROWS]
    ]
    if more := len(rows) - len(table):
        note = f"And {more:,} more, which --json lists. {note}"
    return Section(
        heading, table=[["Line", "Heat", "Why"], *table], text_columns=(0, 1, 2), note=note
    )


def signed(value: float | None, digits: int = 0) -> str:
    return "+" * (round(value or 0, digits) > 0) + number(value, digits)


def csv_of(rows: Rows) -> str:
    return csv_text([*rows[0]], [[*row.values()] for row in rows])
