"""The units of prices and loads, as they appear in headings."""

import re
from typing import Literal, NamedTuple

_SIZES = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6}
_CENTS = r"cents?|ct|cts|c€|ceur|c|¢|p|pence|øre|öre|gr"
_MONEY = r"[€$£]|eur|euros?|usd|gbp|chf|pln|sek|nok|dkk|czk|huf|ron|cad|aud|brl|inr"
_PRICE = re.compile(
    rf"(?:(?<![^\W_])(?:({_CENTS})(?:[ _]?(?:de )?(?:{_MONEY}))?|({_MONEY}))[ _]?(?:/|per|pro|par)?"
    r"|/|(?<![^\W_])(?:per|pro|par))[ _]?([km])wh(?![^\W_])",
    re.IGNORECASE,
)
_LOAD = re.compile(r"(?:(?<![^\W_])([kmg]?)|(?-i:(?<=[a-z])([KM])))w(h?)(?![^\W_])", re.IGNORECASE)
_SPELT_OUT = re.compile(  # such as "K W", "kW-h" or "megawatt hours"
    r"(?<![^\W_])(?:([km])[ _]?w|([km])(?:ilo|ega)[ _-]?watts?)([ _·.-]?(?:h|hours?|stunden?))?"
    r"(?![^\W_])",
    re.IGNORECASE,
)
_REACTIVE = re.compile(
    r"(?<![^\W_])(?:([km])va(r?)|(?-i:VA)(r?)|va(r)(?=h|\)))(h?)(?![^\W\d_])", re.IGNORECASE
)
_PRICE_WORDS = re.compile(r"price|preis|prix|precio|prezzo", re.IGNORECASE)


class Unit(NamedTuple):
    name: str
    kind: Literal["price", "power", "energy"]
    factor: float  # to a price per kWh, to kW or to kWh

    @property
    def quantity(self) -> Literal["price", "power"]:
        return "price" if self.kind == "price" else "power"


def find_unit(text: str) -> Unit | None:
    """The unit named in a heading such as 'Usage_kWh' or 'Price [€/MWh]'."""
    text = _SPELT_OUT.sub(lambda m: f"{m[1] or m[2]}W{'h' * bool(m[3])}", text)
    if re.search(r"w ?/ ?h\b", text, re.IGNORECASE):
        return None  # people write kW/h for both kW and kWh
    if match := _PRICE.search(text):
        cents, money, size = match.groups()
        money = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR"}.get((money or "").upper(), money or "")
        return _price("ct" if cents else money.upper(), size.lower(), 0.01 if cents else 1.0)
    if not (matches := list(_LOAD.finditer(text))):
        return None
    size, hours = (matches[-1][1] or matches[-1][2] or "").lower(), matches[-1][3].lower()
    if size and hours and _PRICE_WORDS.search(text):
        return _price("", size, 1.0)
    name = f"{size if size == 'k' else size.upper()}W{hours}"
    return Unit(name, "energy" if hours else "power", _SIZES[size])


def reactive_unit(text: str) -> Unit | None:
    """A unit of reactive or apparent power, such as kvarh or kVA; its factor is to kvar or kVA."""
    if not (match := _REACTIVE.search(text)):
        return None
    size, hours = (match[1] or "").lower(), match[5].lower()
    name = f"{size if size == 'k' else size.upper()}{'var' if any(match.group(2, 3, 4)) else 'VA'}"
    return Unit(name + hours, "energy" if hours else "power", _SIZES[size])


def _price(money: str, size: str, factor: float) -> Unit:
    energy = "kWh" if size == "k" else "MWh"
    return Unit(f"{money}/{energy}" if money else f"per {energy}", "price", factor / _SIZES[size])
