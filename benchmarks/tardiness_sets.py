"""The public tardiness instances as scenarios, with the published value of each."""

import json
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

_START = datetime(2026, 1, 5)


def _at(minutes: int) -> str:
    return str(_START + timedelta(minutes=minutes))


def _scenario(jobs: list[dict], furnaces: list[dict], minutes: int, **keys: object) -> dict:
    return {
        "horizon": {"start": _at(0), "end": _at(minutes), "timezone": "UTC"},
        "furnaces": furnaces,
        "tariff": {"energy_price": 0},
        "objective": {"late_cost_per_min": 1},
        "jobs": jobs,
    } | keys


def _jobs(instance: dict) -> list[dict]:
    rows = enumerate(zip(instance["p"], instance["w"], instance["d"], strict=True))
    return [{"id": f"J{n}", "energy_kwh": p, "weight": w, "due": _at(d)} for n, (p, w, d) in rows]


def weighted_tardiness(instance: dict) -> dict:
    furnaces = [{"id": f"M{n}", "min_kw": 60, "max_kw": 60} for n in range(instance["machines"])]
    return _scenario(_jobs(instance), furnaces, sum(instance["p"]))


def setups_cicirello(instance: dict) -> dict:
    names, setup = ["first", *(f"A{n}" for n in range(len(instance["p"])))], instance["setup"]
    alloys = {
        name: {"changeover_min": {o: setup[i][j] for i, o in enumerate(names) if o != name}}
        for j, name in enumerate(names[1:])
    }
    jobs = [job | {"alloy": name} for job, name in zip(_jobs(instance), names[1:], strict=True)]
    furnaces = [{"id": "M", "min_kw": 60, "max_kw": 60, "alloy": "first"}]
    return _scenario(jobs, furnaces, 2 * sum(instance["p"]), alloys=alloys | {"first": {}})


def rseclp_2017(instance: dict) -> dict:
    rows = zip(*(instance[key] for key in ("release", "due", "p", "power")), strict=True)
    jobs = [
        {"id": f"J{n}", "energy_kwh": 15 * power * p / 60, "release": _at(release), "due": _at(due)}
        | {"min_kw": 15 * power, "max_kw": 15 * power}
        for n, (release, due, p, power) in enumerate(rows)
    ]
    furnaces = [{"id": "M", "min_kw": 0, "max_kw": 15 * max(instance["power"])}]
    return _scenario(jobs, furnaces, 15 * instance["intervals"], site={"limit_kw": 100})


SETS: dict[str, Callable[[dict], dict]] = {
    each.__name__: each for each in (weighted_tardiness, setups_cicirello, rseclp_2017)
}


def sample(folder: Path, count: int, offset: int = 0) -> list[dict]:
    """`count` instances, evenly spread over the folder's."""
    instances = [*map(json.loads, (folder / "instances.jsonl").read_text("utf-8").splitlines())]
    if folder.name == "rseclp_2017":
        instances = [i for i in instances if len(i["p"]) == 100 and not i["max_deviation"]]
    return [
        instances[(n * len(instances) // count + offset) % len(instances)] for n in range(count)
    ]
