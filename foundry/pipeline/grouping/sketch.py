"""A rough schedule whose heats can change their moulds, as compiled code prices it.

Each heat melts at one power, and neither waits nor holds. The site, the supplies, the crews and
the equipment are *pools*, of which only the mean use in each interval counts.
"""

from typing import Any, NamedTuple

from foundry.arrays import Records, record
from foundry.jit import inlined, inner

NONE = -1
POWER, MELTING, LOADING, UNLOADING = range(4)  # what of a heat a pool counts
STAY, MELT, TASK = range(3)  # what of a heat a furnace may be closed to

# A heat that is not `open` has no pours, and its own energy, times and furnaces.
HEAT = record(
    ints="furnace alloy open pinned pours release_s due_s room_s load_s unload_s "
    "start_s melt_s melted_s end_s",
    floats="needed_t job_kwh pace kw",
)
ORDER = record(ints="release_s due_s", floats="mould_t")
FURNACE = record(
    ints="alloy free_s use uses",
    floats="least_t most_t min_kw max_kw loss_kw factor start_up_cost",
)
USE = record(ints="pool part tail_s")
PRICES = record(
    floats="temperature reach_s stiffness late_per_s clash_per_s heat changeover tight pad_s"
)


class Plant(NamedTuple):
    orders: Records
    furnaces: Records
    uses: Records
    allowed: Records  # by heat that is not open, and furnace
    kwh_per_t: Records  # by alloy
    gaps_s: Records  # by alloy before and after
    closed_s: Records  # by furnace, part and interval edge: the closed seconds up to there
    cost_per_kw: Records  # by interval
    limits: Records  # by pool and interval
    curvature: Records  # by pool: the cost of an excess is this times half its square
    steepest: Records  # by pool: up to this slope
    handling_s: Records  # to load and to unload: seconds, and seconds per tonne
    ladles: Records  # tonnes, and seconds from one to the next
    most_t: float
    interval_s: int


class Sketch(NamedTuple):
    heats: Records  # one whose furnace is NONE is not in use
    pours: Records  # by heat: rows of order, moulds
    used: Records  # by pool and interval
    on: Records  # by furnace: its heats, in no order
    counts: Records  # by furnace


@inner
def weigh(plant: Plant, sketch: Sketch, number: int) -> None:
    """Work out an open heat's metal and window from its pours."""
    heat = sketch.heats[number]
    needed_t, release_s, due_s = 0.0, 0, 2**40
    for place in range(heat["pours"]):
        order = plant.orders[sketch.pours[number, place, 0]]
        needed_t += order["mould_t"] * sketch.pours[number, place, 1]
        release_s, due_s = max(release_s, order["release_s"]), min(due_s, order["due_s"])
    heat["needed_t"], heat["release_s"], heat["due_s"] = needed_t, release_s, due_s


@inner
def shape(plant: Plant, sketch: Sketch, number: int, keeps_end: bool) -> bool:
    """Give the heat its times on its furnace, at its pace. Returns whether it may go there."""
    heat = sketch.heats[number]
    furnace, kwh = plant.furnaces[heat["furnace"]], heat["job_kwh"]
    if heat["open"]:
        if heat["needed_t"] > furnace["most_t"] + 1e-7:
            return False
        tonnes = max(heat["needed_t"], furnace["least_t"])
        kwh = tonnes * plant.kwh_per_t[heat["alloy"]]
        ladling_s = int(tonnes / plant.ladles[0] - 1e-9) * plant.ladles[1]
        heat["load_s"] = int(plant.handling_s[0] + plant.handling_s[1] * tonnes)
        heat["unload_s"] = int(plant.handling_s[2] + plant.handling_s[3] * tonnes + ladling_s)
    elif not plant.allowed[number, heat["furnace"]]:
        return False
    heat["kw"] = furnace["min_kw"] + heat["pace"] * (furnace["max_kw"] - furnace["min_kw"])
    length_s = int(3600 * kwh * furnace["factor"] / (heat["kw"] - furnace["loss_kw"])) + 1
    stay_s = heat["load_s"] + length_s + heat["unload_s"]
    start_s = heat["end_s"] - stay_s if keeps_end else heat["start_s"]
    start_s = min(start_s, len(plant.cost_per_kw) * plant.interval_s - stay_s)
    start_s = max(start_s, heat["release_s"], heat["room_s"] - stay_s, furnace["free_s"])
    heat["start_s"] = start_s = heat["release_s"] if heat["pinned"] else start_s
    heat["melt_s"], heat["end_s"] = start_s + heat["load_s"], start_s + stay_s
    heat["melted_s"] = heat["melt_s"] + length_s
    return True


@inlined
def excess_cost(excess: float, curvature: float, steepest: float) -> float:
    if excess <= 0:
        return 0.0
    if curvature * excess <= steepest:
        return curvature * excess * excess / 2
    return steepest * (excess - steepest / curvature / 2)


