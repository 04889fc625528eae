"""What the page calls a scenario's keys, in its forms and in its messages."""

import re
from functools import cache
from typing import Any

from foundry.files.schema import scenario_schema
from foundry.model.heat_log import TIMES

_UNITS = {
    "_per_kw_year": "per kW and year",
    "_min_per_t": "min a tonne",
    "_t_per_h": "t/h",
    "_per_min": "per min",
    "_per_kwh": "per kWh",
    "_per_kw": "per kW",
    "_percent": "%",
    "_kwh": "kWh",
    "_kw": "kW",
    "_kg": "kg",
    "_min": "min",
    "_t": "t",
}
# Only where the key's own words would not do. Any other key is labelled by those and its unit.
_LABELS = {
    "actuals": "What was reported",
    "add": "Add to each value",
    "add_per_kwh": "Network price, per kWh",
    "base_load_percent": "Slip of the base load, %",
    "capacity_t": "Capacity, t",
    "changeover_min": "Changeover from, min",
    "cold_kwh": "Extra for a cold start, kWh",
    "controller": "Demand controller",
    "energy_percent": "Slip of a heat's energy, %",
    "energy_price": "Energy price, per kWh",
    "for": "Needed to",
    "heats": "Heats that are made",
    "hold_kw": "Holding power, kW",
    "horizon": "The day",
    "id": "Name",
    "idle_kw": "Keeping warm, kW",
    "interval_min": "Metering interval, min",
    "kw": "Power, kW",
    "kwh_per_t": "Energy a tonne, kWh",
    "late_cost_per_min": "Price of lateness, per min",
    "level_t": "Level, t",
    "limit_kw": "Hard limit, kW",
    "load_min": "Loading, min",
    "load_min_per_t": "Loading, min a tonne",
    "loss_kw": "Heat loss, kW",
    "max_hold_min": "Longest hold, min",
    "max_kw": "Highest power, kW",
    "max_melting": "Most melting at once",
    "min": "Minutes",
    "min_charge_t": "Least charge, t",
    "min_kw": "Lowest power, kW",
    "min_t": "Lowest level, t",
    "mould_kg": "Weight of a mould, kg",
    "moulds_per_h": "Moulds an hour",
    "on_time_percent": "Chance of being on time, %",
    "operators": "Crew and shifts",
    "overrun": "Charges on power",
    "per_mould": "Pieces a mould",
    "set_point_kw": "Set-point step, kW",
    "set_point_min": "Least time at a set-point, min",
    "so_far": "Meter file of the period so far",
    "so_far_kw": "Excess billed so far, kW",
    "start_t": "Level at the start, t",
    "subscribed_kw": "Subscribed power, kW",
    "task_percent": "Slip of loading and unloading, %",
    "timezone": "Time zone",
    "uncertainty": "Slips",
    "unload_min": "Unloading, min",
    "unload_min_per_t": "Unloading, min a tonne",
}
_OF_REPORTS = ("cold_kwh", *TIMES)
# What a message quotes is the user's own text. A key in a file's name is no key either.
_KEY = re.compile(
    r"(?P<own>(?<!\w)'[^'\n]*'|“[^”]*”)"
    r"|`(?P<ticked>\w+)`"
    r"|(?<![\w/\\.=-])(?:(?:site|tariff|objective|uncertainty|heats|controller)\.)*"
    r"(?P<key>[a-z]+(?:_[a-z]+)+|actuals)(?:\[\d+\])?(?![\w/\\-]|\.\w)"
)


def label_of(key: str) -> str:
    """With its unit after a comma, if it has one."""
    ending = next((ending for ending in _UNITS if key.endswith(ending)), "")
    words = key.removesuffix(ending).replace("_", " ").capitalize()
    return _LABELS.get(key) or (f"{words}, {_UNITS[ending]}" if ending else words)


def name_of(key: str) -> str:
    return label_of(key).partition(", ")[0]


@cache
def known_keys() -> frozenset[str]:
    def keys_in(part: Any) -> set[str]:
        if isinstance(part, list):
            return set().union(*map(keys_in, part))
        if not isinstance(part, dict):
            return set()
        return {*part.get("properties", ()), *keys_in(list(part.values()))}

    return frozenset({*keys_in(scenario_schema()), *_OF_REPORTS})


def without_keys(text: str) -> str:
    """Each key that the text names, by its label."""

    def labelled(found: re.Match[str]) -> str:
        key = found["key"] or found["ticked"]
        return f"“{name_of(key)}”" if key and key in known_keys() else found[0]

    return _KEY.sub(labelled, text)
