"""Duplicate ids and unknown references.

These work on plain data, so that they are reported together with faults of form.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from foundry.model.errors import Fault, KeyPath, suggest
from foundry.model.fields import as_list

Entry = tuple[KeyPath, Mapping[str, Any]]


def reference_faults(data: Mapping[str, Any]) -> list[Fault]:
    furnaces, operators, jobs, actuals = (
        list(_entries(data, key)) for key in ("furnaces", "operators", "jobs", "actuals")
    )
    supplies, equipment, lines = (
        list(_entries(data, key)) for key in ("supplies", "equipment", "lines")
    )
    alloys, orders = _mapping(data.get("alloys")), list(_entries(data, "orders"))
    known = {
        "furnace": _ids(furnaces),
        "job": _ids(jobs),
        "alloy": set(alloys),
        "line": _ids(lines),
    }
    pins = [((*key, "pin"), _mapping(job.get("pin"))) for key, job in jobs]
    pins += [(("pins", name), _mapping(pin)) for name, pin in _mapping(data.get("pins")).items()]
    heats = [((*key, "heats"), _mapping(line.get("heats"))) for key, line in lines]
    heats.append((("heats",), _mapping(data.get("heats"))))
    controller = (("site", "controller"), _mapping(_mapping(data.get("site")).get("controller")))
    uses = [
        *_uses([*operators, *jobs, *supplies, *equipment, *heats], "furnaces", "furnace"),
        *_uses([*pins, *actuals], "furnace", "furnace"),
        *_uses([controller], "shed_order", "furnace"),
        *_uses(jobs, "after", "job"),
        *_uses([*jobs, *actuals, *orders], "line", "line"),
        # Without a table of alloys, an alloy is only a label.
        *(_uses([*furnaces, *jobs, *heats, *orders, *lines], "alloy", "alloy") if alloys else ()),
        *(
            (("alloys", name, "changeover_min", other), other, "alloy")
            for name, alloy in alloys.items()
            for other in _mapping(_mapping(alloy).get("changeover_min"))
        ),
    ]
    groups = (furnaces, operators, jobs, supplies, equipment, lines, orders)
    faults = [fault for group in groups for fault in _repeats(group, "id")]
    faults += [*_repeats(actuals, "job"), *_repeats(actuals, "line")]
    peaks = [key for key, actual in actuals if "peak_kw" in actual]
    faults += [Fault("there is a peak already", "Keep the later one.", key=k) for k in peaks[1:]]
    return faults + [
        Fault(f"there is no {kind} '{name}'", suggest(name, sorted(known[kind])), key=key)
        for key, name, kind in uses
        # Furnaces and jobs are required, so that their absence is a fault of its own.
        if name not in known[kind] and (known[kind] or (kind == "line" and not lines))
    ]


def _mapping(value: Any) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else {}


def _entries(data: Mapping[str, Any], key: str) -> Iterator[Entry]:
    if isinstance(items := data.get(key), list | tuple):
        yield from (((key, index), _mapping(item)) for index, item in enumerate(items))


def _ids(entries: list[Entry]) -> set[str]:
    return {entry["id"] for _, entry in entries if isinstance(entry.get("id"), str)}


def _uses(entries: list[Entry], field: str, kind: str) -> Iterator[tuple[KeyPath, str, str]]:
    for key, entry in entries:
        for name in as_list(entry.get(field)):
            if isinstance(name, str):
                yield (*key, field), name, kind


def _repeats(entries: list[Entry], field: str) -> Iterator[Fault]:
    seen: set[str] = set()
    for key, entry in entries:
        if isinstance(name := entry.get(field), str):
            if name in seen:
                yield Fault(f"'{name}' is used twice", "Rename or remove one.", key=(*key, field))
            seen.add(name)
