"""Import a rate from OpenEI's Utility Rate Database, refusing what a tariff cannot express."""

import json
import warnings
from collections.abc import Collection
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from foundry.files.text import read_text
from foundry.model.errors import Fault, InputError, ReadingNote
from foundry.model.fields import WEEKDAYS
from foundry.model.tariff import Tariff

_MAX_BYTES = 20_000_000
_DAYS = {"weekday": list(WEEKDAYS[:5]), "weekend": list(WEEKDAYS[5:])}
_STRUCTURES = ("energyratestructure", "flatdemandstructure", "demandratestructure")
_UNSUPPORTED = {
    "demandreactivepowercharge": "a charge on reactive power",
    "coincidentratestructure": "a charge on demand at the grid's own peak",
    "demandratchetpercentage": "a ratchet that differs by month",
    "lookbackmonths": "a ratchet on chosen months",
    "fueladjustmentsmonthly": "a monthly fuel adjustment",
    **dict.fromkeys(("mincharge", "minmonthlycharge", "annualmincharge"), "a minimum bill"),
}
_FREE_TEXT = ("description", "basicinformationcomments", "energycomments", "demandcomments")
_FREE_TEXT_LISTS = ("energyattrs", "demandattrs", "fixedattrs")

Rate = dict[str, Any]
Table = list[list[int]]  # a period for each month and hour


class _InexpressibleError(Exception):
    """What a field asks for, in words."""


def import_urdb(path: str | PathLike[str], without: Collection[str] = ()) -> Tariff:
    """The tariff in a URDB JSON file. `without` names fields to leave out on purpose."""
    path = Path(path)
    rate = _only_rate(path)
    left_out = [name for name in without if rate.pop(name, None) is not None]
    refused = {name: what for name, what in _UNSUPPORTED.items() if _is_set(rate.get(name))}
    keys: dict[str, Any] = {"currency": "USD", "overrun": []}
    for name, convert in _CONVERTERS.items():
        try:
            if _is_set(rate.get(name)):
                convert(rate, keys)
        except _InexpressibleError as what:
            refused[name] = str(what)
        except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
            cause = f"is malformed, or its schedule is ({type(error).__name__}: {error})"
            raise InputError(Fault(cause, "Download it again.", str(path), key=(name,))) from None
    if refused:
        raise InputError(*(_refusal(path, name, what) for name, what in refused.items()))
    try:
        tariff = Tariff.model_validate(keys)
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"gives an impossible {first['loc'][-1]}: {first['msg']}"
        raise InputError(Fault(cause, "Check the rate.", str(path))) from None
    for note in _notes(rate, left_out):
        warnings.warn(f"{path.name}: {note}", ReadingNote, stacklevel=2)
    return tariff


def _refusal(path: Path, name: str, what: str) -> Fault:
    remedy = f"To bill without this field, give --without {name}."
    return Fault(f"a tariff cannot express {what}", remedy, str(path), key=(name,))


def _only_rate(path: Path) -> Rate:
    try:
        document = json.loads(read_text(path, _MAX_BYTES))
        if isinstance(document, str):  # saved as a string that holds the JSON
            document = json.loads(document)
    except (json.JSONDecodeError, RecursionError) as error:
        cause, line = f"is not JSON ({error})", getattr(error, "lineno", None)
        raise InputError(Fault(cause, "Download it again.", str(path), line)) from None
    rates = document.get("items", [document]) if isinstance(document, dict) else document
    if isinstance(rates, list) and len(rates) > 1:
        raise InputError(Fault(f"holds {len(rates)} rates", "Keep one under items.", str(path)))
    if isinstance(rates, list) and rates and isinstance(rates[0], dict):
        rate = {name.lower(): value for name, value in rates[0].items()}
        if any(name in rate for name in _STRUCTURES):
            return rate
    cause = f"is not a URDB rate: it has none of {', '.join(_STRUCTURES)}"
    raise InputError(Fault(cause, "Ask OpenEI's API for it with detail=full.", str(path)))


def _is_set(value: Any) -> bool:
    return any(map(_is_set, value)) if isinstance(value, list) else bool(value)


def _notes(rate: Rate, left_out: list[str]) -> list[str]:
    notes = [f"Left out {name}, as asked: the real bill differs by it." for name in left_out]
    if not rate.get("demandwindow"):
        notes.append("Assumed 15-minute demand intervals: the rate has no demandwindow.")
    if texts := [name for name in (*_FREE_TEXT, *_FREE_TEXT_LISTS) if rate.get(name)]:
        notes.append(f"Any terms written as text are not billed. Read {', '.join(texts)}.")
    return notes


def _price(tier: dict[str, Any]) -> float:
    return round(float(tier.get("rate") or 0) + float(tier.get("adj") or 0), 10)


def _schedules(rate: Rate, kind: str) -> dict[str, Table]:
    tables = {days: rate[f"{kind}{days}schedule"] for days in _DAYS}
    periods = range(len(rate[f"{kind}ratestructure"]))
    for table in tables.values():
        if len(table) != 12 or any(len(row) != 24 or not set(row) <= set(periods) for row in table):
            raise ValueError("a schedule needs 12 rows of 24 known periods")
    return tables


