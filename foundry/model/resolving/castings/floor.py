"""A first grouping of the floor orders, by due time. The plan improves on it."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from foundry.model.castings import ROUNDING_T, Castings, Heat, Order, heat_names

_LEAST_WINDOW_S = 3 * 3600  # of a heat, unless an order's own is shorter
_LOOKED_AT = 200  # orders that are tried for each heat


def floor_heats(
    castings: Castings, kept: Sequence[Heat] = (), fixed: Collection[str] = ()
) -> list[Heat]:
    """The `kept` heats, without what is no longer wanted, and new ones for the moulds left.

    Those whose names are `fixed` stay as they are.
    """
    left = Counter({order.id: order.moulds for order in castings.on_floor})
    for heat in (heat for heat in kept if heat.id in fixed):
        left.subtract(dict(heat.pours))
    trimmed = (heat if heat.id in fixed else _trimmed(castings, heat, left) for heat in kept)
    heats, taken = list(filter(None, trimmed)), {*castings.reserved, *(heat.id for heat in kept)}
    for alloy in dict.fromkeys(order.alloy for order in castings.on_floor):
        waiting = [o for o in castings.on_floor if o.alloy == alloy and left[o.id] > 0]
        waiting.sort(key=lambda order: (order.due_s, order.release_s))
        for pours, name in zip(
            _filled(castings, waiting, left), heat_names(alloy, taken), strict=False
        ):
            heats.append(
                Heat(name, alloy, castings.charge_t(castings.needed_t(pours)), tuple(pours))
            )
    return heats


def _trimmed(castings: Castings, heat: Heat, left: Counter[str]) -> Heat | None:
    """It takes its moulds off those `left`. None if it pours nothing, or fits no furnace."""
    own = (pour for pour in heat.pours if pour[0] in castings.by_id)
    wanted = [(name, min(moulds, left[name])) for name, moulds in own]
    pours = tuple((n, m) for n, m in wanted if m > 0 and castings.by_id[n].alloy == heat.alloy)
    if not pours or (needed_t := castings.needed_t(pours)) > castings.most_t + ROUNDING_T:
        return None
    left.subtract(dict(pours))
    charges_t = (
        max(needed_t, s.least_t) for s in castings.sizes if needed_t <= s.most_t + ROUNDING_T
    )
    as_it_was = any(abs(charge_t - heat.tonnes) <= ROUNDING_T for charge_t in charges_t)
    return heat._replace(
        tonnes=heat.tonnes if as_it_was else castings.charge_t(needed_t), pours=pours
    )


def _filled(
    castings: Castings, waiting: list[Order], left: Counter[str]
) -> Iterator[list[tuple[str, int]]]:
    """Each heat is for the order that is due first, and is filled with those released in time."""
    while waiting:
        first, room_t, pours = waiting[0], castings.most_t, []
        latest_s = max(first.release_s, first.due_s - _LEAST_WINDOW_S)
        for order in (order for order in waiting[:_LOOKED_AT] if order.release_s <= latest_s):
            mould_t = castings.melted_t(order)
            if moulds := int(min(left[order.id], (room_t + ROUNDING_T) / mould_t)):
                pours.append((order.id, moulds))
                left[order.id] -= moulds
                room_t -= moulds * mould_t
        waiting[:_LOOKED_AT] = [order for order in waiting[:_LOOKED_AT] if left[order.id]]
        yield pours
