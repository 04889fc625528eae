"""Compiled list scheduling: each activity starts as early as its policies and the rules allow."""

from typing import Any

from foundry.arrays import Records, record
from foundry.jit import inlined, inner
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD
from foundry.planning.annealing.order.shop import (
    Shop,
    after_last_s,
    book,
    free_from_s,
    hold,
    melt,
    past_closure_s,
    unwind,
)
from foundry.planning.annealing.tables import Plant
from foundry.planning.problem.constraints import NEVER_S, NONE

# How a job is placed: its furnace (NONE: the one that is ready first), a wait before its melt
# (below 0: ahead of an unloading that has to wait), whether it holds where it could wait cold,
# and the share of its range of power that it uses.
POLICY = record(ints="furnace wait_s holds", floats="pace")
UNPLACED_S = 1_000_000  # what an activity with no place at all counts as having missed


@inlined
def gap_s(plant: Plant, shop: Shop, own: Any, furnace: int) -> int:
    """Before the job, as long as that is not booked on its furnace."""
    resource, count = plant.resources[furnace], shop.filled[furnace]
    before = shop.bookings[furnace, count - 1]["kind"] if count else resource["kind_before"]
    return int(plant.gaps_s[resource["table"], before, plant.tasks[own["task"]]["kind"]])


@inlined
def start_s(
    plant: Plant, shop: Shop, own: Any, furnace: int, step: int, at_s: int, melt_s: int
) -> int:
    """The first time from `at_s` at which each task that begins with this step has a resource."""
    index, settled = own["task"], 0
    while settled < own["tasks"]:
        task, settled = plant.tasks[index], settled + 1
        if task["begin"] == step:
            choice, length_s = plant.choices[index, furnace], task["tail_s"]
            if task["end"] != step:
                length_s += melt_s + (own["lead_s"] if step == LOAD else 0)
            lead_s = gap_s(plant, shop, own, furnace) if task["in_gap"] else 0
            chosen, soonest_s = NONE, at_s
            for option in range(choice["option"], choice["option"] + choice["options"]):
                free_s, row = at_s, plant.options[option]
                if lead_s or not task["in_gap"]:
                    from_s = at_s - lead_s
                    free_s = lead_s + free_from_s(plant, shop, row, task, from_s, length_s + lead_s)
                if chosen == NONE or free_s < soonest_s:
                    chosen, soonest_s = plant.options[option], free_s
                if free_s == at_s:
                    break
            shop.resource[index] = chosen
            if soonest_s > at_s:
                at_s, settled = soonest_s, 1
        index = index + 1 if index + 1 < own["task"] + own["tasks"] else own["task"]
    return at_s


@inlined
def book_tasks(plant: Plant, shop: Shop, tally: Any, own: Any, furnace: int, loading: bool) -> None:
    """Book the tasks that end with loading, or all the others."""
    for index in range(own["task"], own["task"] + own["tasks"]):
        task = plant.tasks[index]
        overlaps = shop.crewless and task["begin"] == task["end"]
        if (task["end"] == LOAD) == loading and shop.resource[index] != NONE and not overlaps:
            from_s = shop.times_s[own["event"] + task["begin"]]
            to_s = shop.times_s[own["event"] + task["end"]]
            from_s -= gap_s(plant, shop, own, furnace) if task["in_gap"] else 0
            if from_s < to_s or not task["in_gap"]:
                book(shop, tally, shop.resource[index], from_s, to_s + task["tail_s"], task["kind"])


@inlined
def is_pushed_by_closure(plant: Plant, shop: Shop, own: Any) -> bool:
    """Now that the tasks' lengths are known: move the start of one that runs into a closure."""
    for index in range(own["task"], own["task"] + own["tasks"]):
        task, row = plant.tasks[index], shop.resource[index]
        if task["begin"] != task["end"] and row != NONE:
            from_s = shop.times_s[own["event"] + task["begin"]]
            length_s = shop.times_s[own["event"] + task["end"]] + task["tail_s"] - from_s
            open_s = past_closure_s(plant, row, from_s, length_s)
            if open_s > from_s:
                shop.times_s[own["event"] + task["begin"]] = open_s
                return True
    return False


