"""Faults of ours: a line for the user, and a log for us."""

import sys
import tempfile
import traceback

from foundry.model.errors import InternalError

_NOT_LOADED = ("DLL load failed", "or one of its dependencies")  # as Windows says it


def logged(fault: Exception) -> str:
    if isinstance(fault, ImportError | OSError) and any(s in str(fault) for s in _NOT_LOADED):
        return (
            f"A solver's library cannot be loaded ({fault}). Install the latest Microsoft Visual "
            "C++ Redistributable for x64, which it needs, and start foundry again."
        )
    text = str(fault) if isinstance(fault, InternalError) else repr(fault)
    cause = " ".join(text.split())[:300].rstrip(".")
    line = f"A fault in foundry itself, not in your input: {cause}."
    try:
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", prefix="foundry-", suffix=".log", delete=False
        ) as log:
            print(" ".join(sys.argv), *traceback.format_exception(fault), sep="\n", file=log)
    except OSError as error:
        return f"{line} No log could be written ({error.strerror})."
    return f"{line} Please report it with the log {log.name}"
