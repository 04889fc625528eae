"""The band of the played loads around the planned one."""

import numpy as np

from foundry.arrays import Floats
from foundry.billing.levels import overrun_free_kw
from foundry.report.charts.gantt import draw_grid
from foundry.report.draw import palette
from foundry.report.draw.chart import Chart, Panel, Point, stairs
from foundry.report.draw.scales import nice_range
from foundry.report.draw.svg import Figure
from foundry.report.facts import RiskFacts
from foundry.report.times import span_text, time_ticks
from foundry.report.words import power

_MOST_STRIPS = 400
_IN_SIGHT = 2.0  # a line further above the band than this factor would flatten it


def band_figure(facts: RiskFacts) -> Figure:
    day, (low_kw, median_kw, high_kw) = facts.day, facts.risk.band_kw
    count, planned_kw = len(high_kw), facts.audit.total_kw
    planned_kw = np.concatenate([planned_kw, day.base_kw[len(planned_kw) : count]])
    edges_s = (day.interval_s * np.arange(count + 1)).tolist()
    window = (day.start_s, edges_s[-1])
    top_kw = float(max(high_kw.max(), planned_kw.max()))
    levels = [
        (name, np.where(kw <= _IN_SIGHT * top_kw, kw, np.inf), colour, dash)
        for name, kw, colour, dash in _levels(facts, count)
    ]
    top_kw = max([top_kw, *(kw[np.isfinite(kw)].max(initial=0) for _, kw, _, _ in levels)])

    def steps(kw: Floats) -> list[Point]:
        return stairs(day.interval_s * np.arange(count + 1), kw.round(1))

    chart, ticks = Chart(f"{day.name}: site load with slips"), time_ticks(day, window)
    heading = f"Site load with slips, kW ({day.interval_s // 60}-minute means)"
    panel = chart.panel(260, window, nice_range(min(low_kw.min(), 0), 1.02 * top_kw, 8), heading)
    draw_grid(panel, ticks)
    panel.y_axis()
    band = palette.ramp(0.35, (palette.SKY, palette.WHITE))
    panel.area(steps(high_kw), steps(low_kw), band)
    panel.line(steps(median_kw), palette.BLUE, width=1)
    panel.line(steps(planned_kw), palette.INK, width=1.4)
    legend = [("Planned", palette.INK, "line"), ("Median day", palette.BLUE, "line")]
    legend.append(("9 days in 10", band, "box"))
    for name, kw, colour, dash in levels:
        if np.isfinite(kw).any():
            _broken_line(panel, steps(kw), colour, dash)
            legend.append((name, colour, "dot" if dash == "2 2" else "dash"))
    stride = -(-count // _MOST_STRIPS)
    for first in range(0, count, stride):
        at = first + int(high_kw[first : first + stride].argmax())
        tip = (
            f"{span_text(day, edges_s[at], edges_s[at + 1])}: {power(planned_kw[at])} planned\n"
            f"9 days in 10: {power(low_kw[at])} to {power(high_kw[at])}"
        )
        panel.hover((edges_s[first], edges_s[min(first + stride, count)]), tip)
    panel.x_axis(ticks)
    chart.legend(legend)
    return chart.figure()


def _levels(facts: RiskFacts, count: int) -> list[tuple[str, Floats, str, str]]:
    free_kw = overrun_free_kw(facts.day)[:count]
    setting_kw = np.full(count, np.inf) if facts.setting_kw is None else facts.setting_kw
    return [
        ("Overrun from here", np.where(free_kw > 0, free_kw, np.inf), palette.VERMILION, "6 3"),
        ("Limit", facts.day.limit_kw[:count], palette.ALERT, "10 3"),
        ("Controller", setting_kw[:count], palette.GREEN, "2 2"),
    ]


def _broken_line(panel: Panel, points: list[Point], colour: str, dash: str) -> None:
    piece: list[Point] = []
    for point in [*points, (0.0, np.inf)]:
        if point[1] < np.inf:
            piece.append(point)
        elif piece:
            panel.line(piece, colour, width=1.6, dash=dash)
            piece = []
