"""The planner on a public tardiness set, beside PyJobShop for the same time on the same cores.

    python benchmarks/tardiness.py FOLDER [--count 6] [--time-limit 20] [--pyjobshop PYTHON]

FOLDER is weighted_tardiness, setups_cicirello or rseclp_2017. PYTHON is an interpreter that has
pyjobshop; it runs the first two, which have no limit on power.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path


def solve_with_pyjobshop(instance: dict, seconds: float) -> float:
    from pyjobshop import Model

    model, setups = Model(), instance.get("setup")
    machines = [model.add_machine() for _ in range(instance.get("machines", 1))]
    tasks = []
    for minutes, weight, due in zip(instance["p"], instance["w"], instance["d"], strict=True):
        tasks.append(model.add_task(model.add_job(weight=weight, due_date=due)))
        for machine in machines:
            model.add_mode(tasks[-1], machine, minutes)
    if setups:  # the first setup is from a task that takes no time, at the start
        model.add_mode(first := model.add_task(latest_start=0), machines[0], 0)
        for before, row in zip([first, *tasks], setups, strict=True):
            for task, minutes in zip(tasks, row, strict=True):
                if task is not before:
                    model.add_setup_time(machines[0], before, task, minutes)
        for task in tasks:
            model.add_setup_time(machines[0], task, first, 1)
    model.set_objective(weight_total_tardiness=1)
    return model.solve(time_limit=seconds, display=False, num_workers=2).objective


def main() -> None:
    from planner_runs import print_header, print_row, run_plan
    from tardiness_sets import SETS, sample

    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=6)
    parser.add_argument("--offset", type=int, default=0, help="where the even sample begins")
    parser.add_argument("--time-limit", default="20")
    parser.add_argument("--pyjobshop", metavar="PYTHON")
    args = parser.parse_args()
    print_header("instance", "published", "foundry", "s", "PyJobShop")
    rows = []
    for instance in sample(args.folder, args.count, args.offset):
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "day.yaml")).write_text(
                json.dumps(SETS[args.folder.name](instance))
            )
            run = run_plan(path, "--time-limit", args.time_limit)
        theirs = float("nan")
        if args.pyjobshop:
            command = [args.pyjobshop, __file__, "--rival", args.time_limit]
            theirs = float(subprocess.check_output(command, input=json.dumps(instance), text=True))
        rows.append(
            (instance["best"], run.summary["late_cost"] if run.accepted else float("inf"), theirs)
        )
        print_row(instance["instance"], *rows[-1][:2], f"{run.seconds:.1f}", theirs)
    published, ours, theirs = map(sum, zip(*rows, strict=True))
    print(f"foundry: {100 * (ours / published - 1):+.3f}% against the published sum")
    if args.pyjobshop:
        print(f"PyJobShop: {100 * (theirs / published - 1):+.3f}%; ratio {ours / theirs:.3f}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--rival"]:
        print(solve_with_pyjobshop(json.load(sys.stdin), float(sys.argv[2])))
    else:
        main()
