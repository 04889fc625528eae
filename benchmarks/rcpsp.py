"""Measure `foundry rcpsp` against published optima and CP-SAT on one worker.

    python benchmarks/rcpsp.py FOLDER --rows rows.csv [--study NAME ...]

FOLDER holds psplib_j30, psplib_j60, pack, openshop_gp and jobshop, each with its results.csv.
Every schedule is verified, and a bound that contradicts a published one stops the run.
"""

import argparse
import csv
import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TextIO

from ortools.sat.python import cp_model

from foundry.research.rcpsp.instance import Instance
from foundry.research.rcpsp.readers import read_instances
from foundry.research.rcpsp.settings import Conflicts, Energetic, Method, Settings
from foundry.research.rcpsp.solve import Result, solve

SHIFT_S, SHIFT_NODES = 0.1, 100  # of the geometric means, so that trivial runs weigh little
SAMPLE_NODES = range(50, 20_000)  # neither trivial nor hopeless for the default search

Contestants = dict[str, Settings | None]  # None is CP-SAT
METHODS: Contestants = {"learning": Settings(), "mcs": Settings(Method.MCS), "CP-SAT": None}
# As in the papers, the rule under study is the only one that reasons about resources.
TIME_TABLING = Settings(pairs=False)
ENERGETIC = Settings(pairs=False, time_tabling=False, energetic=Energetic.RESTRICTED)
EDGE_FINDING = Settings(pairs=False, time_tabling=False, edge_finding=True)
ALPHAS: Contestants = {
    "every interval": replace(ENERGETIC, energetic=Energetic.FULL),
    **{f"α = {a}": replace(ENERGETIC, alpha=a) for a in (0, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2)},
}
SHAVING: Contestants = {"on": Settings(Method.MCS), "off": Settings(Method.MCS, shaving=False)}


def explanations(base: Settings) -> Contestants:
    return {
        "no conflict": replace(base, conflicts=Conflicts.NO_CONFLICT),
        "no explanation": replace(base, conflicts=Conflicts.NO_EXPLANATION),
        **{f"variant {number}": replace(base, explanation=number) for number in (1, 2, 3)},
    }


@dataclass(frozen=True)
class Study:
    name: str
    instances: list[Instance]
    limit_s: float
    contestants: Contestants


def studies(folder: Path, published: dict[str, dict[str, str]]) -> Iterator[Study]:
    def read(subfolder: str, names: list[str]) -> list[Instance]:
        return [read_instances(folder / subfolder / "instances" / name)[0] for name in names]

    j30 = read("psplib_j30", [f"j30{group}_{k}.sm" for group in range(1, 49) for k in (1, 2)])
    j60 = read("psplib_j60", [f"j60{group}_1.sm" for group in range(1, 49)])
    laborie = [name for name, row in published.items() if row.get("laborie_2005_optimum")]
    open_shops = read("openshop_gp", [f"{name}.txt" for name in laborie])
    ft06 = folder / "jobshop" / "instances" / "ft06.txt"
    pack = read_instances(folder / "pack" / "instances.jsonl")
    yield Study("j30", j30, 10, METHODS)
    yield Study("open-shop", open_shops, 30, METHODS)
    yield Study("ft06", [read_instances(ft06, copies=k)[0] for k in (2, 3)], 30, METHODS)
    yield Study("j60", j60, 3, METHODS)
    yield Study("pack", pack, 2, METHODS)
    j30_sample, pack_sample = sample(j30), sample(pack)
    yield Study("alpha", j30_sample, 3, ALPHAS)
    yield Study("explain-time-tabling", j30_sample + sample(j60), 3, explanations(TIME_TABLING))
    yield Study("explain-energetic", pack_sample, 2, explanations(ENERGETIC))
    yield Study("explain-edge-finding", pack_sample, 2, explanations(EDGE_FINDING))
    yield Study("shaving-j30", j30_sample, 3, SHAVING)
    yield Study("shaving-open-shop", open_shops, 5, SHAVING)


def sample(instances: list[Instance]) -> list[Instance]:
    results = [(each, solve(each, Settings(time_limit_s=1))) for each in instances]
    return [each for each, got in results if got.status == "optimal" and got.nodes in SAMPLE_NODES]


