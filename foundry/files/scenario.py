"""Load a scenario or a tariff, with the files it names."""

import datetime
import re
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from foundry.files.dates import moved_note
from foundry.files.further_faults import further_faults
from foundry.files.loader import SERIES as SERIES
from foundry.files.loader import Loader, warn_of
from foundry.files.validation import placed, refusal, validated
from foundry.files.yaml_tree import Node
from foundry.model import clock
from foundry.model.errors import Fault, InputError, ReadingAlert
from foundry.model.heat_log import HeatLogFile
from foundry.model.resolving.doubts import doubts, run_up_doubts
from foundry.model.resolving.plannable import tariff_notes
from foundry.model.resolving.references import reference_faults
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import MAX_JOBS, MAX_ORDERS, Scenario
from foundry.model.sources import JobsFile
from foundry.model.tariff import Samples, Tariff


def load_scenario(
    path: str | PathLike[str] | Mapping[str, object],
    set: Mapping[str, object] | None = None,
    *,
    date: datetime.date | str | None = None,
) -> Scenario:
    """Read a scenario, its includes and its tables; `set` overrides values by dotted key.

    In place of a path it takes the keys themselves. There, and in `set`, a pandas Series or
    DataFrame may stand for a file. `date` moves the scenario to that day, and may be "today" or
    "tomorrow". Raises InputError with every fault found. What was assumed about a table is a
    ReadingNote warning.
    """
    loader = Loader(path if isinstance(path, Mapping) else Path(path))
    path = Path("Scenario" if isinstance(path, Mapping) else path)
    loader.move_to(date)
    if loader.move:
        warn_of(path, [moved_note(loader.move[0][0], loader.move[1])])
    # A row of an order book can be overridden only once the book is read.
    on_rows = [key for key in set or {} if _names_a_row(key)]
    loader.override({key: value for key, value in (set or {}).items() if key not in on_rows})
    loader.date_file_names()
    zone = loader.zone()
    loader.note_empty_controller()
    loader.read_books(zone)
    loader.read_series_files(zone, *SERIES)
    loader.read_draw_files(zone)
    loader.read_series_file(loader.root.child("tariff"), ("tariff", "so_far"), zone, "power")
    log = loader.take_heat_log()
    loader.override({key: value for key, value in (set or {}).items() if key in on_rows})
    root, faults = loader.root, loader.faults
    root.value.setdefault("name", Node(path.stem, root.file))
    scenario = validated(Scenario, root, faults, zone=zone)
    try:
        if scenario:
            scenario = _completed(scenario, path, log)
    except InputError as error:
        faults += [placed(fault, root) for fault in error.faults]
    if scenario and not faults:
        return scenario
    if not _is_too_long(root) and ((found := reference_faults(root.plain())) or not scenario):
        faults += [placed(fault, root) for fault in (*found, *further_faults(root, zone))]
    raise loader.refusal()


def _completed(scenario: Scenario, path: Path, log: tuple[Any, HeatLogFile] | None) -> Scenario:
    """With the tables that can be read only beside it. Warns of what is doubtful."""
    warn_of(path, list(run_up_doubts(scenario.tariff)))
    if log:
        from foundry.files.heats.actuals import with_actuals

        scenario, notes = with_actuals(scenario, *log)
        warn_of(Path(log[1].file[0] or "actuals"), notes)
    if isinstance(scenario.tariff.so_far, Samples):
        from foundry.files.run_up import with_run_up

        scenario, notes = with_run_up(scenario, scenario.tariff.so_far)
        warn_of(path, notes)
    day = resolve(scenario)
    warn_of(path, [*doubts(day), *tariff_notes(scenario.tariff, day)])
    for warning in day.warnings:
        warnings.warn(warning, ReadingAlert, stacklevel=3)
    return scenario


def written_out(
    source: Path | Mapping[str, object], date: datetime.date | None = None
) -> tuple[Node, list[Fault]]:
    """A scenario's keys with its includes and its order books read, but not yet checked."""
    loader = Loader(source)
    loader.move_to(date)
    loader.date_file_names()
    loader.read_books(loader.zone())
    for kind in loader.faulty_books:  # half a book must not be taken for all of it
        loader.root.value[kind].value.clear()
    return loader.root, loader.faults


def as_scenario(source: Scenario | str | PathLike[str] | Mapping[str, object]) -> Scenario:
    return source if isinstance(source, Scenario) else load_scenario(source)


def load_tariff(
    path: str | PathLike[str], timezone: str = "UTC", set: Mapping[str, object] | None = None
) -> Tariff:
    """Read the `tariff:` key of a tariff file or of a scenario. A price file is in `timezone`."""
    return tariff_of(Path(path), timezone, set)


def tariff_of(
    source: Path | Mapping[str, object], timezone: str, set: Mapping[str, object] | None
) -> Tariff:
    loader = Loader(source)
    loader.override(set or {})
    zone = clock.zone_named(timezone)
    loader.root.value.pop("warnings", None)  # a stored scenario's, about its other tables
    if (section := loader.root.child("tariff")) and section.child("so_far"):
        del section.value["so_far"]  # it is for a plan; a meter's curve has its own run-up
    loader.read_series_files(zone, ("tariff", "energy_price"))
    root, faults = loader.root, loader.faults
    faults += [
        node.fault("unknown key", "A tariff's keys go under 'tariff:'.", (key,))
        for key, node in root.value.items()
        if key not in Scenario.model_fields
    ]
    if (version := root.child("format")) and version.value != "1":
        faults.append(version.fault("this release reads format 1", "Upgrade foundry-scheduler."))
    if (node := root.child("tariff")) is None:
        raise refusal([*faults, root.fault("there is no 'tariff:' key", "Add it.")])
    for alerts in root.plain().get("warnings", {}).values():
        for alert in alerts:
            warnings.warn(alert, ReadingAlert, stacklevel=3)
    tariff = validated(Tariff, node, faults, ("tariff",), zone=zone)
    if tariff is None or faults:
        raise refusal(faults)
    return tariff


def _names_a_row(key: str) -> bool:
    kind, *rest = re.split(r"[.\[]", key)
    is_option = bool(rest) and rest[0] in JobsFile.model_fields
    return kind in ("jobs", "orders") and bool(rest) and not is_option


def _is_too_long(root: Node) -> bool:
    """Such a list is refused whole, and looking for faults in it would only take time."""
    lists = ((root.child("jobs"), MAX_JOBS), (root.child("orders"), MAX_ORDERS))
    return any(node and isinstance(node.value, list) and node.value[most:] for node, most in lists)
