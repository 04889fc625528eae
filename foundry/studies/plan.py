"""Plan a day."""

from collections.abc import Callable
from os import PathLike
from threading import Event

from foundry.files.scenario import as_scenario
from foundry.files.schedule import as_schedule
from foundry.model.history import Progress
from foundry.model.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.studies.day_before import day_after
from foundry.studies.result import Plan
from foundry.studies.risk import schedule_against
from foundry.studies.solving import Method, Settings, Task, solve

_FROM_THE_START = "This plans the day from its start: only `foundry replan` reads `actuals`."


def plan(
    scenario: Scenario | str | PathLike[str],
    *,
    method: Method = "auto",
    time_limit_s: float = 30.0,
    seed: int = 0,
    rounds: int | None = None,
    threads: int = 2,
    progress: Callable[[str], None] | None = None,
    gap_percent: float = 0.01,
    after: Schedule | str | PathLike[str] | None = None,
    against: Schedule | str | PathLike[str] | None = None,
    robust: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Plan:
    """The best schedule found in the time limit, checked and billed.

    `robust` plans for the least mean bill under slips, at the same planned lateness.
    `after` is the schedule of the day before, and `against` the plant's own plan of this day, to
    measure the saving by. Ctrl-C, or setting `cancel` from another thread, ends the search and
    returns the best so far. Raises InputError, ImpossibleError, NothingFoundError or InternalError.
    """
    settings = Settings(
        method=method,
        time_limit_s=time_limit_s,
        seed=seed,
        rounds=rounds,
        threads=threads,
        progress=progress,
        gap_percent=gap_percent,
        on_progress=on_progress,
        cancel=cancel,
        robust=robust,
    )
    scenario = as_scenario(scenario)
    notes = (_FROM_THE_START,) if scenario.actuals else ()
    day, stamped = (
        (resolve(scenario), lambda schedule: schedule)
        if after is None
        else day_after(scenario, as_schedule(after))
    )
    own = None if against is None else schedule_against(day, against)
    return solve(Task(day, day, stamped, notes=notes, against=own), settings)
