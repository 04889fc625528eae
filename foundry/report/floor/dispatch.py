"""dispatch.html: a sheet to print for each furnace and each operator, a day to a sheet."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from foundry.checking.audit import Run
from foundry.checking.castings import order_results, pigged_t
from foundry.model.day import Day
from foundry.report.draw.scales import Range
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import (
    Activity,
    charge_text,
    details_of,
    end_of,
    furnace_activities,
    job_of,
    ladles_text,
    line_of,
    operator_activities,
)
from foundry.report.findings.lateness import late_seconds
from foundry.report.findings.overruns import shed_order_text
from foundry.report.floor.steps import sheet_steps, site_caps, whole_minute_s
from foundry.report.html import render
from foundry.report.times import date_text, dated_span, local, time_text, when, working_days

# What page.css gives a sheet on A4 or Letter paper.
_ROOMY_LINES = 48
_TABLE_PX = 860
_ROW_GAP = 0.5  # of the type size
_LINE_HEIGHT = 1.25
_DETAILS_SHOWN, _DETAIL_WIDTH = 4, 24
_STEPS_A_LINE = 3
_CAPS_A_LINE = 5
_POURS_A_LINE = 2
_SMALLEST_PX, _LARGEST_PX = 8.0, 11.0


@dataclass(frozen=True)
class _Sheet:
    role: str  # Furnace or Operator
    name: str
    window: Range
    entries: list[Activity]
    caps: list[tuple[float, float]]  # from when, and the site's cap in kW
    detailed: bool  # a heat then takes a line more
    pour_lines: int

    @property
    def tight_px(self) -> float | None:
        """If the sheet is too full for its page, the size of type at which it fits."""
        steps = [len(e.run.melt) + 2 if e.kind == "load" and e.run else 1 for e in self.entries]
        steps += [1] * math.ceil(len(self.caps) / _CAPS_A_LINE)
        extra = self.detailed * sum(entry.kind == "load" for entry in self.entries)
        extra += self.pour_lines
        if sum(steps) + extra + len(steps) / 3 <= _ROOMY_LINES:
            return None
        least = 2 if self.role == "Furnace" else 1  # lines that a heat takes
        lines = sum(max(math.ceil(count / _STEPS_A_LINE), min(count, least)) for count in steps)
        fitting_px = _TABLE_PX / (_LINE_HEIGHT * (lines + extra) + _ROW_GAP * len(steps))
        return round(min(max(fitting_px, _SMALLEST_PX), _LARGEST_PX), 1)


def dispatch_page(facts: PlanFacts) -> str:
    day, now = facts.day, facts.schedule.replanned_at
    return render(
        "dispatch.html",
        day=day,
        days=list(_days(facts)),
        now=now and when(day, day.seconds(now)),
        now_s=day.seconds(now) if now else float("-inf"),
        period=partial(dated_span, day),
        clock=partial(time_text, day),
        minute=whole_minute_s,
        changed=partial(_changed, day, _changes(facts)),
        cancelled=[change.job for change in facts.changes or () if change.kind == "cancelled"],
        cap_name="Site cap" if facts.setting_kw is None else "Demand controller",
        shed_order=shed_order_text(facts).removeprefix("; "),
        no_cap=math.inf,
        date=lambda seconds: date_text(local(day, seconds)),
        steps=partial(sheet_steps, day),
        charge=partial(charge_text, day),
        details=partial(_details_text, day),
        ladles=ladles_text,
        pours=_pours(facts),
        job_of=partial(job_of, day),
        line_of=partial(line_of, day),
        late_seconds=partial(late_seconds, facts),
    )


def _pours(facts: PlanFacts) -> dict[str, list[str]]:
    """By heat, what it pours, and what is left of it."""
    day, texts = facts.day, defaultdict[str, list[str]](list)
    results = sorted(
        order_results(day, facts.audit.runs), key=lambda r: r.order.poured or ((r.order.due_s,),)
    )
    for result in results:
        for run, first, last in result.heats:
            moulds = f"moulds {first} to {last}" if first < last else f"mould {first}"
            texts[run.id].append(f"{result.order.id}, {moulds}")
    for run in facts.audit.runs:
        if tonnes := pigged_t(day, run):
            texts[run.id].append(f"pig {tonnes:.2f} t")
    return texts


def _details_text(day: Day, run: Run) -> str:
    """As much as a sheet has room for; the tables have it all."""
    texts = [text for _, text in details_of(day, run)[:_DETAILS_SHOWN]]
    return " · ".join(text[:_DETAIL_WIDTH] + "…" * (len(text) > _DETAIL_WIDTH) for text in texts)


def _changes(facts: PlanFacts) -> set[tuple[str, str]]:
    """Each changed job with no detail, and each operator with when a moved break now is."""
    return {(c.job, c.detail if c.kind == "break" else "") for c in facts.changes or ()}


def _changed(day: Day, changes: set[tuple[str, str]], entry: Activity) -> bool:
    if entry.kind == "break":
        return (entry.operator, f"now at {day.clock(entry.start_s)}") in changes
    return entry.run is not None and (entry.run.id, "") in changes


def _caps_in(caps: list[tuple[Range, float]], window: Range) -> list[tuple[float, float]]:
    inside = [(max(a, window[0]), kw) for (a, b), kw in caps if a < window[1] and window[0] < b]
    return inside if any(kw < math.inf for _, kw in inside) else []


def _days(facts: PlanFacts) -> Iterator[list[_Sheet]]:
    """A furnace's heat goes whole on the sheet of each day that it touches."""
    day = facts.day
    owners = [
        ("Furnace", furnace.id, _by_heat(furnace_activities(facts, index)))
        for index, furnace in enumerate(day.furnaces)
    ]
    owners += [
        ("Operator", operator.id, operator_activities(facts, index))
        for index, operator in enumerate(day.operators)
    ]
    windows, all_caps = working_days(day, end_of(facts)), site_caps(facts)
    detailed = any(job.details for job in day.jobs)
    heats = [[entry for entry in entries if entry.run or entry.kw] for _, _, entries in owners]
    for window in windows:
        caps, end_s = _caps_in(all_caps, window), windows[-1][1]
        sheets = [
            _Sheet(
                role,
                name,
                window,
                [a for a in entries if _during(a, window, end_s)],
                caps,
                detailed,
                sum(_pour_lines(day, a) for a in entries if _during(a, window, end_s)),
            )
            for (role, name, entries), own in zip(owners, heats, strict=True)
            # No paper for a day off.
            if len(windows) == 1 or any(_during(heat, window, end_s) for heat in own)
        ]
        if sheets:
            yield sheets


def _pour_lines(day: Day, entry: Activity) -> int:
    job = job_of(day, entry.run) if entry.run and entry.kind == "load" else None
    return math.ceil(len(job.pours or ()) / _POURS_A_LINE) if job else 0


def _by_heat(activities: list[Activity]) -> list[Activity]:
    """What happens between heats, and one entry from end to end of each heat."""
    return [
        Activity("load", a.start_s, a.run.unload[1], a.run) if a.kind == "load" and a.run else a
        for a in activities
        if a.kind in ("load", "changeover", "down", "unattended", "start-up", "warm")
    ]


def _during(activity: Activity, window: Range, end_s: float) -> bool:
    from_s, to_s = window
    if activity.start_s == activity.end_s:
        return from_s <= activity.start_s < to_s or activity.start_s == to_s == end_s
    return activity.start_s < to_s and from_s < activity.end_s
