"""At every instant a supply's furnaces keep within its `max_kw` and `max_melting`."""

from collections.abc import Sequence

import numpy as np

from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_KW, Findings, listed
from foundry.checking.rules.stays import Stay, crowded
from foundry.model.day import Supply


def check_supplies(found: Findings, runs: Sequence[Run]) -> None:
    for supply in found.day.supplies:
        fed = [run for run in runs if run.furnace in supply.furnaces]
        _check_power(found, supply, fed)
        if supply.max_melting is not None:
            _check_melts(found, supply, supply.max_melting, fed)


def _check_power(found: Findings, supply: Supply, fed: Sequence[Run]) -> None:
    steps = [step for run in fed for step in run.power(found.day) if step[0] < step[1]]
    steps += supply.drawn
    if not steps:
        return
    from_s, to_s, kw = np.array(steps, float).T
    # An overload that goes on past a replan is a fact until then, and a fault from then on.
    now_s = np.clip(found.past_s, from_s.min(), to_s.max())
    edges_s, place = np.unique(np.round([*from_s, *to_s, now_s], 2), return_inverse=True)
    load_kw = np.cumsum(np.bincount(place, np.concatenate([kw, -kw, [0]])))[:-1]
    over = load_kw > supply.max_kw + SLACK_KW * len(supply.furnaces)
    past = edges_s[1:] <= found.past_s
    for flags in (over & past, over & ~past):
        bounds = np.flatnonzero(np.diff(flags, prepend=False, append=False))
        for first, last in bounds.reshape(-1, 2):
            start_s, end_s, most_kw = edges_s[first], edges_s[last], load_kw[first:last].max()
            drawing = [run for run in fed if run.melt_start_s < end_s and start_s < run.unload[0]]
            if not drawing:
                continue  # the day before's jobs alone
            message = (
                f"supply {supply.id} gives up to {most_kw:.6g} kW to "
                f"{listed([run.id for run in drawing])} until {found.day.clock(end_s)}; "
                f"its max_kw is {supply.max_kw:g}"
            )
            latest = max(drawing, key=lambda run: run.melt_start_s)
            over_kw = most_kw - supply.max_kw
            found.add("supply", message, latest.id, float(start_s), float(over_kw), "kW", end_s)


def _check_melts(found: Findings, supply: Supply, most: int, fed: Sequence[Run]) -> None:
    melts = [Stay(r.melt_start_s, r.melt_end_s, r.id, r.id, r.melt_start_s + 1) for r in fed]
    for melt, at_s, others in crowded(melts, supply.melts, most):
        message = (
            f"melts for {{}} beside {listed([other.what for other in others])}; "
            f"the max_melting of supply {supply.id} is {most}"
        )
        by_s = min(stay.to_s for stay in (melt, *others)) - at_s
        found.excess("max-melting", message, melt.job, at_s, by_s, melt.fixed_s)
