"""A scenario's layers: its includes in order, then the file itself, then `--set`."""

import re
from collections.abc import Mapping
from pathlib import Path

from foundry.files.presets import presets
from foundry.files.text import read_text
from foundry.files.yaml_tree import Node, parse_yaml
from foundry.model.errors import Fault, InputError, Wording, suggest
from foundry.model.tariff import Charge

MAX_YAML_BYTES = 10_000_000
MAX_INCLUDES = 100
SET_FLAG = Wording("--set")  # on the page, the key alone is the place


def read_layers(path: Path, faults: list[Fault]) -> Node:
    """The file merged over its includes: mappings merge key by key, and all else replaces."""
    return _read(path, (), [], faults)


def beside(node: Node, name: str) -> Path:
    """A path is relative to the file that names it, or with --set to the current folder."""
    folder = Path() if node.file == SET_FLAG else Path(node.file).parent
    return folder / name.replace("\\", "/")


def given_layers(keys: Mapping[str, object], faults: list[Fault]) -> Node:
    """As `read_layers`, for keys from Python. Paths are relative to the current folder."""
    return _with_includes(Node.of(dict(keys), "scenario"), (), [], faults)


def _read(path: Path, chain: tuple[Path, ...], read: list[Path], faults: list[Fault]) -> Node:
    read.append(path)
    own = parse_yaml(read_text(path, MAX_YAML_BYTES), str(path), faults)
    if not isinstance(own.value, dict):
        cause = "is empty" if own.value is None else "is not a mapping of keys to values"
        raise InputError(own.fault(cause, "`foundry init DIR` writes an example."))
    return _with_includes(own, (*chain, path.resolve()), read, faults)


def _with_includes(
    own: Node, chain: tuple[Path, ...], read: list[Path], faults: list[Fault]
) -> Node:
    includes = own.value.pop("include", Node(None, own.file))
    below = Node({}, own.file)
    for entry in includes.value if isinstance(includes.value, list) else [includes]:
        if entry.value is None:
            continue
        target = _included(entry)
        if target.resolve() in chain:
            ring = " includes ".join(step.name for step in (*chain, target))
            raise InputError(entry.fault(f"include cycle: {ring}", "Remove one of the includes."))
        if len(read) > MAX_INCLUDES:
            raise InputError(entry.fault(f"past the limit of {MAX_INCLUDES} included files"))
        below = _merged(below, _read(target, chain, read, faults))
    return _merged(below, own)


def _included(entry: Node) -> Path:
    if not isinstance(entry.value, str):
        raise InputError(entry.fault("an include is a file's path", "Write include: [plant.yaml]."))
    if entry.value.startswith("preset:"):
        if (name := entry.value.removeprefix("preset:")) not in presets():
            raise InputError(entry.fault(f"there is no preset '{name}'", suggest(name, presets())))
        return presets()[name]
    if not (target := beside(entry, entry.value)).is_file():
        remedy = "A path is relative to the file that names it."
        raise InputError(entry.fault(f"the included file {target} does not exist", remedy))
    return target


def _merged(below: Node, above: Node) -> Node:
    if not (isinstance(below.value, dict) and isinstance(above.value, dict)):
        return above
    value = dict(below.value)
    for key, node in above.value.items():
        value[key] = _merged(value[key], node) if key in value else node
    return Node(value, above.file, above.line)


def with_setting(root: Node, key: str, value: object) -> Node:
    """The tree with one value replaced. Text is read as YAML; a list's entry goes by id."""
    if isinstance(value, str):
        faults: list[Fault] = []
        try:
            value = parse_yaml(value, SET_FLAG, faults).plain()
        except InputError as error:
            faults += error.faults
        if faults:
            raise InputError(Fault(f"{key}: {faults[0].cause}", faults[0].remedy, SET_FLAG))
    parts = re.sub(r"\[(\w+)\]", r".\1", key).split(".")
    return _replaced(root, parts, Node.of(value, SET_FLAG), key)


def _replaced(node: Node, parts: list[str], new: Node, key: str) -> Node:
    if not parts:
        return new
    if _is_named_entry(node, parts):
        node = Node([node], node.file, node.line)  # one entry may stand for a list of one
    if isinstance(node.value, list):
        index, used = _entry(node.value, parts, key)
        items = list(node.value)
        items[index] = _replaced(items[index], parts[used:], new, key)
        return Node(items, node.file, node.line)
    entries = dict(node.value) if isinstance(node.value, dict) else {}
    entries[parts[0]] = _replaced(entries.get(parts[0], Node(None, SET_FLAG)), parts[1:], new, key)
    return Node(entries, node.file, node.line)


def _is_named_entry(node: Node, parts: list[str]) -> bool:
    """Whether the node is one charge, and `parts` name a charge before they name its key."""
    name = node.child("name")
    named = name is not None and ".".join(parts).startswith(f"{name.value}.")
    return bool(node.child("rule") and parts[1:]) and (named or parts[0] not in Charge.model_fields)


def _entry(items: list[Node], parts: list[str], key: str) -> tuple[int, int]:
    """The position of the entry that `parts` begin with, and how many parts name it."""
    labels = [item.child("id") or item.child("name") for item in items]
    names = {str(label.value): index for index, label in enumerate(labels) if label}
    for used in range(1, len(parts) + 1):  # an id may hold dots
        if (name := ".".join(parts[:used])) in names:
            return names[name], used
    if parts[0].isdecimal() and int(parts[0]) < len(items):
        return int(parts[0]), 1
    if len(items) == 1 and (items[0].child(parts[0]) or (items[0].child("rule") and not parts[1:])):
        return 0, 0
    if len(items) == 1 and not names and parts[0] == "overrun":  # as the outputs call it
        return 0, 1
    remedy = suggest(parts[0], names) if names else f"Give a position, 0 to {len(items) - 1}."
    raise InputError(Fault(f"{key}: the list has no entry '{parts[0]}'", remedy, SET_FLAG))
