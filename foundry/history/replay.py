"""One past day, planned again or left as it was run, and played with slips under the controller.

This runs in a worker, so all that goes in and out is plain data.
"""

import io
import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from foundry.arrays import Floats
from foundry.billing.levels import least_setting_kw
from foundry.checking.audit import Run
from foundry.model.controller import controller_for, settings_of
from foundry.model.day import Controller, Day
from foundry.model.errors import NoScheduleError
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.pipeline.settings import Settings
from foundry.pipeline.solve import solve
from foundry.pipeline.task import whole_day
from foundry.replanning.happened.runs import delayed
from foundry.report.facts import PlanFacts
from foundry.report.plan.outputs import schedule_json
from foundry.simulation.inputs import SimulationInput, inputs_of, inputs_of_schedule
from foundry.simulation.playing import Played, play
from foundry.simulation.slips import Slips, draw_slips
from foundry.simulation.tables import MELTING, UNLOADING

DRAWS = 51  # times that the past is played: first without slips, and then with
_LATE_S = 60  # a plan that is later than this, as planned, has not kept to its freedom
_SETTING_STEP_KW = 10
# A plan is poor if it is this much dearer than the controller alone, or less often on time.
_DEARER, _LESS_PUNCTUAL = 0.002, 0.1
LONGER = 3  # times its limit, for which such a day is searched again
Playable = tuple[SimulationInput, Controller]


@dataclass(frozen=True, eq=False)
class DayTask:
    scenario: Scenario
    real_times_s: Floats  # by job, the six times as they were, in UTC seconds
    real_kw: Floats  # by job, the mean power of its melt
    base_kw: Floats  # by draw and interval: the real one, with what the day before still draws
    time_limit_s: float | None  # None leaves the heats as they were run
    seed: int
    threads: int


@dataclass(frozen=True, eq=False)
class DayResult:
    played_kw: Floats  # by draw, the furnaces' load from the day's first interval on
    # schedule: its JSON; or else no_plan: why. setting_kw: the controller's highest. on_time: a
    # share of the heats. By furnace, melt_h as played, and free_s without slips.
    about: dict[str, Any]

    def to_bytes(self) -> bytes:
        about = np.frombuffer(json.dumps(self.about).encode(), np.uint8)
        np.savez_compressed(data := io.BytesIO(), self.played_kw, about)
        return data.getvalue()

    @staticmethod
    def from_bytes(data: bytes) -> "DayResult":
        played_kw, about = np.load(io.BytesIO(data)).values()
        return DayResult(played_kw, json.loads(about.tobytes()))


def replay_day(task: DayTask) -> DayResult:
    about: dict[str, Any] = {}
    planned = _planned(task, about) if task.time_limit_s else None
    inputs, controller = planned or _as_run(task)
    day, count = inputs.day, min(task.base_kw.shape[1], len(inputs.day.base_kw))
    # The kernel takes a base load and factors on it. With 1 kW for the one, the other is the load.
    real = replace(day, base_kw=np.append(np.ones(count), day.base_kw[count:]))
    slips = Slips(_same_heats(draw_slips(day, DRAWS - 1, task.seed)), task.base_kw[:, :count])
    played = play(replace(inputs, day=real), slips, controller)
    if not played.finished:  # a given setting leaves the furnaces nothing, so it would be lifted
        played = play(replace(inputs, day=real), slips, None)
    assert controller.kw is not None
    used = int(played.intervals.max())
    on = [run.furnace for run in inputs.runs]
    melt_s = (played.melted_s - played.starts_s[:, MELTING::3]).mean(axis=0)
    free_s = np.zeros(len(day.furnaces))
    np.maximum.at(free_s, on, day.origin_s + played.ends_s[0, UNLOADING::3].round(3))
    about |= {
        "setting_kw": float(controller.kw[: day.billed_intervals()].max()),
        "on_time": float((played.late_s[1:] <= played.grace_s).mean()),
        "melt_h": np.bincount(on, melt_s / 3600, len(day.furnaces)).tolist(),
        "free_s": free_s.tolist(),
    }
    played_kw = (played.load_kw - played.base_kw)[:, :used].round(2)
    return DayResult(played_kw, about)


def _same_heats(slips: Slips) -> Floats:
    """Over all the draws each heat takes just what it really took, so that luck saves nothing."""
    return np.concatenate([np.ones_like(slips.jobs[:1]), slips.jobs / slips.jobs.mean(axis=0)])


def _planned(task: DayTask, about: dict[str, Any]) -> Playable | None:
    """One poor day would set the peak of its whole period, so such a day is searched again."""
    limit_s = task.time_limit_s or 0
    found = [first := _search(task, limit_s)]
    if isinstance(first, str) or not _surely_good(first):
        rival = _as_run(task)
        punctual, cost = _expected(task, rival)
        punctual = min(punctual, rival[0].day.on_time_share) - _LESS_PUNCTUAL

        def rank(plan: PlanFacts | str) -> tuple[float, float]:
            own = (-1.0, 0.0) if isinstance(plan, str) else _expected(task, _playable(plan))
            return max(punctual - own[0], 0), own[1]

        good = (0.0, cost + _DEARER * abs(cost))
        if rank(first) > good:
            found.append(_search(task, LONGER * limit_s))
        if min(map(rank, found)) > good and rival[0].day.given_setting_kw is None:
            found.append(_under_setting(task, *rival))
        found.sort(key=rank)
    if isinstance(best := found[0], str):
        about["no_plan"] = best
        return None
    about["schedule"] = schedule_json(best)
    return _playable(best)


