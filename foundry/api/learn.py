"""Fit a plant's figures to its heat log."""

from copy import deepcopy
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from foundry.api.past import Table, frame, log_of, meter_of
from foundry.files.atomic import write_files
from foundry.files.scenario import as_scenario
from foundry.history import learning
from foundry.history.plant_file import facts_of, with_findings
from foundry.history.scenario_keys import Keys, keys_of, with_files, with_steps, yaml_text
from foundry.model.errors import Fault, InputError
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.report.draw.svg import Figure
from foundry.report.history.learn import LearnFacts, learn_figures, learn_page, learn_text
from foundry.report.history.page import with_notes

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Learning:
    """A plant's figures as its log has them. Printing it gives their table."""

    facts: LearnFacts
    scenario: Scenario  # with the learnt figures
    _source: Path | None

    @property
    def summary(self) -> dict[str, Any]:
        """The figures that `foundry learn --json` prints."""
        return self.facts.summary

    def figures_frame(self) -> "pd.DataFrame":
        return frame(self.facts.figure_rows())

    def heats_frame(self) -> "pd.DataFrame":
        """Those that were fitted, with the kWh that the old figures and the new give them."""
        return frame(self.facts.dots)

    def left_out_frame(self) -> "pd.DataFrame":
        return frame(self.facts.left_out)

    def figures(self) -> dict[str, Figure]:
        """`energy` if the log has weights, and `base_load` if there was a meter."""
        return learn_figures(self.facts)

    def write(self, path: str | PathLike[str]) -> list[Path]:
        """Write the plant file, and beside it the report under the same name with .html."""
        path, keys = Path(path), keys_of(self.scenario)
        check_plant_file(path, self._source)
        if self._source:
            named = with_files(keys, self._source, path.parent)
            keys = _with_learnt_base(named, keys, self.facts)
        comment = (
            f"Fitted to {self.facts.used:,} heats. {path.stem}.html says how sure each figure is."
        )
        text = yaml_text(with_steps(keys, self.facts.log.zone), comment)
        return write_files(
            path.parent, {path.name: text, f"{path.stem}.html": learn_page(self.facts)}
        )

    def __repr__(self) -> str:
        return with_notes(learn_text(self.facts), self.facts.notes)


def learn(
    scenario: Scenario | str | PathLike[str], heats: Table, meter: "Table | None" = None
) -> Learning:
    """A figure that the log cannot tell keeps the scenario's value. Raises InputError.

    `heats` and `meter` are as for `review`.
    """
    plant = as_scenario(scenario)
    log, (measured, notes) = log_of(heats, plant), meter_of(meter, plant)
    learnt = learning.learn(plant, log, measured)
    facts = facts_of(learnt)
    fitted = Scenario.model_validate(
        with_findings(deepcopy(keys_of(plant)), learnt, facts.findings)
    )
    try:
        resolve(fitted)
    except InputError as error:
        notes += [f"With the learnt figures the scenario needs a change: {f}" for f in error.faults]
    source = Path(scenario) if isinstance(scenario, str | PathLike) else None
    return Learning(replace(facts, notes=[*facts.notes, *notes]), fitted, source)


def check_plant_file(path: Path, source: Path | None) -> None:
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(Fault("a plant file is YAML", "End its name in .yaml.", str(path)))
    if source and path.resolve() == source.resolve():
        cause = "is the scenario itself, whose comments and includes would be lost"
        raise InputError(Fault(cause, "Choose another name.", str(path)))


def _with_learnt_base(named: Keys, keys: Keys, facts: LearnFacts) -> Keys:
    """It replaces a base load that came from a file."""
    if any(each.kind == "base_load_kw" and each.learnt is not None for each in facts.findings):
        named["site"]["base_load_kw"] = keys["site"]["base_load_kw"]
    return named
