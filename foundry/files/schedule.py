"""Read schedule.json."""

import json
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from foundry.files.text import read_text
from foundry.files.validation import refusal, validated
from foundry.files.yaml_tree import Node, parse_yaml
from foundry.model.errors import Fault, InputError
from foundry.model.schedule import Schedule

MAX_SCHEDULE_BYTES = 50_000_000


def load_schedule(path: str | PathLike[str]) -> Schedule:
    """Raises InputError if the file is no schedule; whether it is a valid one is for `check`."""
    file, text = str(path), read_text(Path(path), MAX_SCHEDULE_BYTES)

    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entries := dict(pairs)) < len(pairs):
            faults.append(Fault("a key is given twice in one object", "Keep one of them.", file))
        return entries

    faults: list[Fault] = []
    try:
        data = Node.of(json.loads(text, object_pairs_hook=once_each), file)
    except json.JSONDecodeError as error:
        remedy = "Give a schedule.json, and check its commas, quotes and brackets."
        raise InputError(
            Fault(f"not valid JSON: {error.msg}", remedy, file, error.lineno)
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            Fault("is nested too deeply, or holds too long a number", "", file)
        ) from None
    if (schedule := validated(Schedule, data, faults)) and not faults:
        return schedule
    located: list[Fault] = []
    with suppress(InputError):  # JSON is YAML too, and that reader knows the lines
        validated(Schedule, parse_yaml(text, file, located), located)
    raise refusal(located or faults)


def as_schedule(source: Schedule | str | PathLike[str]) -> Schedule:
    return source if isinstance(source, Schedule) else load_schedule(source)
