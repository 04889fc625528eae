"""EDIFACT MSCONS load curves, as German, Austrian and Swiss grid operators send them."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from foundry.files.layouts.table import Entry, Quality, Table, table_of
from foundry.files.tables.grid import Grid
from foundry.model.errors import Alert, of_file

_UNITS = {"KWH": "kWh", "KWT": "kW", "MWH": "MWh", "MAW": "MW", "K3": "kvarh", "KVR": "kvar"}
_QUALITIES: dict[str, Quality] = {  # by a quantity's qualifier; any other is doubtful
    **{"220": "", "46": "", "79": "", "136": "", "67": "estimated", "99": "estimated"},
    **{"201": "provisional", "Z18": "provisional", "187": "forecast"},
    **{"20": "missing", "Z30": "missing"},
}
# The qualifiers of DTM, and the formats of a step.
_START, _END, _PERIOD, _STEP, _OFFSET, _OFFSET_HOURS = "163", "164", "324", "672", "735", "ZZZ"
_STEP_UNITS_S = {"805": 3600, "806": 60, "807": 1}
_CANCELLATION = "1"  # a message's function
_OBIS = re.compile(r"(?:(\d)-\d+:)?(\d{1,2})\.(\d{1,2})\.\d")

_Dates = dict[str, list[str]]  # by qualifier: the value and its format


@dataclass
class _Line:
    """One series of one message."""

    place: str
    dates: _Dates  # with those of its place and its message
    code: str = ""
    quantities: list[tuple[list[str], _Dates]] = field(default_factory=list)


def read_mscons(grid: Grid, text: str) -> list[Table]:
    lines = [line for line in _lines(grid, text) if line.quantities and _is_electric(line.code)]
    curves = [line for line in lines if _is_curve(line)]
    if not curves:
        cause = of_file("holds no electricity with a start and an end or a step")
        raise grid.error(cause, "Ask for the load curve (Lastgang) as MSCONS.")
    return [table_of([entry for line in curves for entry in _entries(grid, line)])]


def _lines(grid: Grid, text: str) -> list[_Line]:
    lines: list[_Line] = []
    of_message: _Dates = {}
    of_place: _Dates = {}
    dates: _Dates = {}  # those that a DTM belongs to
    line, place, tag, cancelled = _Line("", {}), "", "", False
    for tag, elements in _segments(grid, text):
        first, second, third = [*elements, [""], [""], [""]][:3]
        if tag == "UNB" and elements[10:11] == [["1"]]:
            grid.notes.append(
                Alert(f"{grid.path.name} is marked as a test. Ask for the real data.")
            )
        elif tag == "UNH":
            dates = of_message = of_place = {}
            cancelled = False
        elif tag == "BGM" and (cancelled := third[0] == _CANCELLATION):
            remedy = "Check that it does not cancel the values that were read."
            grid.notes.append(Alert(f"A cancellation in {grid.path.name} was left out. {remedy}"))
        elif tag == "LOC":
            place = next((part for part in (second[0], second[-1]) if part), "")
            dates = of_place = dict(of_message)
        elif tag == "LIN":
            line = _Line(place, dates := dict(of_place))
            lines += [] if cancelled else [line]
        elif tag == "PIA":
            line.code = ":".join(second[: 1 if ":" in second[0] else 2])
        elif tag == "QTY":
            line.quantities.append(([*first, "", ""][:3], dates := {}))
        elif tag == "DTM" and len(first) > 1:
            dates[first[0]] = [*first[1:], ""]
    if tag not in ("UNT", "UNZ"):
        raise grid.error(of_file("is cut off: its last message does not end"), "Get it again.")
    return lines


def _segments(grid: Grid, text: str) -> Iterator[tuple[str, list[list[str]]]]:
    from pydifact.parser import Parser

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of each directory that it has no schema for
            segments = list(Parser().parse(text.strip()))
    except Exception as error:  # the library lets through whatever a damaged segment raises
        raise grid.error(
            of_file(f"is not valid EDIFACT ({error})"), "Get the file again."
        ) from None
    for segment in segments:
        parts = (each if isinstance(each, list) else [each] for each in segment.elements)
        yield segment.tag, [[str(part or "") for part in each] or [""] for each in parts]


def _is_electric(code: str) -> bool:
    """Gas comes in kWh too, under the medium 7."""
    return not (match := _OBIS.search(code)) or match[1] in (None, "1")


def _is_curve(line: _Line) -> bool:
    """Not so the readings of a register, which have a time and no period."""
    return _STEP in line.dates or any({_END, _PERIOD} & set(own) for _, own in line.quantities)


def _entries(grid: Grid, line: _Line) -> Iterator[Entry]:
    end, offset = None, _offset(line.dates)
    for number, ((qualifier, text, unit), dates) in enumerate(line.quantities, 1):
        quality = _QUALITIES.get(qualifier, "doubtful")
        try:
            start, end = _period(dates, line.dates, end, offset)
            value = "" if quality == "missing" else float(text.replace(",", "."))
        except (KeyError, ValueError, OverflowError):
            cause = f"quantity {number} of {line.code} lacks a number, or times with a UTC offset"
            grid.report(cause, "Get the file again.")
            continue
        name = f"{line.code} of {line.place} ({_unit(line.code, unit)})"
        offset_s = int((start.utcoffset() or timedelta()).total_seconds())
        yield Entry(name, int(start.timestamp()), int(end.timestamp()), value, quality, offset_s)


def _period(
    own: _Dates, of_line: _Dates, before: datetime | None, offset: str
) -> tuple[datetime, datetime]:
    """A quantity without times of its own follows the one before it, by the line's step."""
    if _PERIOD in own:
        both = own[_PERIOD][0]
        return _moment(both[:12], offset), _moment(both[12:], offset)
    if _START in own or before is None:
        before = _moment((of_line | own)[_START][0], offset)
    if _END in own:
        return before, _moment(own[_END][0], offset)
    count, unit = of_line[_STEP][:2]
    return before, before + timedelta(seconds=int(count) * _STEP_UNITS_S[unit])


def _offset(dates: _Dates) -> str:
    """The one that a message gives for all its times."""
    hours = dates.get(_OFFSET_HOURS, [""])[0].lstrip("+")
    return f"+{hours:0>2}" if hours else dates.get(_OFFSET, [""])[0]


def _moment(text: str, offset: str) -> datetime:
    text += offset * text.isdecimal()
    if not re.fullmatch(r"\d{12}(\d\d)?[+-]\d\d(\d\d)?", text):
        raise ValueError(text)
    return datetime.fromisoformat(f"{text[:8]}T{text[8:]}")


def _unit(code: str, written: str) -> str:
    """An OBIS code's quantity tells the kind of power; its type, 4 to 6, a mean and no sum."""
    if not (match := _OBIS.search(code)):
        return _UNITS.get(written, "no unit")
    quantity = int(match[2]) % 20  # each phase has the same twenty again
    kind = "var" if 3 <= quantity <= 8 else "VA" if quantity in (9, 10) else "W"
    if written in _UNITS:
        return _UNITS[written].replace("W", kind)  # reactive energy is often sent as KWH
    if quantity in (11, 12, 13, 14):  # current, voltage, power factor and frequency
        return "no unit"
    return f"k{kind}" + "h" * (int(match[3]) not in (4, 5, 6))
