"""The errors a user can act on. The command line turns each kind into its exit code."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

KeyPath = tuple[str | int, ...]  # the way to a value in a document, such as ("jobs", 3, "due")


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where it is, its cause and its remedy."""

    cause: str
    remedy: str = ""
    file: str = ""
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


class ImpossibleError(FoundryError):
    """It is proven that no schedule keeps the rules; the message says which."""


class NothingFoundError(FoundryError):
    """The search ended without a schedule, and without a proof that there is none."""


class InternalError(RuntimeError):
    """A fault in the program itself left it without a result. Its cause is chained to it."""


class ReadingNote(UserWarning):
    """Something that was assumed while reading a file."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else the choices."""
    names = {name.casefold(): name for name in known}
    if close := get_close_matches(word.casefold(), names, n=1, cutoff=0.7):
        return f"Did you mean '{names[close[0]]}'?"
    if not names:
        return "None is defined."
    return f"Choose from: {', '.join(list(names.values())[:20])}{', ...' * (len(names) > 20)}."
