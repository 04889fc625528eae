"""Days and schedules small enough to work out in a comment. Times are on 3 March 2026, in UTC."""

from datetime import UTC, datetime, timedelta

import numpy as np

from foundry.checking.reasoning.resources import power
from foundry.checking.reasoning.timing import timing_of
from foundry.checking.schedule import audit_schedule
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule

START = datetime(2026, 3, 3, 6, tzinfo=UTC)
LINEAR = {"rule": "linear", "price_per_kw": 1}


def at(minute):
    return f"{START + timedelta(minutes=minute):%Y-%m-%d %H:%M:%S}"


def job(name, energy_kwh, release=0, due=480, **more):
    return {"id": name, "energy_kwh": energy_kwh, "release": at(release), "due": at(due), **more}


def day_of(jobs, subscribed_kw=1000, overrun=LINEAR, furnaces=3, min_kw=400, **more):
    """Eight hours from 06:00, on furnaces of up to 1,000 kW."""
    if isinstance(furnaces, int):
        furnaces = [{}] * furnaces
    scenario = {
        "horizon": {"start": at(0), "end": at(480), "timezone": "UTC"},
        "furnaces": [
            {"id": f"F{number}", "min_kw": min_kw, "max_kw": 1000, **own}
            for number, own in enumerate(furnaces, 1)
        ],
        "tariff": {"subscribed_kw": subscribed_kw, "energy_price": 0.1, "overrun": overrun},
        "jobs": jobs,
    }
    return resolve(Scenario.model_validate(scenario | more))


def audit_of(day, melts):
    """`melts` gives each job's (from, to, kW) steps in minutes. Each job has its own furnace."""

    def span(start, end):
        return {"start": at(start), "end": at(end)}

    entries = [
        {
            "id": name,
            "furnace": f"F{number}",
            "load": span(steps[0][0], steps[0][0]),
            "melt": [span(start, end) | {"kw": kw} for start, end, kw in steps],
            "unload": span(steps[-1][1], steps[-1][1]),
        }
        for number, (name, steps) in enumerate(melts.items(), 1)
    ]
    return audit_schedule(day, Schedule.model_validate({"jobs": entries}))


def planted(rng, count=5):
    """Jobs with little room around a random schedule, and that schedule's melts."""
    jobs, melts = [], {}
    for name in "ABCDEFGH"[:count]:
        start = rng.randint(0, 200)
        middle = start + rng.randint(10, 60)
        end = middle + rng.randint(10, 60)
        steps = [(start, middle, rng.randint(700, 1000)), (middle, end, rng.randint(700, 1000))]
        kwh = sum((b - a) * kw / 60 for a, b, kw in steps)
        jobs.append(job(name, kwh, max(start - rng.randint(0, 40), 0), end + rng.randint(0, 40)))
        melts[name] = steps
    return jobs, melts


def melt_windows(day, cap_kw, late_s=0):
    """By job, the earliest start and latest end of melting under the cap; None if refuted."""
    may_fit, melts = power(day, timing_of(day, late_s), cap_kw).narrowed()
    return (np.floor(melts.release), np.ceil(melts.deadline)) if may_fit else None
