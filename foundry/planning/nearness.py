"""Objectives for step 1 that keep it near another draft."""

from ortools.sat.python import cp_model

from foundry.model.series import Floats
from foundry.planning.draft import Draft
from foundry.planning.sequencing import Expression, Sequencing
from foundry.planning.windows import event_times_s, node_of


def distance_s(step: Sequencing, target: Draft) -> Expression:
    """How far the events are from the target's. A change of furnace counts as a minute."""
    distances: list[Expression] = []
    for node, target_s in enumerate(event_times_s(target).round().astype(int).tolist()):
        if step.windows.earliest_s[node] < step.windows.latest_s[node]:
            distance_s = step.model.new_int_var(0, 2**31, "")
            step.model.add_abs_equality(distance_s, step.time_s[node] - target_s)
            distances.append(distance_s)
    for on, furnace in zip(step.on, target.furnace.tolist(), strict=True):
        distances.append(60 * (1 - on.get(furnace, 0)))
    return cp_model.LinearExpr.sum(distances)


def later_than_s(step: Sequencing, accepted_s: Floats) -> cp_model.LinearExpr:
    """The tardiness beyond what is accepted for each job: mainly its maximum, then its sum."""
    most_s = step.model.new_int_var(0, 2**31, "")
    extras_s = [step.model.new_int_var(0, 2**31, "") for _ in step.late_s]
    for extra_s, late_s, allowed_s in zip(extras_s, step.late_s, accepted_s, strict=True):
        step.model.add(extra_s >= late_s - int(allowed_s))
        step.model.add(most_s >= extra_s)
    return len(extras_s) * most_s + cp_model.LinearExpr.sum(extras_s)


def stays_at(step: Sequencing, node: int, time_s: float) -> cp_model.IntVar:
    """A literal that puts an event at a time."""
    stays = step.model.new_bool_var("")
    step.model.add(step.time_s[node] == round(time_s)).only_enforce_if(stays)
    return stays


def stays_as_in(step: Sequencing, draft: Draft, job: int) -> cp_model.IntVar:
    """A literal that gives a job the draft's times, furnace and operators."""
    stays = step.model.new_bool_var("")
    needs: list[cp_model.LiteralT] = [step.on[job].get(int(draft.furnace[job]), False)]
    needs += [
        by.get(int(who), not by) for by, who in zip(step.by[job], draft.crew[job], strict=True)
    ]
    needs += [stays_at(step, node_of(job, event), draft.times_s[job, event]) for event in range(4)]
    step.model.add_bool_and(needs).only_enforce_if(stays)
    return stays
