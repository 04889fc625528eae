"""The rows of furnaces, operators and equipment in a plan's figure."""

from collections.abc import Sequence
from itertools import pairwise

from foundry.checking.audit import Run
from foundry.report.draw import palette
from foundry.report.draw.chart import MARKS, WIDTH_PX, Chart, Panel
from foundry.report.draw.scales import Range, Tick
from foundry.report.draw.svg import shortened, tag, text_width
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import (
    Activity,
    charge_text,
    job_of,
    ladles_text,
    line_of,
    phases,
)
from foundry.report.findings.lateness import late_seconds
from foundry.report.times import span_text, when
from foundry.report.words import duration, listing, number, power

_LABEL_PX = 11
_BAR_PX = 17
_MOST_TIP_LINES = 12
_LONGEST_NAMED_S = 56 * 3600  # over a longer time, the names of many jobs only clutter
_FEW_JOBS = 60
_NAMES = {
    "down": "Downtime",
    "unattended": "Nobody to attend it",
    "day before": "From the day before",
    "warm": "Kept warm",
    "melt": "Melt, in the furnace's colour (height: power)",
}


class Gantt:
    """Draws rows into a chart, and remembers what its legend must explain."""

    def __init__(self, facts: PlanFacts, chart: Chart, window: Range, ticks: Sequence[Tick]):
        self.facts, self.day, self.chart = facts, facts.day, chart
        self.window, self.ticks = window, ticks
        self.fills = {
            "load": palette.SILVER,
            "wait": palette.MUTED,
            "melt": palette.furnace_colour(0),
            "hold": chart.hatch(palette.VERMILION, "#f7d5bb"),
            "unload": palette.SLATE,
            "changeover": chart.hatch(palette.PURPLE, "#f0d7e5", angle=0),
            "start-up": chart.hatch(palette.INK, "#f5d98b", angle=-45),
            "warm": "#f7d5bb",
            "idle": "#f5d98b",
            "down": chart.hatch(palette.MUTED, palette.GRID, angle=-45),
            "break": chart.hatch(palette.GREEN, "#bfe8dc", angle=90),
            "off shift": palette.GRID,
            "unattended": chart.hatch("#d0d6de", palette.WHITE),
            "return": chart.hatch(palette.SILVER, palette.PALE, angle=90),
            "day before": day_before_fill(chart),
            "stop": palette.INK,
        }
        self.drawn: set[str] = set()
        shown_s = (window[1] - window[0]) * WIDTH_PX / chart.width
        self.named = shown_s <= _LONGEST_NAMED_S or len(self.day.jobs) <= _FEW_JOBS
        self.alloys = list(dict.fromkeys(job.alloy for job in self.day.jobs))
        # Colour tells the furnace, so a shape tells the alloy.
        self.marks = (
            dict(zip(filter(None, self.alloys), MARKS, strict=False)) if self.alloys[1:] else {}
        )

    def furnaces_heading(self) -> str:
        if len(self.alloys) == 1 and self.alloys[0]:
            return f"Furnaces, melting {shortened(self.alloys[0], 400, 13)}"
        return "Furnaces"

    def furnace_row(self, index: int, activities: list[Activity], heading: str) -> Panel:
        furnace = self.day.furnaces[index]
        runs = [a.run for a in activities if a.kind == "load" and a.run and self._shows(a.run)]
        panel = self._row(furnace.id, _BAR_PX + (20 if self.named else 8), heading)
        x_px, y_px = self.chart.left - 13, panel.y(4 + _BAR_PX)
        colour = palette.furnace_colour(index)
        self.chart.parts.append(tag("rect", x=x_px, y=y_px, width=7, height=_BAR_PX, fill=colour))
        # A loaded furnace may wait while nobody is there, so that goes underneath.
        inside = filter(self._inside, activities)
        for activity in sorted(inside, key=lambda a: a.kind != "unattended"):
            # A job has one tip for all its phases.
            apart = activity.kind == "changeover" or not activity.run
            tip = self._tip(activity, furnace.id) if apart else ""
            self._bar(panel, activity, tip, furnace.max_kw)
        starts_s = [run.load[0] for run in runs]
        for run, (_, next_s) in zip(runs, pairwise([*starts_s, self.window[1]]), strict=True):
            self._mark_lateness(panel, run)
            if self.named:
                self._name_heat(panel, run, next_s)
            panel.hover((run.load[0], run.unload[1]), self._heat_tip(run), data_job=run.id)
        return panel

    def task_row(self, name: str, activities: list[Activity], heading: str) -> Panel:
        """The row of an operator, or of a piece of equipment."""
        panel = self._row(name, _BAR_PX + 8, heading)
        for activity in filter(self._inside, activities):
            self._bar(panel, activity, self._tip(activity, name))
            self._mark_furnace(panel, activity)
        return panel

    def legend(self) -> list[tuple[str, str, str]]:
        entries = [
            (_NAMES.get(kind, kind.capitalize()), fill, "line" if kind == "wait" else "box")
            for kind, fill in self.fills.items()
            if kind in self.drawn and kind != "stop"
        ]
        if "stop" in self.drawn:
            entries.append(("Job stopped", palette.INK, "box"))
        if "late" in self.drawn:
            entries.append(("Past its due time", palette.ALERT, "line"))
        return entries + [
            (alloy, palette.INK, mark) for alloy, mark in self.marks.items() if mark in self.drawn
        ]

    def _row(self, name: str, height: int, heading: str) -> Panel:
        """A panel whose vertical unit is the pixel."""
        panel = self.chart.panel(height, self.window, (0, height), heading)
        draw_grid(panel, self.ticks)
        panel.level(0, palette.GRID, width=1)
        label = shortened(name, self.chart.left - 22, 12)
        tip, x_px = name if label != name else "", self.chart.left - 18
        self.chart.text(x_px, panel.y(8), label, tip, text_anchor="end", fill=palette.INK)
        return panel

    def _inside(self, activity: Activity) -> bool:
        return activity.end_s >= self.window[0] and activity.start_s <= self.window[1]

    def _shows(self, run: Run) -> bool:
        return run.unload[1] > self.window[0] and run.load[0] < self.window[1]

    def _bar(self, panel: Panel, activity: Activity, tip: str, full_kw: float = 1.0) -> None:
        kind, span, top = activity.kind, (activity.start_s, activity.end_s), 4 + _BAR_PX
        if _lasts(activity):
            self.drawn.add(kind)
        if kind == "melt" and activity.run:
            colour = palette.furnace_colour(activity.run.furnace)
            height = _BAR_PX * min((activity.kw or 0) / full_kw, 1)
            seamless = "crispEdges"
            if self.named and height < _BAR_PX:
                panel.box(span, (4, top), palette.tint(colour), shape_rendering=seamless)
            panel.box(span, (4, 4 + height), colour, shape_rendering=seamless)
        elif kind == "wait":
            panel.box(span, (3 + _BAR_PX / 2, 5 + _BAR_PX / 2), self.fills[kind])
        elif kind in ("warm", "idle"):  # a foot, as a furnace may also be loaded meanwhile
            panel.box(span, (1, 4), self.fills[kind], tip)
        elif kind == "stop":
            panel.line([(span[0], 1), (span[0], top + 2)], self.fills[kind], width=4)
        else:
            panel.box(span, (4, top), self.fills[kind], tip)

    def _mark_furnace(self, panel: Panel, activity: Activity) -> None:
        """A foot in the colour of the furnace at which a task is done."""
        if activity.run and activity.kind in ("load", "unload"):
            colour = palette.furnace_colour(activity.run.furnace)
            panel.box((activity.start_s, activity.end_s), (4, 9), colour, pointer_events="none")

    def _mark_lateness(self, panel: Panel, run: Run) -> None:
        late_s, end_s = late_seconds(self.facts, run), run.unload[1]
        if late_s and end_s - late_s < self.window[1]:
            self.drawn.add("late")
            from_px = min(panel.x(max(end_s - late_s, run.load[0])), panel.x(end_s) - 4)
            path = f"M{from_px:.1f} {panel.y(2):.1f}H{panel.x(end_s):.1f}"
            self.chart.parts.append(tag("path", d=path, stroke=palette.ALERT, stroke_width=3))

    def _name_heat(self, panel: Panel, run: Run, next_s: float) -> None:
        late_s, start_s = late_seconds(self.facts, run), run.load[0]
        if start_s == run.load[1]:  # with no loading to show, heats would run together
            panel.line([(start_s, 4), (start_s, 4 + _BAR_PX)], palette.WHITE, width=1)
        left_px = panel.x(start_s)
        room_px = panel.x(next_s) - left_px - 2
        remark = " stopped" if run.stopped else f" +{duration(late_s)}" if late_s else ""
        alloy = job.alloy if (job := job_of(self.day, run)) and self.marks else None
        mark = self.marks.get(alloy or "", "")
        room_px /= 1.14 if remark else 1  # bold is wider
        marked = f"{run.id} {mark}".rstrip()
        spelt = f"{marked} {alloy or ''}".rstrip()
        labels = (spelt + remark, marked + remark, marked, run.id + mark)
        label = next((text for text in labels if text_width(text, _LABEL_PX) <= room_px), "")
        if label:
            self.drawn.add(mark)
        label = label or shortened(run.id, room_px, _LABEL_PX)
        if label.startswith(run.id) or len(label) > 5:
            colour, weight = (palette.ALERT, 600) if remark else (palette.INK, None)
            y_px = panel.y(_BAR_PX + 7)
            self.chart.text(
                left_px, y_px, label, fill=colour, font_size=_LABEL_PX, font_weight=weight
            )

    def _tip(self, activity: Activity, owner: str) -> str:
        what = _NAMES.get(activity.kind, activity.kind.capitalize())
        if activity.kw is not None and not activity.run:
            what = f"{activity.detail.capitalize() or what} at {power(activity.kw)}"
        elif activity.detail:
            what += f" from {activity.detail}"
        elif run := activity.run:
            what += " after" if activity.kind == "return" else ""
            what += f" {run.id} at {self.day.furnaces[run.furnace].id}"
        return f"{owner}: {what}\n{span_text(self.day, activity.start_s, activity.end_s)}"

    def _heat_tip(self, run: Run) -> str:
        day = self.day
        contents = filter(None, (charge_text(day, run), f"{number(run.delivered_kwh)} kWh"))
        steps = [span_text(day, run.load[0], run.unload[1])]
        if self.named:
            steps = [self._phase_line(step) for step in phases(day, run) if _lasts(step)]
        if len(steps) > _MOST_TIP_LINES:
            steps[_MOST_TIP_LINES - 3 : -2] = ["… see the dispatch sheet"]
        lines = [f"{run.id} on {day.furnaces[run.furnace].id}", ", ".join(contents), *steps]
        if (job := job_of(day, run)) and not run.stopped:
            spare_s = job.due_s - run.unload[1]
            verdict = f"{duration(abs(spare_s))} {'late' if spare_s < 0 else 'to spare'}"
            if line := line_of(day, run):
                lines.append(f"For {line}")
            if job.ladles_t:
                lines.append(ladles_text(job))
            if job.pours:
                lines.append(listing([order for order, _ in job.pours], 4))
            if job.tap_from_s is not None:
                lines.append(f"Tap from {when(day, job.tap_from_s)}")
            lines.append(f"Due {when(day, job.due_s)}: {verdict}")
        return "\n".join(lines)

    def _phase_line(self, step: Activity) -> str:
        if step.kind == "stop":
            return f"{when(self.day, step.start_s)} stopped"
        how = (
            f" at {power(step.kw)}" if step.kw else f" by {step.operator}" if step.operator else ""
        )
        return f"{span_text(self.day, step.start_s, step.end_s)} {step.kind}{how}"


def _lasts(activity: Activity) -> bool:
    return activity.end_s > activity.start_s or activity.kind == "stop"


def day_before_fill(chart: Chart) -> str:
    return chart.hatch(palette.SLATE, palette.GREY)


def draw_grid(panel: Panel, ticks: Sequence[Tick]) -> None:
    top, bottom = panel.y.high_px, panel.y.low_px
    path = "".join(f"M{panel.x(tick_s):.1f} {top:.1f}V{bottom:.1f}" for tick_s, _ in ticks)
    panel.chart.parts.append(tag("path", d=path, stroke=palette.GRID))
