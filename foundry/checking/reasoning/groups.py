"""The resources other than the meter: furnaces, operators, supplies and equipment.

Each is a group of like things, with the tasks that can go nowhere else.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from foundry.arrays import Floats
from foundry.checking.reasoning.resources import BREAK, Kind, Resource, melts_of
from foundry.checking.reasoning.timing import Timing
from foundry.checking.rules.findings import listed
from foundry.energetic.ensp import Jobs
from foundry.model.calendar import merged
from foundry.model.day import Day, Window

_MOST_GROUPS = 200

Taken = tuple[float, float, float]  # from, to, how much of a capacity


def furnace_groups(day: Day, timing: Timing) -> list[Resource]:
    """Groups of furnaces, smallest first, each with the jobs that can go nowhere else."""
    allowed = [frozenset(mode.furnace for mode in job.modes) for job in day.jobs]
    # However long a job is in its furnace, it is there for the `stay` before it leaves.
    stays = _fixed(timing.stay, timing.earliest_end - timing.stay, timing.due)
    resources = []
    for group in _groups(allowed):
        jobs = np.flatnonzero([own <= group for own in allowed])
        furnaces = [day.furnaces[index] for index in sorted(group)]
        name = _named("furnace", [furnace.id for furnace in furnaces])
        away = [merged([*f.down, (0, f.emptied_s)], day.last_s) for f in furnaces]
        present = _left(day, len(group), _ones(w for own in away for w in own))
        resources.append(Resource("furnace", name, stays.take(jobs), jobs, *present))
    return resources


def operator_groups(day: Day, timing: Timing) -> list[Resource]:
    """Groups of operators, smallest first, with their breaks and the work only they can do."""
    if not day.operators:
        return []
    crews = [
        frozenset(who for mode in job.modes for who in day.furnaces[mode.furnace].operators)
        for job in day.jobs
    ]
    allowed = crews + crews + [frozenset([pause.operator]) for pause in day.breaks]
    breaks = np.array([(p.length_s, p.earliest_s, p.latest_end_s) for p in day.breaks], float)
    tasks = _fixed(*np.hstack((_handling(day, timing), breaks.reshape(-1, 3).T)))
    jobs = np.arange(len(day.jobs))
    owner = np.concatenate((jobs, jobs, np.full(len(day.breaks), BREAK)))
    resources = []
    for group in _groups(allowed):
        chosen = np.flatnonzero(np.array([own <= group for own in allowed]) & (tasks.energy > 0))
        operators = [day.operators[index] for index in sorted(group)]
        name = _named("operator", [operator.id for operator in operators])
        present = _left(day, len(group), _ones(w for who in operators for w in who.off_shift))
        resources.append(Resource("operator", name, tasks.take(chosen), owner[chosen], *present))
    return resources


def equipment_groups(day: Day, timing: Timing) -> list[Resource]:
    """Each kind of equipment, with the tasks that need it on whichever furnace they are done."""
    resources = []
    for kit in day.equipment:
        length, release, deadline = _handling(day, timing)
        tasks = _fixed(length + kit.return_s, release, deadline + kit.return_s)
        bound = [all(mode.furnace in kit.furnaces for mode in job.modes) for job in day.jobs]
        loads = ["load" in kit.tasks and not job.loaded for job in day.jobs]
        needs = np.array(loads + ["unload" in kit.tasks] * len(bound), bool)
        chosen = np.flatnonzero(needs & np.array(bound * 2, bool) & (tasks.energy > 0))
        free = _left(day, kit.count, _ones(kit.taken))
        if len(chosen):
            owner = chosen % len(day.jobs)
            resources.append(Resource("equipment", kit.id, tasks.take(chosen), owner, *free))
    return resources


def supply_groups(day: Day, timing: Timing) -> list[Resource]:
    """The melts under the supplies' `max_kw`, which holds at every instant."""
    sources = [
        _Source(supply.id, supply.furnaces, supply.max_kw, supply.drawn)
        for supply in day.supplies
        if supply.max_kw < math.inf
    ]
    alone_kw = [furnace.max_kw for furnace in day.furnaces]
    return _shared(day, "supply", melts_of(timing), sources, alone_kw)


