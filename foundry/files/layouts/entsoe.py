"""Prices as the ENTSO-E Transparency Platform's XML."""

from collections import Counter
from datetime import datetime
from xml.etree.ElementTree import Element

from foundry.files.layouts.table import Entry, Table, table_of

_STEPS_S = {"PT15M": 900, "PT30M": 1800, "PT60M": 3600, "PT1H": 3600}
_MARKETS = {"A01": "day-ahead", "A07": "intraday"}  # by the type of contract
_PRICE_DOCUMENT = "A44"
_MOST_POINTS = 2_000_000


def read_entsoe(root: Element) -> Table:
    """A series for each area, market and auction. Raises ValueError."""
    if (kind := _text(root, "type") or _PRICE_DOCUMENT) != _PRICE_DOCUMENT:
        raise ValueError(f"it is a document of type {kind}, and energy prices are of type A44")
    every = [series for series in root.iter("TimeSeries") if _text(series, "cancelledTS") != "A01"]
    numbered = {_market(series) for series in every if _auction(series)}
    entries: list[Entry] = []
    for series in every:
        area, market = _market(series)
        auction = f"sequence {_auction(series) or 1}" * ((area, market) in numbered)
        unit = f"({_text(series, 'currency_Unit.name')}/{_text(series, 'price_Measure_Unit.name')})"
        name = " ".join(filter(None, (area, auction, market, unit)))
        for period in series.iter("Period"):
            room = _MOST_POINTS - len(entries)
            entries += _entries(name, period, _text(series, "curveType") == "A03", room)
    return table_of(_parted_by_step(entries))


def _market(series: Element) -> tuple[str, str]:
    contract = _text(series, "contract_MarketAgreement.type")
    market = _MARKETS.get(contract, contract and f"contract {contract}")
    return _text(series, "in_Domain.mRID") or "price", market


def _auction(series: Element) -> str:
    return _text(series, "classificationSequence_AttributeInstanceComponent.position")


def _entries(name: str, period: Element, repeats: bool, room: int) -> list[Entry]:
    """If it `repeats`, a price that is the same as the one before is left out."""
    start_s, end_s = (_instant_s(period, side) for side in ("start", "end"))
    if not (step_s := _STEPS_S.get(_text(period, "resolution"))):
        raise ValueError("a period's resolution is not 15, 30 or 60 minutes")
    if (end_s - start_s) / step_s > room:
        raise ValueError(f"it spans over {_MOST_POINTS:,} intervals")
    prices = {
        int(_text(point, "position")): float(_text(point, "price.amount"))
        for point in period.iter("Point")
    }
    entries = []
    held: float | str = ""
    for position, at_s in enumerate(range(start_s, end_s, step_s), 1):
        held = prices.get(position, held if repeats else "")
        entries.append(Entry(name, at_s, at_s + step_s, held))
    return entries


def _parted_by_step(entries: list[Entry]) -> list[Entry]:
    """Hours beside quarter hours are two auctions. Hours before quarter hours are one."""
    steps = Counter(key[:2] for key in {entry[:3] for entry in entries})
    parted = {name for (name, _), count in steps.items() if count > 1}

    def named(entry: Entry) -> Entry:
        minutes = (entry.end_s - entry.start_s) // 60
        return entry._replace(series=entry.series.replace(" (", f", {minutes} min PT{minutes}M ("))

    return [named(entry) if entry.series in parted else entry for entry in entries]


def _text(element: Element, path: str) -> str:
    return element.findtext(path, "").strip()


def _instant_s(period: Element, side: str) -> int:
    moment = datetime.fromisoformat(_text(period, f"timeInterval/{side}"))
    if moment.tzinfo is None:
        raise ValueError(f"a period's {side} is not in UTC")
    return int(moment.timestamp())