def _runs(tables: dict[str, Table]) -> list[tuple[int, dict[str, Any]]]:
    """Each stretch of hours in one period, with the months and days that share it."""
    months: dict[tuple[int, str, int, int], list[int]] = {}
    for days, table in tables.items():
        for month, row in enumerate(table, 1):
            for period, run in groupby(range(24), row.__getitem__):
                hours = list(run)
                months.setdefault((period, days, hours[0], hours[-1] + 1), []).append(month)
    return [
        (period, {"months": found, "days": _DAYS[days], "from": f"{a:02}:00", "to": f"{b:02}:00"})
        for (period, days, a, b), found in months.items()
    ]


def _energy(rate: Rate, keys: dict[str, Any]) -> None:
    periods = rate["energyratestructure"]
    if tiered := next((tiers for tiers in periods if len(set(map(_price, tiers))) > 1), None):
        raise _InexpressibleError(f"energy prices in tiers of {tiered[0].get('unit', 'kWh')}")
    prices = [_price(tiers[0]) for tiers in periods]
    if len(set(prices)) == 1:
        keys["energy_price"] = prices[0]
        return
    keys["energy_price"] = [
        {"from": run["from"], "value": prices[period], "days": run["days"], "months": run["months"]}
        for period, run in _runs(_schedules(rate, "energy"))
    ]


def _tier_charges(name: str, tiers: list[dict[str, Any]], **shared: Any) -> list[dict[str, Any]]:
    """Each tier adds its rise in price to the peak above the tier before it."""
    charges, below_kw, below_price = [], 0.0, 0.0
    for tier in tiers:
        if (rise := round(_price(tier) - below_price, 10)) < 0:
            raise _InexpressibleError("demand prices that are negative or fall from tier to tier")
        if rise:
            label = f"{name} above {below_kw:g} kW" if below_kw else name
            charge = {
                "name": label,
                "rule": "peak",
                "price_per_kw": rise,
                "subscribed_kw": below_kw,
            }
            charges.append(charge | shared)
        if tier is not tiers[-1]:
            below_kw, below_price = float(tier["max"]), _price(tier)
    return charges


def _check_in_kw(rate: Rate, field: str) -> None:
    if (unit := rate.get(field) or rate.get("demandunits") or "kW") != "kW":
        raise _InexpressibleError(f"demand in {unit}")


def _flat_demand(rate: Rate, keys: dict[str, Any]) -> None:
    _check_in_kw(rate, "flatdemandunit")
    periods = rate["flatdemandstructure"]
    by_month = rate.get("flatdemandmonths", [0] * 12 if len(periods) == 1 else [])
    if len(by_month) != 12 or not set(by_month) <= set(range(len(periods))):
        raise ValueError("flatdemandmonths needs 12 known periods")
    for period in sorted(set(by_month)):
        months = [month for month, found in enumerate(by_month, 1) if found == period]
        if len(months) == 12:
            keys["overrun"] += _tier_charges("demand", periods[period])
        else:
            name = f"demand, season {period}"
            keys["overrun"] += _tier_charges(name, periods[period], when={"months": months})


def _ratchet(rate: Rate, keys: dict[str, Any]) -> None:
    """On the any-time demand charges, which are all there are when this runs."""
    if _is_set(rate.get("lookbackmonths")):
        return  # refused under its own name
    if not (rate.get("lookbackrange") and keys["overrun"]):
        raise _InexpressibleError("a ratchet without a lookbackrange or an any-time demand charge")
    for charge in keys["overrun"]:
        charge["ratchet"] = {"share": rate["lookbackpercent"], "months": rate["lookbackrange"]}


def _timed_demand(rate: Rate, keys: dict[str, Any]) -> None:
    _check_in_kw(rate, "demandrateunit")
    runs = _runs(_schedules(rate, "demand"))
    for period, tiers in enumerate(rate["demandratestructure"]):
        if when := [run for found, run in runs if found == period]:
            keys["overrun"] += _tier_charges(f"demand, period {period}", tiers, when=when)


def _window(rate: Rate, keys: dict[str, Any]) -> None:
    if (minutes := float(rate["demandwindow"])) not in (5, 10, 15, 20, 30, 60):
        raise _InexpressibleError(f"a demand interval of {minutes:g} minutes")
    keys["interval_min"] = int(minutes)


def _fixed(rate: Rate, keys: dict[str, Any]) -> None:
    unit = rate.get("fixedchargeunits", "$/month")
    if unit not in ("$/month", "$/year"):
        raise _InexpressibleError(f"a fixed charge in {unit}")
    keys["fixed_per_month"] = rate["fixedchargefirstmeter"] / (12 if unit == "$/year" else 1)


def _old_fixed(rate: Rate, keys: dict[str, Any]) -> None:
    keys["fixed_per_month"] = rate["fixedmonthlycharge"]


_CONVERTERS = {
    "energyratestructure": _energy,
    "flatdemandstructure": _flat_demand,
    "lookbackpercent": _ratchet,
    "demandratestructure": _timed_demand,
    "demandwindow": _window,
    "fixedmonthlycharge": _old_fixed,
    "fixedchargefirstmeter": _fixed,
}
