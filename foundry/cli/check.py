"""`foundry check`."""

from pathlib import Path
from typing import Annotated

import typer

from foundry.cli.console import Exit, JsonFlag, print_json
from foundry.cli.scenario import DateFlag, ScenarioFile, SetFlag, read_scenario


def check(
    scenario: ScenarioFile,
    schedule: Annotated[
        Path | None, typer.Argument(metavar="[SCHEDULE]", help="A schedule.json.")
    ] = None,
    alpha: Annotated[
        float, typer.Option(help="Skip time spans loaded below this share of a capacity.")
    ] = 0.0,
    date: DateFlag = None,
    set: SetFlag = None,
    json: JsonFlag = False,
) -> None:
    """Validate and bill a schedule; or, without one, see whether the day can fit."""
    loaded = read_scenario(scenario, set, date)
    from foundry.api import check as verb

    result = verb.check(loaded, schedule) if schedule else verb.check(loaded, alpha=alpha)
    if json:
        print_json(result.to_dict())
    else:
        print(result)
    if result.violations if isinstance(result, verb.Verdict) else result.conflicts:
        raise typer.Exit(Exit.REFUTED)
