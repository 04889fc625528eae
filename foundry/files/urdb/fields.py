"""Each field of a URDB rate, as the keys of a tariff."""

from collections.abc import Callable
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import Any

from foundry.model.fields import WEEKDAYS

_DAYS = {"weekday": list(WEEKDAYS[:5]), "weekend": list(WEEKDAYS[5:])}
_TIER_UNITS = {"kwh": "month", "kwh daily": "day", "kwh/kw": "kw", "kwh/kw daily": "kw-day"}
_TIER_KEYS = {"rate", "adj", "max", "unit", "sell"}
_NOTHING = (None, 0, "", "0")
_KW_PER_HP = 0.7457
LOOKBACK_MONTHS = 11  # where a rate does not say

Rate = dict[str, Any]
Converter = Callable[[Rate, dict[str, Any]], None]  # adds what one field says to a tariff's keys
Table = list[list[int]]  # a period for each month and hour


class InexpressibleError(Exception):
    """What a field asks for, in words."""


def is_set(value: Any) -> bool:
    """A tier is set if it has a price. Rates are full of structures that have none."""
    if isinstance(value, dict) and value.keys() <= _TIER_KEYS:
        return any(value.get(key) not in (None, 0, "", "0") for key in ("rate", "adj"))
    return any(map(is_set, value)) if isinstance(value, list) else value not in _NOTHING


def _price(tier: dict[str, Any]) -> float:
    return round(float(tier.get("rate") or 0) + float(tier.get("adj") or 0), 10)


def _units(tiers: list[dict[str, Any]]) -> set[str]:
    return {str(tier["unit"]).strip() for tier in tiers if tier.get("unit")}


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
    fuel = [float(price) for price in rate.get("fueladjustmentsmonthly") or [0] * 12]
    prices = [_price(tiers[0]) for tiers in periods]
    if len(set(prices)) == len(set(fuel)) == 1:
        keys["energy_price"] = round(prices[0] + fuel[0], 10)
    else:
        keys["energy_price"] = [
            {
                "from": run["from"],
                "value": round(prices[period] + extra, 10),
                "days": run["days"],
                "months": months,
            }
            for period, run in _runs(_schedules(rate, "energy"))
            for extra in dict.fromkeys(fuel)
            if (months := [month for month in run["months"] if fuel[month - 1] == extra])
        ]
    for period, tiers in enumerate(periods):
        if len(set(map(_price, tiers))) == 1:
            continue
        units = {unit.lower() for unit in _units(tiers[:-1]) or _units(tiers) or {"kWh"}}
        if len(units) > 1 or not units <= _TIER_UNITS.keys():
            raise InexpressibleError(f"energy tiers in {' and '.join(sorted(units))}")
        tops = [float(tier["max"]) for tier in tiers[:-1]]
        if tops != sorted(tops):
            raise InexpressibleError("energy tiers whose limits do not rise")
        shared: dict[str, Any] = {"per": _TIER_UNITS[units.pop()]}
        if periods[1:]:
            shared["when"] = [run for n, run in _runs(_schedules(rate, "energy")) if n == period]
        keys.setdefault("energy_tiers", []).extend(
            {"above_kwh": top, "add_per_kwh": round(_price(above) - _price(below), 10)} | shared
            for top, (below, above) in zip(tops, pairwise(tiers), strict=True)
            if shared.get("when", True)
        )


def _tier_charges(
    name: str, tiers: list[dict[str, Any]], unit: str, **shared: Any
) -> list[dict[str, Any]]:
    """Rising tiers each add their rise to the peak above them. Others are billed one by one."""
    if not is_set(tiers):
        return []
    # A tier's own unit goes before that of its structure.
    units = _units([tier for tier in tiers if is_set(tier)]) or {unit}
    base, _, daily = (unit := " and ".join(sorted(units))).lower().partition(" ")
    if base not in ("kw", "kva", "hp") or daily not in ("", "daily"):
        raise InexpressibleError(f"demand in {unit}")
    shared |= {"measure": "kVA"} if base == "kva" else {}
    shared |= {"daily": True} if daily else {}
    size_kw = _KW_PER_HP if base == "hp" else 1.0
    prices = [round(_price(tier) / size_kw, 10) for tier in tiers]
    tops_kw = [float(tier["max"]) * size_kw for tier in tiers[:-1]]
    if min(prices) < 0 or tops_kw != sorted(tops_kw):
        raise InexpressibleError("demand prices that are negative, or limits that do not rise")
    rising, charges = prices == sorted(prices), []
    for number, below_kw in enumerate([0.0, *tops_kw]):
        price = round(prices[number] - (prices[number - 1] if rising and number else 0), 10)
        label = f"{name} above {below_kw:g} {shared.get('measure', 'kW')}" if below_kw else name
        charge = {"name": label, "rule": "peak", "price_per_kw": price, "subscribed_kw": below_kw}
        if not rising and number < len(tops_kw):
            charge["up_to_kw"] = tops_kw[number]
        charges += [charge | shared] if price else []
    return charges


def _demand_unit(rate: Rate, field: str) -> str:
    return str(rate.get(field) or rate.get(f"{field}s") or rate.get("demandunits") or "kW")


