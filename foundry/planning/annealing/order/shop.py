"""The state of one pass of list scheduling: what is booked and drawn, as stacks that unwind."""

import math
from typing import Any, NamedTuple

from foundry.arrays import Records, record
from foundry.jit import inlined, inner
from foundry.planning.annealing.tables import Plant
from foundry.planning.problem.constraints import NEVER_S, NONE

BOOKING = record(ints="from_s to_s reach_s kind")  # reach_s: the latest end up to this one
# A step of holding has no job.
STEP = record(ints="job from_s to_s reach_s supply interval", floats="kw before_kw")
# The sums over the first so many places of an order, and the heights of the stacks there.
TALLY = record(ints="bookings steps missed_s most_s total_s", floats="weighted_s norm linear slope")


class Shop(NamedTuple):
    bookings: Records  # by resource
    filled: Records
    booked: Records  # the resource of each booking, in turn
    steps: Records
    site_kw: Records  # empty if there is no cap
    cap_kw: Records
    kinds: Records  # by furnace: room for adding up gaps
    crewless: bool  # tasks of a fixed length are not booked
    plain: bool  # only the furnaces bind, and only the jobs' ends are wanted
    earliest_s: Records  # by event
    latest_s: Records
    last_s: int
    # The schedule: by event, by task and by activity. Only the activities that are placed count.
    times_s: Records
    resource: Records
    furnace: Records
    place: Records  # in the order


@inlined
def book(shop: Shop, tally: Any, row: int, from_s: int, to_s: int, kind: int) -> None:
    count = shop.filled[row]
    booking = shop.bookings[row, count]
    booking["from_s"], booking["to_s"], booking["kind"] = from_s, to_s, kind
    booking["reach_s"] = max(to_s, shop.bookings[row, count - 1]["reach_s"]) if count else to_s
    shop.filled[row], shop.booked[tally["bookings"]] = count + 1, row
    tally["bookings"] += 1


@inlined
def unwind(shop: Shop, tally: Any, to: Any) -> None:
    """Take back what was booked and drawn since the tally was `to`."""
    for index in range(to["bookings"], tally["bookings"]):
        shop.filled[shop.booked[index]] -= 1
    for index in range(tally["steps"] - 1, to["steps"] - 1, -1):
        if shop.steps[index]["interval"] != NONE:
            shop.site_kw[shop.steps[index]["interval"]] = shop.steps[index]["before_kw"]
    tally["bookings"], tally["steps"] = to["bookings"], to["steps"]


@inlined
def past_closure_s(plant: Plant, row: int, start_s: int, length_s: int) -> int:
    """The end of the first closure that the task would run into; if none, its start."""
    low = plant.resources[row]["closure"]
    high = last = low + plant.resources[row]["closures"]
    while low < high:
        middle = (low + high) >> 1
        if plant.closed_s[middle, 1] <= start_s:
            low = middle + 1
        else:
            high = middle
    blocked = low < last and plant.closed_s[low, 0] < start_s + length_s
    return int(plant.closed_s[low, 1]) if blocked else start_s


@inlined
def after_last_s(plant: Plant, shop: Shop, row: int, kind: int) -> int:
    """When the resource is ready for a task of this kind, after all that it has."""
    resource, count = plant.resources[row], shop.filled[row]
    before, free_s = resource["kind_before"], resource["free_s"]
    if count:
        last = shop.bookings[row, count - 1]
        before, free_s = last["kind"], last["reach_s"]
    return int(free_s + plant.gaps_s[resource["table"], before, kind])


@inlined
def free_from_s(plant: Plant, shop: Shop, row: int, task: Any, start_s: int, length_s: int) -> int:
    """When the resource is first free. Only a task of fixed length may slip into a gap."""
    count, fixed = shop.filled[row], task["begin"] == task["end"]
    if not fixed:
        start_s = max(start_s, after_last_s(plant, shop, row, task["kind"]))
    while True:
        later_s, index = past_closure_s(plant, row, start_s, length_s), count - 1 if fixed else -1
        while index >= 0 and shop.bookings[row, index]["reach_s"] > later_s:
            booking = shop.bookings[row, index]
            if booking["from_s"] < later_s + length_s and later_s < booking["to_s"]:
                later_s = booking["to_s"]
            index -= 1
        if later_s == start_s:
            return start_s
        start_s = later_s