def melting_groups(day: Day, timing: Timing) -> list[Resource]:
    """The melts under the supplies' `max_melting`."""
    sources = [
        _Source(supply.id, supply.furnaces, supply.max_melting, _ones(supply.melts))
        for supply in day.supplies
        if supply.max_melting is not None
    ]
    melts = _fixed(timing.melt, timing.earliest_melt, timing.due - timing.unload)
    return _shared(day, "max_melting", melts, sources, [1] * len(day.furnaces))


class _Source(NamedTuple):
    name: str
    furnaces: tuple[int, ...]
    capacity: float
    taken: Sequence[Taken] = ()


def _shared(
    day: Day, kind: Kind, melts: Jobs, supplies: list[_Source], alone: Sequence[float]
) -> list[Resource]:
    """A furnace on none of the supplies is a source of its own, with what it has `alone`."""
    if not supplies:
        return []
    fed = {furnace for supply in supplies for furnace in supply.furnaces}
    sources = supplies + [
        _Source(furnace.id, (index,), alone[index])
        for index, furnace in enumerate(day.furnaces)
        if index not in fed
    ]
    source_of = {f: index for index, source in enumerate(sources) for f in source.furnaces}
    allowed = [frozenset(source_of[mode.furnace] for mode in job.modes) for job in day.jobs]
    resources = []
    for group in (sorted(group) for group in _groups(allowed) if min(group) < len(supplies)):
        jobs = np.flatnonzero([own.issubset(group) for own in allowed])
        shared = [sources[index].name for index in group if index < len(supplies)]
        name = f"{'supplies' if shared[1:] else 'supply'} {listed(shared)}"
        if others := [sources[index].name for index in group[len(shared) :]]:
            name += f" with {_named('furnace', others)}"
        capacity = sum(sources[index].capacity for index in group)
        name += f" ({capacity:,g} kW)" if kind == "supply" else f" ({capacity:g} at a time)"
        left = _left(day, capacity, [taken for index in group for taken in sources[index].taken])
        resources.append(Resource(kind, name, melts.take(jobs), jobs, *left))
    return resources


def _handling(day: Day, timing: Timing) -> Floats:
    """Three rows, length, release and deadline: for each job's loading, then for its unloading."""
    pinned = np.array([job.pinned_s is not None for job in day.jobs], bool)
    latest_s = np.where(pinned, timing.release, timing.due - timing.stay)
    loading = (timing.load, timing.release, latest_s + timing.load)
    return np.hstack((loading, (timing.unload, timing.earliest_end - timing.unload, timing.due)))


def _named(noun: str, names: list[str]) -> str:
    return f"{noun}{'s' * (len(names) > 1)} {listed(names)}"


def _fixed(duration: Floats, release: Floats, deadline: Floats) -> Jobs:
    """Tasks that each take one of a group: an EnSP with a power of exactly 1."""
    ones = np.ones(len(duration))
    return Jobs(duration, ones, ones, release, deadline)


def _ones(windows: Iterable[Window]) -> list[Taken]:
    return [(from_s, to_s, 1.0) for from_s, to_s in windows]


def _left(day: Day, capacity: float, taken: Sequence[Taken]) -> tuple[Floats, Floats]:
    """What is left of a capacity over time: edges, and the amounts between them."""
    from_s, to_s, amount = np.array(taken, float).reshape(-1, 3).T
    times_s = np.concatenate((from_s, to_s, (0, day.last_s))).clip(0, day.last_s)
    edges, place = np.unique(times_s, return_inverse=True)
    change = np.bincount(place, np.concatenate((amount, -amount, (0, 0))))
    return edges, capacity - np.cumsum(change, dtype=np.float64)[:-1]


def _groups(allowed: Iterable[frozenset[int]]) -> list[frozenset[int]]:
    """The sets that tasks are confined to, and the unions of those that overlap."""
    distinct = set(allowed) - {frozenset()}
    linked: list[frozenset[int]] = []
    for group in distinct:
        touching = [other for other in linked if other & group]
        linked = [other for other in linked if not other & group] + [group.union(*touching)]
    groups = sorted(distinct | set(linked), key=lambda group: (len(group), sorted(group)))
    return [group for place, group in enumerate(groups) if place < _MOST_GROUPS or group in linked]
