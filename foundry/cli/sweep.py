"""`foundry sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from foundry.cli.assess import key_values
from foundry.cli.console import Exit, JsonFlag, print_json, tell
from foundry.cli.plan import MethodName, OutFlag, RobustFlag, SeedFlag
from foundry.cli.scenario import SetFlag

WorkersFlag = Annotated[
    int | None, typer.Option(metavar="N", help="Plans at once. Default and most: the cores.")
]
SchedulerFlag = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
]


def sweep(
    scenarios: Annotated[list[Path], typer.Argument(metavar="SCENARIO...", help="YAML files.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="Values, or a range such as 3000..4000:250."),
    ] = None,
    out: OutFlag = Path("out"),
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds for each case.")] = 30,
    method: MethodName = MethodName.AUTO,
    robust: RobustFlag = None,
    seed: SeedFlag = 0,
    set: SetFlag = None,
    workers: WorkersFlag = None,
    scheduler: SchedulerFlag = None,
    json: JsonFlag = False,
) -> None:
    """Plan every combination of scenarios and values. Run it again to resume."""
    from foundry.api import sweep as verb

    result = verb.sweep(
        scenarios,
        key_values(vary, "--vary", "tariff.subscribed_kw=3000,3500"),
        out,
        set=key_values(set, "--set", "site.limit_kw=5000"),
        method=method.value,
        time_limit_s=time_limit,
        seed=seed,
        robust=robust,
        workers=workers,
        scheduler=scheduler,
        progress=tell,
    )
    if json:
        print_json({"cases": result.table.records(), "reused": result.reused})
    else:
        print(f"{result}\n\nWritten to {out}: results.csv, report.html, cases/")
    if result.interrupted:
        tell("Interrupted: the cases that ended are saved. Run it again to resume.")
        raise typer.Exit(Exit.INTERRUPTED)
    if not result.table.planned:
        proven = all(row.figures["status"] == "impossible" for row in result.table.rows)
        raise typer.Exit(Exit.REFUTED if proven else Exit.NOTHING_FOUND)
