"""`foundry ensp` and `foundry ensp-generate`: the energy scheduling problem by itself."""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from foundry.cli.console import Exit, JsonFlag, print_json


class Method(StrEnum):
    AUTO = "auto"
    ENERGETIC = "energetic"
    ELASTIC = "elastic"


_METHOD_HELP = (
    "auto: energetic reasoning, then CP-SAT; complete. energetic, elastic: the paper's branching "
    "scheme under that propagator."
)


def ensp(
    file: Annotated[Path, typer.Argument(help="Instances, one JSON object a line.")],
    method: Annotated[Method, typer.Option(help=_METHOD_HELP)] = Method.AUTO,
    time_limit: Annotated[float, typer.Option(help="Seconds for each instance.")] = 60,
    json: JsonFlag = False,
) -> None:
    """Solve instances of the energy scheduling problem (EnSP)."""
    if not 0 < time_limit < math.inf:
        raise typer.BadParameter("give a number of seconds above 0.", param_hint="--time-limit")
    from foundry.research.ensp.reader import read_instances
    from foundry.research.ensp.solver import solve

    statuses = set()
    for instance in read_instances(file):
        result = solve(instance, method.value, time_limit)
        statuses.add(result.status)
        if json:
            print_json(result.to_dict())
        else:
            print(result, flush=True)
    if "feasible" not in statuses:
        raise typer.Exit(Exit.NOTHING_FOUND if "unknown" in statuses else Exit.REFUTED)


def ensp_generate(
    jobs: Annotated[int, typer.Option(min=1, max=1000, help="Jobs in each instance.")] = 20,
    count: Annotated[int, typer.Option(min=1, help="How many instances.")] = 1,
    capacity: Annotated[int, typer.Option(min=1, max=10**6, help="The power available.")] = 10,
    seed: Annotated[int, typer.Option(help="The same seed gives the same instances.")] = 0,
) -> None:
    """Print random EnSP instances, one JSON object a line."""
    from foundry.research.ensp.generator import generate

    for instance in generate(jobs, count, seed, capacity):
        print_json(instance.model_dump())
