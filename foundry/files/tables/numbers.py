"""Numbers in any of the usual spellings."""

import math
import re
from collections.abc import Iterable, Sequence

from foundry.files.tables.cells import UNCALCULATED, Cell
from foundry.files.tables.grid import SAMPLE_ROWS, Grid
from foundry.model.errors import option

NO_VALUE = frozenset(("", "-", "–", "—", "--", "n/a", "n/e", "na", "nan", "null", "none", "#n/a"))
_TIDY = str.maketrans("\u2212\xa0\u202f\u2009\u2019'", "-     ")
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ]\d{{3}})+"
        rf"|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"  # India groups by hundreds
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d\d?)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", r"\."))
}
_NAMES = {".": "point", ",": "comma"}
_USUAL_MARK = {",": ".", ";": ","}  # by separator


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(_value(cell, mark) is not None for mark in ".,")


def read_numbers(grid: Grid, cells: Sequence[Cell], lines: Sequence[int], name: str) -> list[float]:
    """A column's values, with NaN where there is none. One decimal mark holds for all of it."""
    texts = [c for c in dict.fromkeys(cells) if isinstance(c, str) and c.lower() not in NO_VALUE]
    mark = _decimal_mark(grid, texts, cells, lines)
    values = {text: value for text in texts if (value := _value(text, mark)) is not None}
    wrong = set(texts) - values.keys()
    for text, line in zip(cells, lines, strict=True) if wrong else ():
        if isinstance(text, str) and text in wrong:
            cause = f"'{text[:40]}' under '{name}' is not a number"
            if is_number(text):
                cause += f" with a decimal {_NAMES[mark]}, as the others are"
            remedy = "Correct it, or leave the cell empty."
            if text == UNCALCULATED:
                cause = f"the formula under '{name}' was never calculated"
                remedy = "Open the workbook in a spreadsheet program, recalculate it and save it."
            grid.report(cause, remedy, line)
    return [values.get(cell, math.nan) if isinstance(cell, str) else cell for cell in cells]


def rough_numbers(cells: Sequence[Cell]) -> list[float]:
    """As `read_numbers`, but with NaN for whatever is in doubt, and no word of it."""
    texts = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]
    mark = max(".,", key=_proven_marks(texts).count)
    values = {text: value for text in texts if (value := _value(text, mark)) is not None}
    return [values.get(cell, math.nan) if isinstance(cell, str) else cell for cell in cells]


def _value(text: str, mark: str) -> float | None:
    text = text.translate(_TIDY).strip()
    if len(text) > 60 or not _SPELLINGS[mark].fullmatch(text):
        return None
    return float(text.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", "."))


def _proven_marks(cells: Iterable[Cell]) -> list[str]:
    """The mark of each of the first numbers that can be read in one way only."""
    marks = []
    for cell in cells:
        if isinstance(cell, str):
            fitting = [mark for mark in ".," if _value(cell, mark) is not None]
            marks += fitting if len(fitting) == 1 else []
            if len(marks) >= SAMPLE_ROWS:
                break
    return marks


def _decimal_mark(grid: Grid, texts: list[str], cells: Sequence[Cell], lines: Sequence[int]) -> str:
    if grid.spec.decimal:
        return "." if grid.spec.decimal == "point" else ","
    if marks := _proven_marks(texts):
        return max(".,", key=marks.count)
    doubtful = next((text for text in texts if _value(text, ".") != _value(text, ",")), None)
    if doubtful is None:
        return "."
    # Something like 1.400, then. The other columns may settle it, or else the separator.
    shown = "." if "." in doubtful else ","
    elsewhere = set(_proven_marks(cell for row in grid.rows[:SAMPLE_ROWS] for cell in row))
    beside_hundreds = any(text.isdecimal() and len(text) == 3 for text in texts)
    if len(elsewhere) == 1 and not (shown in elsewhere and beside_hundreds):
        mark = elsewhere.pop()
    elif _USUAL_MARK.get(grid.separator) == shown and not beside_hundreds:
        mark = shown
    else:
        grid.report(
            f"'{doubtful}' may be {_value(doubtful, '.'):g} or {_value(doubtful, ','):g}",
            "Name the decimal mark with " + option("decimal", "point") + ", or comma.",
            lines[cells.index(doubtful)],
        )
        return "."
    grid.notes.append(
        f"Assumed a decimal {_NAMES[mark]}, so '{doubtful}' is {_value(doubtful, mark):g}. "
        "If not, give " + option("decimal", "comma" if mark == "." else "point") + "."
    )
    return mark
