"""Run a backtest's chains side by side. Each day is saved as it ends, and found again later."""

import zipfile
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from pathlib import Path

from foundry.files.atomic import write_files
from foundry.history.chains import Chain, Step
from foundry.history.replay import LONGER, DayResult, replay_day
from foundry.history.scenario_keys import yaml_text
from foundry.model.errors import Fault, InputError, InternalError
from foundry.model.resolving.resolve import resolve
from foundry.sweeping.runners import cores, share_cores, warm_workers
from foundry.sweeping.worker import WorkerError

_COMMENT = "A past day as its morning knew it. The base load is a forecast from earlier days."


def run_chains(
    chains: list[Chain],
    folder: Path,
    seed: int,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[str], None],
) -> int:
    """The first chain's variant gets its days written out. Returns how many of those were saved."""
    planning = [chain for chain in chains if chain.variant.time_limit_s]
    at_once, threads = (
        (len(chains), 1) if scheduler else share_cores(len(planning), workers, cores())
    )
    waiting, running, reused = list(chains), dict[Future[DayResult], tuple[Chain, Step]](), 0

    def take(chain: Chain, step: Step, result: DayResult) -> None:
        schedule = result.about.pop("schedule", None)
        if chain.variant == chains[0].variant:
            _write_day(folder, step, schedule)
        chain.take(step, result)
        if not chain.done:
            waiting.append(chain)

    with warm_workers(at_once, scheduler) as submit:
        while waiting or running:
            while waiting and len(running) < at_once:
                # The chain that has most left to do goes first, so that no core waits at the end.
                waiting.remove(chain := max(waiting, key=_seconds_left))
                step = chain.next_step(seed, threads)
                if saved := _saved(folder, step):
                    reused += chain.variant == chains[0].variant
                    take(chain, step, saved)
                else:
                    _refuse_bad_day(step)
                    limit_s = LONGER * (step.task.time_limit_s or 0)
                    running[submit(partial(replay_day, step.task), limit_s)] = chain, step
            for future in wait(running, 1, FIRST_COMPLETED).done:
                chain, step = running.pop(future)
                result = _result(future, step)
                write_files(folder / "saved", {f"{step.key}.npz": result.to_bytes()})
                take(chain, step, result)
                if chain in planning:
                    progress(_standing(planning, chain, step))
    return reused


def _standing(planning: list[Chain], chain: Chain, step: Step) -> str:
    done, plans = sum(len(c.results) for c in planning), sum(len(c.days) for c in planning)
    about = chain.results[-1].about
    how = f"within {chain.variant.shift_min:g} min" + ", for a low peak" * chain.variant.lean
    said = about.get("no_plan") or f"controller at {about['setting_kw']:,.0f} kW"
    return f"{done}/{plans} {step.day.date}, {how}: {said}"


def _write_day(folder: Path, step: Step, schedule: str | None) -> None:
    own, files = (
        folder / "days" / str(step.day.date),
        {"scenario.yaml": yaml_text(step.keys, _COMMENT)},
    )
    write_files(own, files | ({"schedule.json": schedule} if schedule else {}))
    if not schedule:  # that of an earlier run is not this day's plan
        (own / "schedule.json").unlink(missing_ok=True)


def _seconds_left(chain: Chain) -> float:
    return (len(chain.days) - len(chain.results)) * (chain.variant.time_limit_s or 1e6)


def _saved(folder: Path, step: Step) -> DayResult | None:
    try:
        return DayResult.from_bytes((folder / "saved" / f"{step.key}.npz").read_bytes())
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None


def _refuse_bad_day(step: Step) -> None:
    try:
        resolve(step.task.scenario)
    except InputError as error:
        place = f"the plant on {step.day.date}"
        raise InputError(
            *(Fault(f.cause, f.remedy, place, key=f.key) for f in error.faults)
        ) from None


def _result(future: Future[DayResult], step: Step) -> DayResult:
    try:
        return future.result()
    except WorkerError as error:
        raise InternalError(f"{step.day.date} could not be replayed: {error}") from error
