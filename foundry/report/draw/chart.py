"""Charts as plain SVG: panels one above the other, drawn in the data's own units."""

import zlib
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from markupsafe import Markup

from foundry.arrays import Floats, Ints
from foundry.report.draw.palette import GREY, GRID, INK, MUTED, WHITE
from foundry.report.draw.scales import Range, Scale, Tick, nice_ticks
from foundry.report.draw.svg import Figure, Value, shortened, tag, text_width

FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"
WIDTH_PX = 1120
TEXT_PX = 12
LINE_PX = 15
MARKS = ("●", "▲", "■", "◆", "▼", "○", "△", "□", "◇", "▽")  # told apart without colour
Point = tuple[float, float]


class Chart:
    """Each panel, axis and legend goes below the last; `figure` closes the chart."""

    def __init__(self, title: str, width: float = WIDTH_PX, left: float = 64, right: float = 20):
        self.title, self.width = title, width
        self.left, self.right = left, width - right
        self.bottom = 4.0
        self.parts: list[Markup] = []
        self._hatches: dict[str, Markup] = {}

    def panel(self, height: float, x: Range, y: Range, heading: str = "") -> "Panel":
        """`x` runs from left to right and `y` from bottom to top."""
        if heading:
            self.bottom += 36 if self.parts else 26
            self.text(4, self.bottom - 13, heading, fill=INK, font_weight=600, font_size=13)
        top, self.bottom = self.bottom, self.bottom + height
        return Panel(self, Scale(*x, self.left, self.right), Scale(*y, self.bottom, top))

    def text(self, x_px: float, y_px: float, text: str, tip: str = "", **style: Value) -> None:
        self.parts.append(tag("text", text, tip=tip, x=x_px, y=y_px, **style))

    def hatch(self, colour: str, ground: str = WHITE, angle: int = 45) -> str:
        """A striped fill, which needs no colour to be told from a plain one."""
        # Several charts share a page, and a hidden one's patterns do not paint.
        name = f"hatch{zlib.crc32(f'{self.title}{colour}{ground}{angle}'.encode()):x}"
        self._hatches[name] = tag(
            "pattern",
            tag("rect", width=5, height=5, fill=ground),
            tag("rect", width=2, height=5, fill=colour),
            id=name,
            width=5,
            height=5,
            patternUnits="userSpaceOnUse",
            patternTransform=f"rotate({angle})",
        )
        return f"url(#{name})"

    def legend(self, entries: Iterable[tuple[str, str, str]]) -> None:
        """Entries are (label, fill, shape); a shape is box, line, dash, dot or a mark."""
        x_px, y_px = self.left, self.bottom + 18
        for label, fill, shape in entries:
            label = shortened(label, 420, TEXT_PX)
            width = 36 + text_width(label, TEXT_PX)
            if x_px + width > self.right and x_px > self.left:
                x_px, y_px = self.left, y_px + 19
            if shape == "box":
                key = tag("rect", x=x_px, y=y_px - 10, width=16, height=11, rx=2, fill=fill)
            elif shape in MARKS:
                key = tag("text", shape, x=x_px + 4, y=y_px, fill=fill)
            else:
                dashes = {"dash": "5 3", "dot": "2 2"}.get(shape)
                path = f"M{x_px:.1f} {y_px - 4:.1f}h16"
                key = tag("path", d=path, stroke=fill, stroke_width=2, stroke_dasharray=dashes)
            self.parts.append(key)
            self.text(x_px + 21, y_px, label)
            x_px += width
            self.bottom = y_px + 8

    def figure(self) -> Figure:
        height = round(self.bottom + 6)
        svg = tag(
            "svg",
            tag("defs", *self._hatches.values()),
            tag("rect", width=self.width, height=height, fill=WHITE),
            *self.parts,
            xmlns="http://www.w3.org/2000/svg",
            class_="chart",
            viewBox=f"0 0 {self.width:g} {height}",
            width=self.width,
            height=height,
            role="img",
            aria_label=self.title,
            font_family=FONT,
            font_size=TEXT_PX,
            fill=MUTED,
        )
        return Figure(self.title, str(svg))


