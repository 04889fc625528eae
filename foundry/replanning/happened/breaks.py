"""When the breaks were taken, once reports have moved the tasks around them."""

from collections.abc import Sequence

from foundry.checking.audit import Run
from foundry.checking.rules.stays import Pause
from foundry.model.day import Day


def breaks_between(
    day: Day, pauses: Sequence[Pause], runs: Sequence[Run], now_s: float
) -> list[Pause]:
    """Each that was planned before now goes into the nearest gap, in its span if one is there."""
    placed: list[Pause] = []
    for who, from_s, to_s in sorted(pauses, key=lambda pause: pause[1]):
        length_s = to_s - from_s
        duties = [span for run in runs for _, own, span in run.tasks if own == who]
        duties = [span for span in duties if span[0] < now_s]
        duties += [(a, b) for own, a, b in placed if own == who]
        duties += [span for own in day.operators if own.id == who for span in own.busy]
        starts_s = [from_s, *(b for _, b in duties), *(a - length_s for a, _ in duties)]
        free_s = [s for s in starts_s if not any(a < s + length_s and s < b for a, b in duties)]
        in_span_s = [
            start_s
            for due in day.breaks
            if day.operators[due.operator].id == who and due.earliest_s <= from_s < due.latest_end_s
            for start_s in free_s
            if due.earliest_s <= start_s <= due.latest_end_s - length_s
        ]
        choices_s = in_span_s or [start_s for start_s in free_s if start_s >= from_s]
        start_s = from_s if from_s >= now_s else min(choices_s, key=lambda s: abs(s - from_s))
        placed.append((who, start_s, start_s + length_s))
    return placed
