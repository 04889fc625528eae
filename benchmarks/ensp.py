"""The EnSP solvers on a set of instances with known answers.

    python benchmarks/ensp.py default FOLDER       the default against a plain CP-SAT model
    python benchmarks/ensp.py propagators FOLDER   the branching scheme under each propagator

FOLDER holds instances.jsonl, and results.csv with the columns instance and status.
"""

import argparse
import csv
import time
from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

from foundry.research.ensp.instance import Instance
from foundry.research.ensp.reader import read_instances
from foundry.research.ensp.solver import solve


def plain_cpsat(instance: Instance, time_limit_s: float) -> str:
    """The time-indexed model as the problem is stated, on one worker, with default settings."""
    model, loads = cp_model.CpModel(), defaultdict(list)
    for job in instance.jobs:
        powers, starts, ran = [], [], 0
        for period in range(job.release, job.deadline):
            runs, power = model.new_bool_var(""), model.new_int_var(0, job.p_max, "")
            starts.append(model.new_bool_var(""))
            model.add(power >= job.p_min * runs)
            model.add(power <= job.p_max * runs)
            model.add(starts[-1] >= runs - ran)
            powers.append(power)
            loads[period].append(power)
            ran = runs
        model.add_at_most_one(starts)
        model.add(sum(powers) >= job.energy)
    for powers in loads.values():
        model.add(sum(powers) <= instance.capacity)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = time_limit_s
    statuses = {cp_model.OPTIMAL: "feasible", cp_model.INFEASIBLE: "infeasible"}
    return statuses.get(solver.solve(model), "unknown")


def compare(
    instances: list[Instance], known: dict[str, str], methods: list[str], limit_s: float
) -> None:
    """A Markdown row for each instance as it finishes, then the totals."""
    print("| instance |", " | ".join(f"{method} | s | nodes" for method in methods), "|")
    print("| --- " * (1 + 3 * len(methods)) + "|")
    settled, total_s = dict.fromkeys(methods, 0), dict.fromkeys(methods, 0.0)
    for instance in instances:
        cells = []
        for method in methods:
            if method == "plain":
                began = time.monotonic()
                status, nodes = plain_cpsat(instance, limit_s), None
                seconds = time.monotonic() - began
            else:
                result = solve(instance, method, limit_s)
                status, seconds, nodes = result.status, result.seconds, result.nodes
            if status not in ("unknown", known[instance.instance]):
                raise SystemExit(f"{instance.instance}: {method} says {status}, against the record")
            settled[method] += status != "unknown"
            total_s[method] += seconds
            cells += [status, f"{seconds:.3f}", f"{nodes:,}" if nodes else ""]
        print(f"| {instance.instance} | {' | '.join(cells)} |", flush=True)
    for method in methods:
        print(f"{method}: settled {settled[method]} of {len(instances)} in {total_s[method]:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=["default", "propagators"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=20, help="seconds for each solve")
    arguments = parser.parse_args()
    with open(arguments.folder / "results.csv", encoding="utf-8") as file:
        known = {row["instance"]: row["status"] for row in csv.DictReader(file)}
    methods = ["auto", "plain"] if arguments.table == "default" else ["energetic", "elastic"]
    instances = read_instances(arguments.folder / "instances.jsonl")
    compare(instances, known, methods, arguments.time_limit)


if __name__ == "__main__":
    main()
