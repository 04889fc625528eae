"""An assessment's line charts."""

import numpy as np

from foundry.billing.sizing import CurvePoint, Sizing
from foundry.report.assess.facts import AssessFacts
from foundry.report.draw import palette
from foundry.report.draw.chart import Chart
from foundry.report.draw.scales import nice_range
from foundry.report.draw.svg import Figure
from foundry.report.words import money, number, power

_POINTS = 1000


def duration_curve(facts: AssessFacts) -> Figure:
    """The intervals from the highest load to the lowest, against the subscriptions."""
    sorted_kw = np.sort(facts.load.kw)[::-1]
    hours = facts.contract.hours
    ranks = np.unique(np.linspace(0, len(sorted_kw) - 1, _POINTS).astype(int))
    points = [(rank * hours, float(sorted_kw[rank])) for rank in ranks.tolist()]
    points.append((len(sorted_kw) * hours, points[-1][1]))
    levels_kw = sorted({facts.contract.charges[n].subscribed_kw for n in facts.subscribed})
    chart = Chart("Load-duration curve")
    heights = nice_range(min(0.0, points[-1][1]), max([points[0][1], *levels_kw]))
    panel = chart.panel(260, (0, points[-1][0]), heights, "Mean power, kW")
    panel.y_axis()
    panel.area(points, None, "#d6e8f3")
    if levels_kw and (above := [point for point in points if point[1] > levels_kw[0]]):
        panel.area(above, [(hour, levels_kw[0]) for hour, _ in above], palette.ALERT)
    panel.line(points, palette.BLUE)
    for kw in levels_kw:
        panel.level(kw, palette.INK, dash="5 3")
    if levels_kw:
        hours_above = number(np.count_nonzero(sorted_kw > levels_kw[0]) * hours, 1)
        text = f"Subscribed {power(levels_kw[0])}, exceeded for {hours_above} h"
        panel.label(points[-1][0], levels_kw[0], text, anchor="end")
    for (hour, kw), (until, _) in zip(points[::10], [*points[10::10], points[-1]], strict=True):
        panel.hover((hour, until), f"{power(kw)}\nexceeded for {number(hour, 1)} h")
    panel.x_axis(label="Hours at this power or more")
    return chart.figure()


def subscription_curve(sizing: Sizing, currency: str) -> Figure:
    """What the subscription and its overruns cost, with every time class at the same power."""

    def yearly(point: CurvePoint) -> CurvePoint:
        costs = (point.subscription_cost / sizing.years, point.overrun_cost / sizing.years)
        return CurvePoint(point.subscribed_kw, *costs)

    curve, best = tuple(map(yearly, sizing.curve)), yearly(sizing.uniform)
    # Far below the optimum the charges soar, and would flatten the part that matters.
    ceiling = max(
        2 * best.cost, curve[-1].cost, min(sizing.present_cost / sizing.years, 4 * best.cost)
    )
    curve = tuple(point for point in curve if point.cost <= ceiling)
    chart = Chart("Cost against subscription", left=84)
    widths = (curve[0].subscribed_kw, curve[-1].subscribed_kw)
    heights = nice_range(0, max(point.cost for point in curve))
    panel = chart.panel(260, widths, heights, f"Cost a year, {currency}")
    panel.y_axis()
    lines = (
        ("Subscription", palette.BLUE, [point.subscription_cost for point in curve]),
        ("Overrun charges", palette.ALERT, [point.overrun_cost for point in curve]),
        ("Together", palette.INK, [point.cost for point in curve]),
    )
    for _, colour, costs in lines:
        panel.line(zip((point.subscribed_kw for point in curve), costs, strict=True), colour)
    present_kw = {each.kw for each in sizing.subscriptions}
    if len(present_kw) == 1 and widths[0] <= (kw := present_kw.pop()) <= widths[1]:
        panel.upright(kw, palette.MUTED, dash="5 3")
        panel.label(kw, heights[1], f"Now {power(kw)}", palette.MUTED, "middle")
    panel.dot(best.subscribed_kw, best.cost, palette.GREEN, radius=6)
    text = (
        f"{'Cheapest' if sizing.saving_with_none is None else 'Keep'} {power(best.subscribed_kw)}"
    )
    panel.label(best.subscribed_kw, best.cost + heights[1] / 50, text, anchor="middle")
    half_kw = (widths[1] - widths[0]) / len(curve) / 2
    for point in curve:
        tip = f"{power(point.subscribed_kw)}\n{money(point.cost, currency)}, of which overruns "
        reach = (point.subscribed_kw - half_kw, point.subscribed_kw + half_kw)
        panel.hover(reach, tip + money(point.overrun_cost))
    panel.x_axis(label="Subscribed power, kW")
    chart.legend((label, colour, "line") for label, colour, _ in lines)
    return chart.figure()
