"""The process that plans one case: `python -m foundry.sweeping.case_process FOLDER`."""

import os
import pickle
import shutil
import sys
import threading
from pathlib import Path

from foundry.files.atomic import write_files
from foundry.model.errors import FoundryError, ImpossibleError
from foundry.model.scenario import Scenario
from foundry.pipeline.settings import Settings
from foundry.pipeline.solve import solve
from foundry.pipeline.task import whole_day
from foundry.report.plan.outputs import plan_files
from foundry.sweeping.cases import Effort
from foundry.sweeping.run_case import Outcome


def plan_case(scenario: Scenario, effort: Effort, threads: int) -> Outcome:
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


def _end_with_parent(folder: Path) -> None:
    os.read(sys.stdin.fileno(), 1)  # returns only when the parent's end of the pipe closes
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


if __name__ == "__main__":
    scratch = Path(sys.argv[1])
    threading.Thread(target=_end_with_parent, args=(scratch,), daemon=True).start()
    outcome = plan_case(*pickle.loads((scratch / "case").read_bytes()))
    write_files(scratch, {"outcome": pickle.dumps(outcome)})
    os._exit(0)  # without waiting for a solver that was left behind
