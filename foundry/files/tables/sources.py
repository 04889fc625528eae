"""Where a table comes from: a file, a file in an archive, or pandas."""

import glob
import gzip
import io
import sys
import zipfile
import zlib
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from foundry.files.text import read_bytes
from foundry.model.errors import Fault, InputError, of_file

if TYPE_CHECKING:
    import pandas as pd

MAX_TABLE_BYTES = 200_000_000
MAX_FILES = 4_000
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError)

Frame: TypeAlias = "pd.Series[Any] | pd.DataFrame"
Given: TypeAlias = "str | PathLike[str] | Frame"


@dataclass(frozen=True, eq=False)
class Source:
    path: Path  # for messages
    content: "bytes | Frame"


def is_frame(value: object) -> bool:
    """Without importing pandas, which takes longer than reading most files."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def sources_of(given: Any) -> list[Source]:
    """`given` is a path, a pattern such as 2025-*.csv, a Series or DataFrame, or a list of them."""
    if is_frame(given):
        return [Source(Path(f"the {type(given).__name__}"), given)]
    if isinstance(given, list | tuple) and given:
        sources: list[Source] = []
        for each in given:
            sources += sources_of(each)
            _check_size(sources[-1].path, len(sources), sum(len(s.content) for s in sources))
        return sources
    if not isinstance(given, str | PathLike):
        remedy = "Give a file's path, a list of paths, or a pandas Series or DataFrame."
        raise InputError(Fault(f"a table cannot be read from this {type(given).__name__}", remedy))
    path = Path(given)
    if "*" in path.name and (found := sorted(path.parent.glob(_pattern(path.name)))):
        return sources_of([each for each in found if "*" not in each.name])
    data = read_bytes(path, MAX_TABLE_BYTES)
    try:
        return _unpacked(path, data)
    except InputError:
        raise
    except ZIP_FAULTS as error:
        raise InputError(
            Fault(of_file(f"cannot be unpacked ({error})"), "Get it again.", str(path))
        ) from None


def _pattern(name: str) -> str:
    return "*".join(glob.escape(part) for part in name.replace("**", "*").split("*"))


def _unpacked(path: Path, data: bytes) -> list[Source]:
    if data.startswith(b"\x1f\x8b"):
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_TABLE_BYTES + 1)
        _check_size(path, 1, len(data))
    elif data.startswith(b"PK\x03\x04") and path.suffix.lower() == ".zip":
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [p for p in archive.infolist() if p.file_size and "__MACOSX" not in p.filename]
            _check_size(path, len(parts), sum(part.file_size for part in parts))
            if parts:
                return [Source(path / p.filename.lstrip("/"), archive.read(p)) for p in parts]
    return [Source(path, data)]


def _check_size(path: Path, files: int, size: int) -> None:
    if files > MAX_FILES or size > MAX_TABLE_BYTES:
        cause = of_file(
            f"is past the limit of {MAX_FILES:,} files or {MAX_TABLE_BYTES:,} bytes in all"
        )
        raise InputError(Fault(cause, "Give a shorter period.", str(path)))
