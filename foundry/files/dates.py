"""A scenario on another date than the one that it is written for."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from foundry.files.yaml_tree import Node
from foundry.model.errors import Fault, InputError, Wording

_DATED = re.compile(r"\s*(\d{4})-(\d\d?)-(\d\d?)(?:[Tt ]\s*(\d\d?:\d\d(?::\d\d)?).*)?")
_TIMES = ("start", "end", "from", "to", "release", "due", "tap_from")
_PLACEHOLDER = re.compile(r"\{date(?::((?:%[YymdjV]|[-_. ])+))?\}")
_DAY = timedelta(days=1)

Dated = tuple[dict[str, Node], str, date]  # a mapping, its key that has a date, and that date


def date_named(given: date | str, zone: ZoneInfo) -> date:
    """`today` and `tomorrow` are the plant's, wherever the computer stands."""
    if isinstance(given, date):
        given = f"{given:%Y-%m-%d}"
    if (word := given.strip().casefold()) in ("today", "tomorrow"):
        return datetime.now(zone).date() + _DAY * (word == "tomorrow")
    if (found := date_in(given)) and ":" not in given:
        return found
    remedy = "Write it like 2026-03-04, or today or tomorrow."
    raise InputError(Fault(f"'{given}' is not a date from 1971 to 2199", remedy, Wording("--date")))


def date_in(text: object) -> date | None:
    match = _DATED.fullmatch(str(text)) if isinstance(text, str | date) else None
    try:
        is_near = match and 1970 < int(match[1]) < 2200
        return date(*map(int, match.groups()[:3])) if match and is_near else None
    except ValueError:  # loading reports it
        return None


def own_days(root: Node) -> tuple[date, date] | None:
    """The dates on which the horizon starts and ends."""
    first, last = (date_in(root.nearest(("horizon", key)).value) for key in ("start", "end"))
    return (first, last or first) if first else None


def moved(root: Node, days: tuple[date, date], start: date) -> Node:
    """The same work from `start`, where it was on `days`.

    Shifts, breaks and steps move too, unless they reach beyond the scenario's own days: then they
    are a calendar. Downtime with a date always is.
    """
    root, (first, last) = _copy(root), days
    for name, part in root.value.items():
        times = [] if name == "furnaces" else list(_dated(part))
        is_work = name in ("horizon", "jobs", "orders")
        if is_work or all(first - _DAY <= own <= last + _DAY for *_, own in times):
            _shift(times, start - first)
    return root


def moved_note(first: date, start: date) -> str:
    return (
        f"The scenario is written for {first}. Its horizon, jobs and shifts were moved to "
        f"{start}; downtime with a date, price files and the peak so far were not."
    )


def move_if_old(book: Node, days: tuple[date, date], start: date) -> bool:
    """Move a book that lies wholly on the scenario's own days, and not wholly on the new ones.

    Any other is the ERP's latest, with the dates that it means.
    """
    times, (first, last) = list(_dated(book)), days

    def lies_from(day: date) -> bool:
        return all(day <= own <= day + max(last - first, _DAY) for *_, own in times)

    if is_old := lies_from(first) and not lies_from(start):
        _shift(times, start - first)
    return is_old


def with_dated_names(node: Node, day: date, under: str = "") -> Node:
    """`{date}` in a file's name becomes 2026-03-04, and `{date:%d%m%y}` becomes 040326."""
    if isinstance(node.value, dict):
        entries = {key: with_dated_names(child, day, key) for key, child in node.value.items()}
        return Node(entries, node.file, node.line)
    if isinstance(node.value, list) and under not in ("jobs", "orders"):
        return replace(node, value=[with_dated_names(child, day, under) for child in node.value])
    if isinstance(node.value, str) and under in ("file", "so_far"):
        name = _PLACEHOLDER.sub(lambda match: day.strftime(match[1] or "%Y-%m-%d"), node.value)
        return replace(node, value=name)
    return node


def _copy(node: Node) -> Node:
    """With no part shared, as an alias's is, so that each is moved once."""
    if isinstance(node.value, dict):
        return replace(node, value={key: _copy(child) for key, child in node.value.items()})
    if isinstance(node.value, list):
        return replace(node, value=[_copy(child) for child in node.value])
    return node


def _shift(times: list[Dated], by: timedelta) -> None:
    for owner, key, own in times:
        clock = _DATED.sub(r"\4", str(owner[key].value))
        owner[key] = replace(owner[key], value=f"{own + by} {clock}".strip())


def _dated(node: Node) -> Iterator[Dated]:
    if isinstance(node.value, list):
        for child in node.value:
            yield from _dated(child)
    elif isinstance(node.value, dict) and "file" not in node.value:
        for key, child in node.value.items():
            if key in _TIMES and (own := date_in(child.value)):
                yield node.value, key, own
            elif key != "details":
                yield from _dated(child)