@inner
def use_pools(plant: Plant, sketch: Sketch, prices: Any, heat: Any, sign: int) -> float:
    cost, furnace, length_s = 0.0, plant.furnaces[heat["furnace"]], plant.interval_s
    for index in range(furnace["use"], furnace["use"] + furnace["uses"]):
        use, from_s, to_s = plant.uses[index], heat["melt_s"], heat["melted_s"]
        if use["part"] == LOADING:
            from_s, to_s = heat["start_s"], heat["melt_s"] + use["tail_s"]
        elif use["part"] == UNLOADING:
            from_s, to_s = heat["melted_s"], heat["end_s"] + use["tail_s"]
        pool, rate = use["pool"], sign * (heat["kw"] if use["part"] == POWER else 1.0) / length_s
        curvature, steepest = plant.curvature[pool] * prices["stiffness"], plant.steepest[pool]
        interval = from_s // length_s
        while from_s < to_s and interval < len(plant.cost_per_kw):
            until_s = min(to_s, (interval + 1) * length_s)
            added, excess = rate * (until_s - from_s), sketch.used[pool, interval]
            sketch.used[pool, interval] = excess + added
            excess -= plant.limits[pool, interval]
            cost += excess_cost(excess + added, curvature, steepest)
            cost -= excess_cost(excess, curvature, steepest)
            cost += 0.0 if pool else added * plant.cost_per_kw[interval]
            from_s, interval = until_s, interval + 1
    return cost


@inlined
def closed_s(plant: Plant, furnace: int, part: int, from_s: int, to_s: int) -> float:
    sums_s, total_s = plant.closed_s[furnace, part], 0.0
    for sign in (-1, 1):
        at_s = to_s if sign > 0 else from_s
        edge = min(at_s // plant.interval_s, len(sums_s) - 2)
        share = min(at_s / plant.interval_s - edge, 1.0)
        total_s += sign * (sums_s[edge] + share * (sums_s[edge + 1] - sums_s[edge]))
    return total_s


@inner
def own_cost(plant: Plant, sketch: Sketch, prices: Any, number: int) -> float:
    """What the heat adds beside the others on its furnace, among which it is not."""
    heat, row = sketch.heats[number], sketch.heats[number]["furnace"]
    furnace, alloy, gaps_s = plant.furnaces[row], heat["alloy"], plant.gaps_s
    start_s, end_s = heat["start_s"], heat["end_s"] + int(prices["pad_s"])
    clash_s = closed_s(plant, row, STAY, start_s, heat["end_s"])
    clash_s += closed_s(plant, row, MELT, heat["melt_s"], heat["melted_s"])
    clash_s += closed_s(plant, row, TASK, start_s, heat["melt_s"])
    clash_s += closed_s(plant, row, TASK, heat["melted_s"], heat["end_s"])
    clash_s += max(furnace["free_s"] + gaps_s[furnace["alloy"], alloy] - start_s, 0)
    before, before_s, after, after_s = furnace["alloy"], NONE, NONE, 2**40
    for place in range(sketch.counts[row]):
        other = sketch.heats[sketch.on[row, place]]
        ahead_s = end_s + gaps_s[alloy, other["alloy"]] - other["start_s"]
        behind_s = other["end_s"] + int(prices["pad_s"]) + gaps_s[other["alloy"], alloy] - start_s
        clash_s += max(min(ahead_s, behind_s), 0)
        if before_s < other["start_s"] <= start_s:
            before, before_s = other["alloy"], other["start_s"]
        elif start_s < other["start_s"] < after_s:
            after, after_s = other["alloy"], other["start_s"]
    changes = int(gaps_s[before, alloy] > 0)
    if after != NONE:
        changes += int(gaps_s[alloy, after] > 0) - int(gaps_s[before, after] > 0)
    cost = prices["clash_per_s"] * clash_s + prices["changeover"] * changes
    cost += prices["late_per_s"] * max(end_s - heat["due_s"], 0)
    if heat["open"]:
        # The root draws moulds out of a heat that is nearly empty, until it can go.
        fill, stay_s = heat["needed_t"] / plant.most_t, heat["end_s"] - start_s
        cost += prices["heat"] * (1 + fill**0.5) / 2
        cost += prices["tight"] * fill * stay_s / max(heat["due_s"] - heat["release_s"], stay_s)
    return float(cost + (0.0 if sketch.counts[row] else furnace["start_up_cost"]))


@inner
def put(plant: Plant, sketch: Sketch, prices: Any, number: int, priced: bool) -> float:
    heat = sketch.heats[number]
    row = heat["furnace"]
    if row == NONE:
        return 0.0
    cost = own_cost(plant, sketch, prices, number) if priced else 0.0
    sketch.on[row, sketch.counts[row]] = number
    sketch.counts[row] += 1
    return cost + use_pools(plant, sketch, prices, heat, 1)


@inner
def lift(plant: Plant, sketch: Sketch, prices: Any, number: int, priced: bool) -> float:
    heat, place = sketch.heats[number], 0
    row = heat["furnace"]
    if row == NONE:
        return 0.0
    while sketch.on[row, place] != number:
        place += 1
    sketch.counts[row] -= 1
    sketch.on[row, place] = sketch.on[row, sketch.counts[row]]
    cost = use_pools(plant, sketch, prices, heat, -1)
    return cost - (own_cost(plant, sketch, prices, number) if priced else 0.0)
