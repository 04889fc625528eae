"""From a dead end to a no-good: resolve back to the first unique implication point."""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Ints
from foundry.jit import inlined, inner
from foundry.research.rcpsp.learning.branching import Activity, bump
from foundry.research.rcpsp.learning.reasons import Causes, Reasons, explain, report
from foundry.research.rcpsp.learning.trail import FLIPPED, NOGOOD, Trail, literal, place_of, unpack
from foundry.research.rcpsp.project import Record

NOTHING = -(2**40)
SHORTENING_STEPS = 30  # explanations spent on showing that one literal is redundant
SHORTENING_ROOM = 500  # literals waiting to be shown so


class Analysis(NamedTuple):
    """A change in the conflict has `needed` set: how far above its old bound it must hold."""

    literals: Ints  # the no-good, latest first
    levels: Ints  # of each of them
    per_level: Ints  # [level]: how many changes are in the conflict
    held: Ints  # [view]: its bound in the no-good, or NOTHING
    reasons: Reasons
    explain_resources: bool


def new_analysis(trail: Trail, reasons: Reasons, explain_resources: bool) -> Analysis:
    views = len(trail.lower)
    literals, levels = np.zeros((2, views), np.int64)
    per_level = np.zeros(len(trail.decisions), np.int64)
    return Analysis(
        literals, levels, per_level, np.full(views, NOTHING), reasons, explain_resources
    )


@inlined
def _explainable(analysis: Analysis, change: Record) -> bool:
    return bool(change.cause < FLIPPED or (change.cause > 0 and analysis.explain_resources))


@inlined
def _take_in(analysis: Analysis, trail: Trail, activity: Activity) -> None:
    """Add the reported literals to the conflict."""
    for packed in analysis.reasons.literals[: analysis.reasons.at.size]:
        view, bound = unpack(packed)
        if bound > trail.root[view]:
            change = trail.changes[place_of(trail, view, bound)]
            if change.needed == 0:
                analysis.per_level[change.level] += 1
                bump(activity, packed)
            change.needed = max(change.needed, bound - change.old)
    analysis.reasons.at.size = 0


@inner
def resolve(causes: Causes, trail: Trail, analysis: Analysis, activity: Activity, now: int) -> int:
    """Derive a no-good from the last change, which emptied a domain. Returns its size."""
    failed = trail.at.size - 1
    opposite = trail.changes[failed].raised ^ 1
    report(analysis.reasons, literal(opposite, trail.lower[opposite]))
    size = top = 0
    for place in range(failed, trail.decisions[1] - 1, -1):
        change = trail.changes[place]
        if place == failed:
            needed = 1 - trail.lower[opposite]
        elif change.needed:
            needed, change.needed, top = change.old + change.needed, 0, max(top, change.level)
            if analysis.held[change.raised] >= needed:
                analysis.per_level[change.level] -= 1
                continue
            last_of_top = analysis.per_level[top] == 1
            if change.level < top or last_of_top or not _explainable(analysis, change):
                analysis.literals[size] = literal(change.raised, needed)
                analysis.levels[size], analysis.held[change.raised] = change.level, needed
                size += 1
                continue
            analysis.per_level[top] -= 1
        else:
            continue
        if change.cause == NOGOOD:
            causes.nogoods.headers[change.source].used = now
        explain(causes, trail, analysis.reasons, place, needed)
        _take_in(analysis, trail, activity)
    return size


@inlined
def _redundant(causes: Causes, trail: Trail, analysis: Analysis, packed: int) -> bool:
    """Is the literal implied by those held? Gives up after a few steps."""
    reasons, steps = analysis.reasons, 0
    reasons.at.size = 0
    report(reasons, packed)
    while reasons.at.size:
        reasons.at.size -= 1
        view, bound = unpack(reasons.literals[reasons.at.size])
        if bound <= trail.root[view] or bound <= analysis.held[view]:
            continue
        place = place_of(trail, view, bound)
        change = trail.changes[place]
        steps += 1
        if steps > SHORTENING_STEPS or reasons.at.size > SHORTENING_ROOM:
            return False
        if analysis.per_level[change.level] == 0 or not _explainable(analysis, change):
            return False
        explain(causes, trail, reasons, place, bound)
    return True


@inner
def shorten(causes: Causes, trail: Trail, analysis: Analysis, size: int) -> int:
    """Drop the literals that the rest imply, and tidy up. Returns the new size."""
    kept = 1
    for index in range(1, size):
        packed = analysis.literals[index]
        view, bound = unpack(packed)
        analysis.held[view] = NOTHING
        if not _redundant(causes, trail, analysis, packed):
            analysis.held[view] = bound
            analysis.literals[kept], analysis.levels[kept] = packed, analysis.levels[index]
            kept += 1
    for packed in analysis.literals[:kept]:
        analysis.held[unpack(packed)[0]] = NOTHING
    for level in range(trail.at.level + 1):
        analysis.per_level[level] = 0
    analysis.reasons.at.size = 0
    return kept
