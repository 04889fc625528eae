"""A complete CP-SAT model of the EnSP: a power for each job in each period of its window."""

import math
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import numpy as np
from ortools.sat.python import cp_model

from foundry.energetic.ensp import Jobs
from foundry.research.ensp.instance import Profile

Answer = list[Profile] | Literal["infeasible", "unknown"]
Period = tuple[int, cp_model.IntVar, cp_model.LinearExpr]  # when, whether it runs, its power

_FIRST_TURN = 0.4  # in CP-SAT's deterministic seconds


def solve_periods(jobs: Jobs, capacity: int, time_limit_s: float) -> Answer:
    stop_at = time.monotonic() + time_limit_s
    model = cp_model.CpModel()
    by_job: list[list[Period]] = []
    loads = defaultdict(list)
    for row in np.array(jobs[:-1], int).T.tolist():
        periods = _add_job(model, stop_at, *row)
        if periods is None:
            return "unknown"
        by_job.append(periods)
        for period, _, power in periods:
            loads[period].append(power)
    for powers in loads.values():
        model.add(cp_model.LinearExpr.sum(powers) <= capacity)
    solver = cp_model.CpSolver()
    status = _take_turns(solver, model, stop_at)
    if status == cp_model.INFEASIBLE:
        return "infeasible"
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return "unknown"
    running = [[p for p in periods if solver.boolean_value(p[1])] for periods in by_job]
    return [Profile(own[0][0], [solver.value(power) for _, _, power in own]) for own in running]


def _add_job(
    model: cp_model.CpModel,
    stop_at: float,
    energy: int,
    p_min: int,
    p_max: int,
    release: int,
    deadline: int,
) -> list[Period] | None:
    """None if time ran out."""
    periods: list[Period] = []
    starts = []
    for period in range(release, deadline):
        if time.monotonic() > stop_at:
            return None
        runs, before = model.new_bool_var(""), [periods[-1][1]] if periods else []
        if period + math.ceil(energy / p_max) <= deadline:
            starts.append(model.new_bool_var(""))
            before.append(starts[-1])
        model.add_bool_or([~runs, *before])
        power = p_min * runs
        if p_max > p_min:
            extra = model.new_int_var(0, p_max - p_min, "")
            model.add(extra <= (p_max - p_min) * runs)
            power += extra
        periods.append((period, runs, power))
    model.add_exactly_one(starts)
    # A job that stops once it has its energy overshoots by less than p_min.
    total = cp_model.LinearExpr.sum([power for _, _, power in periods])
    model.add_linear_constraint(total, energy, energy + max(p_min - 1, 0))
    return periods


def _take_turns(solver: cp_model.CpSolver, model: cp_model.CpModel, stop_at: float) -> object:
    """Search without and with the linear relaxation in turn, each pair of turns a longer one.

    Without it schedules come several times sooner, but some refutations never do.
    """
    parameters = solver.parameters
    parameters.num_workers = 1
    parameters.catch_sigint_signal = False
    # Presolve has been known to report a false infeasibility, and these models gain little from it.
    parameters.cp_model_presolve = False
    status, turn = cp_model.UNKNOWN, 0
    while status == cp_model.UNKNOWN and (left_s := stop_at - time.monotonic()) > 0:
        parameters.max_time_in_seconds = left_s
        parameters.max_deterministic_time = _FIRST_TURN * 3 ** (turn // 2)
        parameters.linearization_level = turn % 2
        parameters.random_seed = turn = turn + 1
        with ThreadPoolExecutor(1) as pool:  # leaves this thread free to hear Ctrl-C
            solving = pool.submit(solver.solve, model)
            try:
                status = solving.result()
            finally:
                while not solving.done():
                    solver.stop_search()
                    time.sleep(0.01)
    return status
