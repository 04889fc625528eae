"""A day's one draft through its life: edited, undone, carried onto a later version, planned."""

import threading
from contextlib import suppress

from foundry.model.errors import FoundryError
from foundry.web.editing.draft import TABLES, drafted
from foundry.web.requests import Draft, Row, Saving
from foundry.web.store.drafts import Kept, Replaced, read_draft, write_draft
from foundry.web.store.versions import StaleError, Versions
from foundry.web.wording import refused

_MOST_UNDONE = 10
_lock = threading.RLock()
_EDITED_ELSEWHERE = (
    "The jobs or prices were edited meanwhile, in another tab or by someone else. "
    "Look at them as they are now, then try again."
)


def kept_draft(versions: Versions) -> Kept:
    """As edits to the latest version, whichever they were made to."""
    with _lock:
        kept, latest = read_draft(versions), versions.latest
        if kept.base == latest:
            return kept
        earlier = tuple(
            Replaced(what=each.what, draft=_carried(versions, each.draft, kept.base))
            for each in kept.earlier
        )
        draft = _carried(versions, kept.draft, kept.base)
        return _next(versions, kept, draft, earlier)


def save(versions: Versions, saving: Saving) -> Kept:
    with _lock:
        kept = read_draft(versions)
        if kept.tab == saving.tab and kept.revision >= saving.revision:
            return kept  # overtaken on its way by a later one
        # A version that was accepted while a key was pressed is no edit by someone else.
        is_carried = not kept.tab and kept.base > saving.base and kept.revision == saving.seen + 1
        if kept.tab != saving.tab and kept.revision != saving.seen and not is_carried:
            raise StaleError(_EDITED_ELSEWHERE)
        earlier = kept.earlier
        if saving.undo_as and kept.draft != saving.draft:
            earlier = (*earlier, Replaced(what=saving.undo_as, draft=kept.draft))[-_MOST_UNDONE:]
        revision = max(saving.revision, kept.revision + 1)
        own = {"base": saving.base, "tab": saving.tab, "draft": saving.draft, "earlier": earlier}
        return write_draft(versions, kept.model_copy(update=own | {"revision": revision}))


def undo(versions: Versions, revision: int) -> Kept:
    with _lock:
        if not (kept := _as_seen(versions, revision)).earlier:
            raise refused("There is no edit to undo")
        return _next(versions, kept, kept.earlier[-1].draft, kept.earlier[:-1])


def to_plan(versions: Versions, revision: int) -> Draft:
    """What the page that asks is showing, or else nothing is planned."""
    if (draft := _as_seen(versions, revision).draft).cells:
        remedy = "Press “Read it again” in Jobs and prices."
        raise refused("The corrections in the order book are not read yet", remedy)
    return draft


def forget_if_planned(versions: Versions, planned: Draft | None) -> None:
    """Once a version has these edits. Any that were made since stay."""
    with _lock:
        if (kept := read_draft(versions)).revision and kept.draft == planned:
            _next(versions, kept, Draft(), ())


def _as_seen(versions: Versions, revision: int) -> Kept:
    if (kept := kept_draft(versions)).revision != revision:
        raise StaleError(_EDITED_ELSEWHERE)
    return kept


def _next(versions: Versions, kept: Kept, draft: Draft, earlier: tuple[Replaced, ...]) -> Kept:
    following = Kept(base=versions.latest, revision=kept.revision + 1, draft=draft, earlier=earlier)
    return write_draft(versions, following)


def _carried(versions: Versions, draft: Draft, base: int) -> Draft:
    """With the rows that later versions have added, dropped or changed."""
    if all(getattr(draft, table) is None for table in TABLES):
        return draft
    untyped = draft.model_copy(update=dict.fromkeys(TABLES))
    with suppress(FoundryError):  # with no version to compare, the table stays as it was typed
        old, new = (drafted(versions, number, untyped) for number in (base, versions.latest))
        for table, key in TABLES.items():
            if (typed := getattr(draft, table)) is not None:
                rows = merged_rows(old.table(key), typed, new.table(key))
                draft = draft.model_copy(update={table: rows})
    return draft


def merged_rows(old: list[Row], typed: tuple[Row, ...], new: list[Row]) -> tuple[Row, ...]:
    """Both sets of changes to `old`. Where they meet in one cell, what was typed holds."""
    before, after = ({str(row.get("id")): row for row in rows} for rows in (old, new))
    rows = []
    for row in typed:
        name = str(row.get("id"))
        if name not in before:
            rows.append(row)
        elif name in after:
            was = before[name]
            edits = {key: row.get(key, "") for key in was | row if row.get(key) != was.get(key)}
            rows.append(after[name] | edits)
    known = {*before, *(str(row.get("id")) for row in typed)}
    for index, row in enumerate(new):  # at its own place, since a line takes its jobs in order
        if str(row.get("id")) not in known:
            rows.insert(index, row)
    return tuple(rows)
