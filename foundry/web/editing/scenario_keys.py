"""A scenario as plain keys that stand alone: no includes, and the jobs listed."""

import os
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import yaml

from foundry.files.includes import beside
from foundry.files.scenario import SERIES
from foundry.files.tables.sources import sources_of
from foundry.files.yaml_tree import Node
from foundry.model.errors import KeyPath
from foundry.model.fields import as_list
from foundry.model.offsets import local_text
from foundry.model.scenario import Scenario
from foundry.web.store.folder import Folder

Keys = dict[str, Any]
_HEAD = "# Written by `foundry serve`. To verify: foundry check scenario.yaml schedule.json\n"


def keys_of(root: Node) -> Keys:
    """With whole paths for the files that it names."""
    keys: Keys = root.plain()
    if isinstance(so_far := at(keys, ("tariff", "so_far")), str):
        keys["tariff"]["so_far"] = {"file": so_far}
    for key, table in _tables(keys):
        node = root.nearest((*key, "file"))
        table["file"] = [str(beside(node, str(name))) for name in as_list(table["file"])]
    return keys


def at(keys: Any, key: KeyPath) -> Any:
    """None unless the keys, which may be at fault, have something there."""
    for part in key:
        keys = (
            keys.get(part) if isinstance(keys, dict) else keys[part] if _has(keys, part) else None
        )
    return keys


def _has(items: Any, index: str | int) -> bool:
    return isinstance(items, list) and isinstance(index, int) and index < len(items)


def _tables(keys: Keys) -> Iterator[tuple[KeyPath, Keys]]:
    places: list[KeyPath] = [*SERIES, ("tariff", "so_far")]
    places += [("lines", n, "draw_t_per_h") for n in range(len(as_list(keys.get("lines"))))]
    for key in places:
        if isinstance(table := at(keys, key), dict) and table.get("file"):
            yield key, table


def scenario_yaml(scenario: Scenario, keys: Keys, folder: Folder, home: Path) -> str:
    """For a file in `home`. Its series are copied, so that no later export changes it."""
    written = scenario.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for key, table in _tables(keys):
        if key[-1] == "so_far":  # it has become each charge's so_far_kw
            continue
        copies = [
            folder.kept(folder.keep(source.path.name, source.content))
            for source in sources_of(table["file"])
            if isinstance(source.content, bytes)
        ]
        names = [Path(os.path.relpath(copy, home)).as_posix() for copy in copies]
        at(written, key[:-1])[key[-1]] = table | {"file": names if names[1:] else names[0]}
    return _HEAD + yaml.safe_dump(
        _tidied(written), sort_keys=False, default_flow_style=None, width=200, allow_unicode=True
    )


def _tidied(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tidied(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_tidied(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def moment_text(epoch_s: float, zone: ZoneInfo) -> str:
    """As a scenario has it: with an offset only in the hour that comes twice."""
    moment = datetime.fromtimestamp(round(epoch_s), zone)
    if moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset():
        return moment.isoformat(" ") if moment.second else local_text(round(epoch_s), zone)
    return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
