"""Energetic reasoning by itself: what it refutes, and what it costs.

    python benchmarks/reasoning.py cecsp FOLDER        continuous instances with known answers
    python benchmarks/reasoning.py check SCENARIO...   the time that `foundry check` reasons for
    python benchmarks/reasoning.py alpha SCENARIO      time and pruning against α

FOLDER holds instances.jsonl, results.csv and best_schedules.jsonl of the 2022 CECSP set.
"""

import argparse
import csv
import json
import statistics
import time
import timeit
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from foundry.checking.fit import check_fit
from foundry.checking.reasoning.resources import power
from foundry.checking.reasoning.timing import timing_of
from foundry.energetic.ensp import Jobs
from foundry.files.scenario import load_scenario
from foundry.model.day import Day
from foundry.model.resolving.resolve import resolve
from foundry.research.ensp.solver import reason_at_root

ALPHAS = (0, 1 / 3, 0.5, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2)
PUBLISHED_PRECISION = 1e-4


def by_instance(path: Path) -> dict[str, dict]:
    with open(path, encoding="utf-8") as file:
        rows = csv.DictReader(file) if path.suffix == ".csv" else map(json.loads, file)
        return {row["instance"]: row for row in rows}


def cecsp(folder: Path) -> None:
    results = by_instance(folder / "results.csv")
    schedules = by_instance(folder / "best_schedules.jsonl")
    counts, began = Counter(), time.monotonic()
    for name, instance in by_instance(folder / "instances.jsonl").items():
        jobs = Jobs(*(np.array([job[key] for job in instance["jobs"]]) for key in Jobs._fields[:5]))
        jobs.p_max.clip(max=instance["capacity"], out=jobs.p_max)
        may_fit, narrowed = reason_at_root(jobs, instance["capacity"], tolerance=1e-9)
        status = results[name]["status"].replace("optimal", "feasible")
        counts[status, "instances"] += 1
        counts[status, "refuted"] += not may_fit
        if may_fit and name in schedules:
            moved = (narrowed.release > jobs.release) | (narrowed.deadline < jobs.deadline)
            counts[status, "windows tightened"] += int(moved.sum())
            counts[status, "published starts or ends cut off"] += sum(
                not narrowed.release[job] - PUBLISHED_PRECISION
                <= at
                <= narrowed.deadline[job] + PUBLISHED_PRECISION
                for (_, job), at in zip(
                    schedules[name]["events"], schedules[name]["times"], strict=True
                )
            )
        if status != "feasible":
            flow = results[name]["flow_relaxation_feasible"]
            print(f"{name}: {status}, {'not ' * may_fit}refuted, published flow test {flow}")
    for (status, what), count in sorted(counts.items()):
        print(f"{status}: {count} {what}")
    print(f"{time.monotonic() - began:.1f} s")


def seconds(day: Day, alpha: float = 0.0) -> float:
    """The median of five runs, after one that loads the kernels."""
    return statistics.median(timeit.repeat(partial(check_fit, day, alpha), repeat=6, number=1)[1:])


def check(paths: list[Path]) -> None:
    print("| scenario | jobs | verdict | s | s, with no release or due date |")
    print("| --- " * 5 + "|")
    for path in paths:
        day = resolve(load_scenario(path))
        free = [replace(job, release_s=day.start_s, due_s=day.end_s) for job in day.jobs]
        times = f"{seconds(day):.2f} | {seconds(replace(day, jobs=tuple(free))):.2f}"
        print(f"| {path.stem} | {len(day.jobs)} | {check_fit(day).verdict} | {times} |", flush=True)


def alpha_table(path: Path) -> None:
    """Windows are cut under a cap just above the proven floor, where that is likeliest."""
    day = resolve(load_scenario(path))
    tight_kw = np.full(len(day.base_kw), check_fit(day).min_subscribed_kw + 1)
    melts = power(day, timing_of(day), tight_kw)
    print("| α | s | intervals checked | verdict | floor, kW | minutes cut from windows |")
    print("| --- " * 6 + "|")
    for alpha in ALPHAS:
        fit, narrowed = check_fit(day, alpha), melts.narrowed(alpha)[1]
        cut_s = (
            narrowed.release - melts.tasks.release + melts.tasks.deadline - narrowed.deadline
        ).sum()
        print(
            f"| {alpha:.2g} | {seconds(day, alpha):.3f} | {fit.intervals_checked:,} "
            f"| {fit.verdict} | {fit.min_subscribed_kw:,.0f} | {cut_s / 60:,.0f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=["cecsp", "check", "alpha"])
    parser.add_argument("paths", type=Path, nargs="+")
    arguments = parser.parse_args()
    if arguments.table == "check":
        check(arguments.paths)
    else:
        for path in arguments.paths:
            (cecsp if arguments.table == "cecsp" else alpha_table)(path)


if __name__ == "__main__":
    main()
