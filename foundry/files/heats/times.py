"""A heat log's times as instants: a date beside clock times, midnight, and the clock's changes."""

import re
from contextlib import suppress
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np

from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import Grid, text_of
from foundry.files.tables.numbers import NO_VALUE
from foundry.files.tables.stamps import Stamp, parse_stamp, read_days, serial_date
from foundry.model.clock import DAY_S
from foundry.model.errors import InputError
from foundry.model.heat_log import LONGEST_S, TIMES
from foundry.model.offsets import instants_showing

Times = tuple[float | None, ...]
_BARE_CLOCK = re.compile(r"(\d\d?)[.,]?(\d\d)")


def stamp_of(cell: Cell) -> Stamp | None:
    """Under a time's heading, 14.30, 1430 and a spreadsheet's fraction of a day are times too."""
    if isinstance(cell, str) and re.fullmatch(r"(0|[3-5]\d{4})[.,]\d{3,}", cell):
        cell = float(cell.replace(",", "."))
    if isinstance(cell, float) and 0 <= cell < 1:
        return Stamp(None, round(cell * DAY_S), None)
    if isinstance(cell, float) and 30_000 < cell < 60_000 and (day := serial_date(cell // 1)):
        return Stamp(day[:10], round(cell % 1 * DAY_S), None)
    text = f"{cell:.2f}" if isinstance(cell, float) and cell < 24 else text_of(cell)
    if bare := _BARE_CLOCK.fullmatch(text):
        text = f"{bare[1]}:{bare[2]}"
    return parse_stamp(text) or parse_stamp(serial_date(text) or "")


def read_times(
    grid: Grid, cells: dict[str, list[Cell]], lines: list[int], zone: ZoneInfo, today: int | None
) -> list[tuple[Times, str]]:
    """Each row's times, and what is wrong with them. A log without dates is of the day `today`."""
    keys = [key for key in ("date", *TIMES) if key in cells]
    stamps = {key: [stamp_of(cell) for cell in cells[key]] for key in keys}
    days = _days(grid, stamps, lines)
    if not days and today is None:
        raise grid.error("no column gives the heats' dates", "Add one, headed date.")
    walls_s, faults = np.full((len(lines), len(TIMES)), np.nan), [""] * len(lines)
    in_turn = list(days.values())
    calendar = _Calendar(today, backwards=bool(days) and in_turn[0] > in_turn[-1])
    offsets_s, furnaces = walls_s.copy(), cells.get("furnace", [""] * len(lines))
    for row in range(len(lines)):
        before_s = None
        for key in keys:
            stamp, cell = stamps[key][row], text_of(cells[key][row])
            if stamp is None or (stamp.day not in days if stamp.day else key == "date"):
                if cell.lower() not in NO_VALUE:
                    faults[row] = faults[row] or f"'{cell[:40]}' is not a date or a time"
            elif key == "date":
                calendar.turn_to(days[stamp.day or ""])
            elif stamp.of_day_s is None:
                faults[row] = faults[row] or f"'{cell[:40]}' has no time of day"
            else:
                if stamp.day:
                    wall_s = days[stamp.day] * DAY_S + stamp.of_day_s
                elif before_s is not None:
                    wall_s = before_s + (stamp.of_day_s - before_s + 3600) % DAY_S - 3600
                elif (first_s := calendar.wall_s(stamp.of_day_s, furnaces[row])) is not None:
                    wall_s = first_s
                else:
                    faults[row] = "it has no date"
                    continue
                walls_s[row, TIMES.index(key)] = before_s = wall_s
                if stamp.offset_s is not None:
                    offsets_s[row, TIMES.index(key)] = stamp.offset_s
    if calendar.ran_on:
        grid.notes.append("Read the hours after midnight under the day before's date as its night.")
    instants_s = _instants_s(walls_s, offsets_s, zone)
    return [_judged(row_s, fault) for row_s, fault in zip(instants_s.tolist(), faults, strict=True)]


class _Calendar:
    """Dates a row's first clock time. A date holds for the rows below it, and through its night."""

    def __init__(self, day: int | None, backwards: bool) -> None:
        self.day, self.backwards, self.ran_on = day, backwards, False
        self.latest_s: dict[Cell, int] = {}  # by furnace, since logs may be sorted by it

    def turn_to(self, day: int) -> None:
        if day != self.day:
            self.day, self.latest_s = day, {}

    def wall_s(self, of_day_s: int, furnace: Cell) -> int | None:
        if self.day is None:
            return None
        if self.latest_s.get(furnace, 0) - of_day_s > DAY_S / 2 and not self.backwards:
            of_day_s, self.ran_on = of_day_s + DAY_S, True
        self.latest_s[furnace] = of_day_s
        return self.day * DAY_S + of_day_s


def _days(grid: Grid, stamps: dict[str, list[Stamp | None]], lines: list[int]) -> dict[str, int]:
    """A date that is in no calendar spoils only its own row."""
    first_line: dict[str, int] = {}
    for column in stamps.values():
        for stamp, line in zip(column, lines, strict=True):
            if stamp and stamp.day:
                first_line.setdefault(stamp.day, line)
    dates = [text for text in first_line if _is_a_date(grid, text)]
    at = [first_line[text] for text in dates]

    def close_together(days: dict[str, int]) -> bool:
        return max(days.values()) - min(days.values()) < 4 * len(days)

    said = len(grid.notes)
    days = read_days(grid, dates, at, close_together) if dates else {}
    grid.notes[said:] = [
        note.replace("does the repeated hour fall on a clock change", "are the days close together")
        for note in grid.notes[said:]
    ]
    return days


def _is_a_date(grid: Grid, text: str) -> bool:
    for order in ("dmy", "mdy", "ymd"):
        with suppress(InputError):
            read_days(
                Grid(grid.path, grid.spec.model_copy(update={"date_order": order})), [text], [0]
            )
            return True
    return False


def _instants_s(walls_s: np.ndarray, offsets_s: np.ndarray, zone: ZoneInfo) -> np.ndarray:
    """In the hour that comes twice, a time is the first one unless that puts it out of order."""
    known = ~np.isnan(walls_s)
    first_s, second_s = walls_s.copy(), walls_s.copy()
    first_s[known], second_s[known] = instants_showing(walls_s[known].astype(np.int64), zone)
    stated = ~np.isnan(offsets_s)
    first_s[stated] = second_s[stated] = (walls_s - offsets_s)[stated]
    latest_s = np.full(len(walls_s), -np.inf)
    for column in range(len(TIMES)):
        too_early = first_s[:, column] < latest_s
        first_s[too_early, column] = np.maximum(first_s, second_s)[too_early, column]
        latest_s = np.fmax(latest_s, first_s[:, column])
    return first_s


def _judged(row_s: list[float], fault: str) -> tuple[Times, str]:
    times = [None if np.isnan(at_s) else at_s for at_s in row_s]
    # Many furnaces are charged under power. The heat then counts as loaded when the power comes on.
    if times[1] is not None and times[2] is not None and 0 < times[1] - times[2] < 3 * 3600:
        times[1] = None
    known = [(key, at_s) for key, at_s in zip(TIMES, times, strict=True) if at_s is not None]
    for (first, first_s), (second, second_s) in pairwise(known):
        if second_s < first_s:
            fault = fault or f"its {second} is before its {first}"
    if known[1:] and known[-1][1] - known[0][1] > LONGEST_S:
        fault = fault or f"it lasts {(known[-1][1] - known[0][1]) / 3600:.0f} hours"
    return tuple(times), fault
