"""`foundry rcpsp`: the shortest schedule of a project or a shop."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from foundry.cli.console import Exit, JsonFlag, print_json, tell
from foundry.research.rcpsp.settings import Conflicts, Energetic, Format, Method, Settings

if TYPE_CHECKING:
    from foundry.research.rcpsp.solve import Result

_ENDINGS = {
    "time-limit": "the time limit was reached",
    "memory-limit": "the search outgrew its memory",
    "interrupt": "interrupted",
}


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise typer.BadParameter("give a finite number")
    return value


def rcpsp(
    file: Annotated[Path, typer.Argument(help="A PSPLIB, Pack, open-shop or job-shop file.")],
    method: Annotated[Method, Option(help="Conflict learning, or minimal critical sets.")] = (
        Settings.method
    ),
    time_limit: Annotated[
        float, Option(min=0, callback=_finite, metavar="S", help="Seconds an instance.")
    ] = Settings.time_limit_s,
    layout: Annotated[Format, Option("--format", help="The file's layout.")] = Format.AUTO,
    instance: Annotated[
        str | None, Option(metavar="NAME", help="Solve only this instance of a Pack file.")
    ] = None,
    copies: Annotated[
        int, Option(min=1, help="Multiply the jobs and capacities: 2 makes ft06 into ft06x2.")
    ] = 1,
    time_tabling: Annotated[bool, Option(help="Keep jobs off the peaks of fixed parts.")] = True,
    edge_finding: Annotated[
        bool | None,
        Option(
            "--edge-finding/--no-edge-finding",
            help="Weigh the jobs wholly inside an interval.  [default: on for mcs only]",
        ),
    ] = None,
    energetic: Annotated[Energetic, Option(help="Energetic reasoning.")] = Settings.energetic,
    alpha: Annotated[
        float, Option(min=0, callback=_finite, help="Threshold of --energetic restricted.")
    ] = Settings.alpha,
    pairs: Annotated[bool, Option(help="Order the pairs of jobs that cannot overlap.")] = True,
    symmetry: Annotated[bool, Option(help="Run identical chains of jobs in order.")] = True,
    heuristic: Annotated[bool, Option(help="Also improve schedules by local search.")] = True,
    conflicts: Annotated[Conflicts, Option(help="learning: what a dead end yields.")] = (
        Settings.conflicts
    ),
    explanation: Annotated[
        int, Option(min=1, max=3, help="learning: 1 all jobs, 2 enough jobs, 3 the fewest.")
    ] = Settings.explanation,
    shaving: Annotated[bool, Option(help="mcs: self-adapting shaving.")] = True,
    seed: Annotated[int, Option(min=0, help="Of the local search.")] = Settings.seed,
    json: JsonFlag = False,
) -> None:
    """Find the shortest schedule of a PSPLIB, Pack or shop instance."""
    from foundry.research.rcpsp.readers import read_instances
    from foundry.research.rcpsp.solve import solve

    settings = Settings(
        method=method,
        time_limit_s=time_limit,
        seed=seed,
        time_tabling=time_tabling,
        edge_finding=edge_finding,
        energetic=energetic,
        alpha=alpha,
        pairs=pairs,
        symmetry=symmetry,
        heuristic=heuristic,
        conflicts=conflicts,
        explanation=explanation,
        shaving=shaving,
    )
    _warn_of_idle_flags(settings)
    for each in read_instances(file, layout, copies, instance):
        result = solve(each, settings, on_compile=_say_compiling)
        if json:
            print_json({"instance": each.name, "status": result.status, **vars(result)})
        else:
            print(_in_words(each.name, result), flush=True)
        if result.ended_by == "interrupt":
            raise typer.Exit(Exit.INTERRUPTED)


def _warn_of_idle_flags(settings: Settings) -> None:
    learning = settings.method == Method.LEARNING
    for flag, applies, condition in (
        ("alpha", settings.energetic == Energetic.RESTRICTED, "--energetic restricted"),
        ("conflicts", learning, "--method learning"),
        ("explanation", learning, "--method learning"),
        ("shaving", not learning, "--method mcs"),
    ):
        if not applies and getattr(settings, flag) != getattr(Settings, flag):
            tell(f"Warning: the choice of --{flag} has no effect without {condition}.")


def _say_compiling() -> None:
    tell("Compiling, on first use only: about half a minute, before the time limit starts.")


def _in_words(name: str, result: "Result") -> str:
    verdict = "proven optimal"
    if result.status != "optimal":
        verdict = f"none is below {result.lower_bound}; {_ENDINGS[result.ended_by]}"
    return (
        f"{name}: makespan {result.makespan}, {verdict} "
        f"({result.nodes:,} nodes, {result.seconds:.2f} s)\n"
        f"starts: {' '.join(map(str, result.starts))}"
    )
