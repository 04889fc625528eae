"""When replanning: the draft that is least late, and then moves the fewest jobs."""

import math
from dataclasses import replace

import numpy as np
from ortools.sat.python import cp_model

from foundry.planning.budget import Budget
from foundry.planning.draft import NOBODY, Draft, Problem
from foundry.planning.sequencing import Sequencing
from foundry.planning.windows import job_arcs, open_windows


def mended(problem: Problem, budget: Budget, seed: int) -> Draft | None:
    """Step 1 with the durations of the plan in force. Jobs that stay keep their power too."""
    day, old = problem.day, problem.in_force
    assert old is not None
    step = Sequencing(day, open_windows(day, math.inf).along(job_arcs(day)), old)
    known = np.flatnonzero(old.furnace != NOBODY).tolist()
    stays = [step.stays_as_in(old, job) for job in known]
    shifted = [step.stays_at(4 * len(day.jobs) + n, s) for n, s in enumerate(old.breaks_s)]
    moves = len(stays) - cp_model.LinearExpr.sum(stays)
    late_s = len(day.jobs) * step.max_late_s + cp_model.LinearExpr.sum(step.late_s)
    objective = 60 * (late_s + 10 * moves) - cp_model.LinearExpr.sum(shifted)
    if (draft := step.minimise(objective, budget, seed, effort=0.5).draft) is None:
        return None
    unmoved = problem.unmoved(draft)
    return replace(
        draft, kw=tuple((old if same else draft).kw[job] for job, same in enumerate(unmoved))
    )
