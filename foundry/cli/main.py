"""The `foundry` command. Each subcommand imports its heavy libraries only when it runs."""

import io
import sys

import typer

from foundry.cli.console import Exit, print_json, tell
from foundry.model.errors import FoundryError, ImpossibleError, InputError, NothingFoundError

app = typer.Typer(
    help="Furnace schedules and power overrun costs for foundries.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _options() -> None:
    pass


_ENDINGS = {
    InputError: (Exit.BAD_INPUT, "bad-input"),
    ImpossibleError: (Exit.REFUTED, "impossible"),
    NothingFoundError: (Exit.NOTHING_FOUND, "nothing-found"),
}


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show every job name
    try:
        app(prog_name="foundry")
    except FoundryError as error:
        code, status = _ENDINGS[type(error)]
        tell(error)
        if "--json" in sys.argv:
            print_json({"status": status, "errors": str(error).splitlines()})
        sys.exit(code)
