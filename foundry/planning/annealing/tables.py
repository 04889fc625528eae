"""A problem's constraints as record arrays, for the compiled searches."""

from typing import Any, NamedTuple

import numpy as np

from foundry.arrays import Records, record
from foundry.jit import inlined
from foundry.model.events import LOAD, MELT, MELTED, UNLOAD, event_of
from foundry.planning.problem.constraints import NEVER_S, NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.score import BREAK_MOVE_SHARE

# A job, or a break, which has no modes. Its tasks and links are ranges of their arrays.
ACTIVITY = record(
    ints="event modes due_s tail_s lead_s most_hold_s task tasks link links ladling_s",
    floats="weight move_share",
)
MODE = record(ints="shortest_s longest_s supply", floats="min_kw max_kw hold_kw loss_kw net_kws")
TASK = record(ints="begin end tail_s kind in_gap")  # its events are numbered within its activity
CHOICE = record(ints="option options")
# A lag to (sign 1) or from (-1) another activity.
LINK = record(ints="step other other_step least_s sign")
RESOURCE = record(ints="closure closures table kind_before free_s kind_after until_s")
# `activity` and `resource` are its start-up's. Its steps and its downtime are ranges of spans.
STANDBY = record(
    ints="furnace activity resource sure length_s ready_s first_s last_s step steps down downs",
    floats="idle_kw hold_kw",
)


class Plant(NamedTuple):
    activities: Records
    modes: Records  # by job and furnace; longest_s is -1 where the job may not go
    furnaces: Records  # by job: those that it may go to
    tasks: Records
    choices: Records  # by task and furnace: a range of `options`; breaks use the last column
    options: Records
    links: Records
    resources: Records
    closed_s: Records  # rows of from, to
    gaps_s: Records  # by table, and by kind before and after; table 0 has none
    standbys: Records
    standby_spans: Records  # rows of from, to
    standby_kw: Records  # by span
    supplies_kw: Records
    drawn: Records  # rows of supply, from, to, kW
    interval_s: int
    per_interval: float  # one over that


