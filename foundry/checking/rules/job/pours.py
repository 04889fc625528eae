"""The heats pour each order's moulds once, in its alloy, and have the metal for them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from foundry.checking.audit import Holder, Run
from foundry.checking.rules.findings import SLACK_T, Findings
from foundry.model.castings import Castings, Order
from foundry.model.day import Job, Line
from foundry.model.schedule import PlannedJob, Schedule

_SLACK_T = 0.001  # tonnes may be written to the kilogram


def check_pours(
    found: Findings, schedule: Schedule, runs: Sequence[Run], holders: Sequence[Holder]
) -> None:
    day, castings = found.day, found.day.castings
    if castings is None:
        return
    entries, lines = {e.id: e for e in schedule.jobs}, {h.id: h.line for h in day.heats}
    poured: dict[str, list[tuple[int, Run]]] = defaultdict(list)
    for run in (run for run in runs if run.id in lines and not run.stopped):
        entry, job = entries[run.id], day.jobs[run.job or 0]
        _check_heat(found, castings, entry, run, job, lines[run.id])
        for pour in entry.pours or ():
            poured[pour.order].append((pour.moulds, run))
    for order in castings.orders:
        _check_order(found, order, poured[order.id])
    for line, holder in zip(day.lines, holders, strict=True):
        if own := [order for order in castings.orders if order.line == line.id]:
            _check_line(found, line, holder, runs)
            derived = sum(m for job in line.jobs for _, m in day.jobs[job].pours or ())
            stated = sum(moulds for order in own for moulds, _ in poured[order.id])
            if stated < derived - len(line.jobs):  # a mould between two heats may go to either
                message = (
                    f"the heats of {line.id} list {stated} moulds, but have metal for {derived}"
                )
                found.add("pours", message, amount=derived - stated, unit="moulds")


def _check_heat(
    found: Findings, castings: Castings, entry: PlannedJob, run: Run, job: Job, line: str | None
) -> None:
    def add(message: str, amount: float | None = None) -> None:
        unit = "t" if amount else ""
        found.add("pours", message, run.id, run.load[0], amount, unit, run.load[0] + 1)

    furnace, tonnes, needed_t = found.day.furnaces[run.furnace], job.tonnes or 0.0, 0.0
    for pour in entry.pours or ():
        if (order := castings.by_id.get(pour.order)) is None:
            add(f"pours {pour.order}, which is not an order of the scenario")
            continue
        if order.alloy != job.alloy:
            add(f"is {job.alloy}, but {order.id} is {order.alloy}")
        if order.line != line:
            add(f"is for {line or 'the floor'}, but {order.id} is for {order.line or 'the floor'}")
        needed_t += pour.moulds * order.mould_t * (1 + castings.pattern.melt_loss_percent / 100)
    if not line and needed_t > tonnes + _SLACK_T:
        add(f"has {tonnes:g} t, but its moulds need {needed_t:.6g} t", needed_t - tonnes)
    if (over_t := tonnes - furnace.capacity_t) > _SLACK_T:
        add(f"has {tonnes:g} t; the capacity_t of {furnace.id} is {furnace.capacity_t:g}", over_t)
    if (short_t := furnace.min_charge_t - tonnes) > _SLACK_T:
        add(
            f"has {tonnes:g} t; the min_charge_t of {furnace.id} is {furnace.min_charge_t:g}",
            short_t,
        )


def _check_order(found: Findings, order: Order, poured: Sequence[tuple[int, Run]]) -> None:
    """A line pours some moulds from what its holder has at the start."""
    moulds = sum(count for count, _ in poured)
    message = f"{order.id} needs {order.moulds} moulds, and its heats pour {moulds}"
    if moulds > order.moulds:  # it may have been cut once its heats were loaded
        settled_s = max(run.load[0] for _, run in poured) + 1
        found.add("pours", message, None, None, moulds - order.moulds, "moulds", settled_s)
    elif moulds < order.moulds and not order.line:
        found.add("pours", message, None, None, order.moulds - moulds, "moulds")


def _check_line(found: Findings, line: Line, holder: Holder, runs: Sequence[Run]) -> None:
    """Each alloy arrives in its own time, and there is enough of it."""
    day, by_job = found.day, {run.job: run for run in runs if not run.stopped}
    starts = [(day.start_s, line.alloy), *line.alloy_changes]
    ends_s = [*(at_s for at_s, _ in line.alloy_changes), day.end_s]
    edges = pairwise([0, *line.changed_at, len(line.jobs)])
    for (from_s, alloy), to_s, own, received_t in zip(
        starts, ends_s, edges, holder.received_t, strict=True
    ):
        for run in (by_job[job] for job in line.jobs[slice(*own)] if job in by_job):
            first_s, begun_s = run.unload[1] - run.ladling_s, run.unload[0] + 1
            if run.alloy not in (None, alloy):
                message = f"is {run.alloy}, but the holder of {line.id} then has {alloy}"
                found.add("holder-alloy", message, run.id, first_s, settled_s=run.load[0] + 1)
            message = f"reaches {line.id} {{}} before its holder is emptied for {alloy}"
            found.excess("holder-alloy", message, run.id, first_s, from_s - first_s, begun_s)
        called_t = line.called_by_t(to_s)
        short_t = called_t + line.min_t - received_t
        if called_t > line.called_by_t(from_s) and short_t > SLACK_T:
            message = f"{line.id} gets {short_t:.6g} t less {alloy} than its orders and min_t need"
            found.add("pours", message, None, to_s, short_t, "t", to_s)
