"""A plant's file as the page's forms have it: opened whole, checked, and saved as readable YAML."""

import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from foundry.files.includes import beside, read_layers
from foundry.files.scenario import load_scenario
from foundry.files.yaml_tree import Node
from foundry.history.scenario_keys import yaml_text
from foundry.model.errors import Fault, InputError
from foundry.model.scenario import Scenario
from foundry.web.editing.scenario_keys import Keys
from foundry.web.store.folder import Folder
from foundry.web.store.versions import StaleError
from foundry.web.wording import for_the_page, noting, refused

Json = dict[str, Any]
WORK = ("jobs", "orders", "pins", "cancelled", "actuals", "warnings")  # of a day, not of a plant
_HEAD = "Written by the planner's page. Edit it there, or by hand."
_NAMING_FILES = ("file", "so_far")
_FIGURE = re.compile(r"-?(0|[1-9]\d{0,11})(\.\d{0,8}[1-9])?")


def opened_plant(folder: Folder, source: str) -> Json:
    path = folder.scenario(source)
    keys = whole_keys(path, path.parent)
    is_own = path.read_bytes().startswith(f"# {_HEAD}".encode())
    return {"keys": keys, "digest": digest_of(keys), "is_own": is_own}


def whole_keys(path: Path, home: Path) -> Keys:
    """With its includes written out, and its tables named as seen from `home`."""

    def plain(node: Node, under: str = "") -> Any:
        if isinstance(node.value, dict):
            return {key: plain(child, key) for key, child in node.value.items()}
        if isinstance(node.value, list):
            return [plain(child, under) for child in node.value]
        if node.value and under in _NAMING_FILES:
            return Path(os.path.relpath(beside(node, node.value), home)).as_posix()
        return node.value

    with noting():
        return dict(plain(read_layers(path, [])))


def digest_of(keys: Keys) -> str:
    return hashlib.sha256(repr(keys).encode(errors="replace")).hexdigest()[:16]


def plant_faults(folder: Folder, source: str | None, keys: Keys) -> list[Json]:
    """Each with the way to its field. Those of the day's work are for the day's own table."""
    if unknown := keys.keys() - Scenario.model_fields.keys():
        raise refused(f"A plant has no '{min(unknown)}'", "Correct it with “Edit as text”.")
    home = folder.scenario(source).parent if source else folder.root
    known: list[str] = []
    if source:
        _with_files(opened_plant(folder, source)["keys"], known.append)

    def whole(name: str) -> str:
        path = home / name.replace("\\", "/").replace("\0", "")
        if name not in known and not path.resolve().is_relative_to(folder.root):
            raise refused(f"'{name}' is not among the folder's own files", "Drop the file in.")
        return str(path)

    placed = _with_files(keys, whole)
    books = [str(placed[key].get("file")) for key in WORK if isinstance(placed.get(key), dict)]
    try:
        with noting():
            load_scenario(placed)
    except InputError as error:
        return [
            {"key": fault.key, "text": folder.said(for_the_page(_unplaced(fault)))}
            for fault in error.faults
            if not (fault.key[:1] and fault.key[0] in WORK) and fault.file not in books
        ]
    return []


def save_plant(folder: Folder, source: str | None, keys: Keys, digest: str = "") -> str:
    """A new plant's file is named after it. Returns the file's name."""
    if source and opened_plant(folder, source)["digest"] != digest:
        raise StaleError(f"{source} was changed meanwhile. Discard these edits to see it as it is.")
    kept = {
        key: keys[key]
        for key in Scenario.model_fields
        if keys.get(key) or key in keys.keys() & WORK
    }
    text = yaml_text({"format": 1} | _readable(kept), _HEAD).encode()
    if source:
        folder.rewrite(source, text)
        return source
    stem = re.sub(r"[\W_]+", "-", str(keys.get("name") or "")).strip("-").lower()[:60]
    return folder.put(f"{stem or 'plant'}.yaml", text)


def _unplaced(fault: Fault) -> Fault:
    if fault.cause == "is missing":
        return Fault("Fill this in.")
    return Fault(fault.cause, fault.remedy) if fault.key else fault


def _with_files(value: Any, named: Callable[[str], Any], under: str = "") -> Any:
    if isinstance(value, dict):
        return {key: _with_files(each, named, key) for key, each in value.items()}
    if isinstance(value, list):
        return [_with_files(each, named, under) for each in value]
    return named(str(value)) if value and under in _NAMING_FILES else value


def _readable(value: Any, under: str = "") -> Any:
    """Figures with no quotes, wherever that reads back the same."""
    if isinstance(value, dict):
        return {key: _readable(each, key) for key, each in value.items()}
    if isinstance(value, list):
        return [_readable(each) for each in value]
    if (
        isinstance(value, str)
        and under.endswith(("_kw", "_kwh", "_t", "_min"))
        and re.fullmatch(r"\d{1,9}\.\d*0", value)
    ):
        return float(value)  # elsewhere 1.10 may be a name
    if isinstance(value, str) and _FIGURE.fullmatch(value):
        figure = float(value) if "." in value else int(value)
        return figure if str(figure) == value else value
    return {"true": True, "false": False}.get(value, value) if isinstance(value, str) else value
