"""Names and amounts as they stand in a sentence."""

from collections.abc import Sequence

from foundry.model.day import Day


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names as in a sentence, a long list cut short."""
    if len(names) > most:
        return f"{', '.join(names[: most - 2])} and {len(names) - most + 2} others"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def from_to(day: Day, start_s: float, end_s: float) -> str:
    return f"From {day.clock(start_s)} to {day.clock(end_s)}"


def in_kwh(kwh: float) -> str:
    return f"{kwh:,.1f}".removesuffix(".0") + " kWh"


def in_minutes(seconds: float) -> str:
    return f"{seconds / 60:,.2f}".rstrip("0").rstrip(".") + " min"
