"""`foundry inspect`, `assess`, `tariff` and `generate-meter`."""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from foundry.cli.console import JsonFlag, print_json, tell
from foundry.files.atomic import check_writable, write_files
from foundry.model.errors import Fault, InputError, ReadingAlert


def _flag(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


Column = Annotated[
    list[str] | None, _flag("C", "A heading or a label of rows, or its start. Repeat it to add up.")
]
Where = Annotated[list[str] | None, _flag("HEADING=VALUE", "Read only the rows that have this.")]
Register = Annotated[
    bool | None, typer.Option("--register/--no-register", help="Is it a meter's running total?")
]
Timezone = Annotated[str | None, _flag("Z", "The plant's zone, such as Europe/Paris.")]
Unit = Annotated[str | None, _flag("U", "Such as kW, kWh, MW or EUR/MWh.")]
Stamps = Annotated[str | None, _flag("start|end", "Which end of its interval a time marks.")]
DateOrder = Annotated[str | None, _flag("dmy|mdy|ymd", "For dates such as 03/04/2026.")]
Decimal = Annotated[str | None, _flag("point|comma", "For numbers such as 1.400.")]
Sheet = Annotated[str | None, _flag("NAME", "A workbook's sheet.")]
Encoding = Annotated[str | None, _flag("NAME", "Such as cp1250.")]
FileTimezone = Annotated[str | None, _flag("Z", "The file's clock, if it is not the plant's.")]
Duplicates = Annotated[str | None, _flag("first|last", "Which of two rows for one time counts.")]
Gaps = Annotated[str | None, _flag("zero|hold|interpolate", "Fill gaps instead of refusing them.")]
Without = Annotated[list[str] | None, _flag("FIELD", "Leave this field of a URDB rate out.")]
OutFile = Annotated[Path | None, _flag("FILE", "Default: print it.")]


def inspect(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="One, or one for each month.")
    ],
    column: Column = None,
    where: Where = None,
    register: Register = None,
    timezone: Timezone = None,
    unit: Unit = None,
    stamps: Stamps = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    file_timezone: FileTimezone = None,
    duplicates: Duplicates = None,
    json: JsonFlag = False,
) -> None:
    """Show how a meter file, a price file or a heat log is read."""
    options = _reading_options(locals())
    from foundry.files.heats.log import log_in
    from foundry.files.series import read_table, series_file
    from foundry.model.heat_log import HeatLogFile
    from foundry.report.history.log import log_summary, log_text

    # The options of a series mean that the user takes the file for one.
    if not (column or where or unit or stamps):
        keys = series_file(options).model_dump(include={*HeatLogFile.model_fields})
        if log := log_in(files, HeatLogFile(**keys), timezone):
            print_json(log_summary(log)) if json else print(log_text(log))
            return
    summary = read_table(files, series_file(options), timezone).summary()
    if json:
        print_json(summary)
        return
    steps = ", ".join(f"{minutes:g}" for minutes in summary["steps_min"][:8])
    lines = [
        ("Column", summary["column"]),
        ("Unit", summary["unit"] or "not known; give --unit"),
        ("Intervals", f"{summary['intervals']:,} of {steps} min"),
        ("From", summary["start"]),
        ("To", summary["end"]),
        ("Values", ", ".join(f"{key} {summary[key]:,.4f}" for key in ("min", "mean", "max"))),
        ("Gaps", f"{len(summary['gaps']):,}"),
        *(("", f"{gap['start']} to {gap['end']}") for gap in summary["gaps"][:10]),
        *(("Note", note) for note in summary["notes"]),
    ]
    print("\n".join(f"{label:<10} {text}" for label, text in lines))


