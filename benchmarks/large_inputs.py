"""Does the time limit hold when two jobs come with very much of something else?

    python benchmarks/large_inputs.py [CASE...] [--controller] [--time-limit 6] [--keep DIR]

Each case is one whole `foundry plan` on one thread, which should end within 10% + 1 s of the
limit. The plants are illustrative. Needs Linux or macOS, and the search already compiled.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import yaml
from planner_runs import print_header, print_row

START = datetime(2026, 6, 1)
RULES = ("linear", "peak", "root-sum-square")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def dated(minutes: int) -> str:
    return f"{START + timedelta(minutes=minutes):%Y-%m-%d %H:%M}"


def daily(seconds: int) -> str:
    return f"{START + timedelta(seconds=seconds):%H:%M:%S}"


def spans(count: int, length_s: int, from_s: int = 0, to_s: int = 86_400) -> list[dict]:
    starts_s = (from_s + n * (to_s - from_s) // count for n in range(count))
    return [{"from": daily(start_s), "to": daily(start_s + length_s)} for start_s in starts_s]


def furnaces(count: int, **keys: object) -> list[dict]:
    return [{"id": f"F{n}", "min_kw": 200, "max_kw": 1200, **keys} for n in range(count)]


def tariff(**keys: object) -> dict:
    charge = {"rule": "linear", "price_per_kw": 1}
    return {"tariff": {"subscribed_kw": 900, "energy_price": 0.1, "overrun": charge, **keys}}


def day(days: int = 1, **keys: object) -> dict:
    job = {"energy_kwh": 1000, "load_min": 10, "unload_min": 10}
    return {
        "horizon": {"start": dated(0), "end": dated(1440 * days), "timezone": "Europe/Paris"},
        "furnaces": furnaces(2),
        "site": {"base_load_kw": 300},
        "jobs": [{"id": "A", **job}, {"id": "B", **job}],
        **tariff(),
        **keys,
    }


def charges(count: int, timed: bool = False) -> list[dict]:
    return [
        {"rule": RULES[n % 3], "price_per_kw": 0.01, "subscribed_kw": 400 + n / 10}
        | ({"when": {"from": f"{n % 24:02}:00", "to": f"{(n + 9) % 24:02}:00"}} if timed else {})
        for n in range(count)
    ]


def steps(count: int, time_of: Callable[[int], str], low: float) -> list[dict]:
    return [{"from": time_of(n), "value": low * (1 + n * 37 % 101 / 100)} for n in range(count)]


def crew(count: int, **keys: object) -> list[dict]:
    return [{"id": f"O{n}", **keys} for n in range(count)]


def alloys(count: int) -> dict:
    names = [f"alloy{n}" for n in range(count)]
    table = {a: {"changeover_min": {b: 10 for b in names if b != a}} for a in names}
    jobs = [job | {"alloy": name} for job, name in zip(day()["jobs"], names, strict=False)]
    return {"alloys": table, "jobs": jobs}


def lines(count: int) -> list[dict]:
    line = {
        "holder_t": 20,
        "start_t": 20,
        "draw_t_per_h": steps(24, lambda n: daily(3600 * n), 1e-3),
    }
    return [{"id": f"L{n}", **line} for n in range(count)]


LUNCH = {"from": "11:00", "to": "13:00", "minutes": 30}
SHIFT = {"from": "06:00", "to": "14:00"}
CASES: dict[str, Callable[[], dict]] = {
    "plain": day,
    "92-days": lambda: day(92),
    "5-minute-intervals": lambda: day(92, **tariff(interval_min=5)),
    "charges": lambda: day(**tariff(overrun=charges(100))),
    "charges-92-days": lambda: day(92, **tariff(overrun=charges(100, timed=True))),
    "when-clauses": lambda: day(
        92,
        **tariff(
            overrun=charges(1)[0]
            | {"when": [s | {"days": WEEKDAYS[:5]} for s in spans(1440, 30) * 3]}
        ),
    ),
    "downtimes": lambda: day(furnaces=furnaces(2, unavailable=spans(1200, 10, 0, 36_000))),
    "downtimes-all-day": lambda: day(
        furnaces=[furnaces(1, unavailable=spans(1200, 10))[0], furnaces(2)[1]]
    ),
    "downtimes-no-room": lambda: day(furnaces=furnaces(1, unavailable=spans(1200, 10))),
    "downtimes-of-5": lambda: day(furnaces=furnaces(5, unavailable=spans(1200, 10, 0, 36_000))),
    "downtimes-far-due": lambda: day(
        furnaces=furnaces(2, unavailable=spans(180, 10, 0, 36_000)),
        jobs=[job | {"due": dated(399 * 1440)} for job in day()["jobs"]],
    ),
    "downtimes-92-days": lambda: day(92, furnaces=furnaces(54, unavailable=spans(6, 600))),
    "breaks": lambda: day(92, operators=crew(100, breaks=[LUNCH])),
    "breaks-and-shifts": lambda: day(92, operators=crew(130, shifts=[SHIFT], breaks=[LUNCH])),
    "shifts": lambda: day(92, operators=crew(320, shifts=[SHIFT])),
    "attended": lambda: day(
        92, furnaces=furnaces(50, attended=True), operators=crew(100, shifts=[SHIFT])
    ),
    "dated-steps": lambda: day(
        92, **tariff(energy_price=steps(92 * 96, lambda n: dated(15 * n), 0.1))
    ),
    "daily-steps": lambda: day(
        92, **tariff(energy_price=steps(1440, lambda n: daily(60 * n), 0.1))
    ),
    "limit-steps": lambda: day(92, site={"limit_kw": steps(96, lambda n: daily(900 * n), 800)}),
    "alloys": lambda: day(**alloys(150)),
    "furnaces": lambda: day(furnaces=furnaces(200), operators=crew(500)),
    "supplies": lambda: day(
        92,
        furnaces=furnaces(112),
        supplies=[
            {"id": f"S{n}", "furnaces": [f"F{2 * n}", f"F{2 * n + 1}"], "max_kw": 1500}
            for n in range(56)
        ],
    ),
    "lines": lambda: day(92, lines=lines(22)),
    "equipment": lambda: day(
        equipment=[{"id": f"E{n}", "count": 10_000, "for": ["load", "unload"]} for n in range(200)]
    ),
    "single-pieces": lambda: day(
        equipment=[{"id": f"E{n}", "for": ["load", "unload"]} for n in range(200)]
    ),
    "like-days": lambda: day(92, objective={"like_days": 366}, **tariff(overrun=charges(20))),
    "far-due-date": lambda: day(
        jobs=[job | {"due": dated(399 * 1440)} for job in day()["jobs"]],
        operators=crew(100, shifts=[SHIFT]),
        **tariff(interval_min=5, energy_price=steps(288, lambda n: daily(300 * n), 0.1)),
    ),
    "set-points": lambda: day(92, site={"set_point_kw": 50, "set_point_min": 1}),
    # These are past a limit, and end with exit code 2.
    "too-many-charges": lambda: day(**tariff(overrun=charges(2000))),
    "too-many-downtimes": lambda: day(92, furnaces=furnaces(2, unavailable=spans(600, 10))),
    "too-many-later-downtimes": lambda: day(furnaces=furnaces(24, unavailable=spans(1200, 10))),
    "too-many-breaks": lambda: day(92, operators=crew(500, shifts=[SHIFT], breaks=[LUNCH])),
    "too-many-intervals": lambda: day(92, furnaces=furnaces(200)),
    "too-many-draws": lambda: day(92, lines=lines(200)),
}


def measure(scenario: Path, limit_s: float) -> tuple[int, float, float]:
    """The exit code, and the seconds on the clock and on the processor. Five limits end it."""
    flags = ["--out", str(scenario.with_suffix("")), "--threads", "1", "--time-limit", str(limit_s)]
    command = [sys.executable, "-m", "foundry", "plan", str(scenario), *flags]
    began, before = time.perf_counter(), os.times()
    try:
        code = subprocess.run(command, capture_output=True, timeout=5 * limit_s).returncode
    except subprocess.TimeoutExpired:
        code = -9
    return code, time.perf_counter() - began, sum(os.times()[2:4]) - sum(before[2:4])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--controller", action="store_true", help="add a site.controller")
    parser.add_argument("--time-limit", type=float, default=6)
    parser.add_argument("--keep", type=Path, help="a folder for the scenarios and their plans")
    arguments = parser.parse_args()
    print_header("case", "exit code", "seconds", "processor seconds", "in time")
    with tempfile.TemporaryDirectory() as scratch:
        (folder := arguments.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        for name in arguments.cases or CASES:
            scenario = CASES[name]()
            if arguments.controller:
                scenario["site"]["controller"] = {}
            (path := folder / f"{name}.yaml").write_text(yaml.safe_dump(scenario), "utf-8")
            code, clock_s, processor_s = measure(path, arguments.time_limit)
            held = clock_s <= 1.1 * arguments.time_limit + 1
            print_row(name, code, f"{clock_s:.1f}", f"{processor_s:.1f}", "yes" if held else "no")


if __name__ == "__main__":
    main()
