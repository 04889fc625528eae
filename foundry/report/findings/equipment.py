"""What each piece of equipment does, and when none is free."""

from dataclasses import dataclass

from foundry.model.day import Equipment
from foundry.report.draw.scales import Range
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import Activity, end_of


@dataclass(frozen=True)
class EquipmentUse:
    equipment: Equipment
    pieces: list[list[Activity]]  # of each piece that is needed, in order; at least one
    none_free: list[Range]
    tasks: int
    busy_share: float  # of all pieces over the billed time, with returns

    def piece_name(self, index: int) -> str:
        return f"{self.equipment.id} {index + 1}" if self.pieces[1:] else self.equipment.id


def equipment_uses(facts: PlanFacts) -> list[EquipmentUse]:
    return [_use(facts, equipment) for equipment in facts.day.equipment]


def _use(facts: PlanFacts, equipment: Equipment) -> EquipmentUse:
    """A schedule names no piece, so each trip gets the first one that is free."""
    trips = _trips(facts, equipment)
    pieces: list[list[Activity]] = [[]]
    none_free = []
    for trip in trips:
        start_s = trip[0].start_s
        piece = next((p for p in pieces if not p or p[-1].end_s <= start_s), None)
        if piece is None:
            pieces.append(piece := [])
        piece += trip
        back_s = [p[-1].end_s for p in pieces if p[-1].end_s > start_s]
        if len(back_s) >= equipment.count:
            none_free.append((start_s, min(back_s)))
    from_s, to_s = facts.day.start_s, end_of(facts)
    busy_s = sum(max(min(t[-1].end_s, to_s) - max(t[0].start_s, from_s), 0) for t in trips)
    tasks = sum(trip[0].run is not None for trip in trips)
    busy_share = busy_s / (to_s - from_s) / equipment.count
    return EquipmentUse(equipment, pieces, none_free, tasks, busy_share)


def _trips(facts: PlanFacts, equipment: Equipment) -> list[list[Activity]]:
    """Each task that takes a piece, with the return that follows it; the earliest first."""
    trips = [[Activity("day before", *window)] for window in equipment.taken]
    for run in facts.audit.runs:
        tasks = [Activity("load", *run.load, run, run.loader)]
        if not run.stopped:
            tasks.append(Activity("unload", *run.unload, run, run.unloader))
        for task in tasks:
            if run.furnace in equipment.furnaces and task.kind in equipment.tasks:
                back = Activity("return", task.end_s, task.end_s + equipment.return_s, run)
                trips.append([task, back] if equipment.return_s else [task])
    lasting = [trip for trip in trips if trip[-1].end_s > trip[0].start_s]
    return sorted(lasting, key=lambda trip: trip[0].start_s)
