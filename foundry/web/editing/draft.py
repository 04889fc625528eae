"""A day's scenario with the planner's edits, and how its files were read."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from foundry.files.dates import moved_note, own_days
from foundry.files.includes import read_layers
from foundry.files.scenario import load_scenario, written_out
from foundry.files.yaml_tree import Node
from foundry.model.errors import Fault, InputError
from foundry.model.fields import as_list
from foundry.model.scenario import Scenario
from foundry.web.editing.scenario_keys import Keys, at, keys_of
from foundry.web.requests import Draft, Row, Upload
from foundry.web.store.versions import SCENARIO, Versions
from foundry.web.wording import noting

_GIVEN = "scenario"  # what the loader calls keys that come from no file
# How the plant's order books are read.
_HABITS = ("columns", "units", "where", "rename", "defaults", "due_time", "date_order", "decimal")


@dataclass
class Drafted:
    keys: Keys
    root: Node  # where the keys came from
    source_digest: str = ""
    book: Keys | None = None  # the order book's file and options, if one was read
    rows: list[int | None] = field(default_factory=list)  # each job's in that book
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    book_notes: list[str] = field(default_factory=list)

    def load(self) -> Scenario | None:
        """None if there are faults. Those of a job keep its position, and have no file."""
        with noting() as notes:
            try:
                scenario = load_scenario(self.keys)
            except InputError as error:
                scenario = None
                self.faults += [self._placed(fault) for fault in error.faults]
        self.faults = list(dict.fromkeys(self.faults))
        self.notes += [note.removeprefix("Scenario: ") for note in notes]
        return None if self.faults else scenario

    def forget_book_faults(self) -> None:
        """Once other jobs stand in place of the book's."""
        self.faults = [f for f in self.faults if f.file.lower().endswith((".yaml", ".yml"))]

    def _placed(self, fault: Fault) -> Fault:
        if fault.file != _GIVEN:
            return fault
        if fault.key[:1] == ("jobs",):
            return replace(fault, file="")
        node = self.root.nearest(fault.key)
        return replace(fault, file=node.file, line=node.line)


def drafted(versions: Versions, base: int, draft: Draft) -> Drafted:
    """Raises InputError only if there are no keys to be had."""
    if base and not draft.anew:
        found = _read(versions.path(base) / SCENARIO)
        found.source_digest = versions.record(base).source_digest
    else:
        found = _from_source(versions)
    if draft.orders:
        _take_orders(found, versions, draft.orders)
    if draft.prices and isinstance(found.keys.get("tariff"), dict):
        found.keys["tariff"]["energy_price"] = _table(versions, draft.prices)
    if draft.jobs is not None:
        found.keys["jobs"], found.rows = [tidy_job(job) for job in draft.jobs], []
        found.forget_book_faults()
    return found


def source_digest(versions: Versions) -> str | None:
    """None if the user's file cannot be read just now."""
    with suppress(InputError):
        return _from_source(versions).source_digest
    return None


def tidy_job(job: Row) -> Row:
    """An empty cell leaves its key out."""
    typed = {key: value.strip() if isinstance(value, str) else value for key, value in job.items()}
    return {key: value for key, value in typed.items() if value not in ("", None, [], {})}


def _read(path: Path, day: date | None = None) -> Drafted:
    with noting() as notes:
        root, faults = written_out(path, day)
    keys = {"name": path.stem} | keys_of(root)
    if isinstance(keys.get("jobs"), list):
        keys["jobs"] = [job if isinstance(job, dict) else {"id": job} for job in keys["jobs"]]
    return Drafted(keys, root, faults=faults, book_notes=notes)


def _from_source(versions: Versions) -> Drafted:
    found = _read(versions.source)
    unplaced = versions.folder.said(found.keys)  # the folder may be moved
    if (days := own_days(found.root)) and days[0] != versions.day.date:
        found = _read(versions.source, versions.day.date)
        found.notes.append(moved_note(days[0], versions.day.date))
    found.source_digest = hashlib.sha256(unplaced.encode(errors="replace")).hexdigest()
    if found.keys.pop("actuals", None):
        found.notes.append("The file's `actuals` are left out: report what happens on this page.")
    return found


def _take_orders(found: Drafted, versions: Versions, orders: Upload) -> None:
    """Today's book is likely to be exported as the scenario's own is."""
    habits: Any = None
    kind = "orders" if "orders" in found.keys else "jobs"
    with suppress(InputError), noting():
        habits = read_layers(versions.source, []).plain().get(kind)
    own = {key: habits[key] for key in _HABITS if at(habits, (key,))}
    found.book = own | _table(versions, orders)
    with noting() as notes:
        root, faults = written_out(found.keys | {kind: found.book})
    found.forget_book_faults()
    found.faults += faults
    found.book_notes = notes
    if warnings := root.child("warnings"):  # the new book's, in place of the old one's
        found.keys["warnings"] = warnings.plain()
    if kind == "orders":
        found.root.value[kind] = root.value[kind]  # so that a fault is placed at its row
        found.keys[kind] = root.value[kind].plain()
        return
    pins = {str(at(job, ("id",))): at(job, ("pin",)) for job in as_list(found.keys.get("jobs"))}
    found.keys["jobs"] = [
        job | ({"pin": pin} if (pin := pins.get(job.get("id"))) else {})
        for job in root.value["jobs"].plain()
    ]
    found.rows = [job.line for job in root.value["jobs"].value]


def _table(versions: Versions, upload: Upload) -> Keys:
    return table_options(upload.options) | {"file": str(versions.folder.kept(upload.id))}


def table_options(typed: dict[str, str]) -> Keys:
    """The page's fields as the keys of a table file."""
    options: Keys = {key: text.strip() for key, text in typed.items() if text.strip()}
    if "where" in options:
        heading, _, value = options["where"].strip("'").partition("=")
        options["where"] = {heading.strip(): value.strip()}
    return options
