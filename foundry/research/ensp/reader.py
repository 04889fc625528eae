"""Read EnSP instances: JSON objects, usually one to a line."""

import json
import re
from pathlib import Path

from pydantic import ValidationError

from foundry.files.text import read_text
from foundry.model.errors import Fault, InputError
from foundry.research.ensp.instance import Instance

MOST_CELLS = 2_000_000  # periods in all the jobs' windows together
_MOST_BYTES = 50_000_000
_MOST_FAULTS = 20
_FORM = "An instance has capacity and jobs; a job has energy, p_min, p_max, release and deadline."
_NOT_BLANK = re.compile(r"\S")


def read_instances(path: Path) -> list[Instance]:
    """Raises InputError. An instance without a name is named after its line."""
    text = read_text(path, _MOST_BYTES)
    instances: list[Instance] = []
    faults: list[Fault] = []
    position, line, counted = 0, 1, 0
    while found := _NOT_BLANK.search(text, position):
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        try:
            value, position = json.JSONDecoder().raw_decode(text, found.start())
        except (ValueError, RecursionError) as error:
            cause = f"this is not JSON ({getattr(error, 'msg', 'too large a value')})"
            faults.append(Fault(cause, "Write one JSON object a line.", str(path), line))
            break
        try:
            instance = Instance.model_validate(value)
        except ValidationError as error:
            faults += _faults(error, str(path), line)
            continue
        cells = sum(max(job.deadline - job.release, 0) for job in instance.jobs)
        if cells > MOST_CELLS:
            cause = f"the windows hold {cells:,} periods, and the limit is {MOST_CELLS:,}"
            faults.append(Fault(cause, "Use longer periods.", str(path), line))
        name = instance.instance or f"{path.stem}-{line}"
        instances.append(instance.model_copy(update={"instance": name}))
    if not instances and not faults:
        faults.append(Fault("there is no instance in it", _FORM, str(path)))
    if faults:
        raise InputError(*faults[:_MOST_FAULTS])
    return instances


def _faults(error: ValidationError, file: str, line: int) -> list[Fault]:
    faults = []
    for detail in error.errors():
        cause, remedy = detail["msg"].removeprefix("Value error, "), "Correct it."
        if detail["type"] == "int_type":
            cause = f"{json.dumps(detail['input'])[:40]} is not a whole number"
            remedy = "Periods and powers are whole: rescale the instance."
        elif detail["type"] == "extra_forbidden":
            cause, remedy = "unknown key", _FORM
        elif detail["type"] == "missing":
            cause, remedy = "is missing", _FORM
        elif detail["type"] in ("model_type", "tuple_type"):
            cause, remedy = "has the wrong form", _FORM
        faults.append(Fault(cause, remedy, file, line, detail["loc"]))
    return faults
