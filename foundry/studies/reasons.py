"""Why a plan is late, or overruns."""

import threading

from foundry.checking.audit import Audit
from foundry.model.day import Day
from foundry.planning.budget import Budget

Reasons = tuple[tuple[str, ...], tuple[str, ...]]  # for lateness, and for overrun
_MOST = 3
_ASK = "`foundry check SCENARIO` looks for the cause."


def explain(day: Day, audit: Audit, least_late: bool, budget: Budget) -> Reasons:
    """The reasoning may have to be compiled first, and the plan does not wait long for that."""
    late, overruns = any(audit.tardiness_s.values()), audit.figures.overrun_cost
    found: list[Reasons] = [((_ASK,) if late else (), (_ASK,) if overruns else ())]
    if (late or overruns) and not budget.spent:
        thread = threading.Thread(
            target=lambda: found.append(_reasons(day, audit, least_late)),
            name="foundry-reasons",
            daemon=True,
        )
        thread.start()
        thread.join(budget.left_s)
    return found[-1]


def _reasons(day: Day, audit: Audit, least_late: bool) -> Reasons:
    from foundry.checking.fit import check_fit, split_overrun

    conflicts = check_fit(day).conflicts
    late: list[str] = []
    overrun: list[str] = []
    if any(audit.tardiness_s.values()):
        late = [str(c) for c in conflicts if c.kind != "subscription"][:_MOST]
        if day.late_cost_per_min is not None:
            late.append(
                f"Lateness is traded against the bill at {day.late_cost_per_min:g} a minute."
            )
        elif least_late:
            late.append("No schedule is less late: the search has proved it.")
        else:
            late.append("A less late schedule was not found, nor ruled out.")
    if audit.figures.overrun_cost:
        overrun = [str(split_overrun(day, audit))]
        overrun += [str(c) for c in conflicts if c.kind == "subscription"][:_MOST]
    return tuple(late), tuple(overrun)
