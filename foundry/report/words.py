"""Numbers as people read them."""

from collections.abc import Sequence


def number(value: float | None, digits: int = 0) -> str:
    if value is None:
        return "–"
    return f"{round(value, digits) + 0.0:,.{digits}f}"  # adding 0.0 turns -0.0 into 0.0


def money(value: float | None, currency: str = "") -> str:
    return "–" if value is None else f"{number(value, 2)} {currency}".strip()


def duration(seconds: float) -> str:
    """Such as 40 s, 12 min or 2 h 05 min."""
    if round(seconds) < 60:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    if not hours:
        return f"{minutes} min"
    return f"{hours} h {minutes:02} min" if minutes else f"{hours} h"


def counted(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def warning_lines(warnings: Sequence[str]) -> list[str]:
    """The head of a text: each warning, and an empty line after it."""
    return [line for warning in warnings for line in (f"Warning: {warning}", "")]


def listing(names: Sequence[str], most: int = 8) -> str:
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most} more"


def power(kw: float) -> str:
    """Whole kW, unless that would hide a small amount."""
    if abs(kw) >= 100:
        return f"{kw:,.0f} kW"
    return f"{round(kw, 2 if abs(kw) < 1 else 1) + 0.0:g} kW"


def tonnes(amount_t: float) -> str:
    return f"{number(amount_t, 1)} t"


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}." if text else ""


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Columns of text, the first to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )


def power_range(levels_kw: Sequence[float]) -> str:
    """Of levels with the lowest first."""
    return f"{number(levels_kw[0])} to " * (len(levels_kw) > 1) + power(levels_kw[-1])
