"""What planning returns."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from foundry.files.atomic import write_files
from foundry.model.schedule import Schedule, Summary
from foundry.report import outputs
from foundry.report.facts import PlanFacts
from foundry.report.svg import Figure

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
        return write_files(Path(folder), outputs.plan_files(self.facts))

    def __repr__(self) -> str:
        return outputs.summary_text(self.facts)
