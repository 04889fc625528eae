"""Green Button (NAESB ESPI), from North American utilities."""

from xml.etree.ElementTree import Element

from foundry.files.layouts.table import Entry

_UNITS = {"72": "Wh", "38": "W", "73": "varh", "63": "var", "71": "VAh", "61": "VA"}
_FLOWS = {"1": "delivered", "19": "received", "4": "net"}


def green_button_entries(root: Element) -> list[Entry]:
    """Raises ValueError. A block belongs to the meter reading whose address begins its own."""
    feed = root.findall(".//entry") or [root]
    kinds = {
        _links(entry, "self")[0]: kind
        for entry in feed
        if (kind := entry.find(".//ReadingType")) is not None
    }
    owners = {
        _links(entry, "self")[0]: kinds[link]
        for entry in feed
        if entry.find(".//MeterReading") is not None
        for link in _links(entry, "related")
        if link in kinds
    }
    entries = []
    for entry in feed:
        if not (readings := entry.findall(".//IntervalReading")):
            continue
        address = _links(entry, "self")[0]
        owner = next((each for each in owners if address.startswith(f"{each}/")), "")
        if not owner and len(kinds) != 1:
            raise ValueError("a block of readings has no ReadingType to give its unit")
        kind = owners[owner] if owner else next(iter(kinds.values()))
        unit = _UNITS.get(kind.findtext("uom", "").strip())
        if unit is None or kind.findtext("commodity", "1").strip() in ("7", "9"):  # gas, water
            continue
        name = f"{_FLOWS.get(kind.findtext('flowDirection', '').strip(), 'energy')} ({unit})"
        if owner and len(owners) > 1:
            name = f"reading {list(owners).index(owner) + 1}, {name}"
        scale = 10.0 ** int(kind.findtext("powerOfTenMultiplier") or 0)
        for reading in readings:
            start_s = int(reading.findtext("timePeriod/start", ""))
            length = reading.findtext("timePeriod/duration") or kind.findtext("intervalLength", "")
            value = reading.findtext("value", "").strip()
            entries.append(
                Entry(name, start_s, start_s + int(length), value and float(value) * scale)
            )
    return entries


def _links(entry: Element, relation: str) -> list[str]:
    links = (link for link in entry.findall("link") if link.get("rel") == relation)
    return [link.get("href", "").rstrip("/") for link in links] or [""]