@inner
def supply_room(plant: Plant, shop: Shop, tally: Any, supply: int, at_s: int) -> tuple[float, int]:
    """The kW that the supply has left at an instant, and until when that holds."""
    room_kw, until_s, index = plant.supplies_kw[supply], NEVER_S, tally["steps"] - 1
    while index >= 0 and shop.steps[index]["reach_s"] > at_s:
        step = shop.steps[index]
        if step["supply"] == supply and step["to_s"] > at_s:
            until_s = min(until_s, step["from_s"] if step["from_s"] > at_s else step["to_s"])
            room_kw -= step["kw"] if step["from_s"] <= at_s else 0.0
        index -= 1
    for row in plant.drawn:
        if row[0] == supply and row[2] > at_s:
            until_s = min(until_s, int(row[1] if row[1] > at_s else row[2]))
            room_kw -= row[3] if row[1] <= at_s else 0.0
    return room_kw, until_s


@inlined
def draw(
    plant: Plant, shop: Shop, tally: Any, job: int, supply: int, span_s: tuple[int, int], kw: float
) -> None:
    """Add a step at one power, inside one interval if there is a cap."""
    count, (from_s, to_s) = tally["steps"], span_s
    step = shop.steps[count]
    step["job"], step["supply"], step["interval"], step["kw"] = job, supply, NONE, kw
    step["from_s"], step["to_s"] = from_s, to_s
    step["reach_s"] = max(to_s, shop.steps[count - 1]["reach_s"]) if count else to_s
    tally["steps"] = count + 1
    if len(shop.site_kw):
        step["interval"] = interval = interval_at(plant, from_s)
        step["before_kw"] = old_kw = shop.site_kw[interval]
        shop.site_kw[interval] = old_kw + kw * (to_s - from_s) * plant.per_interval


@inlined
def interval_at(plant: Plant, at_s: int) -> int:
    return int((at_s + 0.5) * plant.per_interval)  # quicker than dividing


@inner
def melt(
    plant: Plant,
    shop: Shop,
    tally: Any,
    job: int,
    mode: Any,
    start_s: int,
    top_kw: float,
) -> int:
    """Melt as fast as `top_kw` and the room allow. Returns the end, or minus a start to try."""
    left_kws, at_s, low_kw, loss_kw = mode["net_kws"], start_s, mode["min_kw"], mode["loss_kw"]
    while left_kws > 1e-3:
        high_kw, until_s, room_kws, edge_s = top_kw, NEVER_S, math.inf, NEVER_S
        if at_s >= shop.last_s or tally["steps"] == len(shop.steps):
            return -NEVER_S
        if mode["supply"] != NONE:
            room_kw, until_s = supply_room(plant, shop, tally, mode["supply"], at_s)
            if room_kw < low_kw - 1e-6:
                return -until_s
            high_kw = max(min(high_kw, room_kw), low_kw)
        if len(shop.site_kw):
            interval = interval_at(plant, at_s)
            edge_s = (interval + 1) * plant.interval_s
            room_kw = max(shop.cap_kw[interval] - shop.site_kw[interval], 0.0)
            room_kws = room_kw * plant.interval_s + 1e-4
        span_s, kw = min(until_s, edge_s) - at_s, min(high_kw, room_kws / (edge_s - at_s))
        if left_kws <= (high_kw - loss_kw) * span_s + 1e-3:
            last_s = max(math.ceil(left_kws / (high_kw - loss_kw) - 1e-6), 1)
            last_kw = max(left_kws / last_s + loss_kw, low_kw)
            if last_kw * last_s <= room_kws and last_s <= span_s:
                span_s, kw = last_s, last_kw
        if kw < low_kw:
            return -max(edge_s - int(room_kws / low_kw), start_s + 1)
        if kw <= loss_kw + 1e-3 and at_s == start_s:
            return -(at_s + span_s)
        draw(plant, shop, tally, job, mode["supply"], (at_s, at_s + span_s), kw)
        left_kws -= (kw - loss_kw) * span_s
        at_s += span_s
    return at_s


@inner
def hold(plant: Plant, shop: Shop, tally: Any, mode: Any, at_s: int, to_s: int) -> bool:
    """Whether there is room to hold for that long; if so, it is drawn."""
    while at_s < to_s and mode["hold_kw"]:
        until_s = to_s
        if tally["steps"] == len(shop.steps):
            return False
        if mode["supply"] != NONE:
            room_kw, changes_s = supply_room(plant, shop, tally, mode["supply"], at_s)
            until_s = min(until_s, changes_s)
            if room_kw < mode["hold_kw"] - 1e-6:
                return False
        interval = interval_at(plant, at_s)
        if len(shop.site_kw):
            until_s = min(until_s, (interval + 1) * plant.interval_s)
        draw(plant, shop, tally, NONE, mode["supply"], (at_s, until_s), mode["hold_kw"])
        if len(shop.site_kw) and shop.site_kw[interval] > shop.cap_kw[interval] + 1e-5:
            return False
        at_s = until_s
    return True
