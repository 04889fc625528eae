"""Run a sweep, saving each case as it ends and skipping those already saved."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from foundry.billing.sizing import subscription_cost, subscriptions
from foundry.files.atomic import check_writable, write_files
from foundry.model.resolving.resolve import resolve
from foundry.report.draw.svg import Figure
from foundry.report.sweep.chart import sweep_chart
from foundry.report.sweep.outputs import sweep_files, sweep_text
from foundry.report.sweep.table import SweepRow, SweepTable
from foundry.sweeping.cases import Case, Effort, make_cases
from foundry.sweeping.runners import check_effort, run_locally, run_on_cluster

if TYPE_CHECKING:
    import pandas as pd

_RESULT = "result.json"
_SETTLED = ("optimal", "feasible", "impossible")  # a failure is tried again
_YEAR_S = 365 * 86_400


@dataclass(frozen=True, repr=False)
class Sweep:
    """Every case's figures. Printing it gives their table."""

    table: SweepTable
    reused: int  # cases that an earlier run had saved
    interrupted: bool

    def frame(self) -> "pd.DataFrame":
        """The columns of results.csv."""
        import pandas as pd

        return pd.DataFrame(self.table.records())

    def figure(self) -> Figure:
        return sweep_chart(self.table)

    def __repr__(self) -> str:
        return sweep_text(self.table)


def sweep(
    scenarios: str | PathLike[str] | Sequence[str | PathLike[str]],
    vary: Mapping[str, str | Iterable[object]],
    out: str | PathLike[str],
    *,
    set: Mapping[str, object] | None = None,
    method: str = "auto",
    time_limit_s: float = 30.0,
    seed: int = 0,
    robust: bool | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Sweep:
    """Plan each scenario file with each combination of `vary`, and write the results to `out`.

    A key's values are a list, or text such as "3000..4000:250". The time limit is each case's.
    Ctrl-C returns the cases that have ended. Raises InputError.
    """
    folder, effort = Path(out), Effort(method, float(time_limit_s), seed, robust)
    check_effort(effort, workers, scheduler)
    check_writable(folder)
    paths = [scenarios] if isinstance(scenarios, str | PathLike) else scenarios
    cases, notes = make_cases(list(dict.fromkeys(map(Path, paths))), vary, set or {}, effort)
    for note in notes:
        progress(f"Note: {note}")
    results = {case.key: saved for case in cases if (saved := _saved(folder, case))}
    reused = sum(case.key in results for case in cases)
    waiting = {c.key: c.scenario for c in cases if c.scenario and c.key not in results}
    progress(f"Cases: {len(cases)}, of which {reused} saved earlier and {len(waiting)} to plan.")
    labels = {case.key: " ".join([case.name, *case.values.values()]) for case in cases}
    interrupted = False
    if waiting:
        outcomes = (
            run_on_cluster(waiting, effort, scheduler)
            if scheduler
            else run_locally(waiting, effort, workers)
        )
        try:
            with closing(outcomes):
                for count, (key, outcome) in enumerate(outcomes, 1):
                    # The result goes last, as it marks the case as done.
                    files = {
                        **outcome.files,
                        _RESULT: json.dumps(outcome.summary, indent=1).encode(),
                    }
                    write_files(folder / "cases" / key, files)
                    results[key] = outcome.summary
                    progress(f"{count}/{len(waiting)} {labels[key]}: {outcome.summary['status']}")
        except KeyboardInterrupt:
            interrupted = True
    rows = tuple(_row(case, results.get(case.key)) for case in cases)
    table = SweepTable(tuple(vary), rows, _cautions(cases, vary))
    write_files(folder, sweep_files(table))
    return Sweep(table, reused, interrupted)


def _cautions(cases: list[Case], keys: Iterable[str]) -> tuple[str, ...]:
    """What would tilt a comparison of subscriptions."""
    tariffs = [case.scenario.tariff for case in cases if case.scenario]
    if not any(key.endswith("subscribed_kw") for key in keys):
        return ()
    if not any(map(subscriptions, tariffs)):
        return (
            "The subscription itself is free here, which favours a high one. "
            "Set tariff.subscription_price_per_kw_year.",
        )
    if any(charge.rule != "linear" for tariff in tariffs for charge in tariff.overrun):
        return (
            "Peak and root-sum-square charges run over a whole billing period, while the "
            "subscription is counted for the horizon alone, which favours a high one.",
        )
    return ()


def _saved(folder: Path, case: Case) -> dict[str, Any] | None:
    try:
        summary = json.loads((folder / "cases" / case.key / _RESULT).read_bytes())
    except (OSError, ValueError):
        return None
    return summary if isinstance(summary, dict) and summary.get("status") in _SETTLED else None


def _row(case: Case, summary: dict[str, Any] | None) -> SweepRow:
    if case.scenario is None:
        return SweepRow(case.name, case.values, {"status": "invalid", "error": case.error})
    if summary is None or "total_cost" not in summary:
        return SweepRow(case.name, case.values, summary or {"status": "not run"})
    day = resolve(case.scenario)
    years = (day.end_s - day.start_s) / _YEAR_S
    subscribed = round(subscription_cost(case.scenario.tariff, years), 2)
    cost = round(summary["total_cost"] + subscribed, 2)
    figures = summary | {"subscription_cost": subscribed, "cost_with_subscription": cost}
    if (mean_cost := summary.get("mean_total_cost")) is not None:
        figures["mean_cost_with_subscription"] = round(mean_cost + subscribed, 2)
    if (on_time := summary.get("on_time_probability")) is not None:
        figures["on_time_percent"] = 100 * on_time
        figures["missed_share"] = max(day.on_time_share - on_time, 0) * bool(summary.get("robust"))
        figures["like_day_cost"] = summary["mean_period_cost"] / day.like_days + subscribed
    return SweepRow(case.name, case.values, figures, f"cases/{case.key}")
