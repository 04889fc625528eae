"""Australia's NEM12 interval data. Its clock is the market's, UTC+10 all year."""

from datetime import datetime, timedelta, timezone

from foundry.files.layouts.table import Entry, Quality, Table, table_of
from foundry.files.tables.grid import Grid
from foundry.model.errors import Fault, InputError, of_file

_MARKET_OFFSET_S = 10 * 3600
_CLOCK = timezone(timedelta(seconds=_MARKET_OFFSET_S))
# By a channel's first letter. The market's "export" E is what the site draws.
_CHANNELS = {"E": "import", "B": "export", "Q": "import", "K": "export"}
# By a quality flag's letter. An E is estimated ahead of a reading, and S and F replace one.
_QUALITIES: dict[str, Quality] = {
    "E": "forecast",
    "S": "estimated",
    "F": "estimated",
    "N": "missing",
}


def read_nem12(grid: Grid, text: str) -> list[Table]:
    from nemreader import NEMFile

    lines = text.strip().split("\n")
    if "NEM13" in lines[0]:
        raise grid.error(
            of_file("is NEM13, which has no intervals"), "Ask your retailer for NEM12 data."
        )
    _check_widths(grid, lines)
    try:
        readings = NEMFile(grid.path).parse_nem_file(lines).readings
    except Exception as error:  # the library lets through whatever a damaged row raises
        raise grid.error(of_file(f"is not valid NEM12 ({error})"), "Download it again.") from None
    entries = []
    for meter, channels in readings.items():
        for channel, values in channels.items():
            for each in values:
                quality = _QUALITIES.get((each.quality_method or "")[:1], "")
                name = f"{channel} {_CHANNELS.get(channel[:1], '')} of {meter} ({each.uom})"
                value = "" if each.read_value is None else each.read_value
                start_s, end_s = _epoch_s(each.t_start), _epoch_s(each.t_end)
                entries.append(Entry(name, start_s, end_s, value, quality, _MARKET_OFFSET_S))
    return [table_of(entries)]


def _check_widths(grid: Grid, lines: list[str]) -> None:
    """The library skips a short day, and cuts a long one, without a word."""
    count = 0
    faults: list[Fault] = []
    for number, line in enumerate(lines, 1):
        cells = line.replace('"', "").split(",")
        if cells[0] == "200":
            step = "".join(cells[8:9]).strip()
            count = 1440 // int(step) if step in ("1", "5", "10", "15", "30", "60") else 0
        elif cells[0] == "300" and not (count and "".join(cells[count + 2 :])[:1].isalpha()):
            cause = "the day does not have the values that its 200 row announces"
            faults += grid.error(cause, "Download the file again.", number).faults
    if faults:
        raise InputError(*faults)


def _epoch_s(moment: datetime) -> int:
    return int(moment.replace(tzinfo=_CLOCK).timestamp())
