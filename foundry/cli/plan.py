"""`foundry plan` and `foundry replan`."""

import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

import foundry
from foundry.cli.console import Exit, JsonFlag, print_json, tell
from foundry.cli.scenario import DateFlag, ScenarioFile, ScheduleFile, SetFlag, read_scenario
from foundry.files.atomic import check_writable
from foundry.pipeline.settings import Method

if TYPE_CHECKING:
    from foundry.api.plan import Plan

    class MethodName(StrEnum):
        AUTO = "auto"

else:  # typer takes its choices from an enum; a Literal needs a later release than we ask for
    MethodName = StrEnum("MethodName", {name.upper(): name for name in get_args(Method)})

OutFlag = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the outputs.")]
LimitFlag = Annotated[float, typer.Option(metavar="S", help="Seconds for the whole run.")]
SeedFlag = Annotated[int, typer.Option(metavar="N", help="Seeds the search.")]
GapFlag = Annotated[
    float, typer.Option(metavar="PERCENT", help="Stop once the bill is proven this near the best.")
]
ThreadsFlag = Annotated[int, typer.Option(metavar="N", help="Cores to search on.")]
RobustFlag = Annotated[
    bool | None,
    typer.Option(
        "--robust/--no-robust",
        help="Plan for days with slips. Default: if there is a controller or an on_time_percent.",
        show_default=False,
    ),
]
RoundsFlag = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Stop after N rounds. With --seed, this repeats a plan exactly."
    ),
]


def plan(
    scenario: ScenarioFile,
    out: OutFlag = Path("out"),
    time_limit: LimitFlag = 30,
    method: Annotated[
        MethodName,
        typer.Option(
            help="two-step uses the solvers alone; paper is the published loop; milp is exact, "
            "for small days."
        ),
    ] = MethodName.AUTO,
    after: Annotated[
        Path | None, typer.Option(metavar="SCHEDULE", help="Start from the day before's schedule.")
    ] = None,
    against: Annotated[
        Path | None,
        typer.Option(metavar="SCHEDULE", help="Measure the saving by the plant's own plan."),
    ] = None,
    robust: RobustFlag = None,
    seed: SeedFlag = 0,
    rounds: RoundsFlag = None,
    gap: GapFlag = 0.01,
    threads: ThreadsFlag = 2,
    date: DateFlag = None,
    set: SetFlag = None,
    json: JsonFlag = False,
) -> None:
    """Plan a day: the furnace schedule, its bill and its report."""
    options: dict[str, Any] = {
        "method": method.value,
        "after": after,
        "against": against,
        "robust": robust,
    }
    options |= {"seed": seed, "rounds": rounds, "gap_percent": gap, "threads": threads}
    _deliver(_run("plan", scenario, set, date, out, time_limit, options), out, json)


def replan(
    scenario: ScenarioFile,
    schedule: ScheduleFile,
    now: Annotated[str, typer.Option(metavar="TIME", help="A clock time or a date-time.")],
    out: OutFlag = Path("out"),
    time_limit: LimitFlag = 8,
    after: Annotated[
        Path | None, typer.Option(metavar="SCHEDULE", help="Carry the day before's schedule again.")
    ] = None,
    robust: RobustFlag = None,
    seed: SeedFlag = 0,
    rounds: RoundsFlag = None,
    gap: GapFlag = 0.01,
    threads: ThreadsFlag = 2,
    date: DateFlag = None,
    set: SetFlag = None,
    json: JsonFlag = False,
) -> None:
    """Plan the rest of the day, from the edited scenario and the schedule in force."""
    options: dict[str, Any] = {"schedule": schedule, "now": now, "after": after, "robust": robust}
    options |= {"seed": seed, "rounds": rounds, "gap_percent": gap, "threads": threads}
    _deliver(_run("replan", scenario, set, date, out, time_limit, options), out, json)


def _run(
    verb: str,
    scenario: Path,
    settings: list[str] | None,
    date: str | None,
    out: Path,
    limit_s: float,
    options: dict[str, Any],
) -> "Plan":
    """Reading the scenario and importing count against the time limit too."""
    began = time.monotonic()
    check_writable(out)
    loaded = read_scenario(scenario, settings, date)
    function: Callable[..., Plan] = getattr(foundry, verb)
    left_s = max(limit_s - (time.monotonic() - began), limit_s / 10)
    # A scheduler that ends the task gets the best schedule so far, as Ctrl-C does.
    with _progress() as progress, _handling(signal.default_int_handler, signal.SIGTERM):
        return function(loaded, time_limit_s=left_s, progress=progress, **options)


@contextmanager
def _handling(handler: Any, *numbers: signal.Signals) -> Iterator[None]:
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, own in before.items():
            signal.signal(number, own)


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """On a terminal, one line that keeps changing; in a log, a line for each piece of news."""
    began = time.monotonic()
    warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
    if not sys.stderr.isatty():
        yield lambda news: tell(f"{time.monotonic() - began:5.1f} s  {news}")
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True) as display:
        task = display.add_task("Planning. Ctrl-C keeps the best so far.")

        def show(news: str) -> None:
            if news.startswith("Best"):
                display.update(task, description=news)
            else:
                display.console.print(news, markup=False, highlight=False)

        yield show


def _deliver(result: "Plan", out: Path, json: bool) -> None:
    from foundry.report.plan.outputs import iterations_text

    with _handling(signal.SIG_IGN, signal.SIGINT, signal.SIGTERM):  # they would only lose the plan
        written = result.write(out)
    if json:
        for note in result.facts.notes:
            tell(f"Note: {note}")
        changes = result.facts.changes
        extra = {} if changes is None else {"changes": [vars(change) for change in changes]}
        print_json(result.summary.model_dump(exclude_none=True) | extra)
    else:
        print(result, end="\n\n")
        if result.facts.method != "auto":
            print(iterations_text(result.facts), end="\n\n")
        print(f"Written to {out}: {', '.join(path.name for path in written)}")
    if result.interrupted:
        tell("Interrupted: the best schedule so far was written.")
        raise typer.Exit(Exit.INTERRUPTED)
