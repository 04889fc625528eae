"""A casting order's own keys, from the figures that an ERP keeps in their place."""

from statistics import median
from typing import Any

from foundry.files.orders.columns import Layout, say_so
from foundry.files.orders.headings import KEYS, rank_of
from foundry.files.orders.table import Table
from foundry.files.orders.values import read_amounts
from foundry.model.errors import Alert, Wording

Entry = dict[str, Any]
_WEIGHTS = ("mould_kg", "piece_kg", "order_kg")
_LIGHT_KG = 5  # a usual mould below it is more likely in tonnes


def complete_orders(table: Table, layout: Layout, orders: list[Entry]) -> None:
    """In place. An order with nothing left to cast keeps its 0 pieces."""
    given = {*layout.keys, *(table.spec.defaults or ())}
    _ask_for_missing(table, layout, given)
    _doubt_units(table, layout, orders)
    counts = _ordered(table, layout) if "order_kg" in given else []
    ungated = []
    for row, order in enumerate(orders):
        moulds, piece_kg, order_kg, yield_percent = (
            order.pop(key, None) for key in ("moulds", "piece_kg", "order_kg", "yield_percent")
        )
        if moulds is not None and "pieces" not in order:
            order["pieces"] = moulds * order.get("per_mould", 1)
            order.pop("scrap_percent", None)  # whoever counted the moulds has allowed for it
        elif moulds and "per_mould" not in order and order.get("pieces"):
            good = 1 - order.get("scrap_percent", 0) / 100
            order["per_mould"] = max(round(order["pieces"] / max(good, 0.01) / moulds), 1)
        if order_kg and not piece_kg and (pieces := counts[row] or order.get("pieces")):
            piece_kg = order_kg / pieces
        if "mould_kg" not in order and piece_kg:
            if yield_percent is not None and not 1 < yield_percent <= 100:
                cause = f"a yield of {yield_percent:g}% is not possible"
                table.fault(cause, "Give the castings' share of the metal.", table.lines[row])
            ungated += [order] * (yield_percent is None)
            share = (yield_percent or 100) / 100
            order["mould_kg"] = round(piece_kg * order.get("per_mould", 1) / share, 6)
    if ungated:
        table.note(
            Alert(
                f"The moulds of {len(ungated):,} of {len(orders):,} orders weigh only what their "
                "castings do, without gating, so too little may be melted. Add a column for the "
                "yield, or defaults: {yield_percent: 60}; 100 if gating is included."
            )
        )


def _ask_for_missing(table: Table, layout: Layout, given: set[str]) -> None:
    for keys in (("alloy",), ("pieces", "moulds"), _WEIGHTS):
        if not given.isdisjoint(keys):
            continue
        weights = [column for column in layout.unread if "mass" in layout.meanings(column)]
        if keys is _WEIGHTS and weights:
            heading = weights[0].heading
            cause = f"'{heading}' may be the weight of a mould, of a piece or of the whole order"
            remedy = "If it is poured into one mould, " + say_so(heading, "mould_kg")
            table.fault(cause, remedy + "; or else piece_kg or order_kg.")
        else:
            remedy = "If one does, " + say_so("HEADING", keys[0])
            remedy += Wording(f"; or give all rows one with defaults: {{{keys[0]}: VALUE}}") + "."
            table.fault(f"no column gives {keys[0]}", remedy)


def _doubt_units(table: Table, layout: Layout, orders: list[Entry]) -> None:
    for key in layout.keys.keys() & _WEIGHTS:
        column = layout.keys[key][0]
        if (weights := [o[key] for o in orders if o.get(key)]) and not layout.has_unit(column):
            text = f"'{column.heading}' has no unit, and is read in kg. "
            text += f"To settle it, add units: {{{column.heading}: kg}}, or t or lb."
            table.note(Alert(text) if key != "piece_kg" and median(weights) < _LIGHT_KG else text)
    for column in layout.keys.get("scrap_percent", ()):
        is_stated = column.heading in (table.spec.columns or ())
        if not is_stated and layout.meanings(column) == {"scrap"} and column.filled:
            table.note(
                Alert(
                    f"'{column.heading}' is read as a percentage, but may count pieces. Add "
                    f"columns: {{{column.heading}: scrap_percent}}, or details if it does."
                )
            )


def _ordered(table: Table, layout: Layout) -> list[float | None]:
    """An order's weight is that of all its pieces, also where only some are still to be cast."""
    key = KEYS["orders"]["pieces"]
    for column in layout.others:
        if rank_of(key, layout.meanings(column)):  # any rule but the first, which is for the rest
            table.note(f"An order's weight is taken to be that of all under '{column.heading}'.")
            return read_amounts(table, layout, key, column)
    return [None] * len(table.lines)
