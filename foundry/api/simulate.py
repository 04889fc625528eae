"""Play a schedule many times with slips."""

import json
import math
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from foundry.billing.levels import least_setting_kw
from foundry.checking.audit import Audit
from foundry.checking.schedule import audit_schedule
from foundry.files.atomic import write_files
from foundry.files.scenario import as_scenario
from foundry.files.schedule import as_schedule
from foundry.model.controller import controller_for
from foundry.model.day import Controller, Day
from foundry.model.errors import Fault, ImpossibleError, InputError
from foundry.model.resolving.resolve import day_of_schedule
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.report.csv import csv_text
from foundry.report.draw.svg import Figure
from foundry.report.facts import RiskFacts
from foundry.report.risk import outputs as risk_outputs
from foundry.report.risk.chart import band_figure
from foundry.simulation.inputs import inputs_of_schedule, unplayable
from foundry.simulation.playing import play
from foundry.simulation.risk import Risk, risk_of
from foundry.simulation.slips import draw_slips

if TYPE_CHECKING:
    import pandas as pd

_MOST_CELLS = 15_000_000  # days times their tasks and intervals: under 1 GB of memory


@dataclass(frozen=True, repr=False)
class Simulation:
    """A schedule's played days. Printing it gives their summary."""

    facts: RiskFacts

    @property
    def risk(self) -> Risk:
        return self.facts.risk

    def to_dict(self) -> dict[str, Any]:
        return risk_outputs.risk_record(self.facts)

    def days_frame(self) -> "pd.DataFrame":
        """The columns of days.csv: a row for each played day."""
        import pandas as pd

        return pd.DataFrame(risk_outputs.day_columns(self.risk))

    def figure(self) -> Figure:
        """The band of the played loads around the planned one."""
        return band_figure(self.facts)

    def write(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the page, the figures and the days: all of them, or none."""
        columns = risk_outputs.day_columns(self.risk)
        files = {
            "simulation.html": risk_outputs.risk_page(self.facts),
            "simulation.json": json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n",
            "days.csv": csv_text(list(columns), zip(*columns.values(), strict=True)),
        }
        return write_files(Path(folder), files)

    def __repr__(self) -> str:
        return risk_outputs.risk_text(self.facts)


def simulate(
    scenario: Scenario | str | PathLike[str],
    schedule: Schedule | str | PathLike[str],
    *,
    days: int = 1000,
    seed: int = 0,
    controller_kw: float | None = None,
) -> Simulation:
    """Play the schedule with the scenario's `uncertainty`, under its demand controller.

    `controller_kw` stands in for the controller's setting, or adds a controller.
    Raises InputError; or ImpossibleError if the schedule breaks a rule other than a cap on power.
    """
    _check(days, seed, controller_kw)
    scenario, schedule = as_scenario(scenario), as_schedule(schedule)
    day = day_of_schedule(scenario, schedule)
    audit = audit_schedule(day, schedule)
    if violations := unplayable(audit):
        shown = "".join(f"\n  - {violation}" for violation in violations[:10])
        raise ImpossibleError(
            f"The schedule is invalid, so it cannot be played. `foundry check` says more.{shown}"
        )
    if days > (most := _MOST_CELLS // (3 * len(audit.runs) + len(audit.total_kw))):
        cause = f"{days:,} days of this schedule are too many to keep in memory"
        raise InputError(Fault(cause, f"Play at most {most:,}.", "--days"))
    inputs = inputs_of_schedule(day, schedule, audit.runs)
    controller = _controller(day, schedule, audit, controller_kw)
    played = play(inputs, draw_slips(day, days, seed, inputs.last_s), controller)
    if not played.finished:
        remedy = "Set the controller above the base load." if controller else "Check the shifts."
        raise ImpossibleError(f"The work has not ended by {day.clock(day.last_s)}. {remedy}")
    return Simulation(RiskFacts(day, audit, risk_of(played, audit), seed, controller))


def _controller(day: Day, schedule: Schedule, audit: Audit, kw: float | None) -> Controller | None:
    controller = controller_for(day, schedule)
    if kw is not None:
        return replace(controller or Controller(None), kw=np.full(len(day.base_kw), float(kw)))
    if controller and controller.kw is None:  # nobody has chosen it, so do as a plan would
        return replace(controller, kw=least_setting_kw(day, audit.total_kw))
    return controller


def _check(days: int, seed: int, controller_kw: float | None) -> None:
    faults = []
    if days < 1:
        faults.append(Fault("must be 1 or more", file="--days"))
    if seed < 0:
        faults.append(Fault("must be 0 or more", file="--seed"))
    if controller_kw is not None and not 0 < controller_kw < math.inf:
        faults.append(Fault("must be a number of kW above 0", file="--controller"))
    if faults:
        raise InputError(*faults)
