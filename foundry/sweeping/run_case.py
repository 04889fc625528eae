"""Plan one case of a sweep, in a new process."""

import threading
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from foundry.model.errors import FoundryError, ImpossibleError
from foundry.model.scenario import Scenario
from foundry.sweeping.cases import Effort
from foundry.sweeping.worker import Worker, WorkerError


@dataclass(frozen=True)
class Outcome:
    """All of a case's result, so that no disk need be shared."""

    summary: dict[str, Any]  # a plan's; or a status, impossible or failed, and an error
    files: dict[str, bytes] = field(default_factory=dict)

    @classmethod
    def failure(cls, error: object) -> "Outcome":
        return cls({"status": "failed", "error": str(error)})


def run_case(
    scenario: Scenario, effort: Effort, threads: int, stop: threading.Event | None = None
) -> Outcome:
    with closing(Worker()) as worker:
        try:
            work = partial(_plan_case, scenario, effort, threads)
            outcome: Outcome = worker.call(work, effort.time_limit_s, stop)
        except WorkerError as error:
            return Outcome.failure(error)
    return outcome


def _plan_case(scenario: Scenario, effort: Effort, threads: int) -> Outcome:
    # Only the worker needs these.
    from foundry.pipeline.compiling import warm_up
    from foundry.pipeline.settings import Settings
    from foundry.pipeline.solve import solve
    from foundry.pipeline.task import whole_day
    from foundry.report.plan.outputs import plan_files

    warm_up()  # all cases are to have the same search, also on an empty cache
    try:
        facts = solve(whole_day(scenario), Settings(threads=threads, **vars(effort)))
    except ImpossibleError as error:
        return Outcome({"status": "impossible", "error": str(error)})
    except FoundryError as error:
        return Outcome.failure(error)
    files = plan_files(facts)
    return Outcome(
        facts.summary.model_dump(),
        {name: body.encode() if isinstance(body, str) else body for name, body in files.items()},
    )
