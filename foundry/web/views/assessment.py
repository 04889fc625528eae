"""Assess uploaded meter exports, and keep the outputs in the folder."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from foundry.files.atomic import write_files
from foundry.files.includes import read_layers
from foundry.files.tariffs import tariff_path
from foundry.model.errors import PageField, page_parts
from foundry.model.fields import as_list
from foundry.model.sources import SeriesFile
from foundry.web.editing.draft import table_options
from foundry.web.editing.scenario_keys import at
from foundry.web.requests import AssessRequest
from foundry.web.store.folder import ASSESSMENTS, Folder
from foundry.web.wording import for_the_page, html_for_the_page, noting, refused

_REPORT = "report.html"
_RUN_UP = "The peak that this tariff's file has run up so far is left out: the meter has its own."
_SETTINGS = ("subscribed_kw", "energy_price", "billing_day")


def assess_uploads(folder: Folder, request: AssessRequest) -> dict[str, Any]:
    from foundry.api.assess import Assessment, assess

    options = table_options(request.options)
    settings = {f"tariff.{key}": _number(options.pop(key)) for key in _SETTINGS if key in options}
    timezone, without = options.pop("timezone", None), options.pop("without", "")
    known = {field.alias or name for name, field in SeriesFile.model_fields.items()} - {"file"}
    if unknown := options.keys() - known:
        raise refused(f"'{min(unknown)}' is not an option for reading a meter's file")
    is_preset = request.tariff.startswith("preset:") and not {"/", "\\"} & set(request.tariff)
    tariff = tariff_path(request.tariff) if is_preset else folder.file(request.tariff)
    with noting():
        opened = _without_run_up(tariff)
        result = assess(
            [folder.kept(meter) for meter in request.meters],
            tariff,
            timezone=timezone,
            set={**settings, **opened},
            without=without.replace(",", " ").split(),
            **options,
        )
    name = hashlib.sha256(request.model_dump_json().encode()).hexdigest()[:16]
    facts = replace(result.facts, notes=tuple(map(for_the_page, result.facts.notes)))
    written = Assessment(facts).write(home := assessment_home(folder, name))
    write_files(home, {_REPORT: html_for_the_page((home / _REPORT).read_text("utf-8"))})
    # A note that names one of the page's fields asks for something.
    asks = [
        for_the_page(note)
        for note in result.facts.notes
        if any(isinstance(part, PageField) for part in page_parts(note))
    ]
    asks += [_RUN_UP] * bool(opened)
    return {"id": name, "files": [path.name for path in written], "asks": asks}


def _without_run_up(tariff: Path) -> dict[str, object]:
    """What a scenario says was run up so far is of its own day, and not of the meter's months."""
    if tariff.suffix.lower() == ".json":
        return {}
    charges = as_list(at(read_layers(tariff, []).plain(), ("tariff", "overrun")))
    return {
        f"tariff.overrun.{number}.{key}": nothing
        for number, charge in enumerate(charges)
        for key, nothing in (("so_far_kw", 0), ("peak_so_far_kw", None))
        if at(charge, (key,))
    }


def assessment_home(folder: Folder, name: str) -> Path:
    if not name.isalnum():
        raise refused("There is no such assessment")
    return folder.own / ASSESSMENTS / name


def _number(text: str) -> float:
    """As text it would be read as YAML, which could name a file."""
    try:
        return float(text)
    except ValueError:
        raise refused(f"'{text}' is not a number", "Write it like 4000 or 0.11.") from None
