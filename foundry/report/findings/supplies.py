"""What each supply carries from instant to instant."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.model.day import Supply
from foundry.report.facts import PlanFacts
from foundry.report.findings.activities import end_of

_FULL = 0.999  # set-points are rounded, so a full supply is a little under its rating


@dataclass(frozen=True, eq=False)
class SupplyLoad:
    """Each power holds from one of `edges_s` to the next."""

    supply: Supply
    edges_s: Floats
    carried_kw: Floats  # of jobs from the day before
    furnace_kw: Floats  # by each of the supply's furnaces, holding included
    melting: Floats  # how many are melting

    @property
    def total_kw(self) -> Floats:
        total_kw: Floats = self.carried_kw + self.furnace_kw.sum(axis=0)
        return total_kw

    @property
    def peak_kw(self) -> float:
        return float(self.total_kw.max())

    @property
    def mean_kw(self) -> float:
        return float(np.average(self.total_kw, weights=np.diff(self.edges_s)))

    @property
    def rating_kw(self) -> float | None:
        return self.supply.max_kw if np.isfinite(self.supply.max_kw) else None

    @property
    def full(self) -> Flags:
        """Where it has no power to spare."""
        return self.total_kw >= self.supply.max_kw * _FULL

    @property
    def full_s(self) -> float:
        return float(np.diff(self.edges_s)[self.full].sum())


def supply_loads(facts: PlanFacts) -> list[SupplyLoad]:
    return [_load(facts, supply) for supply in facts.day.supplies]


def _load(facts: PlanFacts, supply: Supply) -> SupplyLoad:
    runs = [run for run in facts.audit.runs if run.furnace in supply.furnaces]
    melts = [*supply.melts, *((run.melt_start_s, run.melt_end_s) for run in runs)]
    melts += [(s.start_s, s.end_s) for s in facts.audit.start_ups if s.furnace in supply.furnaces]
    layers: list[list[tuple[float, float, float]]] = [
        [(from_s, to_s, 1.0) for from_s, to_s in melts],
        list(supply.drawn),
        *(list(_draws(facts, furnace)) for furnace in supply.furnaces),
    ]
    billed_s = (facts.day.start_s, end_of(facts))
    changes_s = [at_s for layer in layers for step in layer for at_s in step[:2]]
    edges_s = np.unique(np.clip([*billed_s, *changes_s], *billed_s)).astype(float)
    values = np.zeros((len(layers), len(edges_s) - 1))
    for row, layer in zip(values, layers, strict=True):
        for from_s, to_s, value in layer:
            first, last = np.searchsorted(edges_s, (from_s, to_s))
            row[first:last] += value
    return SupplyLoad(supply, edges_s, values[1], values[2:], melting=values[0])


def _draws(facts: PlanFacts, furnace: int) -> Iterator[tuple[float, float, float]]:
    for run in facts.audit.runs:
        if run.furnace == furnace:
            yield from run.power(facts.day)
    yield from (each[2:] for each in facts.audit.standby if each.furnace == furnace)
