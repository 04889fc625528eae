"""A day's energy price, before there is a plan."""

import numpy as np

from foundry.model.day import Day
from foundry.report.draw import palette
from foundry.report.draw.chart import Chart, stairs
from foundry.report.draw.scales import nice_range
from foundry.report.draw.svg import Figure
from foundry.report.times import time_ticks


def price_figure(day: Day) -> Figure:
    prices, window = day.rates.price_per_kwh[: day.billed_intervals()], (day.start_s, day.end_s)
    chart = Chart(f"Energy price, {day.rates.currency}/kWh", width=560, left=48)
    heights = nice_range(min(float(prices.min()), 0), max(float(prices.max()), 0), 3)
    chart.bottom += 6
    panel = chart.panel(64, window, heights)
    steps = stairs(day.interval_s * np.arange(len(prices) + 1), prices)
    panel.area(steps, None, palette.GRID)
    panel.y_axis()
    panel.line(steps, palette.SLATE, width=1.5)
    panel.x_axis(time_ticks(day, window, stretch=0.5))
    return chart.figure()
