"""The errors a user can act on. The command line turns each kind into its exit code.

A message is plain text, or a `Wording` where the terminal and the page must say it differently.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Self

KeyPath = tuple[str | int, ...]  # the way to a value in a document, such as ("jobs", 3, "due")
NO_VALUE_AT_START = (
    "the series has no value at the start of the period it must cover. "
    "Add a value from that time or earlier."
)


@dataclass(frozen=True)
class PageField:
    """The page's field for an option. The page knows its label."""

    key: str


class Wording(str):
    """The terminal's words, and in `page` what the page says instead, which may be nothing.

    Join it to other text with +. An f-string keeps only the terminal's words.
    """

    page: tuple[str | PageField, ...]

    def __new__(cls, terminal: str, *page: str | PageField) -> Self:
        wording = super().__new__(cls, terminal)
        wording.page = page
        return wording

    def __add__(self, other: str) -> "Wording":
        return Wording(f"{self}{other}", *self.page, *page_parts(other))

    def __radd__(self, other: str) -> "Wording":
        return Wording(f"{other}{self}", *page_parts(other), *self.page)


class Alert(Wording):
    """A note that casts doubt on the whole result, so it is a warning at the head of each output.

    Wrap the finished text, remedy included: joining an Alert to more text gives a plain note.
    """

    def __new__(cls, text: str, *page: str | PageField) -> Self:
        return super().__new__(cls, text, *(page or page_parts(text)))


SEARCH_LONGER = Wording("Raise --time-limit", "Search for longer")


def page_parts(text: str) -> tuple[str | PageField, ...]:
    return text.page if isinstance(text, Wording) else (text,)


def text_of_error(error: Exception | str) -> str:
    """Unlike str(), this keeps a `Wording`. A warning is an Exception too."""
    text = error.args[0] if isinstance(error, Exception) and error.args else error
    return text if isinstance(text, Wording) else str(error)


def flag(key: str, value: str = "") -> Wording:
    """An option: a flag in the terminal, and a field on the page, which needs no placeholder."""
    terminal = f"--{key.replace('_', '-')} {value}".rstrip()
    return Wording(terminal, PageField(key), "" if value in ("", "NAME", "ZONE") else f" {value}")


def option(key: str, value: str) -> Wording:
    """A reading option that a scenario can also give."""
    return flag(key, value) + Wording(f" (as a key, {key}: {value})")


def of_file(cause: str) -> Wording:
    """A cause such as "is empty": the page may not show the file's name before it."""
    return Wording(cause, f"the file {cause}")


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where it is, its cause and its remedy."""

    cause: str
    remedy: str = ""
    file: str = ""  # or the option that is at fault
    line: int | None = None  # a line of text, or a row of a sheet
    key: KeyPath = ()

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.key)
        text = ": ".join(part for part in (place, key.lstrip("."), self.cause) if part)
        return f"{text.rstrip('.')}. {self.remedy}" if self.remedy else text


class FoundryError(Exception):
    """Base of the errors whose message is written for the user."""


class InputError(FoundryError, ValueError):
    """Bad input, with all its faults together."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


@dataclass(frozen=True)
class Clash:
    verdict: str
    rules: tuple[str, ...]  # the likeliest causes first

    def listed(self, remedy: str, heading: str = "These clash:") -> str:
        return "\n".join([f"{self.verdict} {heading}", *(f"  - {r}" for r in self.rules), remedy])


class NoScheduleError(FoundryError):
    """With the rules that clash, if the search has picked them out."""

    def __init__(self, message: str = "", clash: Clash | None = None) -> None:
        super().__init__(message)
        self.clash = clash


class ImpossibleError(NoScheduleError):
    """It is proven that no schedule keeps the rules; the message says which."""


class NothingFoundError(NoScheduleError):
    """The search ended without a schedule, and without a proof that there is none."""


class InternalError(RuntimeError):
    """A fault in the program itself left it without a result. Its cause is chained to it."""


class ReadingNote(UserWarning):
    """Something that was assumed while reading a file."""


class ReadingAlert(ReadingNote):
    """The ReadingNote of an `Alert`."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else the choices."""
    names = {name.casefold(): name for name in known}
    if close := get_close_matches(word.casefold(), names, n=1, cutoff=0.7):
        return f"Did you mean '{names[close[0]]}'?"
    if not names:
        return "None is defined."
    return f"Choose from: {', '.join(list(names.values())[:20])}{', ...' * (len(names) > 20)}."
