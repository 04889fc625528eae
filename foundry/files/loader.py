"""A scenario's tree of keys, while the tables that it names are read into it."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeVar
from zoneinfo import ZoneInfo

from foundry.files.dates import date_named, move_if_old, moved, own_days, with_dated_names
from foundry.files.includes import beside, given_layers, read_layers, with_setting
from foundry.files.tables.sources import is_frame
from foundry.files.validation import refusal, validated
from foundry.files.yaml_tree import Node
from foundry.model import clock
from foundry.model.errors import Alert, Fault, InputError, KeyPath, ReadingNote, Wording
from foundry.model.heat_log import HeatLogFile
from foundry.model.sources import JobsFile, SeriesFile, TableFile

_UNKNOWN_NAME = re.compile(r"there is no (?:alloy|line|furnace) '(.*)'")
Spec = TypeVar("Spec", bound=TableFile)
SERIES: dict[tuple[str, ...], Literal["price", "power"]] = {
    ("tariff", "energy_price"): "price",
    ("site", "base_load_kw"): "power",
    ("site", "limit_kw"): "power",
    ("site", "controller", "kw"): "power",
}


class Loader:
    """The tree being read. A part that fails leaves a stand-in, so that the rest is checked."""

    def __init__(self, source: Path | Mapping[str, object]) -> None:
        self.faults: list[Fault] = []
        self.books: set[str] = set()  # their files
        self.faulty_books: dict[str, tuple[Fault, ...]] = {}
        self.move: tuple[tuple[date, date], date] | None = None  # from its own days to this start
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

    def horizon(self, zone: ZoneInfo) -> dict[str, datetime]:
        """Its `start` and its `end`, as far as they are sound."""
        start, end = (
            str(self.root.nearest(("horizon", k)).value).strip() for k in ("start", "end")
        )
        found_s = {}
        with suppress(ValueError):  # the schema reports it
            found_s["start"] = clock.epoch_s(start, zone)
            found_s["end"] = clock.next_occurrence_s(end, zone, found_s["start"] + 1)
        return {key: datetime.fromtimestamp(at_s, zone) for key, at_s in found_s.items()}

    def move_to(self, given: date | str | None) -> None:
        """Call it before any table is read."""
        start = None if given is None else date_named(given, self.zone())
        if start and (days := own_days(self.root)) and start != days[0]:
            self.root, self.move = moved(self.root, days, start), (days, start)

    def date_file_names(self) -> None:
        if days := own_days(self.root):
            self.root = with_dated_names(self.root, days[0])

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

    def read_books(self, zone: ZoneInfo) -> None:
        kinds: tuple[Literal["jobs", "orders"], ...] = ("jobs", "orders")
        for kind in kinds:
            if (node := self.root.child(kind)) and _names_a_table(node):
                self.root.value[kind] = Node([], node.file, node.line)
                if table := self.table(node, JobsFile, (kind,)):
                    self._read_book(kind, *table, zone)

    def _read_book(
        self, kind: Literal["jobs", "orders"], given: Any, spec: JobsFile, zone: ZoneInfo
    ) -> None:
        from foundry.files.orders.book import BookError, Plant, read_book

        try:
            book = read_book(given, spec, kind, Plant.of(self.root.plain(), self.horizon(zone)))
        except BookError as error:
            self.faults += error.faults
            self.faulty_books[kind], book = error.faults, error.book
        except InputError as error:
            self.faults += error.faults
            self.faulty_books[kind] = error.faults
            return
        self.books.add(book.name)
        entries, notes = self.root.value[kind], list(book.notes)
        for entry, details, row in zip(book.entries, book.details, book.rows, strict=True):
            entries.value.append(
                Node.of(entry | ({"details": details} if details else {}), book.name, row)
            )
        if self.move and move_if_old(entries, *self.move):
            (first, _), start = self.move
            notes.append(
                Alert(
                    f"It is dated for {first}, as the scenario is, and was moved to {start} with "
                    "it. If a new export should have replaced it, see why none has."
                )
            )
        self.take_notes((kind,), Path(book.name), notes)

    def take_heat_log(self) -> tuple[Any, HeatLogFile] | None:
        """It is read last, since its rows are told apart by the horizon and the plant's names."""
        node = self.root.child("actuals")
        if node is None or not _names_a_table(node):
            return None
        del self.root.value["actuals"]
        return self.table(node, HeatLogFile, ("actuals",))

    def refusal(self) -> InputError:
        """A book's cell that is at fault is left empty, which is no second fault of its row."""

        def is_echo(fault: Fault) -> bool:
            if not fault.key or (own := self.faulty_books.get(str(fault.key[0]))) is None:
                return False
            rows = {entry.line for entry in self.root.nearest(fault.key[:1]).value}
            lines = {each.line for each in own}
            is_lacking = not fault.key[2:] or fault.cause == "is missing"
            return is_lacking and (fault.line in lines or not lines <= rows)

        return refusal(
            _names_once([fault for fault in self.faults if not is_echo(fault)], self.books)
        )

    def take_notes(self, key: KeyPath, path: Path, notes: list[str]) -> None:
        """A table's alerts become the scenario's warnings, in place of an earlier table's."""
        warn_of(path, [note for note in notes if not isinstance(note, Alert)])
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
            warn_of(Path(node.file), [f"line {node.line}: an empty controller is none. {remedy}"])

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


def _names_once(faults: list[Fault], books: set[str]) -> Iterator[Fault]:
    """An ERP's own name for an alloy may stand in a thousand rows, and has one remedy."""
    unknown: dict[str, list[Fault]] = {}
    for fault in dict.fromkeys(faults):
        if fault.file in books and _UNKNOWN_NAME.match(fault.cause):
            unknown.setdefault(fault.cause, []).append(fault)
        else:
            yield fault
    for cause, (first, *others) in unknown.items():
        rows = f", here and in {len(others):,} more" * bool(others)
        rename = _UNKNOWN_NAME.sub(r" Or say which it is: rename: {\1: NAME}.", cause)
        yield replace(first, cause=cause + rows, remedy=first.remedy + Wording(rename))


def _names_a_table(node: Node) -> bool:
    return is_frame(node.value) or node.child("file") is not None


def warn_of(path: Path, notes: list[str]) -> None:
    for note in notes:
        warnings.warn(f"{path.name}: " + note, ReadingNote, stacklevel=4)
