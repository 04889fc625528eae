"""Learnt figures as changes to a plant's file, to be accepted one by one."""

from collections.abc import Iterator
from typing import Any

from foundry.web.editing.plant import opened_plant, save_plant
from foundry.web.editing.scenario_keys import Keys
from foundry.web.store.folder import Folder
from foundry.web.wording import refused

Change = tuple[list[str], Any]  # the way to a key, through lists by id; and its value


def changes_of(kind: str, owner: str, old: Keys, new: Keys) -> list[Change]:
    """Where `new` has another figure of that kind, for that furnace or alloy if one is named."""

    def differences(was: Any, now: Any, way: list[str]) -> Iterator[Change]:
        if way[-1:] in ([kind], [f"{kind}_per_t"]):
            yield from [(way, now)] * (was != now and owner in ("", *way[1:2]))
            return
        before = _entries(was)
        for name, part in _entries(now).items():
            yield from differences(before.get(name), part, [*way, name])

    return list(differences(old, new, []))


def state_of(keys: Keys, changes: list[Change]) -> str:
    """`accepted`, `open`, or `elsewhere` if the plant's file has no place for them."""
    places = [
        (owner.get(way[-1]), own)
        for way, own in changes
        if (owner := _owner(keys, way)) is not None
    ]
    if changes and not places:
        return "elsewhere"
    return "accepted" if all(_same(*pair) for pair in places) else "open"


def accept(folder: Folder, source: str, changes: list[Change]) -> None:
    plant = opened_plant(folder, source)
    if state_of(plant["keys"], changes) == "elsewhere":
        raise refused(f"{source} has no place for that figure")
    for way, value in changes:
        if (owner := _owner(plant["keys"], way)) is not None:
            owner[way[-1]] = value
    save_plant(folder, source, plant["keys"], plant["digest"])


def _entries(part: Any) -> dict[str, Any]:
    if isinstance(part, list):
        return {str(each["id"]): each for each in part if isinstance(each, dict) and "id" in each}
    return part if isinstance(part, dict) else {}


def _owner(keys: Keys, way: list[str]) -> Keys | None:
    """None for a furnace that is gone, or for a job that an order book has."""
    part: Any = keys
    for name in way[:-1]:
        if isinstance(part, dict) and "file" not in part:
            part = part.setdefault(name, {})
        else:
            part = _entries(part).get(name) if isinstance(part, list) else None
    return part if isinstance(part, dict) else None


def _same(written: Any, value: Any) -> bool:
    """A file's values are text."""
    if isinstance(value, list):
        is_as_long = isinstance(written, list) and len(written) == len(value)
        return is_as_long and all(map(_same, written, value))
    if isinstance(value, dict):
        return isinstance(written, dict) and all(_same(written.get(k), v) for k, v in value.items())
    return str(written).removesuffix(".0") == str(value).removesuffix(".0")
