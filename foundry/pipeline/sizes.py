"""What makes a plan slow to check, play and write, apart from its jobs.

The limits are for planning only: a larger scenario still loads, and can be checked.
benchmarks/large_inputs.py measures each of them.
"""

from dataclasses import dataclass

from foundry.model.day import Day
from foundry.model.errors import Fault, InputError

_S_PER_INTERVAL = 30e-6
_SHORTEN = "Shorten the horizon"


@dataclass(frozen=True)
class _Size:
    count: int
    most: int
    each_s: float  # what each adds to the steps after the search
    what: str
    remedy: str


def refuse_oversized(day: Day) -> None:
    faults = [
        Fault(f"{size.count:,} {size.what} are past a plan's limit of {size.most:,}", size.remedy)
        for size in _sizes(day)
        if size.count > size.most
    ]
    if faults:
        raise InputError(*faults)


def closing_s_for_size(day: Day) -> float:
    """About how much longer the steps after the search take than on a short, plain day."""
    sized_s = sum(size.count * size.each_s for size in _sizes(day))
    return _S_PER_INTERVAL * day.billed_intervals() + sized_s


def _sizes(day: Day) -> list[_Size]:
    away = [furnace.down + furnace.unattended for furnace in day.furnaces]
    away += [operator.off_shift for operator in day.operators]
    absences = sum(from_s < day.end_s for windows in away for from_s, _ in windows)
    charges = sum(bool(c.covers[: day.billed_intervals()].any()) for c in day.rates.charges)
    return [
        _Size(
            charges,
            100,
            2e-3 + 1.5e-6 * day.billed_intervals(),
            "overrun charges in the horizon",
            "Join the charges that differ only in `when`, which takes a list.",
        ),
        _Size(
            len(day.furnaces) * day.billed_intervals(),
            1_000_000,
            2.5e-6,
            "metering intervals, counted once for each furnace,",
            f"{_SHORTEN}, or leave out furnaces that have no work.",
        ),
        _Size(
            len(day.breaks),
            12_000,
            250e-6,
            "breaks in the horizon",
            f"{_SHORTEN}, or leave out operators who have no work.",
        ),
        _Size(
            absences,
            30_000,
            70e-6,
            "stretches of downtime, off shift or unattended in the horizon",
            f"{_SHORTEN}, or join short stretches into longer ones.",
        ),
        _Size(
            sum(map(len, away)) - absences,
            150_000,
            12e-6,
            "stretches of downtime, off shift or unattended between the horizon's end and "
            f"{day.moment(day.last_s):%Y-%m-%d}, where late work may go,",
            "Join short stretches, give them dates, or bring far due dates nearer.",
        ),
        _Size(
            sum(len(line.called_s) - 1 for line in day.lines),
            50_000,
            50e-6,
            "steps of the lines' draw_t_per_h in the horizon",
            f"{_SHORTEN}, or give the draw in longer steps.",
        ),
    ]
