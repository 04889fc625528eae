"""Faults of ours: a line for the planner, and a log for us."""

import tempfile
import traceback


def logged(fault: Exception) -> str:
    line = " ".join(repr(fault).split())[:300]
    message = f"A fault in foundry itself, not in your input: {line}. Nothing was changed."
    try:
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", prefix="foundry-", suffix=".log", delete=False
        ) as log:
            log.writelines(traceback.format_exception(fault))
    except OSError as error:
        return f"{message} No log could be written ({error.strerror})."
    return f"{message} Please report it with the log {log.name}"
