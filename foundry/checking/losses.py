"""The energy that slow melting and holding cost."""

from collections.abc import Sequence

import numpy as np

from foundry.checking.audit import Loss, Run
from foundry.model.day import Day


def losses_of(day: Day, runs: Sequence[Run]) -> tuple[Loss, ...]:
    """Each step loses heat for as long as it outlasts the same gain at the furnace's max_kw."""
    rows = []  # run, 0 for melting or 1 for holding, from, to, kW lost
    for index, run in enumerate(runs):
        furnace = day.furnaces[run.furnace]
        if furnace.loss_kw:
            share = furnace.loss_kw / (furnace.max_kw - furnace.loss_kw)
            rows += [(index, 0, a, b, share * max(furnace.max_kw - kw, 0)) for a, b, kw in run.melt]
        if run.hold_s:
            rows.append((index, 1, run.melt_end_s, run.unload[0], furnace.hold_kw))
    totals = np.zeros((len(runs), 4))
    if rows:
        number, kind, from_s, to_s, kw = np.array(rows, float).T
        edges_s = day.interval_s * np.arange(len(day.rates.price_per_kwh) + 1)
        per_kw = np.concatenate([[0], np.cumsum(day.rates.price_per_kwh)]) * day.interval_s / 3600
        cost = kw * (np.interp(to_s, edges_s, per_kw) - np.interp(from_s, edges_s, per_kw))
        np.add.at(totals, (number.astype(int), kind.astype(int)), kw * (to_s - from_s) / 3600)
        np.add.at(totals, (number.astype(int), kind.astype(int) + 2), cost)
    return tuple(Loss(*row) for row in totals.tolist())
