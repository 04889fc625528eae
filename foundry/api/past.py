"""What `review`, `learn` and `backtest` share: their heat log and their meter."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

from pydantic import ValidationError

from foundry.files.heats.log import read_log
from foundry.files.series import read_series, series_file
from foundry.files.tables.sources import Given
from foundry.history.meter import Meter
from foundry.model.clock import zone_named
from foundry.model.errors import Alert, Fault, InputError, suggest
from foundry.model.heat_log import HeatLog, HeatLogFile
from foundry.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

# A path, a pandas object or a list of them; or a dict with that as its `file`, and reading options.
Table: TypeAlias = "Given | Sequence[Given] | Mapping[str, Any]"
_OPTION = re.compile(  # as a flag, or as a log's key
    r"--(?!\w+-key)([a-z-]+) ([\w/+-]+)(?: \(as a key, [^)]*\))?|`(\w+): ([^`]+)`"
)


def split(table: Table) -> tuple[Any, dict[str, Any]]:
    if not isinstance(table, Mapping):
        return table, {}
    return table.get("file"), {key: value for key, value in table.items() if key != "file"}


def as_key(text: str, flag: str) -> str:
    """These commands read two files, so each file's options are given under one flag."""

    def spelt(found: re.Match[str]) -> str:
        key, value = (found[1] or found[3]).replace("-", "_"), found[2] or found[4]
        name, colon, meaning = value.strip("{}").rpartition(": ")
        return f"{flag} '{key}.{name}={meaning}'" if colon else f"{flag} {key}={value}"

    return _OPTION.sub(spelt, text)


@contextmanager
def under(flag: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults = (
            replace(f, remedy=as_key(f.remedy, flag), file=f.file or flag) for f in error.faults
        )
        raise InputError(*faults) from None


def log_of(heats: Table, plant: Scenario, one_day: bool = False) -> HeatLog:
    given, keys = split(heats)
    with under("--heats-key"):
        try:
            spec = HeatLogFile.model_validate({"file": "", **keys})
        except ValidationError as error:
            known, faults = sorted(HeatLogFile.model_fields.keys() - {"file"}), []
            for found in error.errors():
                key = str(found["loc"][0])
                unknown = Fault("unknown key", suggest(key, known), key=(key,))
                faults.append(Fault(found["msg"], key=(key,)) if key in known else unknown)
            raise InputError(*faults) from None
        log = read_log(given, spec, plant, one_day)
    return replace(log, notes=tuple(f"{log.name}: {as_key(n, '--heats-key')}" for n in log.notes))


def meter_of(meter: "Table | None", plant: Scenario) -> tuple[Meter | None, list[str]]:
    """With what was assumed."""
    if meter is None:
        return None, []
    (given, keys), zone = split(meter), plant.horizon.timezone
    with under("--meter-key"):
        samples, notes = read_series(given, series_file(keys), zone, "power")
    found = Meter.of(samples, zone_named(zone), 60 * plant.tariff.interval_min)
    return found, meter_notes(notes, f"{found.name}: ")


def meter_notes(notes: Sequence[str], head: str = "") -> list[str]:
    texts = ((note, head + as_key(note, "--meter-key")) for note in notes)
    return [Alert(text) if isinstance(note, Alert) else text for note, text in texts]


def frame(rows: Sequence[Any]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows)
