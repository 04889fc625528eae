"""Messages for someone who has the page before them, and no command line."""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from foundry.model.errors import Fault, InputError

# The page's fields for reading a file, by the flag that does the same.
OPTIONS = {
    "column": "Column",
    "where": "Only rows with",
    "unit": "Unit",
    "timezone": "Plant's time zone",
    "file-timezone": "File's time zone",
    "stamps": "A time marks",
    "date-order": "Order in dates",
    "decimal": "Decimal mark",
    "due-time": "Hour due, if only a date",
    "sheet": "Sheet",
    "encoding": "Encoding",
    "register": "Running total",
    "duplicates": "Repeated times",
    "gaps": "Gaps",
    "reactive-column": "Reactive column",
    "subscribed-kw": "Subscribed power",
    "energy-price": "Energy price",
    "without": "Leave out",
}
_REWORDED = (
    (r"\S*_files[/\\][0-9a-f]{16}[/\\]", ""),
    (r" \((as a key, |register: )[^)]*\)", ""),
    (r" or --no-register", ""),
    (r"--no-register", "--register no"),
    (r"--set tariff.energy_price=PRICE", "--energy-price"),
    (r"plan with --robust to allow for them", "a robust plan allows for them"),
    (r"Raise --time-limit", "Search for longer"),
    (r"Keep the job, or say in `actuals` when it stopped", "Keep it, or report it as cancelled"),
    (r"Say in `actuals` when (.*) started", r"Report a late start of \1 first"),
    (r"Move the pin, or say in `actuals` when it started", "Unpin it, or move it"),
    (r"say `stopped` in `actuals` for a melt that is given up", "cancel one of those heats"),
    (r"(?i)add columns: \{(.*): ignore\}", r"give it a heading that is unlike any key"),
    (r"If one of those does, say so: columns: .*", "If one of those does, rename its heading."),
    (r", or name their column: columns: .*", "."),
    (r"add columns: \{.*: tonnes\}", "head it tonnes"),
    (r"add due_time: .* beside file:", "give --due-time"),
    (r"(--[a-z-]+) NAME", r"\1"),
    (r"Correct `actuals`, or say which one stopped", "Report a late start, or cancel one of them"),
    (r"add unit:\.", "give --unit."),
)
_catching = threading.RLock()  # Python's record of warnings is one for all threads


def for_the_page(text: object) -> str:
    said = str(text)
    for pattern, words in _REWORDED:
        said = re.sub(pattern, words, said)
    return re.sub(r"--([a-z-]+)", lambda m: f"“{OPTIONS[m[1]]}”" if m[1] in OPTIONS else m[0], said)


def sentence_on_file(text: str) -> str:
    """A reader's fault is written to follow the file's name, which the page shows apart."""
    if re.match(r"(is|has|holds|cannot|does) ", text):
        return f"The file {text}"
    return text[:1].upper() + text[1:]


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
