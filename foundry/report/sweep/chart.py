"""A sweep's cost and lateness against the first key that was varied."""

from collections.abc import Callable
from itertools import cycle

from foundry.report.draw import palette
from foundry.report.draw.chart import Chart, Panel
from foundry.report.draw.scales import Tick, nice_range
from foundry.report.draw.svg import Figure, shortened
from foundry.report.sweep.table import SweepRow, SweepTable, as_number
from foundry.report.words import money, number

_MOST_TICKS = 12
Line = list[tuple[float, SweepRow]]


def sweep_chart(table: SweepTable) -> Figure:
    """A line for each scenario and each combination of the other keys."""
    chart = Chart("Cost of each case", left=84)
    if not table.planned:
        chart.bottom = 30
        chart.text(4, 20, "No case has a plan.")
        return chart.figure()
    key = table.keys[0] if table.keys else None
    places, ticks = _places([row.values[key] if key else row.scenario for row in table.planned])
    lines: dict[str, Line] = {}
    for place, row in sorted(zip(places, table.planned, strict=True), key=lambda pair: pair[0]):
        others = [f"{other}={row.values[other]}" for other in table.keys[1:]]
        lines.setdefault(", ".join([row.scenario, *others]) if key else "", []).append((place, row))
    margin = (max(places) - min(places)) / 20 or 1.0
    widths = (min(places) - margin, max(places) + margin)
    costs = [row.cost for row in table.planned]
    costs += [row.mean_cost or 0.0 for row in table.planned if table.has_slips]
    priced = any(row.figures["subscription_cost"] for row in table.planned)
    heading = f"Bill{' with subscription' * priced}, {table.currency}"
    panel = chart.panel(280, widths, nice_range(min(costs), max(costs)), heading)
    _draw(panel, lines, lambda row: row.cost, joined=ticks is None)
    if table.has_slips:
        _draw_slips(panel, lines, joined=ticks is None)
    if worst_min := max(row.figures["max_tardiness_min"] for row in table.planned):
        panel = chart.panel(120, widths, nice_range(0, worst_min, 3), "Largest delay, minutes")
        _draw(panel, lines, lambda row: row.figures["max_tardiness_min"], joined=ticks is None)
    panel.x_axis(ticks, key or "Scenario")
    if len(lines) > 1:
        chart.legend((name, colour, "line") for name, colour in zip(lines, cycle(palette.SERIES)))
    if table.has_slips:
        colour = palette.SERIES[0] if len(lines) == 1 else palette.MUTED
        chart.legend([("As planned", colour, "●"), ("Mean with usual slips", colour, "dash")])
    return chart.figure()


def _places(texts: list[str]) -> tuple[list[float], list[Tick] | None]:
    """Numbers lie on their own scale; anything else is spaced evenly, with ticks that name it."""
    numbers = [value for text in texts if not isinstance(value := as_number(text), str)]
    if len(numbers) == len(texts):
        return numbers, None
    distinct = list(dict.fromkeys(texts))
    every = (len(distinct) - 1) // _MOST_TICKS + 1
    room_px = 900 * every / len(distinct)
    ticks = [(float(n), shortened(text, room_px, 12)) for n, text in enumerate(distinct)][::every]
    return [distinct.index(text) for text in texts], ticks


def _draw(
    panel: Panel, lines: dict[str, Line], value: Callable[[SweepRow], float], joined: bool
) -> None:
    panel.y_axis()
    for line, colour in zip(lines.values(), cycle(palette.SERIES)):
        if joined:
            panel.line([(place, value(row)) for place, row in line], colour)
        for place, row in line:
            late = f"{number(row.figures['max_tardiness_min'], 1)} min late at most"
            tip = f"{row.label}\n{money(row.cost, row.figures['currency'])}, {late}"
            panel.dot(place, value(row), colour, tip, radius=5.5)


def _draw_slips(panel: Panel, lines: dict[str, Line], joined: bool) -> None:
    for line, colour in zip(lines.values(), cycle(palette.SERIES)):
        points = [(place, row.mean_cost or 0.0) for place, row in line]
        if joined:
            panel.line(points, colour, width=1.5, dash="5 3")
        for (place, cost), (_, row) in zip(points, line, strict=True):
            tip = f"{row.label}\n{money(cost, row.figures['currency'])} on average with usual slips"
            panel.dot(place, cost, colour, tip, radius=3.5)
