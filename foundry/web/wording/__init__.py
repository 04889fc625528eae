"""Messages for someone who has the page before them, and no command line."""

import html
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from foundry.model.errors import Fault, InputError, KeyPath, PageField, page_parts, text_of_error
from foundry.web.wording.labels import known_keys, name_of, without_keys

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
# Those of a heat log, whose messages name them in another way.
_LOG_LABELS = {
    "columns": "Headings",
    "rename": "Other names",
    "furnace": "Furnace",
    "clock_ahead_min": "Log's clock is ahead, min",
}
_READING_KEY = re.compile(r"--(?:heats|meter)-key '?(\w+)(?:\.([^=]+))?=([^\s',;]*[^\s',;.])'?")
_TICKED_KEY = re.compile(r"`(\w+): (?:\{([^:`]+): )?([^`}]+)\}?`")
# A version keeps its warnings as plain text, in the terminal's words.
_PLAIN_KEY = re.compile(r"\b(columns|rename|state|rule|period): (?:\{([^:{}]+): )?([\w-]+)\}?")
_PLAIN_FLAG = re.compile(r"(?<![\w'-])--([a-z-]+)(?: [A-Z]{4})?((?: \S+)? \(as a key[^)]*\))?")
_COMMAND = re.compile(r" ?[^.\n]*`foundry [^`]*`[^.\n]*\.")
_PLACES = ("--heats-key", "--meter-key", "scenario", "Scenario")  # which are no files
FILES = "_files"  # holds each upload, in a folder named by its digest
_catching = threading.RLock()  # Python's record of warnings is one for all threads


def for_the_page(message: str | Fault | Exception) -> str:
    if isinstance(message, InputError):
        return "\n".join(map(for_the_page, message.faults))
    if isinstance(message, Fault):
        cause, remedy = map(for_the_page, (message.cause, message.remedy))
        file = "" if message.file in _PLACES else _as_uploaded(_fields_named(message.file))
        line = f", line {message.line}" if file and message.line else ""
        return str(Fault(cause, remedy, ": ".join(filter(None, (file + line, _way(message.key))))))
    text = _COMMAND.sub("", _fields_named(message))
    for spelling in (_READING_KEY, _TICKED_KEY, _PLAIN_KEY):
        text = spelling.sub(_as_field, text)
    return without_keys(_PLAIN_FLAG.sub(_flag_as_field, text))


def html_for_the_page(markup: str) -> str:
    """A report or a part of one. Its style and its script stay as they are."""

    def worded(found: re.Match[str]) -> str:
        if found[1] or not re.search("_|--|`|actuals", found[0]):
            return found[0]
        return html.escape(for_the_page(html.unescape(found[0])))

    return re.sub(r"(?s)(<style.*?</style>|<script.*?</script>|<[^>]*>)|[^<]+", worded, markup)


def _flag_as_field(found: re.Match[str]) -> str:
    label = LABELS.get(found[1].replace("-", "_"))
    return f"“{label}”{(found[2] or '').partition(' (as a key')[0]}" if label else found[0]


def _fields_named(message: str | Exception) -> str:
    return "".join(
        f"“{LABELS[part.key]}”" if isinstance(part, PageField) else part
        for part in page_parts(text_of_error(message))
    )


def _as_field(found: re.Match[str]) -> str:
    key, name, value = found.groups()
    label = (LABELS | _LOG_LABELS).get(key) or name_of(key)
    return f"“{label}” {f'{name}=' if name else ''}{value}"


def _way(key: KeyPath) -> str:
    """Such as "Furnaces, no. 2, Highest power". A report is known by what it says."""
    if key[:1] == ("actuals",):
        return ""
    return ", ".join(
        f"no. {part + 1}"
        if isinstance(part, int)
        else name_of(part)
        if part in known_keys()
        else part
        for part in key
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
