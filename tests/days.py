"""Small scenarios for tests. Times are clock times on a day that starts at 06:00."""

import foundry
from foundry.model.resolving.resolve import resolve

METHODS = ["auto", "two-step", "milp", "paper"]


def furnace(name="F1", **keys):
    return {"id": name, "min_kw": 500, "max_kw": 1000} | keys


def job(name, energy_kwh=1000, **keys):
    return {"id": name, "energy_kwh": energy_kwh} | keys


def span(start, end, **keys):
    return {"from": start, "to": end} | keys


def steps(*pairs):
    return [{"from": start, "value": value} for start, value in pairs]


def tariff(subscribed_kw=1000, energy_price=0.1, rule="linear", price_per_kw=0.5, **charge):
    overrun = {"rule": rule, "price_per_kw": price_per_kw} | charge
    return {"subscribed_kw": subscribed_kw, "energy_price": energy_price, "overrun": overrun}


def data(jobs, end="10:00", **keys):
    horizon = {"start": "2026-03-03 06:00", "end": end, "timezone": "Europe/Paris"}
    return {"horizon": horizon, "furnaces": [furnace()], "tariff": tariff(), "jobs": jobs} | keys


def scenario(jobs, **keys):
    return foundry.Scenario.model_validate(data(jobs, **keys))


def day(jobs, **keys):
    return resolve(scenario(jobs, **keys))


def at(moment):
    return f"{moment:%H:%M}"


def by_id(plan):
    return {entry.id: entry for entry in plan.schedule.jobs}
