"""Money as exports write it, and the currencies that each sign may stand for."""

_DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP"
CODES = frozenset(
    f"EUR GBP CHF PLN SEK NOK DKK ISK CZK HUF RON BGN RSD BAM MKD UAH RUB TRY {_DOLLARS} BRL INR "
    "PKR MUR JPY CNY KRW THB MYR IDR PHP VND ZAR EGP MAD".split()
)
SIGNS = {
    **{"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "$": _DOLLARS, "r$": "BRL"},
    **{"us$": "USD", "a$": "AUD", "kr": "SEK NOK DKK ISK", "zł": "PLN", "zl": "PLN", "kč": "CZK"},
    **{"ft": "HUF", "lei": "RON", "tl": "TRY", "₺": "TRY", "грн": "UAH", "₽": "RUB", "₹": "INR"},
    **{"rs": "INR PKR MUR", "円": "JPY", "yen": "JPY", "¥": "JPY CNY", "元": "CNY TWD"},
    **{"원": "KRW", "₩": "KRW", "won": "KRW", "baht": "THB"},
}
HUNDREDTHS = {
    **dict.fromkeys(("c", "ct", "cts", "cent", "cents"), f"EUR CHF ZAR {_DOLLARS}"),
    **{"c€": "EUR", "ceur": "EUR", "eurocent": "EUR", "snt": "EUR", "¢": _DOLLARS, "p": "GBP"},
    **{"pence": "GBP", "øre": "NOK DKK", "öre": "SEK", "ore": "SEK NOK DKK", "gr": "PLN"},
    **{"rp": "CHF", "rappen": "CHF"},
}


def codes_of(money: str) -> frozenset[str]:
    """Empty if the money is not known."""
    if money.upper() in CODES:
        return frozenset([money.upper()])
    return frozenset((SIGNS | HUNDREDTHS).get(money.lower(), "").split())


def differ(one: str, other: str) -> bool:
    """Whether they are surely not the same currency."""
    ours, theirs = codes_of(one), codes_of(other)
    return bool(ours and theirs) and ours.isdisjoint(theirs)
