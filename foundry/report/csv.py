"""CSV text in which a name stays a name."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Times are ISO 8601. Text that a spreadsheet would run as a formula gets an apostrophe."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [cell if type(cell) is float else _cell(cell) for cell in row] for row in (header, *rows)
    )
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, str) and value.lstrip().startswith(_STARTS_A_FORMULA):
        return f"'{value}"
    return value
