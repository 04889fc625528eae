"""What every command shares: the two streams, and the exit codes."""

import json
import sys
from enum import IntEnum
from typing import Annotated

import typer

JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]


class Exit(IntEnum):
    DONE = 0
    REFUTED = 1  # an invalid schedule, or a request proven impossible
    BAD_INPUT = 2
    NOTHING_FOUND = 3
    FAULT = 70  # in the program itself
    INTERRUPTED = 130


def tell(message: object) -> None:
    """Progress, warnings and errors go to standard error, which keeps --json clean."""
    print(message, file=sys.stderr, flush=True)


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False), flush=True)
