"""Decode a user's text file."""

from pathlib import Path

from foundry.model.errors import Fault, InputError


def read_text(path: Path, max_bytes: int) -> str:
    try:
        if path.stat().st_size > max_bytes:
            raise InputError(Fault(f"is past the limit of {max_bytes:,} bytes", "", str(path)))
        return path.read_text("utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(Fault(f"cannot be read: {error}", "", str(path))) from None
