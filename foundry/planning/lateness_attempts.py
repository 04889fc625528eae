"""`auto`'s attempts at a less late schedule."""

import time
from dataclasses import replace

from foundry.planning.dispatch import Dispatcher
from foundry.planning.draft import Draft
from foundry.planning.lateness import least_late, least_late_nearby
from foundry.planning.levelling import Cooling
from foundry.planning.neighbourhoods import around_lateness
from foundry.planning.workbench import WHOLE_DAY_JOBS, Attempt, Turn, Workbench


def lessen_lateness(bench: Workbench, turn: Turn) -> Attempt:
    """CP-SAT cannot see a limit, so under one it gets a single turn, for its floor."""
    limited = bench.problem.limited
    if turn.lane == 1 and (turn.round == 0 or not limited):
        return _resequence(bench, turn)
    most_s = float(bench.lead.tardiness_s(bench.day).max())
    at_floor = most_s <= bench.search.late_floor_s[0]
    if turn.round % 2 and (turn.lane == 1 or not limited) and not at_floor:
        attempt = _level_sooner(bench, turn, most_s)
        if attempt.draft and bench.problem.score(attempt.draft).beats(bench.search.score):
            return attempt
    began, dispatcher = time.monotonic(), _dispatcher(bench, bench.lead, turn)
    for_total = at_floor or (2 * turn.round + turn.lane) % 5 == 4
    dispatcher.anneal(
        turn.round + 1, turn.budget.share(0.85), turn.random.choice([0.3, 1.0]), for_total
    )
    return _at_full_power(bench, dispatcher.draft(), began, turn)


def _level_sooner(bench: Workbench, turn: Turn, most_s: float) -> Attempt:
    """Levelling may delay or slow a melt to make room, which list scheduling never does."""
    aim_s = bench.search.late_floor_s[0]
    if turn.round > 1 or bench.problem.limited:
        aim_s = max(most_s * turn.random.uniform(0.97, 1) // 1 - 1, aim_s)
    moves = 4000 << min(turn.stalls, 3)
    return bench.level(bench.windows(aim_s), bench.every_job, moves, Cooling(), turn)


def _resequence(bench: Workbench, turn: Turn) -> Attempt:
    began, draft, day = time.monotonic(), bench.lead, bench.day
    if len(day.jobs) <= WHOLE_DAY_JOBS or turn.round == 0:
        effort = 0.2 * 2 ** min(turn.round, 4)
        draft = least_late(bench.search, draft, turn.budget.share(0.8), effort) or draft
    else:
        for _ in range(6):
            free = around_lateness(day, draft, 16, turn.random).tolist()
            draft = least_late_nearby(day, draft, free, turn.budget, turn.round, 0.05) or draft
    if bench.problem.score(draft).over_limit_kw:
        return _at_full_power(bench, _dispatcher(bench, draft, turn).draft(), began, turn)
    return _at_full_power(bench, draft, began, turn)


def _dispatcher(bench: Workbench, draft: Draft, turn: Turn) -> Dispatcher:
    return Dispatcher(bench.problem, bench.plant, turn.random).start_from(draft)


def _at_full_power(bench: Workbench, draft: Draft | None, began: float, turn: Turn) -> Attempt:
    if draft is None:
        return Attempt()
    attempt = Attempt(draft, [bench.search.iteration("Step 1", draft, began, metered=False)])
    if bench.problem.limited:  # step 2 shares a limit better than first come, first served
        attempt = bench.time(draft, began, turn)
    return replace(attempt, at_full_power=_dispatcher(bench, draft, turn).draft())
