"""Plan a day."""

from collections.abc import Callable
from functools import partial
from os import PathLike

from foundry.files.scenario import as_scenario
from foundry.model.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.planning.publishing import to_schedule
from foundry.studies.result import Plan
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
) -> Plan:
    """The best schedule found in the time limit, checked and billed.

    Ctrl-C ends the search and returns the best so far. Raises InputError, ImpossibleError or
    NothingFoundError.
    """
    settings = Settings(method, time_limit_s, seed, rounds, threads, progress)
    scenario = as_scenario(scenario)
    day = resolve(scenario)
    notes = (_FROM_THE_START,) if scenario.actuals else ()
    return solve(Task(day, day, partial(to_schedule, day), notes=notes), settings)
