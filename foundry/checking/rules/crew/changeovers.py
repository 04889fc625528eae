"""An attended changeover has an operator of the furnace for its whole length."""

from collections.abc import Sequence

from foundry.checking.audit import Changeover, Run
from foundry.checking.rules.findings import SLACK_S, Findings
from foundry.checking.rules.stays import Pause, operator_stays

_Busy = dict[str, list[tuple[float, float]]]  # by operator
_MOST_TRIES = 20_000


def check_attended_changeovers(
    found: Findings, runs: Sequence[Run], pauses: Sequence[Pause], changeovers: Sequence[Changeover]
) -> None:
    """Where the schedule does not say who does one and when, there must be some way to."""
    day = found.day
    attended = [change for change in changeovers if change.to_alloy in day.attended_alloys]
    if not attended:
        return
    stays = operator_stays(runs, pauses)
    busy = {o.id: [*o.off_shift, *(stay[:2] for stay in stays[o.id])] for o in day.operators}
    for change in (change for change in attended if change.run.changeover):
        _check_stated(found, change)
    unstated = sorted((c for c in attended if not c.run.changeover), key=lambda c: c.run.load)
    while unstated:
        # Only those whose gaps overlap compete for the operators.
        group = unstated[:1]
        while rivals := [c for c in unstated[len(group) :] if c.emptied_s < group[-1].run.load[0]]:
            group = unstated[: unstated.index(rivals[-1]) + 1]
        unstated, tries = unstated[len(group) :], [0]
        if not _can_staff(found, group, busy, tries):
            alone = (c for c in group if not _can_staff(found, [c], busy, [0]))
            change = next(alone, group[-1])
            message = f"no operator is free for its {_words(found, change)}"
            message += "; say who does it and when, as `changeover`" * (tries[0] > _MOST_TRIES)
            load_s = change.run.load[0]
            found.add("changeover", message, change.run.id, load_s, settled_s=load_s + 1)


def _words(found: Findings, change: Changeover) -> str:
    furnace = found.day.furnaces[change.furnace].id
    return f"changeover of {change.length_s / 60:g} min at {furnace}, to {change.to_alloy}"


def _check_stated(found: Findings, change: Changeover) -> None:
    assert change.run.changeover
    day, (who, from_s, to_s) = found.day, change.run.changeover
    crew = [day.operators[number].id for number in day.furnaces[change.furnace].operators]
    if who not in crew:
        message = f"its {_words(found, change)}, is by none of that furnace's operators"
        found.add("operator", message, change.run.id, from_s, settled_s=from_s + 1)
    off_s = max(
        change.emptied_s - from_s, to_s - change.run.load[0], from_s + change.length_s - to_s
    )
    message = f"its {_words(found, change)}, is {{}} too short or outside its gap"
    found.excess("changeover", message, change.run.id, from_s, off_s, from_s + 1)


def _can_staff(found: Findings, left: list[Changeover], busy: _Busy, tries: list[int]) -> bool:
    """In some order, with each as early as one of its operators is free."""
    day = found.day
    for change in left:
        for who in (day.operators[number].id for number in day.furnaces[change.furnace].operators):
            tries[0] += 1
            from_s = change.emptied_s
            for away_s, back_s in sorted(busy[who]):
                if away_s < from_s + change.length_s - SLACK_S:
                    from_s = max(from_s, back_s)
            to_s = from_s + change.length_s
            if tries[0] <= _MOST_TRIES and to_s <= change.run.load[0] + SLACK_S:
                others = [other for other in left if other is not change]
                if _can_staff(found, others, busy | {who: [*busy[who], (from_s, to_s)]}, tries):
                    return True
    return not left