@inner
def place_on(
    plant: Plant, shop: Shop, tally: Any, before: Any, job: int, policy: Any, ready_s: Records
) -> bool:
    """Place the job on its furnace, with no event before its `ready_s`."""
    own, furnace = plant.activities[job], shop.furnace[job]
    mode, times_s = plant.modes[job, furnace], shop.times_s[own["event"] :]
    top_kw, length_s = mode["max_kw"], mode["shortest_s"]
    if policy["pace"] < 1:
        least_kw = max(mode["min_kw"], 0.8 * mode["loss_kw"] + 0.2 * top_kw)
        top_kw -= (1 - policy["pace"]) * (top_kw - least_kw)
        length_s = int(mode["net_kws"] / (top_kw - mode["loss_kw"]))
    latest_s, wait_s = shop.latest_s[own["event"] + MELT], policy["wait_s"]
    times_s[LOAD] = ready_s[LOAD]
    times_s[MELT] = max(ready_s[MELT], min(ready_s[UNLOAD] - length_s + wait_s, latest_s))
    tries, has_waited, settled_s = 0, policy["holds"], NONE
    while times_s[MELT] < shop.last_s:
        unwind(shop, tally, before)
        if times_s[LOAD] != settled_s:
            settled_s = start_s(plant, shop, own, furnace, LOAD, times_s[LOAD], mode["shortest_s"])
            times_s[LOAD] = settled_s
        loaded_s, tries = times_s[LOAD] + own["lead_s"], tries + 1
        melt_s = max(times_s[MELT], loaded_s, min(loaded_s + wait_s, latest_s))
        melt_s = start_s(plant, shop, own, furnace, MELT, melt_s, mode["shortest_s"])
        times_s[MELT] = melt_s
        may_wait = melt_s < latest_s
        times_s[MELTED] = melted_s = melt(plant, shop, tally, job, mode, melt_s, top_kw)
        if melted_s < 0:
            times_s[MELT] = -melted_s
            continue
        book_tasks(plant, shop, tally, own, furnace, True)
        unload_s = max(melted_s, ready_s[UNLOAD])
        times_s[UNLOAD] = start_s(plant, shop, own, furnace, UNLOAD, unload_s, 0)
        held_s = times_s[UNLOAD] - melted_s
        if times_s[UNLOAD] + own["tail_s"] > shop.last_s:
            break
        if is_pushed_by_closure(plant, shop, own):
            continue
        if held_s > own["most_hold_s"]:
            times_s[MELT] += max(held_s - own["most_hold_s"], min(tries - 3, 60))
        elif held_s and may_wait and not has_waited:
            times_s[MELT], has_waited = min(melt_s + held_s, latest_s), 1
        elif held_s + own["ladling_s"] and not hold(
            plant, shop, tally, mode, melted_s, times_s[UNLOAD] + own["ladling_s"]
        ):
            times_s[MELT] += min(held_s + own["ladling_s"], 300)
        else:
            book_tasks(plant, shop, tally, own, furnace, False)
            return True
    unwind(shop, tally, before)
    return False


@inlined
def ready_first(plant: Plant, shop: Shop, job: int, ready_s: int) -> int:
    """The number of the job's mode that would end first, going by its first task alone."""
    own, best, best_s = plant.activities[job], 0, NEVER_S
    for number in range(own["modes"] if own["modes"] > 1 else 0):
        furnace = plant.furnaces[job, number]
        length_s = own["lead_s"] + plant.modes[job, furnace]["shortest_s"] + own["tail_s"]
        row = plant.options[plant.choices[own["task"], furnace]["option"]]
        task = plant.tasks[own["task"]]
        end_s = free_from_s(plant, shop, row, task, ready_s, length_s) + length_s
        if end_s < best_s:
            best, best_s = number, end_s
    return best


@inlined
def linked_s(plant: Plant, shop: Shop, order: Records, place: int, link: Any) -> int:
    """The time of the link's other event; NONE unless that is placed before `place`."""
    other = link["other"]
    if shop.place[other] < place and order[shop.place[other]] == other:
        return int(shop.times_s[plant.activities[other]["event"] + link["other_step"]])
    return NONE


