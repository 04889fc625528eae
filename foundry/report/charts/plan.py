"""A plan's figure: the melt shop above the load and the price, on one time axis."""

from typing import NamedTuple

from foundry.report.charts.gantt import Gantt
from foundry.report.charts.load import LoadChart
from foundry.report.charts.shop import ShopChart
from foundry.report.draw import palette
from foundry.report.draw.chart import WIDTH_PX, Chart, Panel
from foundry.report.draw.scales import Range, Tick
from foundry.report.draw.svg import Figure, text_width
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import end_of, furnace_activities, operator_activities
from foundry.report.findings.equipment import equipment_uses
from foundry.report.findings.supplies import supply_loads
from foundry.report.times import date_text, dated_span, local, time_text, time_ticks, working_days

_MOST_DAY_FIGURES = 35


class Drawing(NamedTuple):
    """A figure, and where things are in it."""

    figure: Figure
    ticks: list[Tick]
    furnace_rows: list[Panel]
    last_panel: Panel


def plan_drawing(facts: PlanFacts, width_px: float) -> Drawing:
    """The whole plan, for a page that draws its own line for now."""
    return _Painter(facts, live=True).drawing((facts.day.start_s, end_of(facts)), width_px)


def plan_figure(facts: PlanFacts) -> Figure:
    """The whole plan."""
    return _Painter(facts).figure((facts.day.start_s, end_of(facts)))


def plan_figures(facts: PlanFacts) -> list[tuple[str, Figure]]:
    """The whole plan, and if it is long each day on which there is work; with short names."""
    day, painter = facts.day, _Painter(facts)
    figures = [("Whole plan", painter.figure((day.start_s, end_of(facts))))]
    days = working_days(day, end_of(facts))
    worked = [
        (from_s, to_s)
        for from_s, to_s in days
        if any(run.load[0] < to_s and from_s < run.unload[1] for run in facts.audit.runs)
    ]
    if len(days) > 1:
        size = -(-len(worked) // _MOST_DAY_FIGURES) or 1
        for index in range(0, len(worked), size):
            window = (worked[index][0], worked[index : index + size][-1][1])
            figures.append((date_text(local(day, window[0])), painter.figure(window)))
    return figures


class _Painter:
    def __init__(self, facts: PlanFacts, live: bool = False) -> None:
        self.facts, self.day, self.live = facts, facts.day, live
        self.furnaces = [furnace_activities(facts, i) for i in range(len(self.day.furnaces))]
        operators = [
            (o.id, operator_activities(facts, i)) for i, o in enumerate(self.day.operators)
        ]
        pieces = [
            (use.piece_name(index), activities)
            for use in equipment_uses(facts)
            for index, activities in enumerate(use.pieces)
        ]
        self.task_rows = {"Operators": operators, "Equipment": pieces}
        self.supplies = supply_loads(facts)

    def figure(self, window: Range) -> Figure:
        return self.drawing(window, WIDTH_PX).figure

    def drawing(self, window: Range, width_px: float) -> Drawing:
        facts, day = self.facts, self.day
        names = [furnace.id for furnace in day.furnaces]
        names += [name for rows in self.task_rows.values() for name, _ in rows]
        left = min(max(64, 24 + max(text_width(name, 12) for name in names)), 170)
        chart = Chart(f"{day.name}: {dated_span(day, *window)}", width_px, round(left))
        ticks = time_ticks(day, window, width_px / WIDTH_PX)
        gantt = Gantt(facts, chart, window, ticks)
        rows = [
            gantt.furnace_row(index, activities, "" if index else gantt.furnaces_heading())
            for index, activities in enumerate(self.furnaces)
        ]
        rows += [
            gantt.task_row(name, activities, "" if index else heading)
            for heading, group in self.task_rows.items()
            for index, (name, activities) in enumerate(group)
        ]
        rows[-1].x_axis(_undated(ticks))
        chart.legend(gantt.legend())
        shop = self._shop_panels(chart, window, ticks)
        site = LoadChart(facts, chart, window, ticks)
        load, price = site.load_panel(), site.price_panel()
        price.x_axis(ticks)
        chart.legend(site.legend)
        for at_s, label, colour, dash in self._moments():
            if window[0] <= at_s <= window[1]:
                for panel in (rows[0].reaching(rows[-1]), *shop, load, price):
                    panel.upright(at_s, colour, dash=dash)
                anchor = "end" if load.x(at_s) > chart.right - 110 else "start"
                top = rows[0] if load.x(at_s) > chart.left + 20 else load
                top.label(at_s, top.y.high, label, colour, anchor)
        site.add_hover(load, price)
        return Drawing(chart.figure(), ticks, rows[: len(day.furnaces)], price)

    def _shop_panels(self, chart: Chart, window: Range, ticks: list[Tick]) -> list[Panel]:
        shop = ShopChart(self.facts, chart, window, ticks)
        panels = [
            *map(shop.holder_panel, self.facts.audit.holders),
            *map(shop.supply_panel, self.supplies),
        ]
        if panels:
            panels[-1].x_axis(_undated(ticks))
            chart.legend(dict.fromkeys(shop.legend))
        return panels

    def _moments(self) -> list[tuple[float, str, str, str]]:
        day, moments = self.day, []
        if end_of(self.facts) >= day.end_s + day.interval_s:
            moments.append((float(day.end_s), "End of the horizon", palette.MUTED, "4 3"))
        if (now := self.facts.schedule.replanned_at) and not self.live:
            now_s = day.seconds(now)
            moments.append((now_s, f"Now, {time_text(day, now_s)}", palette.INK, ""))
        return moments


def _undated(ticks: list[Tick]) -> list[Tick]:
    return [(tick_s, label.partition("\n")[0]) for tick_s, label in ticks]