def _surely_good(plan: PlanFacts) -> bool:
    figures, share = plan.summary, plan.day.on_time_share - _LESS_PUNCTUAL
    return (figures.mean_overrun_cost or 0) < 0.5 and (figures.on_time_probability or 0) >= share


def _under_setting(task: DayTask, inputs: SimulationInput, rival: Controller) -> PlanFacts | str:
    """With the setting that is known to do for the controller alone, there is less to search."""
    assert rival.kw is not None
    settings = settings_of(inputs.day, rival.kw[: inputs.day.billed_intervals()])
    keys = task.scenario.model_dump(exclude_unset=True)
    keys["site"]["controller"]["kw"] = [{"from": s.start, "value": s.kw} for s in settings]
    plan = _search(replace(task, scenario=Scenario.model_validate(keys)), task.time_limit_s or 0)
    if isinstance(plan, str):
        return plan
    # What it has proved holds only under that setting.
    unproven = {"lower_bound": None, "gap_percent": None, "status": "feasible"}
    summary = plan.summary.model_copy(update=unproven)
    return replace(plan, summary=summary)


def _search(task: DayTask, time_limit_s: float) -> PlanFacts | str:
    """A plan that taps every heat in time, or why there is none."""
    # A worker's first day is to have as long a search as the others, so all is loaded before it.
    from foundry.pipeline import choose, for_slips, play, search  # noqa: F401
    from foundry.pipeline.compiling import warm_up

    warm_up(retiming=True)
    settings = Settings("auto", time_limit_s, task.seed, threads=task.threads)
    try:
        facts = solve(whole_day(task.scenario), settings)
    except NoScheduleError as error:
        return " ".join(str(error).split())
    name, late_s = max(facts.audit.tardiness_s.items(), key=lambda entry: entry[1])
    late = f"The best plan found taps {name} {late_s / 60:.0f} min too late."
    return late if late_s > _LATE_S else facts


def _playable(plan: PlanFacts) -> Playable:
    controller = controller_for(plan.day, plan.schedule)
    assert controller is not None
    return inputs_of_schedule(plan.day, plan.schedule, plan.audit.runs), controller


def _expected(task: DayTask, playable: Playable) -> tuple[float, float]:
    """On the morning's forecast: the share of days on time, and the mean bill."""
    inputs, controller = playable
    played = play(inputs, draw_slips(inputs.day, 4 * DRAWS, task.seed, retiming=True), controller)
    return float(played.on_time.mean()), played.period_cost


def _as_run(task: DayTask) -> Playable:
    """Under the lowest setting that taps the heats in time as often as a plan has to."""
    day = resolve(task.scenario)
    inputs, controller = inputs_of(day, _real_runs(day, task)), day.controller
    assert controller is not None
    if controller.kw is not None:
        return inputs, controller
    slips = draw_slips(day, 4 * DRAWS, task.seed, inputs.last_s, retiming=True)

    def at(level_kw: float) -> Controller:
        levels_kw = np.full(day.billed_intervals(inputs.last_s), level_kw)
        return replace(controller, kw=least_setting_kw(day, levels_kw))

    def on_time(played: Played) -> float:
        return float(played.on_time.mean()) * played.finished

    low_kw = float(day.base_kw[: day.billed_intervals()].max())
    high_kw = 1.25 * low_kw + sum(furnace.max_kw for furnace in day.furnaces)
    # With little freedom, slips alone make some days late.
    wanted = day.on_time_share * on_time(play(inputs, slips, at(high_kw)))
    while high_kw - low_kw > _SETTING_STEP_KW and wanted:
        middle_kw = (low_kw + high_kw) / 2
        enough = on_time(play(inputs, slips, at(middle_kw))) >= wanted
        low_kw, high_kw = (low_kw, middle_kw) if enough else (middle_kw, high_kw)
    return inputs, at(high_kw)


def _real_runs(day: Day, task: DayTask) -> list[Run]:
    """Each waits for its furnace, if the controller has held up the day before's last heat."""
    free_s = [
        max((to_s for from_s, to_s in f.outages if from_s <= day.start_s), default=0.0)
        for f in day.furnaces
    ]
    runs = []
    for index, (job, kw) in enumerate(zip(day.jobs, task.real_kw.tolist(), strict=True)):
        a, b, c, d, e, f = (task.real_times_s[index] - day.origin_s).tolist()
        furnace = job.modes[0].furnace
        run = Run(job.id, index, furnace, (a, b), ((c, d, kw),), (e, f), None, None)
        runs.append(delayed(run, max(a, free_s[furnace])))
        free_s[furnace] = runs[-1].unload[1]
    return runs