def _flat_demand(rate: Rate, keys: dict[str, Any]) -> None:
    periods, unit = rate["flatdemandstructure"], _demand_unit(rate, "flatdemandunit")
    by_month = rate.get("flatdemandmonths", [0] * 12 if len(periods) == 1 else [])
    if len(by_month) != 12 or not set(by_month) <= set(range(len(periods))):
        raise ValueError("flatdemandmonths needs 12 known periods")
    for period in sorted(set(by_month)):
        months = [month for month, found in enumerate(by_month, 1) if found == period]
        if len(months) == 12:
            keys["overrun"] += _tier_charges("demand", periods[period], unit)
        else:
            name = f"demand, season {period}"
            keys["overrun"] += _tier_charges(name, periods[period], unit, when={"months": months})


def _lookback(rate: Rate, keys: dict[str, Any]) -> None:
    flags = rate["lookbackmonths"] if is_set(rate.get("lookbackmonths")) else [True] * 12
    _ratchet(rate, keys, [rate["lookbackpercent"] * bool(flag) for flag in flags])


def _old_ratchet(rate: Rate, keys: dict[str, Any]) -> None:
    if not rate.get("lookbackpercent"):  # which took its place
        _ratchet(rate, keys, rate["demandratchetpercentage"])


def _ratchet(rate: Rate, keys: dict[str, Any], shares: list[float]) -> None:
    """On the any-time demand charges, which are all there are when this runs."""
    if len(shares) != 12:
        raise ValueError("a ratchet needs 12 months")
    if not keys["overrun"]:
        if not is_set(rate.get("demandratestructure")):
            return  # there is no demand charge at all for it to raise
        raise InexpressibleError("a ratchet without an any-time demand charge")
    ratchet: dict[str, Any] = {"months": rate.get("lookbackrange") or LOOKBACK_MONTHS}
    ratchet |= {"shares": shares} if len(set(shares) - {0}) > 1 else {"share": max(shares)}
    if "share" in ratchet and not all(shares):
        ratchet["of_months"] = [month for month, share in enumerate(shares, 1) if share]
    for charge in keys["overrun"]:
        charge["ratchet"] = ratchet


def _timed_demand(rate: Rate, keys: dict[str, Any]) -> None:
    runs, unit = _runs(_schedules(rate, "demand")), _demand_unit(rate, "demandrateunit")
    for period, tiers in enumerate(rate["demandratestructure"]):
        if when := [run for found, run in runs if found == period]:
            keys["overrun"] += _tier_charges(f"demand, period {period}", tiers, unit, when=when)


def _reactive(rate: Rate, keys: dict[str, Any]) -> None:
    charge = {"name": "reactive demand", "rule": "peak", "measure": "kvar", "subscribed_kw": 0}
    keys["overrun"].append(charge | {"price_per_kw": rate["demandreactivepowercharge"]})


def _window(rate: Rate, keys: dict[str, Any]) -> None:
    if (minutes := float(rate["demandwindow"])) not in (5, 10, 15, 20, 30, 60):
        raise InexpressibleError(f"a demand interval of {minutes:g} minutes")
    keys["interval_min"] = int(minutes)


def _fixed(rate: Rate, keys: dict[str, Any]) -> None:
    period = _period(rate, "fixedchargeunits", "a fixed charge")
    keys.pop("fixed_per_month", None)  # from the older field
    amount = rate["fixedchargefirstmeter"] / (12 if period == "year" else 1)
    keys["fixed_per_day" if period == "day" else "fixed_per_month"] = amount


def _minimum(rate: Rate, keys: dict[str, Any]) -> None:
    keys[f"minimum_per_{_period(rate, 'minchargeunits', 'a minimum bill')}"] = rate["mincharge"]


def _period(rate: Rate, field: str, what: str) -> str:
    if (unit := rate.get(field, "$/month")) not in ("$/day", "$/month", "$/year"):
        raise InexpressibleError(f"{what} in {unit}")
    return str(unit[2:])


def _fuel(rate: Rate, keys: dict[str, Any]) -> None:
    if "energy_price" not in keys:  # else it is part of that
        fuel = enumerate(rate["fueladjustmentsmonthly"], 1)
        keys["energy_price"] = [{"from": "00:00", "months": n, "value": price} for n, price in fuel]


def _dated(field: str, key: str) -> Converter:
    """In seconds since 1970, early on that day in UTC; or as ISO text."""

    def convert(rate: Rate, keys: dict[str, Any]) -> None:
        if str(given := rate[field])[4:5] == "-":
            keys[key] = date.fromisoformat(given[:10])
        else:
            keys[key] = date(1970, 1, 1) + timedelta(seconds=float(given))

    return convert


def _copied(field: str, key: str) -> Converter:
    return lambda rate, keys: keys.update({key: rate[field]})


CONVERTERS: dict[str, Converter] = {
    "energyratestructure": _energy,
    "fueladjustmentsmonthly": _fuel,
    "flatdemandstructure": _flat_demand,
    "lookbackpercent": _lookback,
    "demandratchetpercentage": _old_ratchet,
    "demandratestructure": _timed_demand,
    "demandreactivepowercharge": _reactive,
    "demandwindow": _window,
    "fixedmonthlycharge": _copied("fixedmonthlycharge", "fixed_per_month"),
    "fixedchargefirstmeter": _fixed,
    "minmonthlycharge": _copied("minmonthlycharge", "minimum_per_month"),
    "annualmincharge": _copied("annualmincharge", "minimum_per_year"),
    "mincharge": _minimum,
    "startdate": _dated("startdate", "valid_from"),
    "enddate": _dated("enddate", "valid_until"),
}
