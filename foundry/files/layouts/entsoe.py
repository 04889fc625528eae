"""Day-ahead prices as the ENTSO-E Transparency Platform's XML."""

from datetime import datetime
from xml.etree.ElementTree import Element

from foundry.files.layouts.table import Entry

_STEPS_S = {"PT15M": 900, "PT30M": 1800, "PT60M": 3600, "PT1H": 3600}
_MOST_POINTS = 2_000_000


def entsoe_entries(root: Element) -> list[Entry]:
    """Raises ValueError. In a curve of type A03, a price that repeats is left out."""
    entries: list[Entry] = []
    for series in root.iter("TimeSeries"):
        name = series.findtext("in_Domain.mRID", "price")
        if auction := series.findtext("classificationSequence_AttributeInstanceComponent.position"):
            name += f" sequence {auction}"
        money, energy = (
            series.findtext(f"{k}_Unit.name", "") for k in ("currency", "price_Measure")
        )
        for period in series.iter("Period"):
            start_s, end_s = (_instant_s(period, side) for side in ("start", "end"))
            if not (step_s := _STEPS_S.get(period.findtext("resolution", ""))):
                raise ValueError("a period's resolution is not 15, 30 or 60 minutes")
            if len(entries) + (end_s - start_s) / step_s > _MOST_POINTS:
                raise ValueError(f"it spans over {_MOST_POINTS:,} intervals")
            prices = {
                int(point.findtext("position", "")): float(point.findtext("price.amount", ""))
                for point in period.iter("Point")
            }
            held: float | str = ""
            repeats = series.findtext("curveType") == "A03"
            for position, at_s in enumerate(range(start_s, end_s, step_s), 1):
                held = prices.get(position, held if repeats else "")
                entries.append(Entry(f"{name} ({money}/{energy})", at_s, at_s + step_s, held))
    return entries


def _instant_s(period: Element, side: str) -> int:
    moment = datetime.fromisoformat(period.findtext(f"timeInterval/{side}", "").strip())
    if moment.tzinfo is None:
        raise ValueError(f"a period's {side} is not in UTC")
    return int(moment.timestamp())
