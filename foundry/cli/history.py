"""`foundry review`, `learn`, `backtest` and `generate-history`."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from foundry.cli.assess import key_values
from foundry.cli.console import Exit, JsonFlag, print_json, tell
from foundry.cli.plan import OutFlag, SeedFlag
from foundry.cli.scenario import DateFlag, ScenarioFile, ScheduleFile, SetFlag, read_scenario
from foundry.cli.sweep import SchedulerFlag, WorkersFlag
from foundry.files.atomic import check_writable, write_files
from foundry.model.errors import Alert, Fault, InputError, ReadingNote

if TYPE_CHECKING:
    from foundry.api.backtest import Backtest
    from foundry.api.learn import Learning
    from foundry.api.review import Review

_METER = typer.Option(metavar="FILE", help="The site's meter. Repeat it for several files.")
Heats = Annotated[
    list[Path],
    typer.Option(metavar="LOG", help="A heat log, or a furnace's power trace. Repeat it for more."),
]
Meter = Annotated[list[Path] | None, _METER]
HeatsKey = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=VALUE", help="How to read the log, as in columns.Strom=melt_kwh."),
]
MeterKey = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=VALUE", help="How to read the meter, as in unit=kWh or stamps=end."),
]


def review(
    scenario: ScenarioFile,
    schedule: ScheduleFile,
    heats: Heats,
    meter: Meter = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="For a page and tables.")] = None,
    heats_key: HeatsKey = None,
    meter_key: MeterKey = None,
    set: SetFlag = None,
    date: DateFlag = None,
    json: JsonFlag = False,
) -> None:
    """Set a day as it was run against its schedule, and say why the bill differs."""
    if out:
        check_writable(out)
    plant = read_scenario(scenario, set, date)
    from foundry.api import review as verb
    from foundry.report.history.review import review_text

    result = verb.review(plant, schedule, *_tables(heats, heats_key, meter, meter_key))
    _deliver(result, review_text(result.facts), json, result.write(out) if out else [])


def learn(
    scenario: ScenarioFile,
    heats: Heats,
    meter: Meter = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The plant file; its report goes beside it.")
    ] = None,
    heats_key: HeatsKey = None,
    meter_key: MeterKey = None,
    json: JsonFlag = False,
) -> None:
    """Fit the plant's kWh/t, losses, task times and spreads to its heat log."""
    read_scenario(scenario, None)  # for its faults and its notes
    from foundry.api import learn as verb
    from foundry.report.history.learn import learn_text

    if out:
        check_writable(out.parent)
        verb.check_plant_file(out, scenario)
    with warnings.catch_warnings(action="ignore", category=ReadingNote):
        result = verb.learn(scenario, *_tables(heats, heats_key, meter, meter_key))
    _deliver(result, learn_text(result.facts), json, result.write(out) if out else [])


def backtest(
    scenario: ScenarioFile,
    heats: Heats,
    meter: Annotated[list[Path], _METER],
    out: OutFlag = Path("out"),
    shift_min: Annotated[
        float, typer.Option(metavar="N", help="How far from its real time a heat may be tapped.")
    ] = 30,
    compare_min: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Other freedoms, or none. Default: half and twice N."),
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds for each day.")] = 4,
    seed: SeedFlag = 0,
    heats_key: HeatsKey = None,
    meter_key: MeterKey = None,
    set: SetFlag = None,
    workers: WorkersFlag = None,
    scheduler: SchedulerFlag = None,
    json: JsonFlag = False,
) -> None:
    """Plan the logged days again: what would that have saved? Run it again to resume."""
    plant, others_min = read_scenario(scenario, set), _minutes(compare_min)
    from foundry.api import backtest as verb
    from foundry.report.history.backtest import backtest_text

    log, measured = _tables(heats, heats_key, meter, meter_key)
    try:
        result = verb.backtest(
            plant,
            log,
            measured,
            out,
            shift_min=shift_min,
            compare_min=others_min,
            time_limit_s=time_limit,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=tell,
        )
    except KeyboardInterrupt:
        tell("Interrupted: the days that ended are saved. Run it again to resume.")
        if json:
            print_json({"status": "interrupted"})
        raise typer.Exit(Exit.INTERRUPTED) from None
    names = ("report.html", "months.csv", "freedom.csv", "days.csv", "days")
    _deliver(result, backtest_text(result.facts), json, [out / name for name in names])


def generate_history(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    days: Annotated[int, typer.Option(metavar="N", min=2, max=1100)] = 28,
    seed: Annotated[int, typer.Option(metavar="N", min=0)] = 0,
) -> None:
    """Make up a plant, its heat log and its meter, to try learn and backtest on."""
    from foundry.examples.months import example_past

    files = example_past(seed, days).files()
    if taken := next((folder / name for name in files if (folder / name).exists()), None):
        raise InputError(Fault("already exists", "Choose another folder.", str(taken)))
    write_files(folder, files)
    print(f"Written to {folder}: {', '.join(files)}")


def _tables(
    heats: list[Path],
    of_heats: list[str] | None,
    meter: list[Path] | None,
    of_meter: list[str] | None,
) -> tuple[Any, Any]:
    def table(files: list[Path], texts: list[str] | None, flag: str) -> dict[str, Any]:
        keys: dict[str, Any] = {}
        for key, value in key_values(texts, flag, "sheet=March").items():
            group, dot, name = key.partition(".")
            earlier = keys.get(group)
            keys[group] = (
                (earlier if isinstance(earlier, dict) else {}) | {name: value} if dot else value
            )
        return keys | {"file": files}

    return table(heats, of_heats, "--heats-key"), meter and table(meter, of_meter, "--meter-key")


def _minutes(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [] if text == "none" else [*map(float, text.split(","))]
    except ValueError:
        fault = Fault(f"'{text}' is not a list of minutes", "Write 15,60 or none.", "--compare-min")
        raise InputError(fault) from None


def _deliver(
    result: "Review | Learning | Backtest", text: str, json: bool, written: list[Path]
) -> None:
    for note in result.facts.notes:
        tell(f"{'Warning' if isinstance(note, Alert) else 'Note'}: {note}")
    if json:
        print_json(result.summary)
    else:
        print(text)
    if written:
        tell(f"\nWritten to {written[0].parent}: {', '.join(path.name for path in written)}")
