"""A tariff from wherever a user may name one: a preset, a YAML file or a URDB rate."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path

import yaml

from foundry.files.includes import read_layers
from foundry.files.presets import presets
from foundry.files.scenario import tariff_of
from foundry.files.urdb.rate import import_urdb
from foundry.model.clock import zone_named
from foundry.model.errors import Fault, InputError, flag, suggest
from foundry.model.tariff import Tariff


def tariff_path(source: str | PathLike[str]) -> Path:
    """A file of that name comes before a preset."""
    path, name = Path(source), str(source).removeprefix("preset:")
    if path.is_file() or (name not in presets() and (path.suffix or len(path.parts) > 1)):
        return path
    if name not in presets():
        raise InputError(Fault("is neither a file nor a preset", suggest(name, presets()), name))
    return presets()[name]


def read_tariff(
    path: Path,
    zone: str,
    set: Mapping[str, object] | None = None,
    without: Collection[str] = (),
) -> Tariff:
    if not is_urdb(path):
        if without:
            raise InputError(Fault("applies only to a URDB rate", "Remove it.", flag("without")))
        return tariff_of(path, zone, set)
    tariff = import_urdb(path, without)
    return with_settings(tariff, zone, set)


def with_settings(tariff: Tariff, zone: str, set: Mapping[str, object] | None) -> Tariff:
    keys = tariff.model_dump(mode="json", exclude_unset=True)
    return tariff_of({"tariff": keys}, zone, set) if set else tariff


def zones_of(path: Path) -> tuple[str | None, str | None]:
    """The plant's zone if a scenario or the user's own tariff names it; or else a preset's."""
    if is_urdb(path):
        return None, None
    root = read_layers(path, [])
    for section in ("horizon", "tariff"):
        node = root.nearest((section, "timezone"))
        with suppress(ValueError):  # it is reported with the tariff's other faults
            name = zone_named(node.value if isinstance(node.value, str) else "").key
            return (None, name) if Path(node.file) in presets().values() else (name, None)
    return None, None


def is_urdb(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def tariff_yaml(tariff: Tariff) -> str:
    keys = tariff.model_dump(mode="json", exclude_unset=True)
    return yaml.safe_dump({"tariff": keys}, sort_keys=False, default_flow_style=None, width=100)
