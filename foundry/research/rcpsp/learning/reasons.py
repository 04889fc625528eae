"""Why a bound changed, worked out only when conflict analysis asks (Heinz and Schulz, 2011).

A job is reported by the weakest bounds that still keep it in the interval concerned, and a
change is explained only as far as the conflict needs it. Both make the no-good more general.
"""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats, Ints, Records
from foundry.energetic.explain import Variant, select_jobs
from foundry.jit import inlined, inner
from foundry.research.rcpsp.learning.arcs import guard_literal
from foundry.research.rcpsp.learning.nogoods import Nogoods
from foundry.research.rcpsp.learning.trail import (
    ARC,
    NO_ARC,
    NOGOOD,
    Trail,
    bound_before,
    literal,
    unpack,
)
from foundry.research.rcpsp.project import Project, Record, counters
from foundry.research.rcpsp.resources import TIME_TABLING


class Reasons(NamedTuple):
    literals: Ints  # a stack, on which `explain` puts the literals that imply a change
    energies: Floats
    chosen: Ints
    at: Record  # size; variant


def new_reasons(job_count: int, view_count: int, variant: int, spare: int) -> Reasons:
    """Room for the longest explanation on top of `spare` literals."""
    at = counters("size variant")
    at["variant"] = variant
    literals = np.zeros(spare + view_count + 2 * (job_count + 1) ** 2, np.int64)
    return Reasons(literals, np.zeros(job_count), np.zeros(job_count, np.int64), at)


@inlined
def report(reasons: Reasons, packed: int) -> None:
    reasons.literals[reasons.at.size] = packed
    reasons.at.size += 1


@inlined
def _report_start(reasons: Reasons, job: int, earliest: int, latest: int) -> None:
    report(reasons, literal(2 * job, earliest))
    report(reasons, literal(2 * job + 1, -latest))


@inlined
def _core(project: Project, trail: Trail, job: int, place: int) -> tuple[int, int]:
    """The job's latest start and earliest end, as they were before the change at `place`."""
    earliest_end = bound_before(trail, 2 * job, place) + project.duration[job]
    return -bound_before(trail, 2 * job + 1, place), earliest_end


@inner
def _report_peak(
    project: Project, trail: Trail, reasons: Reasons, place: int, first: int, last: int
) -> None:
    """Report the fewest jobs that leave the changed one no room from `first` to `last`, if any."""
    resource, pushed = trail.changes[place].source, trail.changes[place].raised >> 1
    room, size = project.capacity[resource], reasons.at.size
    if pushed < len(project.duration):
        room -= project.demand[resource, pushed]
    for job in project.users[resource, : project.user_count[resource]]:
        earliest = last + 1 - project.duration[job]
        if trail.lower[2 * job] < earliest or trail.lower[2 * job + 1] < -first or job == pushed:
            continue
        begins, ends = _core(project, trail, job, place)
        if begins <= first and ends > last:
            _report_start(reasons, job, earliest, first)
            room -= project.demand[resource, job]
            if room < 0:
                return
    reasons.at.size = size


@inlined
def _explain_time_table(
    project: Project, trail: Trail, reasons: Reasons, place: int, needed: int
) -> None:
    change = trail.changes[place]
    pushed, resource = change.raised >> 1, change.source
    if pushed >= len(project.duration):
        first = last = (change.start + change.end - 1) // 2
        opens, closes = first, first + 1
    elif change.raised & 1:
        duration, latest = project.duration[pushed], -change.old
        first = min(duration - needed, change.end - 1)
        last = max(first, latest)
        opens, closes = change.start, latest + duration
        report(reasons, literal(change.raised, -last))
    else:
        duration = project.duration[pushed]
        last = max(needed - 1, change.start)
        first = min(last, change.old + duration - 1)
        opens, closes = change.old, change.end
        report(reasons, literal(change.raised, first + 1 - duration))
    # Variant 3 reports this one peak. Variant 2 adds every other peak that the job moved
    # past, and variant 1 every core that it moved past.
    _report_peak(project, trail, reasons, place, first, last)
    if reasons.at.variant == Variant.FEWEST:
        return
    for job in project.users[resource, : project.user_count[resource]]:
        begins, ends = _core(project, trail, job, place)
        begins, ends = max(begins, opens), min(ends, closes)
        if begins < ends and job != pushed:
            if reasons.at.variant == Variant.ALL:
                _report_start(reasons, job, ends - project.duration[job], begins)
            else:
                _report_peak(project, trail, reasons, place, begins, begins)


@inlined
def _explain_energy(
    project: Project, trail: Trail, reasons: Reasons, place: int, needed: int
) -> None:
    """Lemmas 1 and 2, for energetic reasoning and edge-finding alike."""
    change, count = trail.changes[place], len(project.duration)
    pushed, resource, start, end = change.raised >> 1, change.source, change.start, change.end
    available = project.capacity[resource] * (end - start)
    if pushed < count:
        # Every start from the old bound to just short of the needed one spends this long inside.
        duration = project.duration[pushed]
        inside = min(duration, end - start)
        if change.raised & 1:
            inside = min(inside, end + change.old, 1 - needed + duration - start)
            report(reasons, literal(change.raised, inside - end))
        else:
            inside = min(inside, change.old + duration - start, end - needed + 1)
            report(reasons, literal(change.raised, start + inside - duration))
        available -= project.demand[resource, pushed] * inside
    for job in range(count):
        reasons.energies[job] = 0
        if project.demand[resource, job] and job != pushed:
            begins, ends = _core(project, trail, job, place)
            inside = min(project.duration[job], end - start, ends - start, end - begins)
            reasons.energies[job] = project.demand[resource, job] * max(0, inside)
    size = select_jobs(reasons.energies, float(available), reasons.at.variant, reasons.chosen)
    if size < 0:
        raise RuntimeError("a deduction does not follow from its interval")
    for job in reasons.chosen[:size]:
        inside = int(reasons.energies[job]) // project.demand[resource, job]
        _report_start(reasons, job, start + inside - project.duration[job], end - inside)


@inner
def _explain_resource(
    project: Project, trail: Trail, reasons: Reasons, place: int, needed: int
) -> None:
    if trail.changes[place].cause == TIME_TABLING:
        _explain_time_table(project, trail, reasons, place, needed)
    else:
        _explain_energy(project, trail, reasons, place, needed)


class Causes(NamedTuple):
    """Everything that a change can stem from."""

    project: Project
    arcs: Records
    nogoods: Nogoods


@inlined
def explain(causes: Causes, trail: Trail, reasons: Reasons, place: int, needed: int) -> None:
    """Report earlier literals that imply the change at `place`, as far as the bound `needed`."""
    change = trail.changes[place]
    if change.cause == ARC:
        arc = causes.arcs[change.source]
        report(reasons, literal(arc.tail, needed - arc.lag))
        report(reasons, guard_literal(arc.guard))
    elif change.cause == NO_ARC:
        arc = causes.arcs[change.source]
        tail, head = bound_before(trail, arc.tail, place), bound_before(trail, arc.head ^ 1, place)
        tail -= (tail + arc.lag + head - 1) // 2  # the two bounds share what is to spare
        report(reasons, literal(arc.tail, tail))
        report(reasons, literal(arc.head ^ 1, 1 - arc.lag - tail))
    elif change.cause == NOGOOD:
        header = causes.nogoods.headers[change.source]
        for packed in causes.nogoods.literals[header.start : header.start + header.size]:
            if unpack(packed)[0] != change.raised ^ 1:
                report(reasons, packed)
    else:
        _explain_resource(causes.project, trail, reasons, place, needed)