@inlined
def missed_s(plant: Plant, shop: Shop, order: Records, place: int) -> int:
    """By how much the activity is too late for its windows, and for what was placed before it."""
    own, total_s = plant.activities[order[place]], 0
    times_s, latest_s = shop.times_s[own["event"] :], shop.latest_s[own["event"] :]
    for step in range(4 if own["modes"] else 1):
        total_s += max(times_s[step] - latest_s[step], 0)
    for index in range(own["link"], own["link"] + own["links"]):
        link = plant.links[index]
        other_s = linked_s(plant, shop, order, place, link)
        if link["sign"] > 0 and other_s != NONE:
            total_s += max(times_s[link["step"]] + link["least_s"] - other_s, 0)
    for index in range(own["task"], own["task"] + own["tasks"] if len(plant.gaps_s) > 1 else 0):
        if shop.resource[index] != NONE:
            task, resource = plant.tasks[index], plant.resources[shop.resource[index]]
            gap_s = plant.gaps_s[resource["table"], task["kind"], resource["kind_after"]]
            total_s += max(times_s[task["end"]] + task["tail_s"] + gap_s - resource["until_s"], 0)
    return total_s


@inlined
def place_plainly(plant: Plant, shop: Shop, tally: Any, job: int, furnace: int) -> None:
    """What `place_activity` comes to in a plain shop. It doubles the orders tried a second."""
    own, any_furnace, unload_s = plant.activities[job], furnace == NONE, NEVER_S
    event, kind = own["event"], plant.tasks[own["task"]]["kind"]
    for number in range(own["modes"] if any_furnace else 1):
        option = plant.furnaces[job, number] if any_furnace else furnace
        load_s = max(shop.earliest_s[event + LOAD], after_last_s(plant, shop, option, kind))
        melted_s = load_s + own["lead_s"] + plant.modes[job, option]["shortest_s"]
        if melted_s < unload_s:
            furnace, unload_s = option, melted_s
    shop.times_s[event + UNLOAD] = unload_s = max(unload_s, shop.earliest_s[event + UNLOAD])
    shop.furnace[job] = furnace
    book(shop, tally, furnace, unload_s, unload_s + own["tail_s"], kind)
    tally["missed_s"] += max(unload_s - shop.latest_s[event + UNLOAD], 0)


@inner
def place_activity(
    plant: Plant, shop: Shop, tally: Any, before: Any, order: Records, policies: Records, place: int
) -> bool:
    """Place the activity at this place of the order, and add to the tally what it misses."""
    activity = order[place]
    own, policy, ready_s = plant.activities[activity], policies[activity], shop.times_s[-4:]
    shop.place[activity], placed = place, not own["modes"]
    if own["modes"]:
        for step in range(4):
            ready_s[step] = shop.earliest_s[own["event"] + step]
        for index in range(own["link"], own["link"] + own["links"]):
            link = plant.links[index]
            other_s = linked_s(plant, shop, order, place, link)
            if link["sign"] < 0 and other_s != NONE:
                ready_s[link["step"]] = max(ready_s[link["step"]], other_s + link["least_s"])
        any_furnace = policy["furnace"] == NONE
        first = ready_first(plant, shop, activity, ready_s[LOAD]) if any_furnace else NONE
        for number in range(own["modes"] if first != NONE else 1):
            number = first + number - (own["modes"] if first + number >= own["modes"] else 0)
            shop.furnace[activity] = (
                policy["furnace"] if first == NONE else plant.furnaces[activity, number]
            )
            placed = place_on(plant, shop, tally, before, activity, policy, ready_s)
            if placed:
                break
    else:
        wanted_s = shop.earliest_s[own["event"]] + max(policy["wait_s"], 0)
        at_s = min(wanted_s, shop.latest_s[own["event"]])
        shop.times_s[own["event"]] = start_s(plant, shop, own, NONE, LOAD, at_s, 0)
        book_tasks(plant, shop, tally, own, NONE, True)
    tally["missed_s"] += missed_s(plant, shop, order, place) if placed else UNPLACED_S
    if not placed:
        shop.place[activity] = len(order)
    return placed
