"""Load a scenario or a tariff, with the files it names."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo

from foundry.files.layers import beside, read_layers, with_setting
from foundry.files.tree import Node
from foundry.files.validation import placed, refusal, validated
from foundry.model import clock
from foundry.model.doubts import doubts
from foundry.model.errors import Fault, InputError, KeyPath, ReadingNote
from foundry.model.references import reference_faults
from foundry.model.resolve import resolve
from foundry.model.scenario import MAX_JOBS, Scenario
from foundry.model.sources import JobsFile, SeriesFile
from foundry.model.tariff import Tariff

_SERIES: dict[tuple[str, str], Literal["price", "power"]] = {
    ("tariff", "energy_price"): "price",
    ("site", "base_load_kw"): "power",
    ("site", "limit_kw"): "power",
}


def load_scenario(path: str | PathLike[str], set: Mapping[str, object] | None = None) -> Scenario:
    """Read a scenario, its includes and its tables; `set` overrides values by dotted key.

    Raises InputError with every fault found. What was assumed about a table is a ReadingNote
    warning.
    """
    loader = _Loader(Path(path))
    # A job from an order book can be overridden only once the book is read.
    on_jobs = [key for key in set or {} if _names_a_job(key)]
    loader.override({key: value for key, value in (set or {}).items() if key not in on_jobs})
    zone = loader.zone()
    loader.read_order_book(zone)
    loader.read_series_files(zone, *_SERIES)
    loader.read_draw_files(zone)
    loader.override({key: value for key, value in (set or {}).items() if key in on_jobs})
    root, faults = loader.root, loader.faults
    root.value.setdefault("name", Node(Path(path).stem, root.file))
    scenario = validated(Scenario, root, faults, zone=zone)
    if scenario is None:
        if not isinstance(jobs := root.nearest(("jobs",)).value, list) or len(jobs) <= MAX_JOBS:
            faults += [placed(fault, root) for fault in reference_faults(root.plain())]
        raise refusal(faults)
    try:
        _note(Path(path), list(doubts(resolve(scenario))))
    except InputError as error:
        faults += [placed(fault, root) for fault in error.faults]
    if faults:
        raise refusal(faults)
    return scenario


def as_scenario(source: Scenario | str | PathLike[str]) -> Scenario:
    return source if isinstance(source, Scenario) else load_scenario(source)


def load_tariff(
    path: str | PathLike[str], timezone: str = "UTC", set: Mapping[str, object] | None = None
) -> Tariff:
    """Read the `tariff:` key of a tariff file or of a scenario. A price file is in `timezone`."""
    loader = _Loader(Path(path))
    loader.override(set or {})
    zone = clock.zone_named(timezone)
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
    tariff = validated(Tariff, node, faults, ("tariff",), zone=zone)
    if tariff is None or faults:
        raise refusal(faults)
    return tariff


def _names_a_job(key: str) -> bool:
    return key.startswith(("jobs.", "jobs[")) and key[5:] not in JobsFile.model_fields


class _Loader:
    """The tree being read. A part that fails leaves a stand-in, so that the rest is checked."""

    def __init__(self, path: Path) -> None:
        self.faults: list[Fault] = []
        try:
            self.root = read_layers(path, self.faults)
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

    def read_order_book(self, zone: ZoneInfo) -> None:
        node = self.root.child("jobs")
        if node is None or not node.child("file"):
            return
        from foundry.files.orders import read_orders  # loads pandas

        jobs: list[Node] = []
        self.root.value["jobs"] = Node(jobs, node.file, node.line)
        if spec := validated(JobsFile, node, self.faults, ("jobs",)):
            path = beside(node.value["file"], spec.file)
            try:
                book = read_orders(path, spec, zone.key)
            except InputError as error:
                self.faults += error.faults
                return
            # Books often number their rows under this heading.
            if not self.root.child("lines") and any("line" in job for job in book.jobs):
                for job in book.jobs:
                    job.pop("line", None)
                book.notes.append("The column for line is not used: the scenario has no lines.")
            jobs += map(Node.of, book.jobs, [str(path)] * len(book.rows), book.rows)
            _note(path, book.notes)

    def read_series_files(self, zone: ZoneInfo, *keys: tuple[str, str]) -> None:
        for key in keys:
            self.read_series_file(self.root.child(key[0]), key, zone, _SERIES[key])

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
        if section is None or node is None or not node.child("file"):
            return
        from foundry.files.series import read_draw, read_series  # loads pandas

        section.value[key[-1]] = Node(0, node.file, node.line)
        if spec := validated(SeriesFile, node, self.faults, key):
            path = beside(node.value["file"], spec.file)
            try:
                if quantity == "draw":
                    samples, notes = read_draw(path, spec, zone.key)
                else:
                    samples, notes = read_series(path, spec, zone.key, quantity)
            except InputError as error:
                self.faults += error.faults
                return
            section.value[key[-1]] = Node(samples, node.file, node.line)
            _note(path, notes)


def _note(path: Path, notes: list[str]) -> None:
    for note in notes:
        warnings.warn(f"{path.name}: {note}", ReadingNote, stacklevel=4)
