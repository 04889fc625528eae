"""What is allowed of holders, line orders and cold furnaces, but is seldom what is meant."""

from collections.abc import Iterator

from foundry.model.day import Day


def shop_doubts(day: Day) -> Iterator[str]:
    for line in (line for line in day.lines if not line.alloy):
        alloys = [*dict.fromkeys(filter(None, (day.jobs[index].alloy for index in line.jobs)))]
        if alloys[1:]:
            yield (
                f"The holder of {line.id} gets {' and '.join(alloys[:4])}, and is not emptied "
                "between them. Give the line its alloy, or list its work as casting orders."
            )
    for line in day.lines if day.castings else ():
        orders = day.castings.orders if day.castings else ()
        if left := [o for o in orders if o.line == line.id and o.moulds_today < o.moulds]:
            moulds, others = sum(o.moulds - o.moulds_today for o in left), len(left) - 1
            yield (
                f"{line.id} does not finish {left[0].id}{f' and {others} more' * bool(others)} by "
                f"the horizon's end: {moulds:,} moulds are left, and no metal is melted for them."
            )
    for furnace in (f for f in day.furnaces if f.state != "warm" and not f.start_up):
        key = "sinter" if furnace.state == "new-lining" else "cold_start"
        yield f"{furnace.id} is {furnace.state} but has no {key}, so it is planned as if warm."
    if cheap := [furnace.id for furnace in day.furnaces if 0 < furnace.hold_kw < furnace.idle_kw]:
        yield (
            f"The idle_kw of {', '.join(cheap[:4])} is above its hold_kw, so the plan would rather "
            "hold metal than stand empty. Check both."
        )
