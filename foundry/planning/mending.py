"""When replanning: the draft that adds the least lateness, and then moves the fewest jobs."""

import math

import numpy as np
from ortools.sat.python import cp_model

from foundry.planning.budget import Budget
from foundry.planning.draft import NOBODY, Draft, Problem
from foundry.planning.nearness import later_than_s, stays_as_in, stays_at
from foundry.planning.sequencing import Sequencing
from foundry.planning.windows import job_arcs, open_windows


def mended(problem: Problem, budget: Budget, seed: int) -> Draft | None:
    """Step 1 with the durations of the plan in force. Jobs that stay keep their power too."""
    day, old = problem.day, problem.in_force
    assert old is not None
    step = Sequencing(day, open_windows(day, math.inf).along(job_arcs(day)), old)
    known = np.flatnonzero(old.furnace != NOBODY).tolist()
    stays = [stays_as_in(step, old, job) for job in known]
    shifted = [stays_at(step, 4 * len(day.jobs) + n, s) for n, s in enumerate(old.breaks_s)]
    moves = len(stays) - cp_model.LinearExpr.sum(stays)
    # Lateness already in force may be forced by the limit, or chosen for its price.
    late_s = later_than_s(step, np.where(old.furnace != NOBODY, old.tardiness_s(day), 0))
    objective = 60 * (late_s + 10 * moves) - cp_model.LinearExpr.sum(shifted)
    if (draft := step.minimise(objective, budget, seed, effort=0.5).draft) is None:
        return None
    return draft.with_power_of(old, problem.unmoved(draft))
