"""The `foundry` command. Each subcommand imports its heavy libraries only when it runs."""

import gc
import io
import os
import sys
import threading

import typer

from foundry.cli import assess, check, ensp, history, plan, rcpsp, scenario, serve, simulate, sweep
from foundry.cli.console import Exit, print_json, tell
from foundry.files.fault_log import logged
from foundry.model.errors import (
    FoundryError,
    ImpossibleError,
    InputError,
    NothingFoundError,
)
from foundry.processes import without_scipy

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


app.command()(scenario.init)
app.command()(plan.plan)
app.command()(check.check)
app.command()(plan.replan)
app.command()(simulate.simulate)
app.command()(serve.serve)
app.command()(assess.inspect)
app.command()(assess.assess)
app.command()(assess.tariff)
app.command()(sweep.sweep)
app.command()(history.review)
app.command()(history.learn)
app.command()(history.backtest)
app.command()(scenario.generate)
app.command()(history.generate_history)
app.command()(assess.generate_meter)
app.command()(scenario.schema)
app.command()(ensp.ensp)
app.command()(ensp.ensp_generate)
app.command()(rcpsp.rcpsp)

_ENDINGS = {
    InputError: (Exit.BAD_INPUT, "bad-input"),
    ImpossibleError: (Exit.REFUTED, "impossible"),
    NothingFoundError: (Exit.NOTHING_FOUND, "nothing-found"),
}


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show every job name
    gc.set_threshold(50_000)  # looking over the solver libraries' many objects takes 0.5 s
    sys.setswitchinterval(0.001)  # a lane that makes many short solves must not wait for the other
    if not {"review", "learn", "backtest"}.intersection(sys.argv[1:2]):
        without_scipy()
    code = _run()
    gc.freeze()  # as does looking again on the way out
    if any(thread.name.startswith("foundry") for thread in threading.enumerate()):
        # A solver was left behind, and Python would wait for it or crash under it.
        sys.stdout.flush()
        os._exit(code)
    sys.exit(code)


def _run() -> int:
    try:
        app(prog_name="foundry")
    except SystemExit as ending:
        return int(ending.code or 0)
    except FoundryError as error:
        code, status = _ENDINGS[type(error)]
        tell(error)
        if "--json" in sys.argv:
            print_json({"status": status, "errors": str(error).splitlines()})
        return code
    except Exception as fault:
        tell(line := logged(fault))
        if "--json" in sys.argv:
            print_json({"status": "fault", "errors": [line]})
        return Exit.FAULT
    return Exit.DONE
