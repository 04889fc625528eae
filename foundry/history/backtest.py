"""The real past, and the bills of its replays."""

from collections.abc import Sequence

import numpy as np

from foundry.billing.contract import Contract, Load
from foundry.billing.statement import bill_months
from foundry.history.chains import Chain, Variant, add_from, independent_runs, middle_row
from foundry.history.days import Mornings, PastDay, past_days
from foundry.history.energy import EnergyFit, fit_energy
from foundry.history.heats import Heat, LeftOut, whole_heats
from foundry.history.learning import mended
from foundry.history.meter import Meter
from foundry.history.replay import DRAWS, DayResult
from foundry.model.errors import Fault, InputError
from foundry.model.heat_log import LOAD_START, MELT_START, UNLOAD_END, HeatLog
from foundry.model.scenario import Scenario
from foundry.report.history.backtest_facts import Replayed
from foundry.report.history.page import Rows
from foundry.report.words import number


class Past:
    """The real heats and the real meter, and their replays."""

    def __init__(
        self, plant: Scenario, log: HeatLog, meter: Meter, contract: Contract, load: Load
    ) -> None:
        self.plant, self.meter, self.contract, self.load = plant, meter, contract, load
        heats, self.left_out, self.notes = whole_heats(log, plant)
        self.fit: EnergyFit = fit_energy([h for h in heats if not (h.wild or h.retimed)], plant)
        heats, self.mended, hopeless = mended(heats, self.fit)
        meter.without([draw for heat in heats for draw in heat.draws])
        self.heats, outside = _on_the_meter(heats, meter)
        self.left_out += [*hopeless, *outside]
        self.mended = [entry for entry in self.mended if entry[0] not in dict(outside)]
        self.base_kw = meter.without([draw for heat in self.heats for draw in heat.draws])
        self.chains: list[Chain] = []

    def lay_out(self, variants: Sequence[Variant]) -> list[Chain]:
        """A chain of days for each variant and billing period, which are then to be run."""
        days = past_days(self.heats, self.meter, 60 * max(each.shift_min for each in variants))
        self.mornings = Mornings(self.plant, self.meter, self.base_kw, days)
        runs = list(independent_runs(days, self.contract))
        self.chains = [
            Chain(self.mornings, self.contract, own, v) for v in variants for own in runs
        ]
        return self.chains

    def replayed(self, variant: Variant) -> Replayed:
        """Every replayed meter is the real one less the real heats, plus the played ones."""
        kw, step_s, contract = (
            np.tile(self.base_kw, (DRAWS, 1)),
            self.meter.interval_s,
            self.contract,
        )
        after_kwh, loss_costs, played = np.zeros(DRAWS), np.zeros(len(contract.runs)), []
        for chain in (chain for chain in self.chains if chain.variant == variant):
            for day, result in zip(chain.days, chain.results, strict=True):
                first = int(day.start_s - self.meter.edges_s[0]) // step_s
                add_from(kw, first, result.played_kw)
                after_kwh += result.played_kw[:, kw.shape[1] - first :].sum(axis=1) * contract.hours
                rows = slice(max(first, 0), first + (day.end_s - day.start_s) // step_s)
                month = sum(run.stop <= middle_row(contract, day) for run in contract.runs)
                price = contract.price_per_kwh[rows].mean()
                loss_costs[month] += price * self._unstated_loss_kwh(day, result)
                played.append((day, rows, result))
        bills = [bill_months(contract, self.load.with_kw(own_kw)) for own_kw in kw]
        costs = np.array([[(m.energy_cost, m.overrun_cost, m.peak_kw) for m in b] for b in bills])
        # Work that slips past the meter's end has still to be paid for.
        costs[:, -1, 0] += after_kwh * contract.price_per_kwh[-1]
        costs[:, :, 0] += loss_costs.clip(0)
        usual = 1 + np.argsort(costs[1:, :, :2].sum(axis=(1, 2)))[DRAWS // 2]
        days: Rows = [
            {
                "date": day.date,
                "heats": len(day.heats),
                "actual_peak_kw": float(self.load.kw[rows].max()),
                "mean_peak_kw": float(kw[1:, rows].max(axis=1).mean()),
                **result.about,
            }
            for day, rows, result in played
        ]
        loss_cost = float(loss_costs.clip(0).sum())
        return Replayed(variant.shift_min, costs[0], costs[1:], kw[usual].copy(), days, loss_cost)

    def _unstated_loss_kwh(self, day: PastDay, result: DayResult) -> float:
        """A plant file that states too small a loss would make slow melting look free."""
        return float(
            sum(
                max(self.fit.values["loss_kw", furnace.id] - furnace.loss_kw, 0)
                * (hours - sum(heat.melt_h for heat in day.heats if heat.furnace is furnace))
                for furnace, hours in zip(self.plant.furnaces, result.about["melt_h"], strict=True)
            )
        )

    def cautions(self, main: Replayed) -> list[str]:
        """What the figures leave out, or rest on."""
        found = [
            f"{furnace.id} is planned at {kw:,.0f} kW at most, as its heats show no more."
            for furnace in self.plant.furnaces
            if (kw := self.mornings.top_kw[furnace.id]) < furnace.max_kw
        ]
        if main.loss_cost > 0.0005 * main.mean_cost:
            found.append(
                "The log shows more heat loss than the plant's loss_kw, so the saving has been "
                f"cut by {number(main.loss_cost)} {self.plant.tariff.currency} for slower melts. "
                "For plans that know of it, backtest the plant file that `foundry learn` writes."
            )
        if not any(heat.row.times_s[MELT_START] for heat in self.heats):
            found.append(
                "The log does not say when the power was on, so the base load has the error of an "
                "even melt in it. That hides some of the saving."
            )
        first_s, last_s = self.heats[0].times_s[LOAD_START], self.heats[-1].times_s[UNLOAD_END]
        if (
            idle := (first_s - self.meter.edges_s[0] + self.meter.edges_s[-1] - last_s) / 86_400
        ) > 5:
            found.append(
                f"The meter has {idle:.0f} days before or after the log. They are billed as they "
                "were, peaks included."
            )
        return found


def _on_the_meter(heats: list[Heat], meter: Meter) -> tuple[list[Heat], list[LeftOut]]:
    inside = [meter.covers(heat.times_s[LOAD_START], heat.times_s[UNLOAD_END]) for heat in heats]
    if not any(inside):
        raise InputError(Fault("it covers no whole heat", "Export the log's days.", meter.name))
    pairs = list(zip(heats, inside, strict=True))
    return [h for h, ok in pairs if ok], [
        (h.row, "it is not on the meter") for h, ok in pairs if not ok
    ]
