"""Each break due is taken, whole and inside its window; and no other is."""

from collections import defaultdict
from collections.abc import Sequence

from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_S, Findings
from foundry.checking.rules.stays import Pause
from foundry.model.day import Break


def check_breaks(found: Findings, runs: Sequence[Run], pauses: Sequence[Pause]) -> None:
    day = found.day
    left: dict[str, list[Pause]] = defaultdict(list)
    for pause in sorted(pauses, key=lambda pause: pause[1:]):
        left[pause[0]].append(pause)
    unmet: list[Break] = []
    # Giving the window that closes first the earliest break that fits matches all that can be.
    for due in sorted(day.breaks, key=lambda due: due.latest_end_s):
        who = day.operators[due.operator].id
        if fit := next((p for p in left[who] if _misfit_s(p, due) <= SLACK_S), None):
            left[who].remove(fit)
        else:
            unmet.append(due)
    for due in unmet:
        who = day.operators[due.operator].id
        window = f"{day.clock(due.earliest_s)} and {day.clock(due.latest_end_s)}"
        wanted = f"{who} is due a break of {due.length_s / 60:g} min between {window}"
        # Once a task that is under way leaves no room for the break, no replan can give it.
        missed = _busy_until_s(found, runs, pauses, who) + due.length_s > due.latest_end_s
        too_late_s = found.past_s if missed else float("inf")
        if left[who]:
            pause = min(left[who], key=lambda pause: _misfit_s(pause, due))
            left[who].remove(pause)
            message, off_s = f"{wanted}; this one is {{}} off", _misfit_s(pause, due)
            found.excess("break", message, None, pause[1], off_s, min(pause[1] + 1, too_late_s))
        else:
            message = f"{wanted}, and takes none"
            found.excess("break", message, None, due.earliest_s, due.length_s, too_late_s)
    for who, from_s, to_s in (pause for own in left.values() for pause in own):
        message = f"{who} takes a break that the scenario does not have"
        found.add("break", message, None, from_s, (to_s - from_s) / 60, "min", from_s + 1)


def _busy_until_s(found: Findings, runs: Sequence[Run], pauses: Sequence[Pause], who: str) -> float:
    duties = [(run.loader, *run.load) for run in runs]
    duties += [(run.unloader, *run.unload) for run in runs]
    duties += [run.changeover for run in runs if run.changeover]
    begun_s = (b for name, a, b in (*duties, *pauses) if name == who and a < found.past_s)
    return max([found.past_s, *begun_s])


def _misfit_s(pause: Pause, due: Break) -> float:
    _, from_s, to_s = pause
    return max(due.earliest_s - from_s, to_s - due.latest_end_s, abs(to_s - from_s - due.length_s))