def assess(
    meter: Annotated[
        list[Path], typer.Argument(metavar="METER...", help="Meter exports, or a plan's load.csv.")
    ],
    tariff: Annotated[str, _flag("FILE", "A tariff or scenario, a URDB JSON file, or a preset.")],
    out: Annotated[Path | None, _flag("DIR", "Write a report and tables here.")] = None,
    subscribed_kw: Annotated[float | None, _flag("KW", "The present subscription.")] = None,
    billing_day: Annotated[
        int | None, _flag("N", "The day on which a billing month starts.")
    ] = None,
    set: Annotated[list[str] | None, _flag("KEY=VALUE", "As in tariff.energy_price=0.1.")] = None,
    controller: Annotated[list[float] | None, _flag("KW", "Try a demand controller's cap.")] = None,
    without: Without = None,
    column: Column = None,
    where: Where = None,
    register: Register = None,
    reactive_column: Annotated[
        list[str] | None, _flag("C", "The kvar or kvarh. Repeat it to add up.")
    ] = None,
    timezone: Timezone = None,
    unit: Unit = None,
    stamps: Stamps = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    file_timezone: FileTimezone = None,
    duplicates: Duplicates = None,
    gaps: Gaps = None,
    json: JsonFlag = False,
) -> None:
    """Bill a measured load curve, and find the cheapest subscription."""
    options = _reading_options(locals())
    if out:
        check_writable(out)
    from foundry.api import assess as verb
    from foundry.report.assess.outputs import assess_text

    settings = key_values(set, "--set", "tariff.energy_price=0.1")
    for key, value in {"subscribed_kw": subscribed_kw, "billing_day": billing_day}.items():
        if value is not None:
            settings[f"tariff.{key}"] = str(value)
    result = verb.assess(
        meter,
        tariff,
        timezone=timezone,
        set=settings,
        without=without or (),
        controller_kw=controller,
        **options,
    )
    written = result.write(out) if out else []
    for note in result.facts.plain_notes:
        tell(f"Note: {note}")
    if json:
        for alert in result.facts.alerts:
            tell(f"Warning: {alert}")
        print_json(result.summary)
        return
    print(assess_text(result.facts))
    if written:
        print(f"\nWritten to {out}: {', '.join(path.name for path in written)}")


def tariff(
    source: Annotated[
        str | None, typer.Argument(metavar="[SOURCE]", help="A preset or a URDB JSON file.")
    ] = None,
    out: OutFile = None,
    without: Without = None,
) -> None:
    """List the presets; or write one, or a URDB rate, as a tariff file to edit."""
    from foundry.files.presets import presets
    from foundry.files.tariffs import is_urdb, read_tariff, tariff_path, tariff_yaml

    if source is None:
        for name, path in presets().items():
            print(f"{name:<26} {path.read_text('utf-8').splitlines()[0].lstrip('# ')}")
    elif (path := tariff_path(source)) in presets().values():
        _deliver(path.read_text("utf-8"), out)
    elif is_urdb(path):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            text = tariff_yaml(read_tariff(path, "UTC", without=without or ()))
        notes = [" ".join(str(warning.message).split()) for warning in caught]
        for warning, note in zip(caught, notes, strict=True):
            tell(f"{'Warning' if isinstance(warning.message, ReadingAlert) else 'Note'}: {note}")
        head = ["From the OpenEI Utility Rate Database. Check it against your contract.", *notes]
        _deliver("".join(f"# {line}\n" for line in head) + text, out)
    else:
        raise InputError(Fault("is not a URDB rate", "Give a .json file or a preset.", source))


def generate_meter(
    out: OutFile = None,
    years: Annotated[int, typer.Option(metavar="N", min=1, max=30)] = 1,
    seed: Annotated[int, typer.Option(metavar="N", min=0)] = 0,
) -> None:
    """Make up a meter export, to try assess on."""
    from foundry.examples.meter import example_meter

    _deliver(example_meter(years, seed), out)


def key_values(texts: list[str] | None, flag: str, example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not (key.strip() and equals):
            raise InputError(Fault(f"'{text}' is not KEY=VALUE", f"Write {example}.", flag))
        if key.strip() in found:
            raise InputError(Fault(f"{key} is given twice", "Give it once.", flag))
        found[key.strip()] = value
    return found


def _reading_options(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a command's arguments that are also keys of a series file."""
    from foundry.model.sources import SeriesFile

    keys = {field.alias or name for name, field in SeriesFile.model_fields.items()} - {"file"}
    options = {key: value for key, value in arguments.items() if key in keys}
    where = key_values(options["where"], "--where", "Meter=12345")
    return {
        key: value for key, value in (options | {"where": where}).items() if value not in ([], {})
    }


def _deliver(text: str, out: Path | None) -> None:
    if out is None:
        print(text, end="")
    else:
        write_files(out.parent, {out.name: text})
        print(f"Wrote {out}.")
