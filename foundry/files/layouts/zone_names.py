"""A time zone from what a file says of it: a name, an abbreviation or offsets from UTC."""

import re
from collections.abc import Iterator
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from foundry.arrays import Ints
from foundry.files.tables.headings import spaced
from foundry.model.offsets import offsets_s

_ABBREVIATIONS = {
    r"\b(CET|CEST|MEZ|MESZ)\b": "Europe/Paris",
    r"\b(EET|EEST)\b": "Europe/Helsinki",
    r"\b(WET|BST)\b": "Europe/London",
    r"\b(EPT|EDT|(?<!AUSTRALIAN )EASTERN (PREVAILING )?TIME)\b": "America/New_York",
    r"\b(CPT|CDT|CENTRAL (PREVAILING )?TIME)\b": "America/Chicago",
    r"\b(MPT|MDT|MOUNTAIN (PREVAILING )?TIME)\b": "America/Denver",
    r"\b(PPT|PDT|PACIFIC (PREVAILING )?TIME)\b": "America/Los_Angeles",
    r"\bAEDT\b": "Australia/Sydney",
    r"\b(AEST|NEM TIME)\b": "Australia/Brisbane",
    r"\bAWST\b": "Australia/Perth",
    r"\bJST\b": "Asia/Tokyo",
    r"\bKST\b": "Asia/Seoul",
    r"\bSAST\b": "Africa/Johannesburg",
}
_UTC = re.compile(r"(?:UTC|GMT) ?([+-]) ?(\d\d?)(?::?(\d\d))?|(?:UTC|GMT)\b|\bUTC")
_PART_HOURS = {"+5:30": "Asia/Kolkata", "+5:45": "Asia/Kathmandu", "+9:30": "Australia/Darwin"}
# Tried before the rest, whose first in the alphabet would be a name that nobody expects.
_BEST_KNOWN = (
    *("UTC", *(f"Etc/GMT{-hours:+d}" for hours in range(-12, 15)), *_PART_HOURS.values()),
    *(*_ABBREVIATIONS.values(), "America/Anchorage", "America/Halifax", "Pacific/Auckland"),
)


def zone_in(text: str) -> str:
    """The name of the zone that a heading or a title gives, if any. Raises ValueError."""
    for name in re.findall(r"[A-Z][a-z]+(?:/[\w+-]+)+", text):
        if name in _names():
            return str(name)
    words = spaced(text).upper()
    if name := next((n for pattern, n in _ABBREVIATIONS.items() if re.search(pattern, words)), ""):
        return name
    if not (match := _UTC.search(words)):
        return ""
    # Windows writes "(UTC+01:00) Amsterdam, Berlin" for a clock that does have summer time.
    for city in re.findall(r"[A-Z][A-Z ]+[A-Z]", words[match.end() :]):
        if city in _cities():
            return _cities()[city]
    sign, hours, minutes = match[1], int(match[2] or 0), int(match[3] or 0)
    if name := _PART_HOURS.get(f"{sign}{hours}:{minutes}"):
        return name
    if minutes or hours > 12:
        raise ValueError(f"the zone in '{text}' is not known")
    return f"Etc/GMT{-int(f'{sign}{hours}'):+d}" if hours else "UTC"  # these names count westwards


def zone_showing(instants_s: Ints, wanted_s: Ints) -> ZoneInfo | None:
    """A zone that has these offsets from UTC at these instants."""
    zones = map(ZoneInfo, _candidates())
    return next((zone for zone in zones if (offsets_s(instants_s, zone) == wanted_s).all()), None)


def _candidates() -> Iterator[str]:
    yield from _BEST_KNOWN
    yield from sorted(_names())  # listing them takes a while


@cache
def _names() -> frozenset[str]:
    return frozenset(available_timezones())


@cache
def _cities() -> dict[str, str]:
    places = (name for name in sorted(_names()) if "/" in name and not name.startswith("Etc"))
    return {name.rpartition("/")[2].replace("_", " ").upper(): name for name in places}
