"""The keys that an order book's columns give, and the headings that stand for them."""

from typing import Literal, NamedTuple

Kind = Literal["jobs", "orders"]


class Key(NamedTuple):
    """A heading gives the key if it fits one of `rules`, of which the earlier ones go first.

    A rule lists the meanings that the heading must have, and after a bar those that it may have.
    """

    holds: str  # name, names, time, number, or the key's own unit
    rules: tuple[str, ...] = ()


_WHEN = "date time clock hour"
_LASTS = "time duration min hour"
_COUNT = "quantity number pieces"
_POURS = ("poured", "cast", "tap")
_WEIGHED = "poured cast gross total material heat"
_SHARED = {
    "id": Key(
        "name",
        (
            "id | number",
            "heat | id number",
            "job | id number order",
            "order | id number reference",
            "charge number",
            "reference | id number",
        ),
    ),
    "position": Key("name", ("position | order number", "line order | number", "line number")),
    "alloy": Key(
        "name", ("alloy | grade material number", "grade | material piece", "material | piece")
    ),
    "release": Key(
        "time",
        (
            f"release | {_WHEN} due",
            f"earliest | {_WHEN} start due load",
            f"not before | {_WHEN} start",
            f"ready from | {_WHEN} mould moulds",
            f"start from | {_WHEN}",
        ),
    ),
    "due": Key(
        "time",
        (
            f"due | {_WHEN} by order job",
            *(f"{verb} {when} | {_WHEN}" for verb in _POURS for when in ("due", "by")),
            *(f"{verb} date | {_WHEN}" for verb in ("poured", "cast", "heat", "piece")),
            f"needed | {_WHEN} by due",
            f"ready by | {_WHEN}",
            f"finish | {_WHEN} by due needed",
            f"delivery | {_WHEN} by due needed",
        ),
    ),
    "line": Key("name", ("line | moulding mould piece poured",)),
}
KEYS: dict[Kind, dict[str, Key]] = {
    "jobs": _SHARED
    | {
        "energy_kwh": Key("kWh", ("energy | heat needed total",)),
        "tonnes": Key(
            "t",
            (
                "mass heat | charge total material",
                "mass charge | total material",
                "mass | quantity material",
                f"mass | quantity {_WEIGHED} load order ordered needed open net",
                "quantity | material order ordered needed",
            ),
        ),
        "load_min": Key(
            "min",
            (f"load | {_LASTS}", *(f"charge {word} | {_LASTS}" for word in _LASTS.split())),
        ),
        "unload_min": Key(
            "min",
            (
                f"unload | {_LASTS}",
                *(
                    f"{verb} {word} | {_LASTS}"
                    for verb in ("tap", "poured")
                    for word in ("duration", "min", "time")
                ),
            ),
        ),
        "furnaces": Key("names", ("furnace | id number",)),
        "min_kw": Key("kW", ("min power",)),
        "max_kw": Key("kW", ("max power",)),
        "max_hold_min": Key("min", (f"max hold | {_LASTS}",)),
        "after": Key("names", ("predecessor | job order heat", "after | job order heat")),
        "weight": Key("number"),
        "tap_from": Key(
            "time", tuple(f"tap {word} | {_WHEN}" for word in ("from", "after", "earliest"))
        ),
    },
    "orders": _SHARED
    | {
        "pieces": Key(
            "pieces",
            (
                f"open | {_COUNT} order poured",
                f"pieces | {_COUNT} order ordered needed total",
                f"quantity | {_COUNT} piece order ordered needed total",
                f"ordered | {_COUNT}",
            ),
        ),
        "per_mould": Key(
            "pieces",
            (f"cavities | {_COUNT} mould", f"pieces mould | {_COUNT}", "quantity per mould"),
        ),
        "mould_kg": Key(
            "kg",
            (f"mass mould | {_WEIGHED}", "poured material mould", "mass poured | gross material"),
        ),
        "scrap_percent": Key("%", ("scrap | percent rate",)),
        "moulds_per_h": Key(
            "number",
            (
                *(
                    f"{moulds} {hour} | rate power number"
                    for moulds in ("moulds", "mould")
                    for hour in ("hour", "clock")
                ),
                *(f"{what} rate | moulds hour" for what in ("moulding", "line", "mould")),
                "mould power",
            ),
        ),
        # These are not an order's own keys. `castings` works those out from them.
        "moulds": Key(
            "pieces", (f"moulds | {_COUNT} needed total open", "mould quantity | number needed")
        ),
        "piece_kg": Key("kg", ("mass piece | net gross cast", "mass pieces | net gross cast")),
        "order_kg": Key("kg", ("mass total | net order", "mass order | net quantity")),
        "yield_percent": Key("%", ("yield | percent piece material mould",)),
    },
}


def rank_of(key: Key, meanings: frozenset[str]) -> int | None:
    """Which of the key's rules a heading fits first."""
    for rank, rule in enumerate(key.rules):
        must, _, may = (set(part.split()) for part in rule.partition("|"))
        if must <= meanings <= must | may | {"per"}:
            return rank
    return None
