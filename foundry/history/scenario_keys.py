"""A loaded scenario as the keys of a file again."""

import os
from bisect import bisect_left, bisect_right
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import yaml

from foundry.files.includes import beside, read_layers
from foundry.files.yaml_tree import Node
from foundry.model.scenario import Scenario

Keys = dict[str, Any]


def keys_of(scenario: Scenario) -> Keys:
    return {"format": 1} | scenario.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def time_text(at_s: float, zone: ZoneInfo) -> str:
    """With its offset, so that it is one instant on any night."""
    return datetime.fromtimestamp(round(at_s), zone).isoformat(" ")


def with_steps(value: Any, zone: ZoneInfo, from_s: float = 0, to_s: float = 1e12) -> Any:
    """A copy, with each series that came from a file as dated steps over that time."""
    if isinstance(value, dict) and value.keys() >= {"edges_s", "values"}:
        edges_s, values = value["edges_s"][:-1], value["values"]
        first = max(bisect_right(edges_s, from_s) - 1, 0)
        return [
            {"from": time_text(edges_s[n], zone), "value": values[n]}
            for n in range(first, max(bisect_left(edges_s, to_s), first + 1))
            if n == first or values[n] != values[n - 1]
        ]
    if isinstance(value, dict):
        return {key: with_steps(each, zone, from_s, to_s) for key, each in value.items()}
    if isinstance(value, list):
        return [with_steps(each, zone, from_s, to_s) for each in value]
    return value


def with_files(keys: Keys, source: Path, folder: Path) -> Keys:
    """Where the scenario in `source` names a table, name it again, as seen from `folder`."""

    def restored(value: Any, node: Node | None) -> Any:
        if node and (file := node.child("file")):
            names = file.value if isinstance(file.value, list) else [file]
            paths = [_seen_from(folder, beside(each, each.value)) for each in names]
            return node.plain() | {"file": paths if paths[1:] else paths[0]}
        if node and isinstance(value, dict):
            return {key: restored(each, node.child(key)) for key, each in value.items()}
        if node and isinstance(value, list) and isinstance(node.value, list):
            return [restored(*pair) for pair in zip(value, node.value, strict=False)] or value
        return value

    return dict(restored(keys, read_layers(source, [])))


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_data(self, data: Any) -> yaml.Node:
        """Whole numbers without a point, and each entry of a list on one line."""
        node = super().represent_data(int(data) if type(data) is float and data % 1 == 0 else data)
        for entry in node.value if isinstance(node, yaml.SequenceNode) else ():
            if isinstance(entry, yaml.MappingNode):
                entry.flow_style = True
        return node


def yaml_text(keys: Keys, comment: str) -> str:
    head = "".join(f"# {line}\n" for line in comment.splitlines())
    style: Keys = {"sort_keys": False, "default_flow_style": None, "allow_unicode": True}
    return head + str(yaml.dump(keys, Dumper=_Dumper, width=1000, **style))