class Panel:
    """A plot area. What is drawn later lies on top, and nothing is drawn outside it."""

    def __init__(self, chart: Chart, x: Scale, y: Scale) -> None:
        self.chart, self.x, self.y = chart, x, y

    def reaching(self, lower: "Panel") -> "Panel":
        """The area from this panel's top to another's bottom, for what crosses both."""
        return Panel(self.chart, self.x, Scale(0, 1, lower.y.low_px, self.y.high_px))

    def y_axis(self, ticks: Sequence[Tick] | None = None, grid: bool = True) -> None:
        """Labels on the left. Call it before drawing, so that its grid lies below the data."""
        most = max(2, round((self.y.low_px - self.y.high_px) / 45))
        for value, label in nice_ticks(self.y.low, self.y.high, most) if ticks is None else ticks:
            if grid:
                self.level(value, GREY if value == 0 else GRID, width=1)
            self.chart.text(self.x.low_px - 8, self.y(value) + 4, label, text_anchor="end")

    def x_axis(self, ticks: Sequence[Tick] | None = None, label: str = "") -> None:
        """Labels below the panel. Call it before the next panel or legend is added."""
        chart, lines = self.chart, 1
        for value, text in nice_ticks(self.x.low, self.x.high, 10) if ticks is None else ticks:
            x_px = self.x(value)
            chart.parts.append(tag("path", d=f"M{x_px:.1f} {self.y.low_px:.1f}v4", stroke=GREY))
            for row, line in enumerate(text.split("\n"), 1):
                half = text_width(line, TEXT_PX) / 2
                middle = min(max(x_px, half), chart.width - half)
                chart.text(middle, self.y.low_px + 2 + row * LINE_PX, line, text_anchor="middle")
                lines = max(lines, row)
        chart.bottom = self.y.low_px + 6 + lines * LINE_PX
        if label:
            chart.bottom += LINE_PX + 4
            middle = (chart.left + chart.right) / 2
            chart.text(middle, chart.bottom - 5, label, text_anchor="middle")

    def box(self, x: Range, y: Range, fill: str, tip: str = "", **style: Value) -> None:
        """A bar, or a heat map's cell."""
        (left, right), (top, bottom) = sorted(map(self.x, x)), sorted(map(self.y, y))
        if right > left:
            size = {"x": left, "y": top, "width": right - left, "height": bottom - top}
            self.chart.parts.append(tag("rect", tip=tip, fill=fill, **size, **style))

    def hover(self, x: Range, tip: str, y: Range | None = None, **style: Value) -> None:
        """An unseen strip that shows details. Add it after what it describes."""
        self.box(x, y or (self.y.low, self.y.high), "transparent", tip, class_="hover", **style)

    def line(self, points: Iterable[Point], colour: str, width: float = 2, dash: str = "") -> None:
        style: dict[str, Value] = {"stroke_width": width, "stroke_dasharray": dash or None}
        path = self._path(points)
        self.chart.parts.append(tag("path", tip="", d=path, fill="none", stroke=colour, **style))

    def area(self, upper: Sequence[Point], lower: Sequence[Point] | None, fill: str) -> None:
        """Fill between two lines, or with no `lower` between one and zero."""
        if upper:
            floor = lower or [(upper[0][0], 0.0), (upper[-1][0], 0.0)]
            self.chart.parts.append(tag("path", d=self._path([*upper, *floor[::-1]]), fill=fill))

    def dot(self, x: float, y: float, fill: str, tip: str = "", radius: float = 4.5) -> None:
        mark = tag("circle", tip=tip, cx=self.x(x), cy=self.y(y), r=radius, fill=fill, stroke=WHITE)
        self.chart.parts.append(mark)

    def level(self, y: float, colour: str, width: float = 1.5, dash: str = "") -> None:
        """A horizontal line across the panel."""
        self.line([(self.x.low, y), (self.x.high, y)], colour, width, dash)

    def upright(self, x: float, colour: str, width: float = 1.5, dash: str = "") -> None:
        """A vertical line across the panel."""
        self.line([(x, self.y.low), (x, self.y.high)], colour, width, dash)

    def label(
        self, x: float, y: float, text: str, colour: str = INK, anchor: str = "start"
    ) -> None:
        """Text just above a point, on a white halo."""
        self.chart.text(
            self.x(x) + {"start": 5, "middle": 0, "end": -5}[anchor],
            self.y(y) - 6,
            text,
            fill=colour,
            text_anchor=anchor,
            stroke=WHITE,
            stroke_width=3,
            stroke_linejoin="round",
            paint_order="stroke",
            pointer_events="none",
        )

    def _path(self, points: Iterable[Point]) -> str:
        x, y = np.array(list(points), np.float64).reshape(-1, 2).T
        pixels = list(map("{:.1f} {:.1f}".format, self.x.of_all(x), self.y.of_all(y)))
        return "M" + "L".join(b for a, b in pairwise(["", *pixels]) if a != b) if pixels else ""


def stairs(edges: Floats | Ints, values: Floats) -> list[Point]:
    """The corners of a line that holds each value between two edges."""
    firsts = np.flatnonzero(values != np.append(np.nan, values[:-1]))
    corners = np.append(firsts, len(values)).repeat(2)[1:-1]
    return list(zip(edges[corners].tolist(), values[firsts].repeat(2).tolist(), strict=True))
