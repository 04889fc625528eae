"""What a file says of its own values: which are missing, and which were not measured."""

from collections.abc import Iterator
from typing import get_args

from foundry.files.curves.channels import Channel
from foundry.files.curves.reading import Reading
from foundry.files.layouts.table import Quality, picked
from foundry.files.tables.grid import text_of
from foundry.files.tables.headings import FLAG, says
from foundry.model.offsets import local_text

# Whole words only: each utility gives its own meaning to a letter such as E.
_WORDS: dict[Quality, str] = {
    "estimated": "estimate estimated substitute substituted interpolated ersatzwert geschatzt "
    "estime estimee estimada estimado stimato geschat",
    "provisional": "provisional preliminary vorlaufig vorlaufiger provisoire voorlopig",
    "forecast": "forecast projected prognose prognosewert",
    "missing": "missing fehlend fehlender fehlt manquant manquante ontbrekend",
}


def qualities_of(channel: Channel) -> list[Quality]:
    """For each of its rows, from the format or from a column of statuses; or empty."""
    found = channel.table.qualities
    flags = [c for c in channel.table.columns if not c.numeric and says(c.heading, FLAG)]
    if not found and len(flags) == 1:
        meanings = {cell: _meaning(text_of(cell)) for cell in set(flags[0].cells)}
        found = [meanings[cell] for cell in flags[0].cells] if any(meanings.values()) else []
    return picked(found, channel.rows)


def quality_notes(reading: Reading) -> Iterator[str]:
    for quality in get_args(Quality):
        if starts_s := {at_s for at_s, each in reading.unmeasured if each == quality}:
            first = local_text(min(starts_s), reading.zone)
            marked = f"The file marks {len(starts_s):,} values as {quality}, first at {first}"
            used = (
                "They count as no value" if quality == "missing" else "They are used all the same"
            )
            yield f"{marked}. {used}."


def _meaning(text: str) -> Quality:
    return next(
        (each for each, words in _WORDS.items() if says(text, frozenset(words.split()))), ""
    )
