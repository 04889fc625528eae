"""Messages for someone who has the page before them, and no command line."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from foundry.model.errors import Fault, InputError, PageField, page_parts, text_of_error

# The page's fields for reading a file, by their keys.
LABELS = {
    "column": "Column",
    "where": "Only rows with",
    "unit": "Unit",
    "timezone": "Plant's time zone",
    "file_timezone": "File's time zone",
    "stamps": "A time marks",
    "date_order": "Order in dates",
    "decimal": "Decimal mark",
    "due_time": "Hour due, if only a date",
    "sheet": "Sheet",
    "register": "Running total",
    "duplicates": "Repeated times",
    "gaps": "Gaps",
    "reactive_column": "Reactive column",
    "subscribed_kw": "Subscribed power",
    "energy_price": "Energy price",
    "without": "Leave out",
}
FILES = "_files"  # holds each upload, in a folder named by its digest
_catching = threading.RLock()  # Python's record of warnings is one for all threads


def for_the_page(message: str | Fault | Exception) -> str:
    if isinstance(message, InputError):
        return "\n".join(map(for_the_page, message.faults))
    if isinstance(message, Fault):
        cause, remedy, file = map(for_the_page, (message.cause, message.remedy, message.file))
        return str(Fault(cause, remedy, _as_uploaded(file), message.line, message.key))
    return "".join(
        f"“{LABELS[part.key]}”" if isinstance(part, PageField) else part
        for part in page_parts(text_of_error(message))
    )


def _as_uploaded(file: str) -> str:
    parts = Path(file).parts
    return "/".join(parts[parts.index(FILES) + 2 :]) if FILES in parts[:-2] else file


def refused(cause: str, remedy: str = "") -> InputError:
    return InputError(Fault(cause if remedy else f"{cause}.", remedy))


@contextmanager
def noting() -> Iterator[list[str]]:
    """The warnings of what is done inside. The list is filled at its end."""
    notes: list[str] = []
    with _catching, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("always", RuntimeWarning)
        try:
            yield notes
        finally:
            notes += dict.fromkeys(for_the_page(warning.message) for warning in caught)
