"""Play the heats that have begun, with what is reported of them in place of slips."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from foundry.arrays import Floats
from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_KW
from foundry.checking.rules.stays import Pause
from foundry.model.day import Controller, Day
from foundry.simulation.inputs import SimulationInput, tables_of
from foundry.simulation.orders import Orders, Span
from foundry.simulation.playing import Played, play
from foundry.simulation.slips import no_slips
from foundry.simulation.tables import CLOSED, LOADING, MELTING, UNLOADING, Tables, table


@dataclass(frozen=True)
class Known:
    """A heat to play. Whatever is not known of it follows from the plan."""

    plan: Run  # what the crew works to
    expected: Run  # roughly when it happens, which gives its tasks their turns
    gain_kws: float  # what its melt needs, net of the heat lost
    load: Span | None = None
    unload: Span | None = None
    melting_until_s: float | None = None  # at the latest; no later than a known unloading
    reported: bool = False  # so it has not waited for a shift, or for the end of downtime


def play_known(
    day: Day, heats: Sequence[Known], pauses: Sequence[Pause], controller: Controller | None,
    now_s: float,
) -> list[Run]:  # fmt: skip
    """The heats must be in the order of their loading. A task that never starts is at inf.

    The controller cuts only in the intervals that would otherwise pass its setting, so a heat
    that nothing holds up comes out as it was planned.
    """
    runs = [heat.plan for heat in heats]
    known = {
        3 * number + stage: span
        for number, heat in enumerate(heats)
        for stage, span in ((LOADING, heat.load), (UNLOADING, heat.unload))
        if span
    }
    orders = Orders(day, runs, pauses, [heat.expected for heat in heats], known, day.started)
    tables = _with_known(day, tables_of(day, orders, 0.0), heats, known)
    last_s = max(heat.expected.unload[1] for heat in heats)
    inputs = SimulationInput(
        day, tuple(runs), tables, 0.0, last_s, np.zeros(0), (), np.full(len(runs), np.inf)
    )
    cutting_kw: Floats = np.full(len(day.base_kw), np.inf)
    while True:
        acting = controller and replace(controller, kw=cutting_kw)
        played = play(inputs, no_slips(day), acting, trace=True)
        if controller is None or controller.kw is None:
            break
        load_kw = played.load_kw[0, : math.ceil(now_s / day.interval_s)]
        over = np.flatnonzero(load_kw > controller.kw[: len(load_kw)] + SLACK_KW)
        if np.isfinite(cutting_kw[over]).all():
            break
        cutting_kw[over] = controller.kw[over]
    return [_run(played, number, run) for number, run in enumerate(runs)]


def _with_known(day: Day, tables: Tables, heats: Sequence[Known], known: dict[int, Span]) -> Tables:
    tasks, closed = tables.tasks, list[tuple[float, float, int]]()
    tables.supplies["max_kw"][1:] = [supply.max_kw + 1e-4 for supply in day.supplies]
    for number, task in enumerate(tasks):
        heat, stage = heats[number // 3], number % 3
        rows = [] if heat.reported else tables.closed[task["first_closed"] : task["last_closed"]]
        windows = [tuple(row) for row in rows]
        if span := known.get(number):
            task["start_s"], task["amount"] = span[0], span[1] - span[0]
            task["last_wait"], task["ends_after"] = task["first_wait"], -1
            task["earliest_end_s"] = 0
        elif stage == MELTING:
            task["amount"], task["whole_s"] = heat.gain_kws, True
            task["cut_s"] = heat.melting_until_s or 0
        else:
            taken = _taken(day, heats, known, number, task["amount"])
            windows += [(from_s, to_s, 0) for from_s, to_s in taken]
            if stage == LOADING:
                task["start_s"] = max(task["start_s"], day.furnaces[heat.plan.furnace].emptied_s)
            for from_s, to_s in taken:  # the kernel looks at these only for a task that is late
                if from_s < task["start_s"] < to_s:
                    task["start_s"] = to_s
        task["first_closed"], task["last_closed"] = len(closed), len(closed) + len(windows)
        closed += windows
    return tables._replace(closed=table(CLOSED, closed))


def _taken(
    day: Day, heats: Sequence[Known], known: dict[int, Span], task: int, length_s: float
) -> list[Span]:
    """When a task cannot start, as it would meet a known one that has its operator or equipment."""

    def needs(number: int) -> tuple[str | None, set[int]]:
        run, loads = heats[number // 3].plan, number % 3 == LOADING
        if heats[number // 3].expected.stopped and not loads:
            return None, set()
        return run.loader if loads else run.unloader, {
            index
            for index, kit in enumerate(day.equipment)
            if kit.count == 1 and run.furnace in kit.furnaces
            if ("load" if loads else "unload") in kit.tasks
        }

    who, kits = needs(task)
    taken: list[Span] = [span for own in day.operators if own.id == who for span in own.busy]
    for kit in (day.equipment[index] for index in kits):
        taken += [(from_s - kit.return_s, to_s) for from_s, to_s in kit.taken]
    for other, (from_s, to_s) in known.items():
        other_who, other_kits = needs(other)
        if kits & other_kits or (who and who == other_who):
            return_s = max((day.equipment[kit].return_s for kit in kits & other_kits), default=0)
            taken.append((from_s - return_s, to_s + return_s))
    return sorted((from_s - length_s, to_s) for from_s, to_s in taken)


def _run(played: Played, heat: int, plan: Run) -> Run:
    melt: list[tuple[float, float, float]] = []
    for from_s, to_s, kw, _ in played.trace[played.trace["task"] == 3 * heat + MELTING].tolist():
        if melt and abs(melt[-1][2] - kw) < 1e-3:
            from_s, _, kw = melt.pop()
        melt.append((from_s, to_s, round(kw, 4)))
    load, _, unload = zip(
        played.starts_s[0, 3 * heat : 3 * heat + 3].tolist(),
        played.ends_s[0, 3 * heat : 3 * heat + 3].tolist(),
        strict=True,
    )
    return replace(plan, load=load, melt=tuple(melt), unload=unload)