def makespan_model(instance: Instance) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    """The model and its start variables."""
    model, horizon = cp_model.CpModel(), sum(instance.durations)
    makespan = model.new_int_var(0, horizon, "makespan")
    starts = [model.new_int_var(0, horizon, "") for _ in instance.durations]
    intervals = []
    for start, duration in zip(starts, instance.durations, strict=True):
        intervals.append(model.new_fixed_size_interval_var(start, duration, ""))
        model.add(start + duration <= makespan)
    for job, later in instance.precedences():
        model.add(starts[job] + instance.durations[job] <= starts[later])
    for demands, capacity in zip(instance.demands, instance.capacities, strict=True):
        users = [job for job, demand in enumerate(demands) if demand and instance.durations[job]]
        if capacity == 1:
            model.add_no_overlap([intervals[job] for job in users])
        else:
            model.add_cumulative(
                [intervals[j] for j in users], [demands[j] for j in users], capacity
            )
    model.minimize(makespan)
    return model, starts


def solve_by_cp_sat(instance: Instance, limit_s: float) -> Result:
    began, solver = time.perf_counter(), cp_model.CpSolver()
    model, variables = makespan_model(instance)
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit_s
    solver.parameters.catch_sigint_signal = False
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise SystemExit(f"{instance.name}: CP-SAT found no schedule")
    starts, bound = [solver.value(start) for start in variables], round(solver.best_objective_bound)
    makespan, seconds = instance.makespan(starts), time.perf_counter() - began
    ended_by = "proof" if bound == makespan else "time-limit"
    return Result(starts, makespan, bound, solver.num_branches, seconds, ended_by)


def verify(instance: Instance, result: Result, known: dict[str, str]) -> None:
    if result.ended_by == "interrupt":
        raise SystemExit("interrupted")
    if broken := instance.violations(result.starts):
        raise SystemExit(f"{instance.name}: {broken}")
    if result.lower_bound > int(known["upper_bound"]) or result.makespan < int(
        known["lower_bound"]
    ):
        raise SystemExit(f"{instance.name}: {result} contradicts {known}")


def shifted_mean(values: list[float], shift: float) -> float:
    return statistics.geometric_mean(value + shift for value in values) - shift


def run(study: Study, published: dict[str, dict[str, str]], rows: TextIO) -> None:
    print(f"\n{study.name}: {len(study.instances)} instances, {study.limit_s} s each\n")
    print("| | proved | best known reached | total s | slowest s | mean s | mean nodes |")
    print("| --- |" + " ---: |" * 6)
    for label, settings in study.contestants.items():
        results, reached = [], 0
        for instance in study.instances:
            if settings is None:
                got = solve_by_cp_sat(instance, study.limit_s)
            else:
                got = solve(instance, replace(settings, time_limit_s=study.limit_s))
            verify(instance, got, published[instance.name])
            results.append(got)
            reached += got.makespan <= int(published[instance.name]["upper_bound"])
            figures = (got.lower_bound, got.makespan, got.nodes, f"{got.seconds:.3f}")
            print(study.name, label, instance.name, *figures, sep=",", file=rows, flush=True)
        seconds, proved = [r.seconds for r in results], sum(r.status == "optimal" for r in results)
        print(
            f"| {label} | {proved} | {reached} | {sum(seconds):.1f} | {max(seconds):.2f} "
            f"| {shifted_mean(seconds, SHIFT_S):.3f} "
            f"| {shifted_mean([r.nodes for r in results], SHIFT_NODES):,.0f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rows", type=Path, required=True, help="CSV file for every run's figures")
    parser.add_argument("--study", nargs="*", help="run only these")
    arguments = parser.parse_args()
    published = {
        row["instance"]: row
        for name in ("psplib_j30", "psplib_j60", "pack", "openshop_gp", "jobshop")
        for table in (arguments.folder / name).glob("*results.csv")
        for row in csv.DictReader(table.read_text("utf-8").splitlines())
    }
    with arguments.rows.open("w", encoding="utf-8") as rows:
        print("study,setting,instance,lower_bound,makespan,nodes,seconds", file=rows)
        for study in studies(arguments.folder, published):
            if not arguments.study or study.name in arguments.study:
                run(study, published, rows)


if __name__ == "__main__":
    main()
