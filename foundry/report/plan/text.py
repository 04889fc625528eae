"""A plan in a few lines of plain text."""

from collections.abc import Sequence

from foundry.model.progress import Iteration
from foundry.report.facts import PlanFacts
from foundry.report.plan.headlines import headlines
from foundry.report.words import aligned, duration, listing, money, number, warning_lines

_MOST_LINES = 8
ITERATION_HEADER = ("Step", "Tmax, min", "Overrun, kW", "Holding, min", "Bill", "Time, s")


def summary_text(facts: PlanFacts) -> str:
    """Plain text with users' names in it: print it without markup."""
    lines = [*warning_lines(facts.day.warnings), facts.day.name]
    lines += [f"  {h.label:<10} {h.figure:<15} {h.note}".rstrip() for h in headlines(facts)]
    late = sorted(facts.audit.tardiness_s.items(), key=lambda item: -item[1])
    names = listing([f"{job} ({duration(late_s)})" for job, late_s in late if late_s > 0], 6)
    for heading, entries in (
        ("Violations", facts.audit.violations),
        ("Late", (names, *facts.late_reasons) if names else facts.late_reasons),
        ("Overrun", facts.overrun_reasons),
        ("Changes", sorted(facts.changes or (), key=lambda change: change.kind == "power")),
        ("Notes", remarks(facts)),
    ):
        lines += _block(heading, entries)
    return "\n".join(lines)


def iterations_text(facts: PlanFacts) -> str:
    """The search step by step, as Table 1 of Artigues, Lopez and Haït."""
    if not facts.iterations:
        return ""
    return aligned([ITERATION_HEADER, *map(iteration_cells, facts.iterations)])


def iteration_cells(iteration: Iteration) -> tuple[str, ...]:
    return (
        iteration.step,
        number(iteration.max_tardiness_min, 1),
        number(iteration.overrun_kw, 1),
        number(iteration.hold_min, 1),
        money(iteration.total_cost),
        number(iteration.seconds, 2),
    )


def remarks(facts: PlanFacts) -> list[str]:
    """The planner's notes and the checker's warnings, each once."""
    return list(dict.fromkeys((*facts.notes, *facts.audit.warnings)))


def _block(heading: str, entries: Sequence[object]) -> list[str]:
    lines = [f"  {entry}" for entry in entries]
    if len(lines) > _MOST_LINES + 1:
        lines[_MOST_LINES:] = [f"  and {len(lines) - _MOST_LINES} more in report.html"]
    return ["", heading, *lines] if lines else []