def plant_of(problem: Problem) -> Plant:
    furnaces = 1 + max((mode.furnace for job in problem.jobs for mode in job.modes), default=0)
    modes = np.zeros((len(problem.jobs), furnaces), MODE)
    modes["longest_s"] = -1
    allowed = np.zeros(modes.shape, np.int64)
    most_s = min(4_000_000 // max(len(modes), 1) * problem.meter.interval_s, NEVER_S)  # for memory
    for index, job in enumerate(problem.jobs):
        allowed[index, : len(job.modes)] = [mode.furnace for mode in job.modes]
        for mode in job.modes:
            lengths_s = (mode.shortest_s, max(min(mode.longest_s, most_s), mode.shortest_s))
            power = (mode.min_kw, mode.max_kw, mode.hold_kw, mode.loss_kw, mode.net_kws)
            supply = problem.supply_of.get(mode.furnace, NONE)
            modes[index, mode.furnace] = (*lengths_s, supply, *power)
    first_events = np.searchsorted(problem.event_activity, np.arange(problem.activities))
    begin, end, tail_s, activity = problem.task_table
    kinds = [task.kind for task in problem.tasks]
    first = first_events[activity]
    tasks = _records(TASK, begin - first, end - first, tail_s, kinds, problem.in_gap)
    links, link_activities = _links(problem, first_events.tolist())
    activities = np.zeros(problem.activities, ACTIVITY)
    for index, job in enumerate(problem.jobs):
        load, melt, melted, unload = (event_of(index, s) for s in (LOAD, MELT, MELTED, UNLOAD))
        lags_s = (problem.lag_s[load, melt], -problem.lag_s.get((unload, melted), -NEVER_S))
        times_s = (min(job.due_s, NEVER_S), job.tail_s, *lags_s)
        activities[index] = (0, len(job.modes), *times_s, 0, 0, 0, 0, job.ladling_s, job.weight, 1)
    activities["event"], activities["move_share"][len(modes) :] = first_events, BREAK_MOVE_SHARE
    for name, sorted_activities in (("task", activity), ("link", link_activities)):
        edges = np.searchsorted(sorted_activities, np.arange(problem.activities + 1))
        activities[name], activities[f"{name}s"] = edges[:-1], np.diff(edges)
    drawn = [(n, *span) for n, supply in enumerate(problem.supplies) for span in supply.drawn]
    return Plant(
        *(activities, modes, allowed, tasks),
        *_choices(problem, furnaces),
        links,
        *_resources(problem),
        *_standbys(problem),
        supplies_kw=np.array([supply.max_kw for supply in problem.supplies], np.float64),
        drawn=np.array(drawn, np.float64).reshape(-1, 4),
        interval_s=problem.meter.interval_s,
        per_interval=1 / problem.meter.interval_s,
    )


def _records(kind: np.dtype[Any], *columns: Any) -> Records:
    return np.ascontiguousarray(np.column_stack(columns), np.int64).view(kind).ravel()


def _choices(problem: Problem, furnaces: int) -> tuple[Records, Records]:
    choices = np.zeros((len(problem.tasks), furnaces + 1, 2), np.int64)
    options: list[int] = []
    starts: dict[tuple[int, ...], int] = {}
    for index, task in enumerate(problem.tasks):
        for furnace, able in task.choices.items():
            if starts.setdefault(able, len(options)) == len(options):
                options += able
            if furnace < furnaces:
                choices[index, furnace] = starts[able], len(able)
    return choices.view(CHOICE)[:, :, 0].copy(), np.array(options, np.int64)


def _links(problem: Problem, first_events: list[int]) -> tuple[Records, Records]:
    rows = []
    for first, second, least_s, _ in problem.lags:
        before, after = problem.activity(first), problem.activity(second)
        if before != after:
            first, second = first - first_events[before], second - first_events[after]
            rows.append((before, first, after, second, least_s, 1))
            rows.append((after, second, before, first, least_s, -1))
    table = np.array(sorted(rows), np.int64).reshape(-1, 6)
    return _records(LINK, table[:, 1:]), table[:, 0]


def _resources(problem: Problem) -> tuple[Records, Records, Records]:
    tables = {id(gaps.table_s): gaps.table_s for gaps in problem.gaps}
    shape = max((table_s.shape for table_s in tables.values()), default=(1, 1))
    gaps_s = np.zeros((len(tables) + 1, *shape), np.int32)
    for number, table_s in enumerate(tables.values(), 1):
        gaps_s[number, : len(table_s), : len(table_s)] = table_s
    resources = np.zeros(len(problem.resources), RESOURCE)
    resources["closures"], resources["until_s"] = [*map(len, problem.closed)], NEVER_S
    resources["closure"] = resources["closures"].cumsum() - resources["closures"]
    for gaps in problem.gaps:
        closures = resources[gaps.resource].item()[:2]
        resources[gaps.resource] = (*closures, 1 + [*tables].index(id(gaps.table_s)), *gaps[3:])
    closed_s = np.array([span for spans in problem.closed for span in spans], np.int64)
    return resources, closed_s.reshape(-1, 2), gaps_s


def _standbys(problem: Problem) -> tuple[Records, Records, Records]:
    rows, spans = [], list[tuple[float, float, float]]()
    for each in problem.standbys:
        down = [(*span, 0.0) for span in each.down if each.idle_kw]
        ranges = (len(spans), len(each.steps), len(spans) + len(each.steps), len(down))
        spans += [*each.start_up_draws(0), *down]
        activity = NONE if each.event == NONE else problem.activity(each.event)
        ready_s = NEVER_S if each.ready_s is None else each.ready_s
        start_up = (activity, each.resource, each.is_needed, each.length_s, ready_s)
        stay_s = (each.first_s, each.last_s)
        rows.append((each.furnace, *start_up, *stay_s, *ranges, each.idle_kw, each.hold_kw))
    table = np.array(spans, np.float64).reshape(-1, 3)
    return np.array(rows, STANDBY), table[:, :2].astype(np.int64), table[:, 2].copy()


def new_stream(random: np.random.Generator) -> Records:
    """The state of a stream of random numbers for compiled code."""
    return random.integers(1, 2**63, 1, np.uint64)


@inlined
def uniform(stream: Records) -> float:
    """The next number in [0, 1), by xorshift."""
    state = stream[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    stream[0] = state
    return float(np.int64(state >> np.uint64(11))) * 2.0**-53


@inlined
def below(stream: Records, count: int) -> int:
    return int(uniform(stream) * count)


@inlined
def step_s(stream: Records, reach_s: float) -> int:
    """A signed step, most often much shorter than `reach_s`."""
    draw = 2 * uniform(stream) - 1
    return int(draw * abs(draw) * reach_s) + (1 if draw > 0 else -1)


@inlined
def pick(stream: Records, thresholds: Records) -> int:
    """The number of a move, given the running sums of their shares."""
    draw, move = uniform(stream), 0
    while move < len(thresholds) - 1 and draw >= thresholds[move]:
        move += 1
    return move
