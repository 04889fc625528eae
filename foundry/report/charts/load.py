"""The site's load and the price of energy in a plan's figure."""

import math
from collections.abc import Sequence

import numpy as np

from foundry.arrays import Floats
from foundry.report.charts.gantt import draw_grid
from foundry.report.draw import palette
from foundry.report.draw.chart import Chart, Panel, Point, stairs
from foundry.report.draw.scales import Range, Tick, nice_range
from foundry.report.facts import PlanFacts
from foundry.report.findings.overruns import overrun_kw, paid_peaks, subscribed_kw
from foundry.report.times import span_text
from foundry.report.words import number, power

_MOST_STRIPS = 400
_MOST_NAMED_FURNACES = 12
_IN_SIGHT = 2.0  # a line further above the peak than this factor would flatten the load
_OTHER_LOADS = {
    "usual-practice": "Earliest due date first, as plants run",
    "own-plan": "The plant's own plan",
    None: "At full power, ignoring the bill",
}


class LoadChart:
    def __init__(self, facts: PlanFacts, chart: Chart, window: Range, ticks: Sequence[Tick]):
        self.facts, self.day, self.chart = facts, facts.day, chart
        self.window, self.ticks = window, ticks
        interval_s, count = self.day.interval_s, len(facts.audit.total_kw)
        self.first = int(window[0] // interval_s)
        self.last = min(math.ceil(window[1] / interval_s), count)
        self.total_kw, self.above_kw = facts.audit.total_kw, overrun_kw(facts)
        self.subscribed_kw, self.limit_kw = subscribed_kw(facts), self.day.limit_kw[:count]
        self.paid_kw = paid_peaks(facts)
        self.prices = self.day.rates.price_per_kwh[:count]
        self.legend: list[tuple[str, str, str]] = []

    def load_panel(self) -> Panel:
        heading = f"Site load, kW ({self.day.interval_s // 60}-minute means)"
        baseline_kw = self._baseline_kw()
        panel = self.chart.panel(230, self.window, self._range_kw(baseline_kw), heading)
        draw_grid(panel, self.ticks)
        panel.y_axis()
        self._stack(panel)
        if self.above_kw[self.first : self.last].any():
            under = self._stairs(self.total_kw - self.above_kw)
            panel.area(self._stairs(self.total_kw), under, palette.ALERT)
            self.legend.append(("Overrun", palette.ALERT, "box"))
        if baseline_kw is not None:
            panel.line(self._stairs(baseline_kw), palette.SLATE, width=1, dash="2 2")
            other = self.facts.comparison
            self.legend.append((_OTHER_LOADS[other.kind if other else None], palette.SLATE, "dot"))
        subscribed = np.where(self.subscribed_kw > 0, self.subscribed_kw, np.inf)
        self._threshold(panel, "Subscription", subscribed, palette.INK, "")
        self._threshold(panel, "Limit", self.limit_kw, palette.ALERT, "6 3")
        for name, kw in self.paid_kw:
            self._threshold(panel, name, kw, palette.INK, "6 3")
        if (setting_kw := self.facts.setting_kw) is not None:
            self._threshold(panel, "Controller", setting_kw, palette.GREEN, "3 3")
        return panel

    def price_panel(self) -> Panel:
        heading = f"Energy price, {self.day.rates.currency}/kWh"
        prices = nice_range(min(float(self.prices.min()), 0), max(float(self.prices.max()), 0), 3)
        panel = self.chart.panel(72, self.window, prices, heading)
        draw_grid(panel, self.ticks)
        panel.area(self._stairs(self.prices), None, palette.GRID)
        panel.y_axis()
        panel.line(self._stairs(self.prices), palette.SLATE, width=1.5)
        return panel

    def add_hover(self, load: Panel, price: Panel) -> None:
        """Where intervals are too narrow to point at, a strip tells of its highest."""
        interval_s, stride = self.day.interval_s, -(-(self.last - self.first) // _MOST_STRIPS)
        both = load.reaching(price)
        for start in range(self.first, self.last, stride):
            end = min(start + stride, self.last)
            highest = start + int(self.total_kw[start:end].argmax())
            both.hover(
                (start * interval_s, end * interval_s), self._tip(highest), data_interval=highest
            )

    def _baseline_kw(self) -> Floats | None:
        other = self.facts.comparison or self.facts.baseline
        if other is None or self.last - self.first > _MOST_STRIPS or not self.day.jobs:
            return None
        count, theirs_kw = len(self.total_kw), other.total_kw
        return np.concatenate([theirs_kw[:count], self.day.base_kw[len(theirs_kw) : count]])

    def _range_kw(self, baseline_kw: Floats | None) -> Range:
        """The same for every day of a plan, so that days compare."""
        peak_kw = max(float(self.total_kw.max()), 0.0)
        lines_kw = np.concatenate(
            [self.subscribed_kw, self.limit_kw, *(kw for _, kw in self.paid_kw)]
        )
        top_kw = lines_kw[lines_kw <= _IN_SIGHT * peak_kw].max(initial=peak_kw) * 1.04
        if baseline_kw is not None:
            top_kw = max(top_kw, baseline_kw.max())
        lowest_kw = self.day.base_kw[: len(self.total_kw)].min(initial=0.0)
        return nice_range(float(lowest_kw), float(top_kw), 8)

    def _stairs(self, values: Floats) -> list[Point]:
        edges_s = self.day.interval_s * np.arange(self.first, self.last + 1)
        return stairs(edges_s, values[self.first : self.last].round(6))

    def _stack(self, panel: Panel) -> None:
        level_kw = self.day.base_kw[: len(self.total_kw)]
        below = self._stairs(level_kw)
        if level_kw.any():
            panel.area(below, None, palette.GREY)
            self.legend.append(("Base load", palette.GREY, "box"))
        for index, kw in enumerate(self.facts.audit.furnace_kw):
            colour = palette.furnace_colour(index)
            level_kw = level_kw + kw
            above = self._stairs(level_kw)
            panel.area(above, below, colour)
            below = above
            if len(self.day.furnaces) <= _MOST_NAMED_FURNACES:  # else their rows are the key
                self.legend.append((self.day.furnaces[index].id, colour, "box"))
        panel.line(below, palette.SLATE, width=0.8)

    def _threshold(self, panel: Panel, name: str, kw: Floats, colour: str, dash: str) -> None:
        """A line over the intervals in which it applies and is in sight."""
        here_kw = kw[self.first : self.last]
        levels_kw = np.unique(here_kw[np.isfinite(here_kw)])
        if not len(levels_kw):
            return
        piece: list[Point] = []
        for point in [*self._stairs(kw), (0.0, math.inf)]:
            if point[1] <= panel.y.high:
                piece.append(point)
            elif piece:
                panel.line(piece, colour, width=1.6, dash=dash)
                piece = []
        label = f"{name} {power(levels_kw[0])}" if len(levels_kw) == 1 else name
        if levels_kw[0] > panel.y.high:
            label += " (above the chart)"
        self.legend.append((label, colour, "dash" if dash else "line"))

    def _tip(self, interval: int) -> str:
        day, start_s = self.day, interval * self.day.interval_s
        span = span_text(day, start_s, start_s + day.interval_s)
        lines = [f"{span}: {power(self.total_kw[interval])}"]
        if subscribed := self.subscribed_kw[interval]:
            spare_kw = subscribed - self.total_kw[interval]
            side = "over" if spare_kw < -0.005 else "under"
            lines.append(f"{power(abs(spare_kw))} {side} the subscription of {power(subscribed)}")
        if math.isfinite(self.limit_kw[interval]):
            lines.append(f"Limit {power(self.limit_kw[interval])}")
        if (setting_kw := self.facts.setting_kw) is not None:
            lines.append(f"Controller {power(setting_kw[interval])}")
        lines += [
            f"{name} {power(kw[interval])}" for name, kw in self.paid_kw if kw[interval] < math.inf
        ]
        drawing = zip(day.furnaces, self.facts.audit.furnace_kw[:, interval].tolist(), strict=True)
        parts = [f"{furnace.id}: {power(kw)}" for furnace, kw in drawing if kw > 0]
        if len(parts) > _MOST_NAMED_FURNACES:
            parts[_MOST_NAMED_FURNACES - 1 :] = [
                f"{len(parts) - _MOST_NAMED_FURNACES + 1} more furnaces"
            ]
        lines += [*parts, f"Base load: {power(day.base_kw[interval])}"]
        lines.append(f"Price: {number(float(self.prices[interval]), 4)} {day.rates.currency}/kWh")
        return "\n".join(lines)
