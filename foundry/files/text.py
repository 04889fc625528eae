"""Decode a user's text file."""

import codecs
import unicodedata
import warnings
from pathlib import Path

from foundry.model.errors import Fault, InputError, ReadingNote, of_file

_MARKS = (  # UTF-32 first: its little-endian mark begins like that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp932", "cp949", "gb18030"]
_RESAVE = "Save it as UTF-8."


def read_text(path: Path, max_bytes: int) -> str:
    """The text, with \\n for every line end. A guessed code page is a ReadingNote warning."""
    if (data := read_bytes(path, max_bytes)).startswith(b"PK\x03\x04"):
        remedy = "A scenario is YAML, which may name an order book, and a schedule is JSON."
        raise InputError(
            Fault(of_file("is a workbook or an archive, not a text file"), remedy, str(path))
        )
    text, note = decode(data, path)
    if note:
        warnings.warn(f"{path.name}: {note}", ReadingNote, stacklevel=2)
    return text


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        if path.is_dir():
            raise InputError(Fault(of_file("is a folder"), "Name a file in it.", str(path)))
        with path.open("rb") as stream:
            data = stream.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(Fault(of_file("does not exist"), "Check the path.", str(path))) from None
    except (OSError, ValueError) as error:
        cause = of_file(f"cannot be read ({getattr(error, 'strerror', error)})")
        raise InputError(Fault(cause, "Check its path and its permissions.", str(path))) from None
    if len(data) > max_bytes:
        cause = of_file(f"is past the limit of {max_bytes:,} bytes")
        raise InputError(Fault(cause, "Check that it is the right file, or split it.", str(path)))
    return data


def decode(data: bytes, path: Path, encoding: str | None = None) -> tuple[str, str]:
    """The text, and a note if its encoding had to be guessed."""
    guess = None
    encoding = encoding or _unicode_form(data) or (guess := _code_page(data))
    try:
        text = data.decode(encoding)
    except LookupError:
        cause = f"'{encoding}' is not an encoding"
        raise InputError(Fault(cause, "Use a name like cp1252.", str(path))) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            Fault(of_file(f"is not valid {encoding} text"), _RESAVE, str(path), line)
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        cause = of_file("is not plain text: it holds a NUL")
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(Fault(cause, "Check that it is the right file.", str(path), line))
    text = tidied(text).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not guess:
        return text, ""
    word = next((word for word in text.split() if not word.isascii()), "")[:40]
    return text, f"It is not UTF-8 and was read as {guess}. If '{word}' is wrong, save it as UTF-8."


def tidied(text: str) -> str:
    """Names that look alike become alike: accents are composed, and no-break spaces plain."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if head[zeros::2].count(0) > len(head) / 4 + head[others::2].count(0):
            return encoding
    # A few stray bytes in UTF-8 are a fault to report, not a sign of another encoding.
    text = data.decode("utf-8", "surrogateescape")
    strays = len(text) - len(data.decode("utf-8", "ignore"))
    sound = len(text) - len(text.encode("ascii", "ignore")) - strays
    return "utf-8" if sound >= strays else None


def _code_page(data: bytes) -> str:
    """Western Windows unless that garbles the text: a few accents cannot tell pages apart."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    best = matches.best()
    if best is None or any(
        "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos + 0.1
        for match in matches
    ):
        return "cp1252"
    return best.encoding
