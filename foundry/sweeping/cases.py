"""The cases of a sweep: each scenario with each combination of values."""

import hashlib
import math
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from importlib.metadata import version
from itertools import product
from pathlib import Path

from foundry.files.scenario import load_scenario
from foundry.model.errors import Fault, InputError, ReadingNote
from foundry.model.scenario import Scenario

MAX_CASES = 10_000
_NUMBER = r"\s*(-?\d+(?:\.\d+)?)\s*"
_RANGE = re.compile(rf"{_NUMBER}(?:\.\.|:){_NUMBER}:{_NUMBER}")
_CLOCK_TIME = re.compile(r"\s*[012]?\d:[0-5]\d:[0-5]\d\s*")


@dataclass(frozen=True)
class Effort:
    """How each case is planned."""

    method: str
    time_limit_s: float
    seed: int
    robust: bool | None = None


@dataclass(frozen=True)
class Case:
    name: str  # of its scenario's file
    values: dict[str, str]
    scenario: Scenario | None  # with its files read in; None if these values make it invalid
    error: str
    key: str  # changes with anything that could change the plan


def make_cases(
    paths: Sequence[Path],
    vary: Mapping[str, str | Iterable[object]],
    settings: Mapping[str, object],
    effort: Effort,
) -> tuple[list[Case], list[str]]:
    """The cases, and what was assumed in reading them. Raises InputError if none is valid."""
    values = {
        key: list(dict.fromkeys(expand(given) if isinstance(given, str) else map(str, given)))
        for key, given in vary.items()
    }
    count = len(paths) * math.prod(map(len, values.values()))
    if not 0 < count <= MAX_CASES:
        remedy = f"Give 1 to {MAX_CASES:,}: at least one scenario, and a value for each key."
        raise InputError(Fault(f"the sweep has {count:,} cases", remedy))
    stems = [path.stem for path in paths]
    cases: list[Case] = []
    faults: list[Fault] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ReadingNote)
        for path, combination in product(paths, product(*values.values())):
            name = path.stem if stems.count(path.stem) == 1 else str(path)
            chosen = dict(zip(values, combination, strict=True))
            try:
                scenario = load_scenario(path, {**settings, **chosen})
            except InputError as error:
                faults += error.faults
                cases.append(Case(name, chosen, None, str(error), ""))
            else:
                cases.append(Case(name, chosen, scenario, "", _key(scenario, effort)))
    if not any(case.scenario for case in cases):
        raise InputError(*list(dict.fromkeys(faults))[:20])
    return cases, list(dict.fromkeys(str(warning.message) for warning in caught))


def expand(text: str) -> list[str]:
    """The values of a list such as 2500,3000..4000:250. A range includes both its ends."""
    values: list[str] = []
    for item in _items(text):
        if not item:
            raise _refusal(f"'{text}' has an empty value")
        if (match := _RANGE.fullmatch(item)) and not _CLOCK_TIME.fullmatch(item):
            first, last, step = map(Decimal, match.groups())
            if not step or not 0 <= (last - first) / step < MAX_CASES:
                raise _refusal(
                    f"the step of '{item}' does not reach its end in {MAX_CASES:,} values"
                )
            values += [f"{first + n * step:f}" for n in range(int((last - first) / step) + 1)]
        elif re.fullmatch(rf"{_NUMBER}\.\.{_NUMBER}", item):
            raise _refusal(f"the range '{item}' has no step")
        else:
            values.append(item)
    return values


def _items(text: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    items, depth = [""], 0
    for token in re.findall(r""""[^"]*"|'[^']*'|.""", text):
        depth += (token in "[{") - (token in "]}")
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    return [item.strip() for item in items]


def _refusal(cause: str) -> InputError:
    return InputError(Fault(cause, "Write values as 3000,3500 or 3000..4000:250.", "--vary"))


def _key(scenario: Scenario, effort: Effort) -> str:
    text = f"{version('foundry-scheduler')} {effort} {scenario.model_dump_json()}"
    return hashlib.sha256(text.encode()).hexdigest()[:12]
