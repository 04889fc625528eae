"""What one resource implies for the bounds: time-tabling, edge-finding, energetic reasoning.

A rule changes no bound itself. It lists its deductions, each with the interval that proves it,
for the search to apply in its own way.
"""

from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats, Ints, Records
from foundry.energetic.cusp import Findings, Jobs, find_edges, new_findings, propagate
from foundry.energetic.restricted import Histogram, new_histogram, propagate_restricted
from foundry.energetic.sorting import sort_by
from foundry.jit import inlined, inner, lean, spliced
from foundry.research.rcpsp.project import Project, Record, counters, records
from foundry.research.rcpsp.settings import Energetic, Method, Settings

TIME_TABLING, EDGE_FINDING, RESTRICTED, FULL = RULES = (1, 2, 4, 8)  # bits, cheapest first
OVERLOAD = -1  # the view of a deduction that there is no solution


class Agenda(NamedTuple):
    """Which rules are due on which resource, and what the last one deduced."""

    rules: Ints  # [resource]: the rules that are switched on
    due: Ints  # [resource]: those to run, because a bound has moved since they last did
    deductions: Records  # the view raised, its bound, and the interval's start and end
    last: Record  # rule, resource, and the count of deductions


class Profile(NamedTuple):
    """The load of the cores: the parts that jobs occupy wherever in their window they run."""

    events: Ints  # [resource]: its jobs' views, by the time at which they end or begin a core
    event_time: Ints
    time: Ints
    load: Ints  # from time[k] to time[k + 1]


class Windows(NamedTuple):
    """One resource's jobs, in the form that energetic reasoning takes."""

    table: Floats  # the four rows of a `Jobs`
    by_release: Ints  # [resource]
    found: Findings
    histogram: Histogram
    alpha: float


class Reasoner(NamedTuple):
    agenda: Agenda
    profile: Profile
    windows: Windows


def new_reasoner(project: Project, settings: Settings) -> Reasoner:
    resources, count = project.demand.shape
    edges = (
        settings.method == Method.MCS if settings.edge_finding is None else settings.edge_finding
    )
    energetic = {Energetic.OFF: 0, Energetic.RESTRICTED: RESTRICTED, Energetic.FULL: FULL}
    rules = np.full(resources, EDGE_FINDING * edges | energetic[settings.energetic])
    for resource, users in enumerate(project.users):
        lightest = project.demand[resource, users[: project.user_count[resource]][-2:]]
        # Where no two jobs can overlap, ordering the pairs does all that time-tabling would.
        unary = lightest.sum() > project.capacity[resource]
        if settings.time_tabling and not (unary and settings.pairs):
            rules[resource] |= TIME_TABLING
    views = (2 * project.users[:, :, None] + np.arange(2)).reshape(resources, 2 * count)
    deductions = records(4 * count, "raised bound start end")
    return Reasoner(
        Agenda(rules, rules.copy(), deductions, counters("rule resource count")),
        Profile(views, *np.zeros((3, 2 * count), np.int64)),
        Windows(
            np.zeros((4, count)),
            np.tile(np.arange(count), (resources, 1)),
            new_findings(count),
            new_histogram(count),
            float(settings.alpha),
        ),
    )


@inlined
def wake(project: Project, agenda: Agenda, job: int) -> None:
    """Note that one of the job's bounds has moved."""
    for resource in range(len(agenda.due)):
        if project.demand[resource, job]:
            agenda.due[resource] |= agenda.rules[resource]


@inlined
def _deduce(agenda: Agenda, view: int, bound: int, start: int, end: int) -> None:
    # Dropping a deduction loses nothing: applying the others makes the rule due again.
    if agenda.last.count < len(agenda.deductions):
        deduction = agenda.deductions[agenda.last.count]
        deduction.raised, deduction.bound, deduction.start, deduction.end = view, bound, start, end
        agenda.last.count += 1


@inlined
def _build_profile(project: Project, resource: int, lower: Ints, profile: Profile) -> int:
    """Returns the number of times in the profile."""
    events, at = profile.events[resource, : 2 * project.user_count[resource]], profile.event_time
    for job in project.users[resource, : project.user_count[resource]]:
        at[2 * job], at[2 * job + 1] = lower[2 * job] + project.duration[job], -lower[2 * job + 1]
    sort_by(events, at)
    size = load = 0
    for view in events:
        if at[view | 1] < at[view & ~1]:
            load += project.demand[resource, view >> 1] * (1 if view & 1 else -1)
            if size and profile.time[size - 1] == at[view]:
                size -= 1
            profile.time[size], profile.load[size] = at[view], load
            size += 1
    return size


