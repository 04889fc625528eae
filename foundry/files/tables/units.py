"""The units of prices and loads, as they appear in headings."""

import re
from typing import Literal, NamedTuple

from foundry.model.currencies import CODES, HUNDREDTHS, SIGNS

_SIZES = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6}
_CENTS = "|".join(sorted(HUNDREDTHS, key=len, reverse=True))
_MONEY = "|".join(map(re.escape, sorted((*CODES, *SIGNS), key=len, reverse=True)))
_PRICE = re.compile(
    rf"(?:(?<![a-zø0-9])(?:({_CENTS})(?:[ _]?(?:de )?(?:{_MONEY}))?|({_MONEY}))\.?"
    r"[ _]?(/|per|pro|par)?|/|(?<![^\W_])(?:per|pro|par))[ _]?([km])wh(?![^\W_])",
    re.IGNORECASE,
)
_PER_SOMETHING = re.compile(  # such as W/m², kWh/t and g/kWh
    r"wh? ?(?:/|per |pro ) ?(?:n?m\^?[23²³]|qm|sqm|ft\^?[2²]|t|to|tonnes?|tons?|kg|k|pcs?|stk)"
    r"(?![^\W_])|w[ _]m[-⁻]?[2²]|(?:(?<![^\W_])k?g|co[2₂](?:eq?)?) ?/ ?[km]wh",
    re.IGNORECASE,
)
_OTHER_UNIT = re.compile(
    r"°|℃|%|[\[(] ?(?:k?V|k?A|Hz|K|m/s|km/h|m?bar|[hk]?Pa|N?m[3³](?:/h)?|l(?:/min)?|mm|ppm|lu?x)"
    r" ?[\])]"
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
_SURE_MONEY = ("ct", "ce", "eu", "pe")  # ct, cent, euro and pence
_PRICE_WORDS = re.compile(r"price|preis|prix|precio|prezzo", re.IGNORECASE)


class Unit(NamedTuple):
    name: str
    kind: Literal["price", "power", "energy"]
    factor: float  # to a price per kWh, to kW or to kWh
    money: str = ""  # of a price, as it is written

    @property
    def quantity(self) -> Literal["price", "power"]:
        return "price" if self.kind == "price" else "power"


def find_unit(text: str) -> Unit | None:
    """The unit named in a heading such as 'Usage_kWh' or 'Price [€/MWh]'."""
    text = _SPELT_OUT.sub(lambda m: f"{m[1] or m[2]}W{'h' * bool(m[3])}", text)
    if re.search(r"w ?/ ?h\b", text, re.IGNORECASE):
        return None  # people write kW/h for both kW and kWh
    if _PER_SOMETHING.search(text):
        return None
    if match := _PRICE.search(text):
        cents, money, per, size = match.groups("")
        word = cents or money
        # Without a slash, the C of "Phase C kWh" is no cent, nor the "Ore" of "Ore kWh" money.
        if per or not word.isalpha() or word.upper() in CODES or word.lower()[:2] in _SURE_MONEY:
            return _price(word, size.lower(), bool(cents))
    if not (matches := list(_LOAD.finditer(text))):
        return None
    size, hours = (matches[-1][1] or matches[-1][2] or "").lower(), matches[-1][3].lower()
    if size and hours and _PRICE_WORDS.search(text):
        return _price("", size, False)
    name = f"{size if size == 'k' else size.upper()}W{hours}"
    return Unit(name, "energy" if hours else "power", _SIZES[size])


def reactive_unit(text: str) -> Unit | None:
    """A unit of reactive or apparent power, such as kvarh or kVA; its factor is to kvar or kVA."""
    if not (match := _REACTIVE.search(text)):
        return None
    size, hours = (match[1] or "").lower(), match[5].lower()
    name = f"{size if size == 'k' else size.upper()}{'var' if any(match.group(2, 3, 4)) else 'VA'}"
    return Unit(name + hours, "energy" if hours else "power", _SIZES[size])


def has_other_unit(text: str) -> bool:
    """Whether it names a unit that no load or price has, such as °C or W/m²."""
    return bool(_PER_SOMETHING.search(text) or (_OTHER_UNIT.search(text) and not find_unit(text)))


def money_in(text: str) -> str:
    """A currency's code or sign that stands by itself, as in 'Price (SEK)'."""
    words = re.findall(r"[^\W\d_]+|[€£]", text)
    return next((word for word in words if word in CODES or word in "€£"), "")


def _price(money: str, size: str, in_cents: bool) -> Unit:
    energy = "kWh" if size == "k" else "MWh"
    if SIGNS.get(money.lower()) == "EUR":
        money = "EUR"
    money = money.upper() if money.upper() in CODES else money
    name = f"{'ct' if in_cents else money}/{energy}" if money else f"per {energy}"
    return Unit(name, "price", (0.01 if in_cents else 1.0) / _SIZES[size], money)
