"""Plan the past again, and set the result against the real bill."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from foundry.api.assess import assess
from foundry.api.past import Table, frame, log_of, meter_notes, split, under
from foundry.billing.sizing import size
from foundry.billing.statement import bill_months
from foundry.files.atomic import check_writable, write_files
from foundry.files.scenario import as_scenario
from foundry.history.backtest import Past
from foundry.history.chains import Variant
from foundry.history.meter import Meter
from foundry.history.running import run_chains
from foundry.model.errors import Alert, Fault, InputError
from foundry.model.scenario import Scenario
from foundry.report.assess.facts import AssessFacts
from foundry.report.draw.svg import Figure
from foundry.report.history.backtest import backtest_figures, backtest_files, backtest_text
from foundry.report.history.backtest_facts import BacktestFacts, Replayed
from foundry.report.history.page import with_notes
from foundry.sweeping.cases import Effort
from foundry.sweeping.runners import check_effort

if TYPE_CHECKING:
    import pandas as pd

_MOST_SHIFT_MIN = 240


@dataclass(frozen=True, repr=False)
class Backtest:
    """What planning would have saved. Printing it gives the saving, by month and by freedom."""

    facts: BacktestFacts
    reused: int  # days that an earlier run had saved

    @property
    def summary(self) -> dict[str, Any]:
        """The figures that `foundry backtest --json` prints."""
        return self.facts.summary | {"reused": self.reused}

    def months_frame(self) -> "pd.DataFrame":
        return frame(self.summary["months"])

    def freedom_frame(self) -> "pd.DataFrame":
        return frame(self.summary["freedom"])

    def days_frame(self) -> "pd.DataFrame":
        return frame(self.summary["days"])

    def figures(self) -> dict[str, Figure]:
        """`peaks`, `months` and `freedom`."""
        return backtest_figures(self.facts)

    def __repr__(self) -> str:
        return with_notes(backtest_text(self.facts), self.facts.notes)


def backtest(
    scenario: Scenario | str | PathLike[str],
    heats: Table,
    meter: Table,
    out: str | PathLike[str],
    *,
    shift_min: float = 30.0,
    compare_min: Sequence[float] | None = None,
    time_limit_s: float = 4.0,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Backtest:
    """Plan each logged day again, with every heat tapped within `shift_min` of when it was.

    `heats` and `meter` are as for `review`. The time limit is each day's. `compare_min` are other
    freedoms to try, each for half that time; by default half and twice `shift_min`. Every day is
    saved in `out` as it ends, so after Ctrl-C the same call goes on from there. Raises InputError.
    """
    folder, shifts_min = Path(out), _shifts_min(shift_min, compare_min)
    check_effort(Effort("auto", time_limit_s, seed), workers, scheduler)
    check_writable(folder)
    plant = as_scenario(scenario)
    log, actual = log_of(heats, plant), _real_bill(plant, meter)
    contract, load = actual.contract, actual.load
    measured = Meter(actual.meter, contract.zone, contract.edges_s, load.kw)
    past = Past(plant, log, measured, contract, load)
    limits_s = [float(time_limit_s), *[time_limit_s / 2] * len(shifts_min[1:])]
    pairs = [
        (Variant(*each), Variant(each[0], None)) for each in zip(shifts_min, limits_s, strict=True)
    ]
    variants = [variant for pair in pairs for variant in pair]
    lean = [Variant(shifts_min[0], time_limit_s / 2, True)] * bool(actual.sizing and pairs[1:])
    chains = past.lay_out(variants + lean)
    progress(f"Days: {len(past.mornings.days):,}, with {len(past.heats):,} heats.")
    reused = run_chains(chains, folder, seed, workers, scheduler, progress)
    replays = [(past.replayed(plans), past.replayed(alone)) for plans, alone in pairs]
    said = [Alert(note) if note in actual.alerts else note for note in actual.notes]
    facts = BacktestFacts(
        name=plant.name,
        log=log.name,
        actual=actual,
        planned=_assessed(actual, replays[0][0]),
        lean=_assessed(actual, past.replayed(lean[0])) if lean else None,
        replays=replays,
        heats=len(past.heats),
        mended=[row.left_out(what) for row, what in past.mended],
        left_out=[row.left_out(reason) for row, reason in past.left_out],
        cautions=past.cautions(replays[0][0]),
        notes=[*log.notes, *past.notes, *meter_notes(said)],
    )
    write_files(folder, backtest_files(facts))
    return Backtest(facts, reused)


def _assessed(actual: AssessFacts, replayed: Replayed) -> AssessFacts:
    contract, load = actual.contract, actual.load.with_kw(replayed.usual_kw)
    months, sizing = bill_months(contract, load), size(contract, load)
    return replace(actual, load=load, months=months, sizing=sizing)


def _shifts_min(shift_min: float, others_min: Sequence[float] | None) -> list[float]:
    if others_min is None:
        others_min = (shift_min / 2, min(2 * shift_min, _MOST_SHIFT_MIN)) if shift_min else (15, 30)
    for flag, values in (("--shift-min", [shift_min]), ("--compare-min", others_min)):
        if not all(math.isfinite(each) and 0 <= each <= _MOST_SHIFT_MIN for each in values):
            raise InputError(Fault(f"must be from 0 to {_MOST_SHIFT_MIN} minutes", file=flag))
    return list(dict.fromkeys(map(float, (shift_min, *others_min))))


def _real_bill(plant: Scenario, meter: Table) -> AssessFacts:
    """What the scenario's billing period has run up is of its own horizon, not of the past."""
    unopened = {"so_far_kw": 0.0, "peak_so_far_kw": None}
    charges = tuple(charge.model_copy(update=unopened) for charge in plant.tariff.overrun)
    tariff, (given, keys) = plant.tariff.model_copy(update={"overrun": charges}), split(meter)
    with under("--meter-key"):
        return assess(given, tariff, timezone=plant.horizon.timezone, **keys).facts
