"""Load a scenario or a tariff, with the files it names."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeVar
from zoneinfo import ZoneInfo

from foundry.files.includes import beside, given_layers, read_layers, with_setting
from foundry.files.tables.sources import is_frame
from foundry.files.validation import placed, refusal, validated
from foundry.files.yaml_tree import Node
from foundry.model import clock
from foundry.model.errors import Alert, Fault, InputError, KeyPath, ReadingAlert, ReadingNote
from foundry.model.resolving.doubts import doubts, run_up_doubts
from foundry.model.resolving.plannable import tariff_notes
from foundry.model.resolving.references import reference_faults
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import MAX_JOBS, Scenario
from foundry.model.sources import JobsFile, SeriesFile, TableFile
from foundry.model.tariff import Samples, Tariff

Spec = TypeVar("Spec", bound=TableFile)
SERIES: dict[tuple[str, ...], Literal["price", "power"]] = {
    ("tariff", "energy_price"): "price",
    ("site", "base_load_kw"): "power",
    ("site", "limit_kw"): "power",
    ("site", "controller", "kw"): "power",
}


def load_scenario(
    path: str | PathLike[str] | Mapping[str, object], set: Mapping[str, object] | None = None
) -> Scenario:
    """Read a scenario, its includes and its tables; `set` overrides values by dotted key.

    In place of a path it takes the keys themselves. There, and in `set`, a pandas Series or
    DataFrame may stand for a file. Raises InputError with every fault found. What was assumed
    about a table is a ReadingNote warning.
    """
    loader = _Loader(path if isinstance(path, Mapping) else Path(path))
    path = Path("Scenario" if isinstance(path, Mapping) else path)
    # A job from an order book can be overridden only once the book is read.
    on_jobs = [key for key in set or {} if _names_a_job(key)]
    loader.override({key: value for key, value in (set or {}).items() if key not in on_jobs})
    zone = loader.zone()
    loader.note_empty_controller()
    loader.read_order_book(zone)
    loader.read_series_files(zone, *SERIES)
    loader.read_draw_files(zone)
    loader.read_series_file(loader.root.child("tariff"), ("tariff", "so_far"), zone, "power")
    loader.override({key: value for key, value in (set or {}).items() if key in on_jobs})
    root, faults = loader.root, loader.faults
    root.value.setdefault("name", Node(path.stem, root.file))
    scenario = validated(Scenario, root, faults, zone=zone)
    if scenario is None:
        if not isinstance(jobs := root.nearest(("jobs",)).value, list) or len(jobs) <= MAX_JOBS:
            faults += [placed(fault, root) for fault in reference_faults(root.plain())]
        raise refusal(faults)
    _note(path, list(run_up_doubts(scenario.tariff)))
    try:
        if isinstance(scenario.tariff.so_far, Samples):
            from foundry.files.run_up import with_run_up

            scenario, notes = with_run_up(scenario, scenario.tariff.so_far)
            _note(path, notes)
        day = resolve(scenario)
        _note(path, [*doubts(day), *tariff_notes(scenario.tariff, day)])
        for warning in day.warnings:
            warnings.warn(warning, ReadingAlert, stacklevel=2)
    except InputError as error:
        faults += [placed(fault, root) for fault in error.faults]
    if faults:
        raise refusal(faults)
    return scenario


def written_out(source: Path | Mapping[str, object]) -> tuple[Node, list[Fault]]:
    """A scenario's keys with its includes and its order book read, but not yet checked."""
    loader = _Loader(source)
    loader.read_order_book(loader.zone())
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
    loader = _Loader(source)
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


def _names_a_job(key: str) -> bool:
    return key.startswith(("jobs.", "jobs[")) and key[5:] not in JobsFile.model_fields


