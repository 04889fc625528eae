"""A workbook's cells as text and numbers."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

from foundry.files.text import tidied

Cell = str | float  # a float is a workbook's number, which has no decimal mark to doubt
PADDING = " \t\n\u202f\u200b\ufeff"
_MAX_UNPACKED_BYTES = 1_000_000_000
_ERROR = re.compile(rb'(<c [^>]*t=)"e"')
UNCALCULATED = "=formula never calculated"
_FORMULA = re.compile(
    rb'<c (r="\w+")(?: s="\d+"| t="n")*><f(?: [^<>]*)?(?:/>|>[^<]*</f>)'
    rb"(?:<v ?/>|<v>([^<]*)</v>)?</c>"
)


def with_errors_as_text(data: bytes) -> bytes:
    """Calamine reads #REF!, and a formula with no saved value, as an empty cell. Keep them seen."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        if sum(part.file_size for part in book.infolist()) > _MAX_UNPACKED_BYTES:
            raise zipfile.BadZipFile(f"it unpacks to over {_MAX_UNPACKED_BYTES:,} bytes")
        parts = {name: book.read(name) for name in book.namelist()}
    sheets = {name: xml for name, xml in parts.items() if "/worksheets/" in name}
    # Programs that cannot calculate save 0 for every formula, and ask Excel to do it on opening.
    unsaved: set[bytes | None] = {None, b""}
    if re.search(rb'fullCalcOnLoad="(1|true)"', parts.get("xl/workbook.xml", b"")):
        saved = {found[2] for xml in sheets.values() for found in _FORMULA.finditer(xml)}
        unsaved |= {b"0"} if saved <= {b"0", *unsaved} else set()

    def marked(formula: re.Match[bytes]) -> bytes:
        text = b'<c %s t="str"><v>%s</v></c>' % (formula[1], UNCALCULATED.encode())
        return text if formula[2] in unsaved else formula[0]

    shown = {
        name: _FORMULA.sub(marked, _ERROR.sub(rb'\1"str"', xml))
        for name, xml in sheets.items()
        if b'"e"' in xml or b"<f>" in xml or b"<f " in xml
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
    elif isinstance(value, date) and value.year <= 1900:  # 24:00 and later are kept as days
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = max(moment.replace(tzinfo=None) - datetime(1899, 12, 31), timedelta(days=1))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return tidied(str(value)).strip(PADDING)
