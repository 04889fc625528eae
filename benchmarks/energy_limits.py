"""Makespans under a hard limit, against those of Módos, Kalodkin, Šůcha and Hanzálek (2019).

    python benchmarks/energy_limits.py FOLDER [--every 25] [--time-limit 30]

FOLDER holds instances.jsonl and results.csv. Every job is due a minute after the start, so the
makespan is the maximum tardiness plus one.
"""

import argparse
import csv
import json
import statistics
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from planner_runs import print_header, print_row, run_plan


def as_scenario(instance: dict) -> dict:
    start, length = datetime(2026, 1, 5), instance["LengthMeteringInterval"]
    jobs = []
    for job in instance["Jobs"]:
        (operation,) = job["Operations"]
        kw = length * operation["PowerConsumption"]
        jobs.append(
            {
                "id": f"J{job['Id']}",
                "energy_kwh": kw * operation["ProcessingTime"] / 60,
                "min_kw": kw,
                "max_kw": kw,
                "furnaces": [f"M{operation['MachineIndex']}"],
                "release": str(start),
                "due": str(start + timedelta(minutes=1)),
            }
        )
    end, most_kw = start + timedelta(minutes=instance["Horizon"]), max(j["max_kw"] for j in jobs)
    return {
        "horizon": {"start": str(start), "end": str(end), "timezone": "UTC"},
        "furnaces": [
            {"id": f"M{n}", "min_kw": 0, "max_kw": most_kw} for n in range(instance["NumMachines"])
        ],
        "site": {"limit_kw": instance["EnergyLimit"]},
        "tariff": {
            "interval_min": length,
            "subscribed_kw": 0,
            "energy_price": 0,
            "overrun": {"rule": "linear", "price_per_kw": 0},
        },
        "jobs": jobs,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=25)
    parser.add_argument("--time-limit", default="30")
    parser.add_argument("--referee", type=Path, help="an outside judge, instead of foundry check")
    args = parser.parse_args()
    results = csv.DictReader((args.folder / "results.csv").read_text("utf-8").splitlines())
    best = {int(row["instance"]): float(row["upper_bound"]) for row in results}
    print_header("instance", "jobs", "machines", "makespan", "published", "%", "s", "accepted")
    pairs = []
    for line in (args.folder / "instances.jsonl").read_text("utf-8").splitlines()[:: args.every]:
        instance = json.loads(line)
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "day.yaml")).write_text(json.dumps(as_scenario(instance)))
            run = run_plan(path, "--time-limit", args.time_limit, referee=args.referee)
        makespan = run.summary["max_tardiness_min"] + 1 if run.accepted else float("inf")
        pairs.append((makespan, published := best[instance["instance"]]))
        size = (instance["instance"], len(instance["Jobs"]), instance["NumMachines"])
        above = f"{100 * (makespan / published - 1):+.2f}"
        print_row(*size, f"{makespan:.1f}", published, above, f"{run.seconds:.1f}", run.accepted)
    ours, theirs = (statistics.mean(column) for column in zip(*pairs, strict=True))
    better, worse = sum(a < b - 0.01 for a, b in pairs), sum(a > b + 0.01 for a, b in pairs)
    print(f"mean {ours:.2f} against {theirs:.2f}, {100 * (ours / theirs - 1):+.2f}%")
    print(f"{better} shorter, {len(pairs) - better - worse} equal, {worse} longer")


if __name__ == "__main__":
    main()
