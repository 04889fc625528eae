"""The annealers count a furnace's power from a level that it draws anyway."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from foundry.model.day import Mode
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.solution import Solution


def above(problem: Problem, levels_kw: Mapping[int, float]) -> Problem:
    """The loss is lowered with the rest, so each melt takes as long as before."""

    def lowered(mode: Mode) -> Mode:
        kw = levels_kw.get(mode.furnace, 0.0)
        powers_kw = (mode.min_kw - kw, mode.max_kw - kw, mode.hold_kw - kw)
        return Mode(mode.furnace, *powers_kw, mode.net_kwh, mode.loss_kw - kw)

    if not levels_kw:
        return problem
    jobs = (job._replace(modes=tuple(map(lowered, job.modes))) for job in problem.jobs)
    return replace(problem, jobs=tuple(jobs))


def raised(solution: Solution, levels_kw: Mapping[int, float], sign: int = 1) -> Solution:
    """With the levels added to its melts, or taken off them."""
    steps = solution.steps.copy()
    for furnace, kw in levels_kw.items():
        steps[solution.furnace[steps[:, 0].astype(np.int64)] == furnace, 3] += sign * kw
    return replace(solution, steps=steps)
