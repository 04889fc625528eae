"""Set a day as it was run against its schedule."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from foundry.api.past import Table, frame, log_of, meter_of
from foundry.checking.schedule import audit_schedule
from foundry.files.atomic import write_files
from foundry.files.scenario import as_scenario
from foundry.files.schedule import as_schedule
from foundry.history import review as reviewing
from foundry.model.resolving.resolve import day_of_schedule
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.report.draw.svg import Figure
from foundry.report.history.page import with_notes
from foundry.report.history.review import causes_figure, day_figure, review_files, review_text
from foundry.report.history.review_facts import ReviewFacts

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Review:
    """A day against its plan. Printing it gives the causes and the heats."""

    facts: ReviewFacts

    @property
    def summary(self) -> dict[str, Any]:
        """The figures that `foundry review --json` prints."""
        return self.facts.summary

    def jobs_frame(self) -> "pd.DataFrame":
        return frame(self.facts.jobs)

    def causes_frame(self) -> "pd.DataFrame":
        return frame(self.facts.causes)

    def figures(self) -> dict[str, Figure]:
        """`day` and `causes`."""
        return {"day": day_figure(self.facts), "causes": causes_figure(self.facts)}

    def write(self, folder: str | PathLike[str]) -> list[Path]:
        """Under names of their own, so that the plan's folder will do."""
        return write_files(Path(folder), review_files(self.facts))

    def __repr__(self) -> str:
        return with_notes(review_text(self.facts), self.facts.notes)


def review(
    scenario: Scenario | str | PathLike[str],
    schedule: Schedule | str | PathLike[str],
    heats: Table,
    meter: "Table | None" = None,
) -> Review:
    """Split the difference between the real bill and the planned one by cause. Raises InputError.

    `heats` and `meter` are paths or pandas objects; or dicts with that as `file`, beside the
    options for reading it.
    """
    plant, schedule = as_scenario(scenario), as_schedule(schedule)
    day = day_of_schedule(plant, schedule)
    log, (measured, notes) = log_of(heats, plant, one_day=True), meter_of(meter, plant)
    facts = reviewing.review(plant, day, audit_schedule(day, schedule), log, measured)
    return Review(replace(facts, notes=[*facts.notes, *notes]))
