"""`foundry init`, `generate` and `schema`, and how every command reads a scenario."""

import json
import warnings
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, get_args

import typer

from foundry.cli.console import tell
from foundry.files.atomic import write_files
from foundry.model.errors import Fault, InputError, ReadingAlert, ReadingNote

if TYPE_CHECKING:
    from foundry.model.scenario import Scenario

ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario's YAML file.")]
ScheduleFile = Annotated[Path, typer.Argument(metavar="SCHEDULE", help="A schedule.json.")]
SetFlag = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUE",
        help="Override a value, as in tariff.subscribed_kw=3000 or jobs.H01.due=14:00.",
    ),
]
DateFlag = Annotated[
    str | None,
    typer.Option(
        "--date",
        metavar="DATE",
        help="Move the scenario to this day: 2026-03-04, today or tomorrow.",
    ),
]


def read_scenario(path: Path, settings: list[str] | None, date: str | None = None) -> "Scenario":
    """Load it with its `--set` values, and say what was assumed on the way."""
    from foundry.files.scenario import load_scenario

    pairs = [setting.partition("=") for setting in settings or ()]
    if bad := [key for key, equals, _ in pairs if not (key.strip() and equals)]:
        raise InputError(
            Fault(f"'{bad[0]}' is not KEY=VALUE", "Write site.limit_kw=5000.", "--set")
        )
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", ReadingNote)
        scenario = load_scenario(path, {key.strip(): value for key, _, value in pairs}, date=date)
    for note in notes:
        tell(f"{'Warning' if note.category is ReadingAlert else 'Note'}: {note.message}")
    return scenario


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")] = Path()) -> None:
    """Write DIR/scenario.yaml, commented and ready to plan."""
    from foundry.files.schema import scenario_schema

    if (target := folder / "scenario.yaml").exists():
        raise InputError(Fault("already exists", "Move it, or choose another folder.", str(target)))
    starter = resources.files("foundry.cli").joinpath("starter.yaml").read_text("utf-8")
    schema_text = json.dumps(scenario_schema(), indent=1)
    write_files(folder, {"scenario.yaml": starter, "scenario.schema.json": schema_text})
    print(f"Wrote {target}. Edit it, then run: foundry plan {target} --out {folder / 'out'}")


def schema() -> None:
    """Print the scenario's JSON Schema, for editors."""
    from foundry.files.schema import scenario_schema

    print(json.dumps(scenario_schema(), indent=1))


def generate(
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: print it.")] = None,
    family: Annotated[
        str,
        typer.Option(
            help="fit, tou, over or track, with a planted optimum; spot or mixed; or, untidy and "
            "of a size of their own, jobbing, peak, rush, priced, week, twin, line or loss."
        ),
    ] = "fit",
    jobs: int = 36,
    furnaces: int = 6,
    seed: int = 0,
) -> None:
    """Make up a plant day of any size, for trials and benchmarks."""
    import yaml

    from foundry.examples import days

    made = days.generate(family, jobs, furnaces, seed)  # type: ignore[arg-type]
    size = f" --jobs {jobs} --furnaces {furnaces}" if family in get_args(days.Family) else ""
    head = f"# foundry generate --family {family}{size} --seed {seed}\n"
    head += "" if made.optimum is None else f"# Planted optimum: {made.optimum:.2f}\n"
    text = head + yaml.safe_dump(made.scenario, sort_keys=False, default_flow_style=None, width=200)
    if out is None:
        print(text, end="")
    else:
        write_files(out.parent, {out.name: text})
        print(
            f"Wrote {out}." + (f" Its optimal bill is {made.optimum:,.2f}." if made.optimum else "")
        )
