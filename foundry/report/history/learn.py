"""What was learnt of a plant: its figures, and how they are worded and drawn."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.model.fields import WEEKDAYS
from foundry.model.heat_log import HeatLog
from foundry.report.draw import palette
from foundry.report.draw.chart import Chart, stairs
from foundry.report.draw.scales import nice_range
from foundry.report.draw.svg import Figure
from foundry.report.history.page import Card, Rows, Section, note_keys, page, rows_section
from foundry.report.words import counted, number

_DIGITS = {"energy_factor": 3, "loss_kw": 0, "max_kw": 0, "cold_kwh": 0, "base_load_kw": 0}
_SURE = 1.96  # standard errors, within which the truth lies 19 times in 20
_MOST_DOTS = 1500


class Finding(NamedTuple):
    kind: str  # the scenario's key; or cold_kwh, the extra of a cold start
    of: str  # an alloy or a furnace, or empty for the plant
    plant: float | None
    learnt: float | None = None  # None if the log cannot tell
    error: float | None = None  # its standard error
    count: int = 0  # type: ignore[assignment]  # of the values behind it
    remark: str = ""
    more: Mapping[str, float] = MappingProxyType({})

    @property
    def value(self) -> float | None:
        return self.plant if self.learnt is None else self.learnt


class Dot(NamedTuple):
    """A heat that was fitted."""

    furnace: str
    alloy: str | None
    line: int | None
    cold: bool
    mean_kw: float
    kwh: float
    tonnes: float
    learnt_kwh: float
    plant_kwh: float | None


@dataclass(frozen=True, eq=False)
class LearnFacts:
    name: str
    log: HeatLog
    used: int
    left_out: Rows
    findings: list[Finding]
    held_out: Rows
    dots: list[Dot]
    base_kw: Floats | None  # by weekday and hour
    notes: list[str]

    def figure_rows(self) -> Rows:
        return [
            {
                "key": each.kind,
                "of": each.of,
                "plant": each.plant,
                "value": each.value,
                "learnt": each.learnt is not None,
                "plus_minus": each.error and round(_SURE * each.error, 4),
                "count": each.count,
                "remark": each.remark,
            }
            for each in self.findings
        ]

    @property
    def summary(self) -> dict[str, Any]:
        groups: dict[str, Any] = {"alloys": {}, "furnaces": {}, "tasks": {}, "uncertainty": {}}
        for each in self.findings:
            if each.of:
                own = groups["alloys" if each.kind == "kwh_per_t" else "furnaces"]
                own.setdefault(each.of, {}).update({each.kind: each.value, **each.more})
            elif each.kind != "base_load_kw":
                groups["tasks" if each.kind.endswith("_min") else "uncertainty"][each.kind] = (
                    each.value
                )
        return {
            "heats_used": self.used,
            "heats_left_out": len(self.left_out),
            **groups,
            "figures": self.figure_rows(),
            "held_out": self.held_out,
            "left_out": self.left_out,
            **note_keys(self.notes),
        }


def _table(facts: LearnFacts) -> list[list[str]]:
    rows = [["Figure", "Was", "Learnt", "±", ""]]
    for each in facts.findings:
        digits = _DIGITS.get(each.kind, 1)
        learnt = "kept" if each.learnt is None else number(each.learnt, digits)
        error = number(_SURE * each.error, digits) if each.error else ""
        name = f"{each.of} {each.kind}".strip()
        rows.append([name, number(each.plant, digits), learnt, error, each.remark])
    return rows


def _held_out_lines(facts: LearnFacts) -> list[str]:
    lines = [
        f"On {row['periods']} that it was not fitted to, {row['what']} is "
        f"{row['learnt_percent']:.1f}% off on average"
        + (f"; with the old figures, {row['plant_percent']:.1f}%." if row["plant_percent"] else ".")
        for row in facts.held_out
    ]
    return lines or [
        "The log is too short, or says too little, to check the figures on other days."
    ]


def learn_text(facts: LearnFacts) -> str:
    rows = _table(facts)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = (
        "  ".join([name.ljust(widths[0]), *map(str.rjust, figures, widths[1:]), remark]).rstrip()
        for name, *figures, remark in rows
    )
    head = f"{counted(facts.used, 'heat')} used, {len(facts.left_out):,} left out."
    left = [f"  line {row['line']}: {row['reason']}" for row in facts.left_out[:10]]
    left += [f"  and {len(facts.left_out) - 10:,} more"] * (len(facts.left_out) > 10)
    return "\n".join([head, *left, "", *table, "", *_held_out_lines(facts)])


def learn_figures(facts: LearnFacts) -> dict[str, Figure]:
    figures = {"energy": _energy_figure(facts)} if facts.dots else {}
    if facts.base_kw is not None and not np.isnan(facts.base_kw).all():
        figures["base_load"] = _base_figure(facts.base_kw)
    return figures


def _energy_figure(facts: LearnFacts) -> Figure:
    chart, dots = Chart("Energy per tonne against mean power"), facts.dots
    alloys = list(dict.fromkeys(dot.alloy for dot in dots))
    colours = {name: palette.SERIES[n % len(palette.SERIES)] for n, name in enumerate(alloys)}
    rates = [kwh / dot.tonnes for dot in dots for kwh in (dot.kwh, dot.plant_kwh or dot.kwh)]
    powers = nice_range(min(dot.mean_kw for dot in dots), max(dot.mean_kw for dot in dots), 10)
    shown = dots[:: len(dots) // _MOST_DOTS + 1]
    for furnace in (each.of for each in facts.findings if each.kind == "loss_kw"):
        if not (own := sorted((d for d in shown if d.furnace == furnace), key=lambda d: d.mean_kw)):
            continue
        panel = chart.panel(150, powers, nice_range(min(rates), max(rates)), f"{furnace}, kWh/t")
        panel.y_axis()
        for dot in own:
            tip = f"Line {dot.line}\n{number(dot.kwh)} kWh for {dot.tonnes:g} t"
            panel.dot(dot.mean_kw, dot.kwh / dot.tonnes, colours[dot.alloy], tip, radius=3)
        for alloy, colour in colours.items():
            warm = [dot for dot in own if dot.alloy == alloy and not dot.cold]
            panel.line([(dot.mean_kw, dot.learnt_kwh / dot.tonnes) for dot in warm], colour, 1.5)
            old = [(dot.mean_kw, dot.plant_kwh / dot.tonnes) for dot in warm if dot.plant_kwh]
            panel.line(old, palette.SLATE, 1, "5 3")
    panel.x_axis(label="A heat's mean power, kW")
    entries = [(alloy or "All heats", colour, "●") for alloy, colour in colours.items()]
    chart.legend([*entries, ("Learnt", palette.INK, "line"), ("As it was", palette.SLATE, "dash")])
    return chart.figure()


def _base_figure(base_kw: Floats) -> Figure:
    chart, kw = Chart("The base load by weekday and hour"), np.nan_to_num(base_kw.ravel())
    panel = chart.panel(170, (0, len(kw)), nice_range(min(kw.min(), 0), kw.max()), "Base load, kW")
    panel.y_axis()
    panel.area(stairs(np.arange(len(kw) + 1), kw), None, palette.GREY)
    for hour, own_kw in enumerate(kw.tolist()):
        tip = f"{WEEKDAYS[hour // 24].capitalize()} {hour % 24:02}:00\n{number(own_kw)} kW"
        panel.hover((hour, hour + 1), tip)
    panel.x_axis([(24 * n, f"{name.capitalize()} 00:00") for n, name in enumerate(WEEKDAYS)])
    return chart.figure()


def learn_page(facts: LearnFacts) -> str:
    figures, told = learn_figures(facts), sum(each.learnt is not None for each in facts.findings)
    cards: list[Card] = [
        ("Heats used", number(facts.used), f"{len(facts.left_out):,} left out", "", ""),
        ("Figures learnt", f"{told} of {len(facts.findings)}", "the others are kept", "", ""),
    ]
    for row in facts.held_out:
        old = f"; it was {row['plant_percent']:.1f}%" if row["plant_percent"] else ""
        better = row["learnt_percent"] <= (row["plant_percent"] or np.inf)
        error = (f"{row['learnt_percent']:.1f}", f"on other {row['periods']}{old}")
        cards.append((f"Error in {row['what']}", *error, "good" if better else "bad", "%"))
    sure = (
        "The truth is within ± of a learnt figure 19 times in 20, if the plant melts as modelled."
    )
    slow = "A slow melt loses heat for longer. The lines are for a warm furnace."
    sections = [
        Section("The figures", _held_out_lines(facts), None, _table(facts), (0, 4), sure),
        Section("Energy per tonne", figure=figures.get("energy"), note=slow),
        Section("The rest of the site", figure=figures.get("base_load")),
        rows_section("Rows left out", facts.left_out),
    ]
    return page(
        f"What the log says of {facts.name}", f"From {facts.log.name}", cards, sections, facts.notes
    )
