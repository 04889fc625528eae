"""Green Button (NAESB ESPI), from North American utilities. The codes are its schema's."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import get_args
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

import numpy as np

from foundry.files.layouts.table import Entry, Quality, Table, table_of
from foundry.files.layouts.zone_names import zone_showing

_UNITS = {"72": "Wh", "38": "W", "73": "varh", "63": "var", "71": "VAh", "61": "VA"}
_ELECTRICITY = ("", "0", "1", "2", "26")  # commodities
_THRESHOLDS = ("4", "5", "7")  # data qualifiers of a setting, or of an excess over it
# What a ReadingType adds to a series' name. The choice of a column reads these words.
_WORDS = {
    "flowDirection": {
        **{"1": "delivered", "8": "delivered", "19": "received", "10": "received", "4": "net"},
        **dict.fromkeys(("2", "5", "15", "16"), "lagging"),
        **dict.fromkeys(("3", "13", "17", "18"), "leading"),
        **dict.fromkeys(("20", "21"), "both ways"),
    },
    "accumulationBehaviour": dict.fromkeys(("1", "2", "3", "9"), "cumulative"),
    "dataQualifier": {"9": "min", "17": "min"}
    | dict.fromkeys(("8", "16", "23", "24", "25"), "max"),
    "phase": {"128": "L1", "129": "L1", "64": "L2", "65": "L2", "32": "L3", "33": "L3"},
}
_QUALITIES: dict[str, Quality] = {
    **{"7": "estimated", "8": "estimated", "9": "estimated", "15": "estimated"},
    **{"10": "doubtful", "13": "doubtful", "12": "forecast", "14": "provisional"},
}
_NO_SUMMER_TIME = "FFFFFFFF"


def read_green_button(root: Element) -> Table:
    """Raises ValueError."""
    feed = root.findall(".//entry") or [root]
    kinds = {
        _links(entry, "self")[0]: kind
        for entry in feed
        if (kind := entry.find(".//ReadingType")) is not None
    }
    owners = [
        (entry, kinds[link])
        for entry in feed
        if entry.find(".//MeterReading") is not None
        for link in _links(entry, "related")
        if link in kinds
    ]
    other_services = [e for e in feed if _text(e, ".//ServiceCategory/kind") not in ("", "0")]
    entries = []
    for block in feed:
        if not (readings := block.findall(".//IntervalReading")):
            continue
        number = next((n for n, (owner, _) in enumerate(owners) if _owns(owner, block)), None)
        if number is None and len(kinds) != 1:
            raise ValueError("a block of readings has no ReadingType to give its unit")
        owner, kind = (block, *kinds.values()) if number is None else owners[number]
        if (name := _name(kind)) and not any(_owns(point, owner) for point in other_services):
            if number is not None and owners[1:]:
                name = f"reading {number + 1}, {name}"
            entries += [_entry(name, kind, reading) for reading in readings]
    if not entries:
        raise ValueError("none of its readings is of electric power or energy")
    return replace(table_of(entries), zone=_zone(root, entries[0].start_s))


def _owns(owner: Element, entry: Element) -> bool:
    """By a link to the entry's collection, or by an address that begins the entry's own."""
    address = _links(owner, "self")[0]
    own = [link for relation in ("self", "up") for link in _links(entry, relation) if link]
    return any(link in _links(owner, "related") or link.startswith(f"{address}/") for link in own)


def _name(kind: Element) -> str:
    """Empty if it is no measurement of electricity."""
    unit = _UNITS.get(_text(kind, "uom"))
    if not unit or _text(kind, "commodity") not in _ELECTRICITY:
        return ""
    if _text(kind, "dataQualifier") in _THRESHOLDS:
        return ""
    flow, *others = (words.get(_text(kind, tag), "") for tag, words in _WORDS.items())
    return " ".join(filter(None, (flow or "energy", *others, f"({unit})")))


def _entry(name: str, kind: Element, reading: Element) -> Entry:
    start_s = int(_text(reading, "timePeriod/start"))
    length_s = int(_text(reading, "timePeriod/duration") or _text(kind, "intervalLength"))
    text, scale = _text(reading, "value"), 10.0 ** int(_text(kind, "powerOfTenMultiplier") or 0)
    codes = [(each.text or "").strip() for each in reading.iter("quality")]
    qualities = (_QUALITIES.get(code, "") for code in codes or [_text(kind, "defaultQuality")])
    quality = max(qualities, key=get_args(Quality).index)
    return Entry(name, start_s, start_s + length_s, text and float(text) * scale, quality)


def _zone(root: Element, at_s: int) -> ZoneInfo | None:
    """The site's, from its offsets in January and in July. Some feeds fill in zeros."""
    clocks = {
        (int(_text(each, "tzOffset") or 0), _shift_s(each), _text(each, "dstStartRule")[:1].upper())
        for each in root.iter("LocalTimeParameters")
    }
    if len(clocks) != 1:
        return None
    offset_s, shift_s, month = clocks.pop()
    if not offset_s and not shift_s:
        return None
    year = datetime.fromtimestamp(min(max(at_s, 0), 2**32), UTC).year
    probes_s = [int(datetime(year, each, 15, tzinfo=UTC).timestamp()) for each in (1, 7)]
    southern = month >= "7"  # a rule's first hexadecimal digit is its month
    shifts_s = np.array([shift_s, 0] if southern else [0, shift_s])
    return zone_showing(np.array(probes_s), offset_s + shifts_s)


def _shift_s(clock: Element) -> int:
    off = _text(clock, "dstStartRule").upper() == _NO_SUMMER_TIME
    return 0 if off else int(_text(clock, "dstOffset") or 0)


def _text(element: Element, path: str) -> str:
    return element.findtext(path, "").strip()


def _links(entry: Element, relation: str) -> list[str]:
    links = (link for link in entry.findall("link") if link.get("rel") == relation)
    return [link.get("href", "").rstrip("/") for link in links] or [""]
