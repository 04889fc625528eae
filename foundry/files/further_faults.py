"""The faults that lie behind a scenario's first ones, so that one go reports them all.

Times and furnaces can be checked only in a well-formed scenario. So what is at fault is cut out,
and the rest is resolved.
"""

from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

from foundry.files.validation import validated
from foundry.files.yaml_tree import Node
from foundry.model.errors import Fault, InputError, KeyPath
from foundry.model.resolving.references import reference_faults
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario

_ROUNDS = 12  # each cuts one level deeper
_STAND_INS: dict[KeyPath, Any] = {
    ("tariff",): {"energy_price": 0},
    ("tariff", "energy_price"): 0,
    ("furnaces",): [{"id": "?", "min_kw": 0, "max_kw": 1000}],
    ("jobs",): [],
}
_WORK = ("jobs", "orders", "lines")


def further_faults(root: Node, zone: ZoneInfo) -> list[Fault]:
    """Those of resolving, with the keys that they have in `root`, but without their places."""
    cut: set[KeyPath] = set()
    for _ in range(_ROUNDS):
        origins: dict[KeyPath, KeyPath] = {}
        rest = _without(root, cut, (), (), origins)
        faults: list[Fault] = []
        scenario = validated(Scenario, rest, faults, zone=zone)
        faults = faults or reference_faults(rest.plain())
        if scenario and not faults:
            try:
                resolve(scenario)
            except InputError as error:
                found = (replace(f, key=_origin(f.key, origins)) for f in error.faults)
                return [fault for fault in found if not _may_be_echo(fault.key, cut)]
            break
        cut |= {_nearest(fault.key, origins) for fault in faults}
        if () in cut:
            break
    return []


def _without(
    node: Node, cut: set[KeyPath], old: KeyPath, new: KeyPath, origins: dict[KeyPath, KeyPath]
) -> Node:
    """`origins` gets the old key of each part by its new one, since a list's entries move up."""
    origins[new] = old
    if isinstance(node.value, list):
        kept = [(n, child) for n, child in enumerate(node.value) if (*old, n) not in cut]
        items = [_without(c, cut, (*old, n), (*new, at), origins) for at, (n, c) in enumerate(kept)]
        return Node(items, node.file, node.line)
    if not isinstance(node.value, dict):
        return node
    entries = {
        name: _without(child, cut, (*old, name), (*new, name), origins)
        for name, child in node.value.items()
        if (*old, name) not in cut
    }
    for key, value in _STAND_INS.items():
        if key[:-1] == old:
            entries.setdefault(key[-1], Node.of(value, node.file))
    return Node(entries, node.file, node.line)


def _nearest(key: KeyPath, origins: dict[KeyPath, KeyPath]) -> KeyPath:
    """What to cut: the part at fault, or the one that it is missing from."""
    return next(origins[key[:size]] for size in range(len(key), -1, -1) if key[:size] in origins)


def _origin(key: KeyPath, origins: dict[KeyPath, KeyPath]) -> KeyPath:
    known = _nearest(key, origins)
    return (*known, *key[len(known) :])


def _may_be_echo(key: KeyPath, cut: set[KeyPath]) -> bool:
    """Whether the cutting may have caused it, as a job has no furnace once that is cut out."""
    if not key:
        return True
    if key[-1] in ("due", "release", "tap_from"):
        return False
    own = key[:2] if key[1:] and isinstance(key[1], int) else key[:1]
    return any(
        part[: len(own)] == own
        or (key[0] == "lines" and part[0] in _WORK)
        or (key[0] in _WORK and part[0] in ("alloys", "heats"))
        or (
            key[0] in (*_WORK, "supplies") and part[0] in ("furnaces", "operators") and not part[2:]
        )
        for part in cut
    )
