"""The load by day and time of day. A year has 35,040 cells, so they are one embedded picture."""

import base64
import struct
import zlib
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from foundry.model.clock import DAY_S
from foundry.report.assess.facts import AssessFacts
from foundry.report.draw import palette
from foundry.report.draw.chart import Chart
from foundry.report.draw.scales import Tick
from foundry.report.draw.svg import Figure, tag
from foundry.report.words import power

_BLUES = ("#f2f7fb", "#9ecae1", "#3182bd", "#08306b")
_OVER = "#ff7a1a"  # stands out on the darkest blue, beside which it mostly lies
_SHADES = 32
_COLOURS = [
    palette.WHITE,
    *(palette.ramp(n / (_SHADES - 1), _BLUES) for n in range(_SHADES)),
    _OVER,
]
_MOST_COLUMNS = 1000


def heat_map(facts: AssessFacts) -> Figure:
    wall_s, interval_s = facts.contract.local.wall_s, facts.tariff.interval_min * 60
    day, of_day_s = np.divmod(wall_s, DAY_S)
    first, day = date(1970, 1, 1) + timedelta(int(day[0])), day - day[0]
    days, top_kw = int(day[-1]) + 1, max(float(facts.load.kw.max()), 1e-9)
    shades = 1 + np.round(np.clip(facts.load.kw / top_kw, 0, 1) * (_SHADES - 1))
    shades[facts.excess_kw > 0] = len(_COLOURS) - 1
    # Where days share a column, or an hour repeats, the highest shows: no overrun is hidden.
    columns = min(days, _MOST_COLUMNS)
    cells = np.zeros((DAY_S // interval_s, columns), np.uint8)
    where = (of_day_s // interval_s, day * columns // days)
    np.maximum.at(cells, where, shades.astype(np.uint8))

    chart = Chart("Load by day and time of day")
    panel = chart.panel(288, (0, days), (24, 0), "Time of day")
    panel.y_axis([(hour, f"{hour:02}:00") for hour in range(0, 25, 4)], grid=False)
    chart.parts.append(
        tag(
            "image",
            href=f"data:image/png;base64,{base64.b64encode(_png(cells)).decode()}",
            x=chart.left,
            y=panel.y(0),
            width=chart.right - chart.left,
            height=panel.y(24) - panel.y(0),
            preserveAspectRatio="none",
            image_rendering="pixelated",
        )
    )
    if days <= _MOST_COLUMNS:
        peaks_kw = np.maximum.reduceat(facts.load.kw, np.searchsorted(day, np.arange(days)))
        for number, kw in enumerate(peaks_kw.tolist()):
            tip = f"{first + timedelta(number):%a %d %b %Y}\npeak {power(kw)}"
            panel.hover((number, number + 1), tip)
    panel.x_axis(_day_ticks(first, days))
    keys = [(power(s * top_kw), palette.ramp(s, _BLUES), "box") for s in (0, 0.25, 0.5, 0.75, 1)]
    chart.legend(keys + [("Above the subscription", _OVER, "box")] * bool(facts.excess_kw.any()))
    return chart.figure()


def _day_ticks(first: date, days: int) -> list[Tick]:
    dates = [(number, first + timedelta(number)) for number in range(days)]
    if days <= 70:
        return [(number + 0.5, f"{day:%d %b}") for number, day in dates[:: days // 12 + 1]]
    months = [(number, day) for number, day in dates if day.day == 1]
    every = next((n for n in (1, 2, 3, 6, 12) if len(months) <= 13 * n), 60)
    return [
        (n, f"{day:%b %Y}") for n, day in months if (day.year * 12 + day.month - 1) % every == 0
    ]


def _png(cells: NDArray[np.uint8]) -> bytes:
    """An indexed-colour PNG; too little to take an imaging library for."""

    def chunk(kind: bytes, body: bytes) -> bytes:
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    height, width = cells.shape
    return (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0))
        + chunk(b"PLTE", b"".join(bytes.fromhex(colour[1:]) for colour in _COLOURS))
        + chunk(b"IDAT", zlib.compress(b"".join(b"\0" + row.tobytes() for row in cells)))
        + chunk(b"IEND", b"")
    )
