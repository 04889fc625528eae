"""`foundry simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from foundry.cli.console import JsonFlag, print_json, tell
from foundry.cli.scenario import DateFlag, ScenarioFile, ScheduleFile, SetFlag, read_scenario
from foundry.files.atomic import check_writable


def simulate(
    scenario: ScenarioFile,
    schedule: ScheduleFile,
    days: Annotated[int, typer.Option(metavar="N", help="How many days to play.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the slips.")] = 0,
    controller: Annotated[
        float | None,
        typer.Option(metavar="KW", help="Throttle furnaces to keep each interval under this."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder for the page and the tables.")
    ] = None,
    date: DateFlag = None,
    set: SetFlag = None,
    json: JsonFlag = False,
) -> None:
    """Play a schedule with slips: its likely bill, overrun and lateness."""
    if out:
        check_writable(out)
    loaded = read_scenario(scenario, set, date)
    from foundry.api import simulate as verb

    result = verb.simulate(loaded, schedule, days=days, seed=seed, controller_kw=controller)
    written = result.write(out) if out else []
    if json:
        print_json(result.to_dict())
    else:
        print(result)
    if written:
        tell(f"\nWritten to {out}: {', '.join(path.name for path in written)}")
