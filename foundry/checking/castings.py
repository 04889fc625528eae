"""What a schedule does for each casting order, and what it pigs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from foundry.checking.audit import Holder, Run
from foundry.model.castings import Order
from foundry.model.day import Day


class Poured(NamedTuple):
    """Some moulds of an order, numbered from 1 in the order of their pouring."""

    run: Run
    first: int
    last: int

    @property
    def moulds(self) -> int:
        return self.last - self.first + 1


@dataclass(frozen=True)
class OrderResult:
    order: Order
    heats: tuple[Poured, ...]
    from_s: float | None  # None if none of it is poured
    to_s: float | None  # None unless all of it is

    def late_s(self, day: Day) -> float:
        """An order that its line does not finish is late at least by the horizon's end."""
        return max((day.end_s if self.to_s is None else self.to_s) - self.order.due_s, 0.0)


def order_results(day: Day, runs: Sequence[Run]) -> list[OrderResult]:
    orders = day.castings.orders if day.castings else ()
    pours: dict[str, list[tuple[Run, int]]] = {order.id: [] for order in orders}
    for run in sorted((r for r in runs if not r.stopped), key=lambda run: run.unload):
        for name, moulds in (None if run.job is None else day.jobs[run.job].pours) or ():
            pours.get(name, []).append((run, moulds))
    return [_result(day, order, pours[order.id]) for order in orders]


def _result(day: Day, order: Order, pours: list[tuple[Run, int]]) -> OrderResult:
    total, heats = sum(moulds for _, moulds in pours), []
    done = max(order.moulds_today - total, 0) if order.line else 0  # from the holder's first metal
    for run, moulds in pours:
        heats.append(Poured(run, done + 1, done := done + moulds))
    if not order.line:
        from_s = pours[0][0].unload[0] if pours else None
        to_s = max(run.unload[1] for run, _ in pours) if total >= order.moulds else None
        return OrderResult(order, tuple(heats), from_s, to_s)
    # A line that waits for a heat catches up afterwards.
    ends_s = [*(to_s for _, to_s, _ in order.poured), *(run.unload[1] for run, _ in pours)]
    from_s = order.poured[0][0] if order.poured else None
    is_done = order.moulds_today == order.moulds
    return OrderResult(order, tuple(heats), from_s, max(ends_s) if is_done else None)


def pigged_t(day: Day, run: Run) -> float:
    """Of a floor heat: what its furnace's least charge adds to its moulds."""
    job = None if run.job is None or run.stopped else day.jobs[run.job]
    if not (day.castings and job and job.pours is not None):
        return 0.0
    if any(run.job in line.jobs for line in day.lines):
        return 0.0
    surplus_t = (job.tonnes or 0.0) - day.castings.needed_t(job.pours)
    return surplus_t if surplus_t > 1e-4 else 0.0


def casting_figures(day: Day, runs: Sequence[Run], holders: Sequence[Holder]) -> dict[str, float]:
    tonnes = sum(pigged_t(day, run) for run in runs) + sum(holder.pigged_t for holder in holders)
    late = sum(result.late_s(day) > 0 for result in order_results(day, runs))
    return {"heats": len(day.heats), "pigged_t": round(tonnes, 3), "late_orders": late}
