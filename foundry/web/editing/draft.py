"""A day's scenario with the planner's edits, and how its files were read."""

import calendar
import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from foundry.files.dates import moved_note, own_days
from foundry.files.includes import read_layers
from foundry.files.orders.book import BookError, read_book
from foundry.files.scenario import load_scenario, written_out
from foundry.files.yaml_tree import Node
from foundry.model.errors import Fault, InputError
from foundry.model.fields import as_list
from foundry.model.scenario import Scenario
from foundry.model.sources import JobsFile
from foundry.web.editing.scenario_keys import Keys, at, keys_of
from foundry.web.requests import Draft, Row, Upload
from foundry.web.store.folder import OWN
from foundry.web.store.versions import SCENARIO, Versions
from foundry.web.wording import noting

TABLES = {"jobs": "jobs", "castings": "orders"}  # a draft's tables, and their keys in a scenario
_MORNINGS = (("site", "controller"), ("objective", "on_time_percent"))
_GIVEN = "scenario"  # what the loader calls keys that come from no file
# How the plant's order books are read.
_HABITS = ("columns", "units", "where", "rename", "defaults", "due_time", "date_order", "decimal")


@dataclass
class Drafted:
    keys: Keys
    root: Node  # where the keys came from
    source_digest: str = ""
    book: Keys | None = None  # the order book's file and options, if one was read
    book_holds: str = "jobs"  # or orders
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

    def table(self, key: str) -> list[Row]:
        rows = self.keys.get(key)
        return [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []

    def forget_book_faults(self) -> None:
        """Once other jobs stand in place of the book's."""
        self.faults = [f for f in self.faults if f.file.lower().endswith((".yaml", ".yml"))]

    def _placed(self, fault: Fault) -> Fault:
        if fault.file != _GIVEN:
            return fault
        if fault.key[:1] in (("jobs",), ("orders",), ("actuals",)) or fault.key[:2] in _MORNINGS:
            return replace(fault, file="")
        node = self.root.nearest(fault.key)
        if node.file.endswith(SCENARIO) and OWN in Path(node.file).parts:  # nobody edits that one
            return replace(fault, file="")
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
    for table, key in TABLES.items():
        if (rows := getattr(draft, table)) is not None:
            found.keys[key] = [tidy_job(row) for row in rows]
            if key == found.book_holds or not found.book:
                found.rows = []
                found.forget_book_faults()
    _take_morning(found.keys, draft)
    return found


def _take_morning(keys: Keys, draft: Draft) -> None:
    for furnace in as_list(keys.get("furnaces")):
        if state := draft.states.get(str(at(furnace, ("id",)))):
            furnace["state"] = state
    if draft.controller_kw is not None and isinstance(site := keys.setdefault("site", {}), dict):
        controller = site.pop("controller", None)
        if draft.controller_kw != "none":
            own = controller if isinstance(controller, dict) else {}
            site["controller"] = tidy_job(own | {"kw": draft.controller_kw})
    if draft.on_time_percent is not None:
        own = at(keys, ("objective",)) or {}
        keys["objective"] = tidy_job(own | {"on_time_percent": draft.on_time_percent})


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
        found.keys["name"] = _renamed(str(found.keys["name"]), days[0], versions.day.date)
    found.source_digest = hashlib.sha256(unplaced.encode(errors="replace")).hexdigest()
    if found.keys.pop("actuals", None):
        found.notes.append("The file's own reports are left out: report what happens here.")
    return found


def _renamed(name: str, own: date, day: date) -> str:
    """A name such as "Pipe plant, Tuesday" goes with the date."""
    for was, now in (
        (calendar.day_name[own.weekday()], calendar.day_name[day.weekday()]),
        (own.isoformat(), day.isoformat()),
        (f"week {own.isocalendar().week}", f"week {day.isocalendar().week}"),
    ):
        name = re.sub(rf"\b{was}\b", now, name, flags=re.IGNORECASE)
    return name


def _take_orders(found: Drafted, versions: Versions, orders: Upload) -> None:
    """Today's book is likely to be exported as the scenario's own is."""
    habits: Any = None
    table = _table(versions, orders)
    if said := table.pop("holds", None):
        holds_castings = said != "heats"
    else:
        holds_castings = bool(found.keys.get("orders")) or _holds_castings(table)
    kind = found.book_holds = "orders" if holds_castings else "jobs"
    if kind == "orders" and not found.keys.get("orders"):
        found.keys["jobs"] = []  # the book takes their place
    elif "orders" in found.keys and not found.keys["orders"]:
        del found.keys["orders"]
    with suppress(InputError), noting():
        habits = read_layers(versions.source, []).plain().get(kind)
    own = {key: habits[key] for key in _HABITS if at(habits, (key,))}
    found.book = own | table
    with noting() as notes:
        root, faults = written_out(found.keys | {kind: found.book})
    found.forget_book_faults()
    found.faults += faults
    found.book_notes = notes
    if warnings := root.child("warnings"):  # the new book's, in place of the old one's
        found.keys["warnings"] = warnings.plain()
    if kind == "orders":
        found.keys[kind] = root.value[kind].plain()
        found.rows = [order.line for order in root.value[kind].value]
        return
    pins = {str(at(job, ("id",))): at(job, ("pin",)) for job in as_list(found.keys.get("jobs"))}
    found.keys["jobs"] = [
        job | ({"pin": pin} if (pin := pins.get(job.get("id"))) else {})
        for job in root.value["jobs"].plain()
    ]
    found.rows = [job.line for job in root.value["jobs"].value]


def _holds_castings(book: Keys) -> bool:
    """A book of heats has no pieces and no weight of a mould."""
    with suppress(InputError, ValidationError):
        try:
            read = read_book(book["file"], JobsFile.model_validate(book), "orders")
        except BookError as error:
            read = error.book
        return any(entry.keys() >= {"pieces", "mould_kg"} for entry in read.entries)
    return False


def _table(versions: Versions, upload: Upload) -> Keys:
    return table_options(upload.options) | {"file": str(versions.folder.kept(upload.id))}


def table_options(typed: dict[str, str]) -> Keys:
    """The page's fields as the keys of a table file."""
    options: Keys = {key: text.strip() for key, text in typed.items() if text.strip()}
    for key in options.keys() & {"where", "columns", "rename"}:
        pairs = (pair.partition("=") for pair in options[key].strip("'").split(";") if pair.strip())
        options[key] = {name.strip(): value.strip() for name, _, value in pairs}
    return options
