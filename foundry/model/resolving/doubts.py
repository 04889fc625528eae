"""Values that are allowed, but more likely a slip of the unit, the decimal mark or the file."""

from collections.abc import Iterator, Sequence

import numpy as np

from foundry.model.calendar import Calendar
from foundry.model.clock import DAY_S
from foundry.model.day import Day
from foundry.model.resolving.shop_doubts import shop_doubts
from foundry.model.scenario import Job, Order, Scenario
from foundry.model.tariff import Tariff
from foundry.model.tariff_alerts import tariff_alerts

_DEAR_PER_KWH = {"EUR": 5, "USD": 5, "GBP": 5, "CHF": 5}
_BACKLOG_S = 7 * DAY_S  # a few orders are overdue in any plant, but seldom by more
_LEAD_S = 27 * DAY_S  # a month's lead on everything is more likely a day taken for the month


def warnings_of(scenario: Scenario, day: Day) -> tuple[str, ...]:
    """The doubts that may make a whole plan nonsense. They stand at the head of every output."""
    span_s = (day.origin_s + day.start_s, day.origin_s + day.end_s)
    return (
        *(warning for warnings in scenario.warnings.values() for warning in warnings),
        *_for_another_date(day, scenario.jobs, "job"),
        *_for_another_date(day, scenario.orders, "order"),
        *_ended_series(day),
        *shop_doubts(day),
        *map(str, tariff_alerts(scenario.tariff, day.zone, *span_s)),
    )


def _for_another_date(day: Day, entries: Sequence[Job | Order], noun: str) -> Iterator[str]:
    calendar = Calendar(day.zone, day.origin_s, day.start_s)
    texts = {text for entry in entries for text in (entry.release, entry.due) if text}
    at_s = {text: calendar.first(text, day.start_s + 1) for text in texts}
    dues = sorted((at_s[entry.due], entry.id) for entry in entries if entry.due)
    releases = sorted((at_s[entry.release], entry.id) for entry in entries if entry.release)
    past = [due for due in dues if due[0] < day.start_s]
    ahead = [release for release in releases if release[0] >= day.end_s + DAY_S]
    start, end = _dated(day, day.start_s), _dated(day, day.end_s)
    if 2 * len(past) > len(dues) or (past and past[0][0] < day.start_s - _BACKLOG_S):
        found, when = past, f"due before the horizon starts at {start}"
    elif 2 * len(ahead) > len(entries):
        found, when = ahead, f"released only after the horizon ends at {end}"
    elif len(dues) == len(entries) > 0 and dues[0][0] > day.end_s + _LEAD_S:
        found, when = dues, f"due weeks after the horizon ends at {end}"
    else:
        return
    first_s, name = found[0]
    which = f"{len(found):,} of {len(entries):,} {noun}s are" if found[1:] else f"One {noun} is"
    yield (
        f"{which} {when}: {'the first is ' * bool(found[1:])}{name}, "
        f"at {_dated(day, first_s)}. Check that these are this day's {noun}s, "
        "and that day and month are not swapped."
    )


def _ended_series(day: Day) -> Iterator[str]:
    """Day-ahead prices often stop short of the last night shift. That is only a note."""
    for source, end_s in dict.fromkeys(day.series_ends):
        if end_s < (day.start_s + day.end_s) / 2:
            part = "the whole" if end_s <= day.start_s else "most of the"
            yield (
                f"{source} ends at {_dated(day, end_s)}, so its last value stands for {part} "
                f"horizon. Give a file that reaches {_dated(day, day.end_s)}."
            )


def _dated(day: Day, at_s: int) -> str:
    return f"{day.moment(at_s):%Y-%m-%d %H:%M}"


def doubts(day: Day) -> Iterator[str]:
    rates, count = day.rates, day.billed_intervals()
    price = float(np.median(rates.price_per_kwh[:count]))
    if price > _DEAR_PER_KWH.get(rates.currency, np.inf):
        yield f"energy_price is {price:g} {rates.currency} per kWh. Is it per MWh?"
    subscribed_kw = float(rates.subscribed_kw[:count].max())
    if 0 < subscribed_kw < 0.02 * min(furnace.max_kw for furnace in day.furnaces):
        yield f"subscribed_kw is {subscribed_kw:g} kW. Is it in MW, or is the point for thousands?"
    if any(c.rule != "peak" and c.price_per_kw and not c.subscribed_kw for c in rates.charges):
        yield "No subscribed_kw is given, so every kW counts as an overrun."
    if past := [job.id for job in day.jobs if job.due_s <= job.release_s]:
        others = f" and {len(past) - 1} more" if past[1:] else ""
        yield f"Due before it may be loaded, and so sure to be late: {past[0]}{others}."


def run_up_doubts(tariff: Tariff) -> Iterator[str]:
    """A so_far_kw as large as the subscription is more likely the peak than its excess."""
    for number, charge in enumerate(tariff.overrun):
        subscribed_kw = tariff.subscribed_kw_of(charge)
        if charge.rule == "peak" and charge.so_far_kw >= 0.8 * subscribed_kw > 0:
            yield (
                f"so_far_kw of '{tariff.charge_name(number)}' is the excess, so the peak so far is "
                f"{subscribed_kw + charge.so_far_kw:,.0f} kW. For a peak, use peak_so_far_kw."
            )
