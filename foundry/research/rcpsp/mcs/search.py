"""Depth-first search over the resolvers of minimal critical sets, with self-adapting shaving."""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Ints, Records
from foundry.jit import inlined, lean, spliced
from foundry.research.rcpsp.mcs.critical import Selection, list_resolvers, new_selection, select
from foundry.research.rcpsp.mcs.network import Network, impose, new_network, reset, undo
from foundry.research.rcpsp.progress import Progress
from foundry.research.rcpsp.project import (
    FOUND,
    OUT_OF_ROOM,
    PAUSED,
    REFUTED,
    Project,
    Record,
    clashes,
    counters,
    records,
)
from foundry.research.rcpsp.resources import Reasoner, new_reasoner

# Laborie's h, α and ε: β moves by ε until three in four of the last 20 attempts succeed.
HISTORY, TARGET_SUCCESS, BETA_STEP = 20, 0.75, 0.01
MAX_RESOLVERS = 1_000_000
BOUT_NODES = 2000
CHEAP_NODES = 100

# What the search does next.
START, EXPAND, BRANCH = range(3)
# What shaving did to the node.
UNCHANGED, TIGHTENED, DEAD_END = range(3)


class _Search(NamedTuple):
    project: Project
    network: Network
    reasoner: Reasoner
    selection: Selection
    frames: Records  # [depth]: the log's size, and its resolvers' place in `resolvers`
    resolvers: Records
    successes: Ints  # a ring: of the last attempts at shaving
    at: Record


def search_by_critical_sets(progress: Progress) -> None:
    """Refute ever later deadlines, in strides that lengthen while refutation stays cheap."""
    project, settings = progress.project, progress.settings
    room = MAX_RESOLVERS + int(project.user_count.max(initial=0)) ** 2
    search = _Search(
        project,
        new_network(clashes(project) & settings.pairs, progress.stop),
        new_reasoner(project, settings),
        new_selection(project),
        records(MAX_RESOLVERS + 2, "mark first next end"),
        records(room, "first second", floats="share"),
        np.zeros(HISTORY, np.int64),
        counters("step depth nodes attempts"),
    )
    search.selection.at["beta"] = 1.0 if settings.shaving else -1.0
    stride, last_cost = 1, 0
    while progress.open:
        before = progress.nodes
        _settle(search, progress, min(progress.lower_bound + stride, progress.makespan) - 1)
        cost = progress.nodes - before
        stride = 2 * stride if cost <= max(CHEAP_NODES, 2 * last_cost) else stride // 2
        stride = max(1, min(stride, (progress.makespan - progress.lower_bound + 1) // 2))
        last_cost = cost


def _settle(search: _Search, progress: Progress, deadline: int) -> None:
    """Refute the deadline or meet it, unless the local search meets it first."""
    reset(search.network, progress.project, progress.longest, deadline)
    search.at["step"], search.at["depth"] = START, 0
    while progress.open and progress.lower_bound <= deadline < progress.makespan:
        before = progress.nodes
        ending = _run(search, before + BOUT_NODES)
        progress.nodes = int(search.at["nodes"])
        if ending == FOUND:
            progress.offer(search.network.lower[::2].tolist())
        elif ending == REFUTED:
            progress.refute(deadline)
        elif ending == OUT_OF_ROOM:
            progress.give_up()
        progress.improve(progress.nodes - before)


@spliced
def _order(search: _Search, resolver: Record, holds: bool) -> bool:
    """Impose a resolver, or else that its second job starts before its first one ends."""
    first, second = resolver.first + 0, resolver.second + 0  # widened to 64 bits, like the lag
    duration = search.project.duration[first]
    lag = (first, second, duration) if holds else (second, first, 1 - duration)
    return impose(search.project, search.network, search.reasoner, lag)


@inlined
def _adapt_beta(search: _Search, success: bool) -> None:
    search.successes[search.at.attempts % HISTORY] = success
    search.at.attempts += 1
    surplus = -TARGET_SUCCESS * min(HISTORY, search.at.attempts)
    for past in search.successes:
        surplus += past
    beta = search.selection.at.beta + BETA_STEP * np.sign(surplus)
    search.selection.at.beta = max(BETA_STEP, beta)  # at 0 no attempt could raise it again


@inlined
def _resolvers_of(search: _Search, row: int, resolvers: Records) -> int:
    sets = search.selection.sets
    members = sets[row, 1 : sets[row, 0] + 1]
    return list_resolvers(search.project.duration, search.network, members, resolvers)


@spliced
def _shave(search: _Search, resolvers: Records) -> int:
    """Try each promising set's resolvers from the least likely on, ruling out those that fail."""
    outcome = UNCHANGED
    for row in range(1, search.selection.at.count):
        left = _resolvers_of(search, row, resolvers)
        if left < 0:
            continue
        while left > 1:
            mark = search.network.at.logged
            possible = _order(search, resolvers[left - 1], True)
            undo(search.network, mark)
            if possible:
                break
            left, outcome = left - 1, TIGHTENED
            if not _order(search, resolvers[left], False):
                left = 0
        _adapt_beta(search, left <= 1)
        if left == 0 or (left == 1 and not _order(search, resolvers[0], True)):
            return DEAD_END
        if left == 1:
            outcome = TIGHTENED
    return outcome


@spliced
def _expand(search: _Search) -> int:
    """Shave the node; if that changes nothing, open a frame for the chosen set. The next step."""
    first = search.frames[search.at.depth].end
    outcome = _shave(search, search.resolvers[first:])
    if outcome == UNCHANGED:
        search.at.depth += 1
        frame = search.frames[search.at.depth]
        frame.mark, frame.first, frame.next = search.network.at.logged, first, first
        frame.end = first + _resolvers_of(search, 0, search.resolvers[first:])
    return EXPAND if outcome == TIGHTENED else BRANCH


@spliced
def _branch(search: _Search) -> int:
    """Try the frame's next resolver, denying the last so that no schedule is met twice."""
    frame = search.frames[search.at.depth]
    undo(search.network, frame.mark)
    if frame.next == frame.end or (
        frame.next > frame.first and not _order(search, search.resolvers[frame.next - 1], False)
    ):
        search.at.depth -= 1
        return BRANCH
    frame.mark = search.network.at.logged
    frame.next += 1
    search.at.nodes += 1
    return EXPAND if _order(search, search.resolvers[frame.next - 1], True) else BRANCH


@lean
def _run(search: _Search, node_limit: int) -> int:
    at, network = search.at, search.network
    if at.step == START:
        no_lag = (0, 0, 0)  # of job 0 after itself: only propagates
        at.step = EXPAND if impose(search.project, network, search.reasoner, no_lag) else BRANCH
    while not network.stop[0] and at.nodes < node_limit:
        if network.at.full or search.frames[at.depth].end > MAX_RESOLVERS:
            return OUT_OF_ROOM
        if at.step == BRANCH:
            if at.depth == 0:
                return REFUTED
            at.step = _branch(search)
        elif select(search.project, network, search.selection):
            at.step = _expand(search)
        else:
            return FOUND
    return PAUSED