@inlined
def _push_past_peaks(
    agenda: Agenda, profile: Profile, size: int, job: int, window: tuple[int, int, int], room: int
) -> None:
    """Move both bounds off the steps where the other jobs' cores leave less than it needs."""
    earliest, latest, duration = window
    time, load = profile.time, profile.load
    start, step, peak = earliest, 0, -1
    while start <= latest:
        # Of the peaks that the job would meet, the furthest makes the others needless.
        if step < size - 1 and time[step] < start + duration:
            own = latest <= time[step] < earliest + duration
            if load[step] > room and time[step + 1] > start and not own:
                peak = step
            step += 1
        elif peak < 0:
            break
        else:
            start = time[peak + 1]
            _deduce(agenda, 2 * job, start, time[peak], time[peak + 1])
            peak = -1
    start, step, peak = latest, size - 2, -1
    while start >= earliest:
        if step >= 0 and time[step + 1] > start:
            own = latest <= time[step] < earliest + duration
            if load[step] > room and time[step] < start + duration and not own:
                peak = step
            step -= 1
        elif peak < 0:
            break
        else:
            start = time[peak] - duration
            _deduce(agenda, 2 * job + 1, -start, time[peak], time[peak + 1])
            peak = -1


@inner
def _time_table(
    project: Project, resource: int, lower: Ints, profile: Profile, agenda: Agenda
) -> None:
    size = _build_profile(project, resource, lower, profile)
    highest = 0
    for step in range(size - 1):
        highest = max(highest, profile.load[step])
        if highest > project.capacity[resource]:
            _deduce(agenda, OVERLOAD, 0, profile.time[step], profile.time[step + 1])
            return
    for job in project.users[resource, : project.user_count[resource]]:
        room = project.capacity[resource] - project.demand[resource, job]
        if highest <= room:
            return
        if lower[2 * job] < -lower[2 * job + 1]:
            window = (lower[2 * job], -lower[2 * job + 1], project.duration[job])
            _push_past_peaks(agenda, profile, size, job, window, room)


@spliced
def _weigh_energy(
    project: Project, resource: int, lower: Ints, windows: Windows, agenda: Agenda
) -> None:
    count, table, found = project.user_count[resource], windows.table, windows.found
    users, capacity = project.users[resource, :count], float(project.capacity[resource])
    jobs = Jobs(table[0, :count], table[1, :count], table[2, :count], table[3, :count])
    for place, job in enumerate(users):
        jobs.release[place], jobs.duration[place] = lower[2 * job], project.duration[job]
        jobs.due[place] = project.duration[job] - lower[2 * job + 1]
        jobs.power[place] = project.demand[resource, job]
    if agenda.last.rule == EDGE_FINDING:
        sort_by(windows.by_release[resource, :count], jobs.release)
        fits = find_edges(jobs, capacity, True, found, windows.by_release[resource, :count])
    elif agenda.last.rule == RESTRICTED:
        fits = propagate_restricted(jobs, capacity, windows.alpha, True, found, windows.histogram)
    else:
        fits = propagate(jobs, capacity, True, found)
    if not fits:
        _deduce(agenda, OVERLOAD, 0, int(found.overload[0]), int(found.overload[1]))
        return
    for place, job in enumerate(users):
        if found.release[place] > jobs.release[place]:
            proof = found.release_interval[place]
            _deduce(agenda, 2 * job, int(found.release[place]), int(proof[0]), int(proof[1]))
        if found.due[place] < jobs.due[place]:
            start, end = int(found.due_interval[place, 0]), int(found.due_interval[place, 1])
            _deduce(agenda, 2 * job + 1, int(jobs.duration[place] - found.due[place]), start, end)


@lean
def run_due_rules(project: Project, lower: Ints, reasoner: Reasoner) -> bool:
    """Run the rules that are due, cheapest first, until one deduces something. Did one?"""
    agenda = reasoner.agenda
    agenda.last.count = 0
    for rule in RULES:
        for resource in range(len(agenda.due)):
            if agenda.due[resource] & rule:
                agenda.due[resource] ^= rule
                agenda.last.rule, agenda.last.resource = rule, resource
                if rule == TIME_TABLING:
                    _time_table(project, resource, lower, reasoner.profile, agenda)
                else:
                    _weigh_energy(project, resource, lower, reasoner.windows, agenda)
                if agenda.last.count:
                    return True
    return False
