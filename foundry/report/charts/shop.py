"""The supplies and the lines' holders in a plan's figure."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.checking.audit import Holder
from foundry.report.charts.gantt import day_before_fill, draw_grid
from foundry.report.draw import palette
from foundry.report.draw.chart import Chart, Panel, Point, stairs
from foundry.report.draw.scales import Range, Tick
from foundry.report.draw.svg import shortened
from foundry.report.facts import PlanFacts
from foundry.report.findings.supplies import SupplyLoad
from foundry.report.times import span_text
from foundry.report.words import duration, power, tonnes

_PANEL_PX = 76
_HEADROOM = 1.08
_MOST_STRIPS = 400
_METAL = "#f6dfc4"
_STANDSTILL = "#e9b4c1"


class ShopChart:
    """Draws panels into a chart, and remembers what its legend must explain."""

    def __init__(self, facts: PlanFacts, chart: Chart, window: Range, ticks: Sequence[Tick]):
        self.day, self.chart, self.window, self.ticks = facts.day, chart, window, ticks
        self.legend: list[tuple[str, str, str]] = []

    def holder_panel(self, holder: Holder) -> Panel:
        line = self.day.lines[holder.line]
        heading = f"Holder of {_short(line.id)}, t"
        if holder.stood_still:
            heading += f": the line stands still for {duration(holder.stood_still_s)}"
        low_t = min(float(holder.level_t.min()), 0.0)
        high_t = max(float(holder.level_t.max()), line.holder_t) * _HEADROOM
        panel = self._panel(heading, (low_t, high_t))
        points = self._levels(holder)
        panel.area(points, None, _METAL)
        for span in holder.stood_still:
            panel.box(span, (low_t, high_t), _STANDSTILL)
            self.legend.append(("Line stands still", _STANDSTILL, "box"))
        self._limits(panel, [line.min_t, line.holder_t], "{:,g}")
        panel.line(points, palette.VERMILION, width=1.5)
        self.legend.append(("Holder's level", palette.VERMILION, "line"))
        slopes = [(start, end) for start, end in pairwise(points) if end[0] > start[0]]
        if len(slopes) <= _MOST_STRIPS:
            for (from_s, from_t), (to_s, to_t) in slopes:
                tip = (
                    f"{line.id}, {span_text(self.day, from_s, to_s)}\n"
                    f"From {tonnes(from_t)} to {tonnes(to_t)}\n"
                    f"Limits {tonnes(line.min_t)} and {tonnes(line.holder_t)}"
                )
                panel.hover((from_s, to_s), tip, data_line=line.id)
        return panel

    def supply_panel(self, load: SupplyLoad) -> Panel:
        supply = load.supply
        heading = f"Supply {_short(supply.id)}, kW at each instant"
        if supply.max_melting:
            heading += f" (at most {supply.max_melting} melting)"
        top_kw = max(load.peak_kw, load.rating_kw or 1.0)
        panel = self._panel(heading, (0, top_kw * _HEADROOM))
        steps = np.flatnonzero(
            (load.edges_s[1:] > self.window[0]) & (load.edges_s[:-1] < self.window[1])
        )
        fills = [day_before_fill(self.chart), *map(palette.furnace_colour, supply.furnaces)]
        tops_kw = np.vstack([load.carried_kw, load.furnace_kw]).cumsum(axis=0)
        for fill, kw in reversed(list(zip(fills, tops_kw, strict=True))):
            if kw[steps].any():
                panel.area(_stairs(load.edges_s, kw, steps), None, fill)
        if load.carried_kw[steps].any():
            self.legend.append(("From the day before", fills[0], "box"))
        if load.rating_kw:
            self._limits(panel, [supply.max_kw], "{:,.0f}")
        else:
            panel.y_axis(grid=False)
        self._hover_supply(panel, load, steps)
        return panel

    def _panel(self, heading: str, values: Range) -> Panel:
        panel = self.chart.panel(_PANEL_PX, self.window, values, heading)
        draw_grid(panel, self.ticks)
        panel.level(0, palette.GREY, width=1)
        return panel

    def _limits(self, panel: Panel, limits: list[float], form: str) -> None:
        """The limits are the axis's ticks; 0 is one too if there is room for it."""
        values = sorted({*limits, 0.0}, reverse=True)
        apart = [low for high, low in pairwise(values) if panel.y(low) - panel.y(high) >= 13]
        panel.y_axis([(value, form.format(value)) for value in (values[0], *apart)], grid=False)
        for limit in limits:
            panel.level(limit, palette.ALERT, width=1.3, dash="6 3")
        self.legend.append(("Limit", palette.ALERT, "dash"))

    def _levels(self, holder: Holder) -> list[Point]:
        """The level inside the window, from edge to edge."""
        from_s, to_s = self.window
        first_t, last_t = np.interp(self.window, holder.at_s, holder.level_t).tolist()
        points = zip(holder.at_s.tolist(), holder.level_t.tolist(), strict=True)
        return [(from_s, first_t), *(p for p in points if from_s < p[0] <= to_s), (to_s, last_t)]

    def _hover_supply(self, panel: Panel, load: SupplyLoad, steps: Ints) -> None:
        """Where steps are too many to point at, a strip tells of its highest."""
        supply, edges_s, total_kw = load.supply, load.edges_s, load.total_kw
        rating = f" of {power(supply.max_kw)}" if load.rating_kw else ""
        for strip in np.array_split(steps, min(len(steps), _MOST_STRIPS)):
            step = strip[total_kw[strip].argmax()]
            names = [*(self.day.furnaces[index].id for index in supply.furnaces), "The day before"]
            draws = zip(names, [*load.furnace_kw[:, step], load.carried_kw[step]], strict=True)
            span = span_text(self.day, edges_s[step], edges_s[step + 1])
            lines = [f"{supply.id}, {span}: {power(total_kw[step])}{rating}"]
            lines += [f"{name}: {power(kw)}" for name, kw in draws if kw]
            strip_s = (edges_s[strip[0]], edges_s[strip[-1] + 1])
            panel.hover(strip_s, "\n".join(lines), data_supply=supply.id)


def _short(name: str) -> str:
    return shortened(name, 400, 13)


def _stairs(edges_s: Floats, kw: Floats, steps: Ints) -> list[Point]:
    return stairs(edges_s[steps[0] : steps[-1] + 2], kw[steps].round(6))
