"""What was typed and is in no version yet: a day's one draft, and the other screens' forms."""

import json
import re
from contextlib import suppress
from typing import Any

from foundry.files.atomic import write_files
from foundry.model.fields import Frozen
from foundry.web.requests import Draft
from foundry.web.store.folder import Folder
from foundry.web.store.versions import Versions, read_stored
from foundry.web.wording import refused

DRAFT = "draft.json"
_FORMS = "_forms"


class Replaced(Frozen):
    what: str  # what was done to it, as the button that undoes it says
    draft: Draft


class Kept(Frozen):
    """draft.json."""

    base: int = 0  # the version that the edits are made to
    revision: int = 0  # counts the changes, so that a tab which has missed one is told
    tab: str = ""  # the one that made the last
    draft: Draft = Draft()
    earlier: tuple[Replaced, ...] = ()


def read_draft(versions: Versions) -> Kept:
    path = versions.home / DRAFT
    return read_stored(Kept, path) if path.exists() else Kept(base=versions.latest)


def write_draft(versions: Versions, kept: Kept) -> Kept:
    write_files(versions.home, {DRAFT: kept.model_dump_json(exclude_defaults=True)})
    return kept


def read_form(folder: Folder, name: str) -> Any:
    with suppress(OSError, ValueError):
        return json.loads((folder.own / _FORMS / _file_of(name)).read_bytes())
    return None


def write_form(folder: Folder, name: str, typed: Any) -> None:
    write_files(folder.own / _FORMS, {_file_of(name): json.dumps(typed)})


def _file_of(name: str) -> str:
    if not 0 < len(name) <= 200:
        raise refused("There is no such form")
    return re.sub(r"[^A-Za-z0-9-]", lambda found: f"_{ord(found[0]):x}", name)[-200:] + ".json"
