"""A workbook's cells as text and numbers."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

from foundry.files.text import tidied

PADDING = " \t\n\u202f\u200b\ufeff"
_MAX_UNPACKED_BYTES = 1_000_000_000
_ERROR = re.compile(rb'(<c [^>]*t=)"e"')
_UNCALCULATED = re.compile(rb'<c (r="\w+")(?: s="\d+"| t="n")*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def with_errors_as_text(data: bytes) -> bytes:
    """Calamine reads #REF!, and a formula with no saved value, as an empty cell. Keep them seen."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        if sum(part.file_size for part in book.infolist()) > _MAX_UNPACKED_BYTES:
            raise zipfile.BadZipFile(f"it unpacks to over {_MAX_UNPACKED_BYTES:,} bytes")
        parts = {name: book.read(name) for name in book.namelist()}
    shown = {
        name: _UNCALCULATED.sub(
            rb'<c \1 t="str"><v>=formula never calculated</v></c>', _ERROR.sub(rb'\1"str"', xml)
        )
        for name, xml in parts.items()
        if "/worksheets/" in name and (b'"e"' in xml or b"<f>" in xml)
    }
    if not shown:
        return data
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as book:
        for name, content in (parts | shown).items():
            book.writestr(name, content)
    return packed.getvalue()


def workbook_cell(value: object) -> str | float:
    """Dates and times become ISO text, to the nearest second."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif isinstance(value, date) and value.year <= 1900:  # 24:00 is kept as the first day
        value = timedelta(days=1)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return tidied(str(value)).strip(PADDING)