class _Loader:
    """The tree being read. A part that fails leaves a stand-in, so that the rest is checked."""

    def __init__(self, source: Path | Mapping[str, object]) -> None:
        self.faults: list[Fault] = []
        try:
            if isinstance(source, Path):
                self.root = read_layers(source, self.faults)
            else:
                self.root = given_layers(source, self.faults)
        except InputError as error:
            raise refusal([*self.faults, *error.faults]) from None

    def override(self, settings: Mapping[str, object]) -> None:
        for key, value in settings.items():
            try:
                self.root = with_setting(self.root, key, value)
            except InputError as error:
                self.faults += error.faults

    def zone(self) -> ZoneInfo:
        with suppress(ValueError):  # the schema reports it
            if isinstance(name := self.root.nearest(("horizon", "timezone")).value, str):
                return clock.zone_named(name)
        return clock.zone_named("UTC")

    def start(self, zone: ZoneInfo) -> datetime | None:
        start = self.root.nearest(("horizon", "start")).value
        with suppress(ValueError):  # the schema reports it
            return datetime.fromtimestamp(clock.epoch_s(str(start).strip(), zone), zone)
        return None

    def table(self, node: Node, model: type[Spec], key: KeyPath) -> tuple[Any, Spec] | None:
        """The paths or the pandas object that a node names, and how to read them."""
        keys = dict(node.value) if isinstance(node.value, dict) else {"file": node}
        file = keys["file"]
        entries = file.value if isinstance(file.value, list) else [file]
        given = [e.value if is_frame(e.value) else beside(e, str(e.value)) for e in entries]
        if any(is_frame(e.value) or isinstance(e.value, PathLike) for e in entries):
            keys["file"] = Node("", file.file, file.line)
        spec = validated(model, Node(keys, node.file, node.line), self.faults, key)
        return None if spec is None else (given, spec)

    def read_order_book(self, zone: ZoneInfo) -> None:
        node = self.root.child("jobs")
        if node is None or not _names_a_table(node):
            return
        from foundry.files.orders.book import read_orders

        jobs: list[Node] = []
        self.root.value["jobs"] = Node(jobs, node.file, node.line)
        if table := self.table(node, JobsFile, ("jobs",)):
            try:
                book = read_orders(*table, self.start(zone))
            except InputError as error:
                self.faults += error.faults
                return
            for job, details in zip(book.jobs, book.details, strict=True):
                job |= {"details": details} if details else {}
            # Books often number their rows under this heading.
            if not self.root.child("lines") and any("line" in job for job in book.jobs):
                for job in book.jobs:
                    job.pop("line", None)
                book.notes.append("The column for line is not used: the scenario has no lines.")
            jobs += map(Node.of, book.jobs, [book.name] * len(book.rows), book.rows)
            self.take_notes(("jobs",), Path(book.name), book.notes)

    def take_notes(self, key: KeyPath, path: Path, notes: list[str]) -> None:
        """A table's alerts become the scenario's warnings, in place of an earlier table's."""
        _note(path, [note for note in notes if not isinstance(note, Alert)])
        name, stored = ".".join(map(str, key)), self.root.child("warnings")
        kept = dict(stored.value) if stored and isinstance(stored.value, dict) else {}
        kept.pop(name, None)
        if alerts := [f"{path.name}: {note}" for note in notes if isinstance(note, Alert)]:
            kept[name] = Node.of(alerts, str(path))
        if kept or stored:
            self.root.value["warnings"] = Node(kept, self.root.file)

    def note_empty_controller(self) -> None:
        site = self.root.child("site")
        node = site.value.get("controller") if site and isinstance(site.value, dict) else None
        if node and node.value is None and node.line:
            remedy = "Write `controller: {}` for one whose setting the plan chooses."
            _note(Path(node.file), [f"line {node.line}: an empty controller is none. {remedy}"])

    def read_series_files(self, zone: ZoneInfo, *keys: tuple[str, ...]) -> None:
        for key in keys:
            section = self.root.child(key[0])
            for name in key[1:-1]:
                section = section and section.child(name)
            self.read_series_file(section, key, zone, SERIES[key])

    def read_draw_files(self, zone: ZoneInfo) -> None:
        lines = self.root.child("lines")
        for index, line in enumerate(
            lines.value if lines and isinstance(lines.value, list) else []
        ):
            self.read_series_file(line, ("lines", index, "draw_t_per_h"), zone, "draw")

    def read_series_file(
        self,
        section: Node | None,
        key: KeyPath,
        zone: ZoneInfo,
        quantity: Literal["price", "power", "draw"],
    ) -> None:
        node = section.child(str(key[-1])) if section else None
        if section is None or node is None:
            return
        if not _names_a_table(node) and not (key[-1] == "so_far" and isinstance(node.value, str)):
            return
        from foundry.files.series import read_draw, read_series

        section.value[key[-1]] = Node(None if key[-1] == "so_far" else 0, node.file, node.line)
        if table := self.table(node, SeriesFile, key):
            try:
                if quantity == "draw":
                    samples, notes = read_draw(*table, zone.key)
                else:
                    samples, notes = read_series(*table, zone.key, quantity)
            except InputError as error:
                self.faults += error.faults
                return
            section.value[key[-1]] = Node(samples, node.file, node.line)
            self.take_notes(key, Path(samples.source), notes)


def _names_a_table(node: Node) -> bool:
    return is_frame(node.value) or node.child("file") is not None


def _note(path: Path, notes: list[str]) -> None:
    for note in notes:
        warnings.warn(f"{path.name}: " + note, ReadingNote, stacklevel=4)
