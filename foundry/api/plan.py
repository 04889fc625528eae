"""Plan a day."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from foundry.files.atomic import write_files
from foundry.files.scenario import as_scenario
from foundry.files.schedule import as_schedule
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule, Summary
from foundry.pipeline.comparison import schedule_against
from foundry.pipeline.settings import Method, Options, Settings
from foundry.pipeline.solve import solve
from foundry.pipeline.task import whole_day
from foundry.report.draw.svg import Figure
from foundry.report.facts import PlanFacts
from foundry.report.plan import outputs

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Plan:
    """A schedule that has passed the checker. Printing it gives its summary."""

    facts: PlanFacts

    @property
    def schedule(self) -> Schedule:
        return self.facts.schedule

    @property
    def summary(self) -> Summary:
        return self.facts.summary

    @property
    def interrupted(self) -> bool:
        return self.facts.ended == "interrupted"

    def jobs_frame(self) -> "pd.DataFrame":
        return outputs.jobs_frame(self.facts)

    def load_frame(self) -> "pd.DataFrame":
        return outputs.load_frame(self.facts)

    def figure(self) -> Figure:
        """The Gantt chart above the load."""
        return outputs.plan_figure(self.facts)

    def write(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the schedule, its tables and its pages: all of them, or none."""
        files = outputs.plan_files(self.facts)
        written = write_files(Path(folder), files)
        if outputs.SETTINGS_FILE not in files:  # nobody must dial in those of an earlier plan
            Path(folder, outputs.SETTINGS_FILE).unlink(missing_ok=True)
        return written

    def __repr__(self) -> str:
        return outputs.summary_text(self.facts)


def plan(
    scenario: Scenario | str | PathLike[str],
    *,
    method: Method = "auto",
    time_limit_s: float = 30.0,
    after: Schedule | str | PathLike[str] | None = None,
    against: Schedule | str | PathLike[str] | None = None,
    **options: Unpack[Options],
) -> Plan:
    """The best schedule found in the time limit, checked and billed.

    `after` is the schedule of the day before, and `against` the plant's own plan of this day, to
    measure the saving by. The options are `seed`, `rounds`, `threads`, `gap_percent`, `robust`,
    `progress`, `on_progress` and `cancel`. `robust` plans for days with slips; left out, it
    does so if the scenario has a controller or an `on_time_percent`.

    Ctrl-C, or setting `cancel` from another thread, ends the search and returns the best so far.
    Raises InputError, ImpossibleError, NothingFoundError or InternalError.
    """
    settings = Settings(method, time_limit_s, **options)
    task = whole_day(as_scenario(scenario), None if after is None else as_schedule(after))
    if against is not None:
        task = replace(task, against=schedule_against(task.day, against))
    return Plan(solve(task, settings))
