"""Hold `foundry learn` and `foundry backtest` to the truth of made-up months.

    python benchmarks/history.py learn [--months 3] [FOLDER...]
    python benchmarks/history.py backtest [--days 365] [FOLDER]

A FOLDER has plant.yaml, heats.csv, meter.csv and truth.json, as `foundry generate-history` writes.
The exit code is 1 if a target is missed.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import psutil

from foundry.examples.months import example_past
from foundry.files.atomic import write_files

LEARN_TARGETS = {"kWh/t, %": 1.5, "loss, %": 20, "spreads, %": 20, "seconds": 5}
BACKTEST_TARGETS = {"real bill, %": 0.1, "min for 250 days": 30, "MB": 2000}


def run(command, folder, *more):
    """Its JSON, its seconds, and the most memory that all its processes held at once, in MB."""
    files = [
        folder / "plant.yaml",
        "--heats",
        folder / "heats.csv",
        "--meter",
        folder / "meter.csv",
    ]
    began, most = time.monotonic(), 0
    with TemporaryFile() as out:
        line = [sys.executable, "-m", "foundry", command, *files, *more, "--json"]
        process = psutil.Popen(list(map(str, line)), stdout=out, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            try:
                most = max(most, sum(p.memory_info().rss for p in (process, *process.children())))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.1)
        if process.returncode:
            raise SystemExit(f"foundry {command} ended with code {process.returncode}")
        out.seek(0)
        return json.load(out), time.monotonic() - began, most / 1e6


def worst_percent(found, truth):
    return max(100 * abs(found[name] / truth[name] - 1) for name in found)


def learn(folder, truth, scratch):
    found, seconds, _ = run("learn", folder, "--out", scratch / "learnt.yaml")
    rates = {name: own["kwh_per_t"] for name, own in found["alloys"].items()}
    losses = {name: own["loss_kw"] for name, own in found["furnaces"].items()}
    pairs = ((rates, truth["alloys"]), (losses, truth["loss_kw"]), (found["uncertainty"], truth))
    return [*(worst_percent(*pair) for pair in pairs), seconds]


def backtest(folder, truth, scratch):
    found, seconds, megabytes = run("backtest", folder, "--out", scratch / "backtest")
    days = len(found["days"])
    print(f"{days} days in {seconds:.0f} s; the real bill is {found['actual_cost']:,.0f}")
    print(*found["freedom"], sep="\n")
    return [
        100 * abs(found["actual_cost"] / truth["actual_cost"] - 1),
        seconds / days * 250 / 60,
        megabytes,
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("command", choices=("learn", "backtest"))
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--months", type=int, default=3)
    parser.add_argument("--days", type=int, default=28)
    given = parser.parse_intermixed_args()
    measure, targets = (
        (learn, LEARN_TARGETS) if given.command == "learn" else (backtest, BACKTEST_TARGETS)
    )
    missed = False
    with TemporaryDirectory() as name:
        scratch, folders = Path(name), given.folders[:]
        for seed in range(0 if folders else given.months if measure is learn else 1):
            folders.append(scratch / f"seed-{seed}")
            write_files(folders[-1], example_past(seed, given.days).files())
        for folder in folders:
            figures = measure(folder, json.loads((folder / "truth.json").read_text()), scratch)
            rows = list(zip(targets.items(), figures, strict=True))
            missed |= any(figure > target for (_, target), figure in rows)
            said = (f"{key} {x:.2f}{' MISSED' * (x > target)}" for (key, target), x in rows)
            print(f"{folder.name}: {'; '.join(said)}", flush=True)
    raise SystemExit(missed)


if __name__ == "__main__":
    main()
