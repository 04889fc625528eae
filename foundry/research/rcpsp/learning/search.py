"""The loop of the learning search: propagate, then learn from a dead end or else branch."""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Ints
from foundry.jit import inlined, inner, lean
from foundry.research.rcpsp.learning.analysis import (
    SHORTENING_ROOM,
    Analysis,
    new_analysis,
    resolve,
    shorten,
)
from foundry.research.rcpsp.learning.arcs import Arcs, follow_arcs, new_arcs, pairs_to_order
from foundry.research.rcpsp.learning.branching import (
    ALL_FIXED,
    Activity,
    choose,
    decay,
    new_activity,
)
from foundry.research.rcpsp.learning.nogoods import (
    Nogoods,
    add_nogood,
    crowded,
    forget,
    new_nogoods,
    slot_of,
    wake_watchers,
)
from foundry.research.rcpsp.learning.reasons import Causes, new_reasons
from foundry.research.rcpsp.learning.trail import (
    DECISION,
    FLIPPED,
    NOGOOD,
    Trail,
    backjump,
    holds,
    literal,
    negation,
    new_trail,
    push,
)
from foundry.research.rcpsp.progress import Progress
from foundry.research.rcpsp.project import (
    FOUND,
    OUT_OF_ROOM,
    PAUSED,
    REFUTED,
    Project,
    Record,
    counters,
    initial_bounds,
)
from foundry.research.rcpsp.resources import (
    OVERLOAD,
    TIME_TABLING,
    Reasoner,
    new_reasoner,
    run_due_rules,
    wake,
)
from foundry.research.rcpsp.settings import Conflicts

RESTART_CONFLICTS = 100  # times the Luby sequence
FIRST_BOUT_NODES = 4000
PROBE_SHARE = 16  # a probe of the lower bound gets this fraction of a bout


class _Search(NamedTuple):
    project: Project
    trail: Trail
    arcs: Arcs
    nogoods: Nogoods
    reasoner: Reasoner
    analysis: Analysis
    activity: Activity
    stop: Ints
    at: Record


