"""Casting orders in a plan: when each is poured, what it costs, and how full the heats are."""

from dataclasses import dataclass

from foundry.billing.allocation import allocate
from foundry.checking.castings import OrderResult, order_results, pigged_t
from foundry.model.day import Day
from foundry.report.facts import Headline, PlanFacts
from foundry.report.plan.tables import Cell, Table
from foundry.report.words import counted, duration, number


@dataclass(frozen=True)
class OrderCost:
    result: OrderResult
    late_s: float
    energy_kwh: float
    energy_cost: float

    @property
    def per_piece(self) -> float | None:
        """For the moulds that today's heats pour, as a line's holder has some metal already."""
        order, moulds = self.result.order, sum(heat.moulds for heat in self.result.heats)
        return self.energy_cost / (order.pieces * moulds / order.moulds) if moulds else None

    @property
    def status(self) -> str:
        return "not finished" if self.result.to_s is None else "late" if self.late_s else "on time"


def order_costs(facts: PlanFacts) -> list[OrderCost]:
    """A heat's energy, with what is pigged, falls on its moulds by their weight."""
    day, audit, castings = facts.day, facts.audit, facts.day.castings
    if castings is None:
        return []
    shares = dict(
        zip(audit.runs, allocate(day.rates, audit.total_kw, audit.draws).draws, strict=True)
    )
    costs = []
    for result in order_results(day, audit.runs):
        kwh = cost = 0.0
        for heat in result.heats:
            all_t = castings.needed_t(day.jobs[heat.run.job or 0].pours or ())
            part = heat.moulds * castings.melted_t(result.order) / max(all_t, 1e-9)
            kwh += part * shares[heat.run].energy_kwh
            cost += part * shares[heat.run].energy_cost
        costs.append(OrderCost(result, result.late_s(day), kwh, cost))
    return costs


def orders_table(facts: PlanFacts) -> Table:
    """A row for each order, for the ERP. Its own columns come last."""
    day, costs = facts.day, order_costs(facts)
    columns: tuple[str, ...] = (
        *(
            "order",
            "alloy",
            "line",
            "pieces",
            "moulds",
            "tonnes",
            "heats",
            "pour_start",
            "pour_end",
        ),
        *("due", "status", "tardiness_min", "energy_kwh", "energy_cost", "energy_per_piece"),
    )
    headings = dict.fromkeys(name for cost in costs for name, _ in cost.result.order.details)
    for name in headings:
        while name.casefold() in map(str.casefold, columns):
            name = f"order_{name}"
        columns += (name,)
    return Table(
        columns, [(*_row(day, c), *map(dict(c.result.order.details).get, headings)) for c in costs]
    )


def _row(day: Day, cost: OrderCost) -> tuple[Cell, ...]:
    result, order, per_piece = cost.result, cost.result.order, cost.per_piece
    return (
        *(order.id, order.alloy, order.line, order.pieces, order.moulds),
        round(order.moulds * order.mould_t, 3),
        ", ".join(heat.run.id for heat in result.heats),
        *(None if at_s is None else day.moment(at_s) for at_s in (result.from_s, result.to_s)),
        *(day.moment(order.due_s), cost.status, round(cost.late_s / 60, 3)),
        *(round(cost.energy_kwh, 2), round(cost.energy_cost, 2)),
        None if per_piece is None else round(per_piece, 4),
    )


def pours_table(facts: PlanFacts) -> Table:
    """A row for each order in each heat."""
    day, results = facts.day, order_results(facts.day, facts.audit.runs)
    poured = sorted(((h, r.order) for r in results for h in r.heats), key=lambda p: p[0].run.unload)
    rows: list[tuple[Cell, ...]] = [
        (
            *(heat.run.id, day.furnaces[heat.run.furnace].id, day.moment(heat.run.unload[0])),
            day.moment(heat.run.unload[1]),
            *(order.id, heat.moulds, heat.first, heat.last, round(heat.moulds * order.mould_t, 3)),
        )
        for heat, order in poured
    ]
    columns = ("job", "furnace", "unload_start", "unload_end", "order", "moulds")
    return Table((*columns, "first_mould", "last_mould", "tonnes"), rows)


@dataclass(frozen=True)
class Fill:
    """Of one furnace's heats for orders."""

    furnace: str
    heats: int
    tonnes: float
    capacity_t: float  # of them all; inf if the furnace states none
    pigged_t: float

    @property
    def percent(self) -> float:
        return 100 * self.tonnes / self.capacity_t


def fills(facts: PlanFacts) -> list[Fill]:
    day, found = facts.day, []
    made = [
        r
        for r in facts.audit.runs
        if r.job is not None and not r.stopped and day.jobs[r.job].pours is not None
    ]
    for index, furnace in enumerate(day.furnaces):
        if own := [run for run in made if run.furnace == index]:
            tonnes = sum(day.jobs[run.job or 0].tonnes or 0.0 for run in own)
            pigged = sum(pigged_t(day, run) for run in own)
            found.append(Fill(furnace.id, len(own), tonnes, len(own) * furnace.capacity_t, pigged))
    return found


def orders_headline(facts: PlanFacts) -> Headline | None:
    day = facts.day
    if not (results := order_results(day, facts.audit.runs)):
        return None
    own, summary = fills(facts), facts.summary
    note = f"{counted(len(results), 'order')} in {counted(summary.heats or 0, 'heat')}"
    if percent := 100 * sum(f.tonnes for f in own) / (sum(f.capacity_t for f in own) or 1):
        note += f", {number(percent)}% full"
    note += f"; {number(summary.pigged_t, 2)} t pigged" * bool(summary.pigged_t)
    if left := sum(result.to_s is None for result in results):
        note += f"; {left:,} not finished"
    if late_s := [seconds for result in results if (seconds := result.late_s(day))]:
        return Headline(
            "Orders", f"{len(late_s):,} late", f"by up to {duration(max(late_s))}; {note}", "bad"
        )
    return Headline("Orders", "None late", note, "" if left else "good")