def search_by_learning(progress: Progress) -> None:
    """Bouts of doubling length, each asking for a schedule shorter than the best so far."""
    search = _Learner(progress)
    nodes = FIRST_BOUT_NODES
    while progress.open:
        # Without learning, a probe would throw away all that the search has done.
        if search.learns or nodes == FIRST_BOUT_NODES:
            search.probe(nodes // PROBE_SHARE)
        limit = progress.nodes + nodes
        while progress.open and progress.nodes < limit:
            search.run(progress.makespan - 1, limit - progress.nodes)
        progress.improve(nodes)
        nodes *= 2


class _Learner:
    def __init__(self, progress: Progress) -> None:
        project, settings, longest = progress.project, progress.settings, progress.longest
        count, horizon = len(project.duration), progress.makespan
        pairs = pairs_to_order(project, longest)[: None if settings.pairs else 0]
        jobs = initial_bounds(project, longest, horizon)
        lower = np.array([*jobs, progress.lower_bound, -horizon, 0, 0, *[0, -1] * len(pairs)])
        trail, nogoods = new_trail(lower), new_nogoods(lower)
        reasons = new_reasons(count, len(lower), settings.explanation, SHORTENING_ROOM)
        self.learns = settings.conflicts != Conflicts.NO_CONFLICT
        self._progress, self._pairs = progress, pairs
        self._search = _Search(
            project,
            trail,
            new_arcs(project, progress.lags, pairs),
            nogoods,
            new_reasoner(project, settings),
            new_analysis(trail, reasons, settings.conflicts == Conflicts.LEARN),
            new_activity(nogoods.slots),
            progress.stop,
            counters("learns nodes conflicts restarts restart_at aim"),
        )
        self._search.at["learns"] = self.learns

    def probe(self, nodes: int) -> None:
        """Bisect between the bounds with short searches, which may move either."""
        progress = self._progress
        undecided = progress.makespan - 1
        while progress.open and progress.lower_bound < undecided:
            aim = (progress.lower_bound + undecided) // 2
            self.run(aim, nodes)
            if progress.lower_bound <= aim:
                undecided = min(aim, progress.makespan - 1)

    def run(self, aim: int, nodes: int) -> None:
        """Search for a schedule that ends by `aim`."""
        progress, search = self._progress, self._search
        starts, count = np.array(progress.starts), len(progress.starts)
        in_order = starts[self._pairs[:, 0]] < starts[self._pairs[:, 1]]
        search.activity.guide[:] = np.concatenate([starts, [0, 0], in_order])
        ending = _run(search, progress.makespan - 1, aim, progress.nodes + nodes)
        progress.nodes = int(search.at["nodes"])
        if ending == FOUND:
            progress.offer(search.trail.lower[: 2 * count : 2].tolist())
        elif ending == OUT_OF_ROOM:
            progress.give_up()
        elif ending == REFUTED:
            progress.refute(progress.makespan - 1)
        else:
            progress.refute(int(search.trail.root[2 * count]) - 1)


@inlined
def _apply_deductions(search: _Search) -> bool:
    trail, agenda = search.trail, search.reasoner.agenda
    constant = 2 * (len(search.project.duration) + 1)
    for deduction in agenda.deductions[: agenda.last.count]:
        overload = deduction.raised == OVERLOAD
        packed = literal(constant, 1) if overload else literal(deduction.raised, deduction.bound)
        consistent = push(trail, packed, agenda.last.rule, agenda.last.resource)
        change = trail.changes[trail.at.size - 1]
        change.start, change.end = deduction.start, deduction.end
        if not consistent:
            return False
    return True


@inner
def _propagate(search: _Search) -> bool:
    """To a fixpoint, cheapest first. False at a dead end."""
    project, trail, nogoods = search.project, search.trail, search.nogoods
    while not search.stop[0]:
        while trail.at.head < trail.at.size:
            change = trail.changes[trail.at.head]
            view = change.raised
            first = slot_of(nogoods.slots, view, change.old + 1)
            for slot in range(first, slot_of(nogoods.slots, view, change.bound) + 1):
                if not wake_watchers(trail, nogoods, slot):
                    return False
            if trail.latest[view] == trail.at.head:
                if not follow_arcs(trail, search.arcs, view):
                    return False
                if view >> 1 < len(project.duration):
                    wake(project, search.reasoner.agenda, view >> 1)
            trail.at.head += 1
        if not run_due_rules(project, trail.lower, search.reasoner):
            break
        if not _apply_deductions(search):
            return False
    return True


@inlined
def _flip(trail: Trail, level: int) -> None:
    """Undo a level, and take the other side of its decision."""
    decision = trail.changes[trail.decisions[level]]
    packed = negation(literal(decision.raised, decision.bound))
    backjump(trail, level - 1)
    push(trail, packed, FLIPPED, 0)


@inlined
def _recover(search: _Search) -> bool:
    """Leave a dead end, with a no-good if learning is on. False if no way is left."""
    trail, analysis = search.trail, search.analysis
    if trail.at.level == 0:
        return False
    search.at.conflicts += 1
    for resource in range(len(search.reasoner.agenda.due)):
        search.reasoner.agenda.due[resource] = 0
    if not search.at.learns:
        _flip(trail, trail.at.level)
        return True
    causes = Causes(search.project, search.arcs.arcs, search.nogoods)
    size = resolve(causes, trail, analysis, search.activity, search.at.conflicts)
    if size == 0:
        return False
    size = shorten(causes, trail, analysis, size)
    decay(search.activity)
    levels, number, spanned = analysis.levels, 0, 1
    for index in range(1, size):
        spanned += levels[index] != levels[index - 1]
    if size > 1 and not crowded(search.nogoods):
        number = add_nogood(search.nogoods, analysis.literals[:size], spanned, search.at.conflicts)
    elif size > 1:
        backjump(trail, 0)  # where room is made
        return True
    if size > 1 and levels[1] == levels[0]:
        _flip(trail, levels[0])  # unexplained changes left no single literal to negate
    else:
        backjump(trail, levels[1] if size > 1 else 0)
        push(trail, negation(analysis.literals[0]), NOGOOD, number)
    return True


@inlined
def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from index 1."""
    while True:
        size = 1
        while size < index:
            size = 2 * size + 1
        if size == index:
            return (size + 1) // 2
        index -= size // 2


@lean
def _run(search: _Search, deadline: int, aim: int, node_limit: int) -> int:
    """The deadline holds for good. The aim is only the first decision, and may be refuted."""
    trail, at, job_count = search.trail, search.at, len(search.project.duration)
    in_time, on_aim = literal(2 * job_count + 1, -deadline), literal(2 * job_count + 1, -aim)
    if aim != at.aim or not holds(trail.root, in_time):
        at.aim = aim
        backjump(trail, 0)
    if not holds(trail.lower, in_time) and not push(trail, in_time, FLIPPED, 0):
        return OUT_OF_ROOM if trail.at.full else REFUTED
    verified = False
    while True:
        consistent = _propagate(search)
        if trail.at.full:
            return OUT_OF_ROOM
        if not consistent:
            verified = False
            if not _recover(search):
                return REFUTED
        elif search.stop[0] or at.nodes >= node_limit or holds(trail.root, negation(on_aim)):
            return PAUSED
        elif at.learns and (at.conflicts >= at.restart_at or crowded(search.nogoods)):
            at.restarts += 1
            at.restart_at = at.conflicts + RESTART_CONFLICTS * _luby(at.restarts)
            backjump(trail, 0)
            if crowded(search.nogoods):
                forget(search.nogoods, trail.root, at.conflicts)
        elif not holds(trail.lower, on_aim):
            push(trail, on_aim, DECISION, 0)
        else:
            decision = choose(search.activity, trail.lower, job_count)
            if decision != ALL_FIXED:
                at.nodes += 1
                push(trail, decision, DECISION, 0)
            elif verified:
                return FOUND
            else:
                # With time-tabling switched off, the other rules may have let an overload through.
                verified = True
                for resource in range(len(search.project.capacity)):
                    search.reasoner.agenda.due[resource] |= TIME_TABLING
