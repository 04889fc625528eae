"""At every instant a supply's furnaces keep within its `max_kw` and `max_melting`."""

from collections.abc import Sequence

import numpy as np

from foundry.checking.audit import Run, Standing
from foundry.checking.rules.findings import SLACK_KW, Findings, listed
from foundry.checking.rules.stays import Stay, crowded
from foundry.model.day import Started, Supply


def check_supplies(
    found: Findings, runs: Sequence[Run], start_ups: Sequence[Started], standby: Sequence[Standing]
) -> None:
    for supply in found.day.supplies:
        fed = [run for run in runs if run.furnace in supply.furnaces]
        _check_power(found, supply, fed, [s for s in standby if s.furnace in supply.furnaces])
        if supply.max_melting is not None:
            melts = [
                Stay(r.melt_start_s, r.melt_end_s, r.id, r.id, r.melt_start_s + 1) for r in fed
            ]
            for started in (each for each in start_ups if each.furnace in supply.furnaces):
                name, start_s = _start_up_name(found, started.furnace), started.start_s
                melts.append(Stay(start_s, started.end_s, name, name, start_s + 1))
            _check_melts(found, supply, supply.max_melting, melts)


def _start_up_name(found: Findings, furnace: int) -> str:
    return f"the start-up of {found.day.furnaces[furnace].id}"


def _check_power(
    found: Findings, supply: Supply, fed: Sequence[Run], standby: Sequence[Standing]
) -> None:
    steps = [step for run in fed for step in run.power(found.day) if step[0] < step[1]]
    steps += [*supply.drawn, *((each.from_s, each.to_s, each.kw) for each in standby)]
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
            drawing = [
                run for run in fed if run.melt_start_s < end_s and start_s < run.held_until_s
            ]
            standing = {s.furnace for s in standby if s.from_s < end_s and start_s < s.to_s}
            names = [
                *(run.id for run in drawing),
                *(found.day.furnaces[f].id for f in sorted(standing)),
            ]
            if not names:
                continue  # the day before's jobs alone
            message = (
                f"supply {supply.id} gives up to {most_kw:.6g} kW to "
                f"{listed(names)} until {found.day.clock(end_s)}; "
                f"its max_kw is {supply.max_kw:g}"
            )
            latest = max(drawing, key=lambda run: run.melt_start_s, default=None)
            over_kw, job = most_kw - supply.max_kw, latest.id if latest else None
            found.add("supply", message, job, float(start_s), float(over_kw), "kW", end_s)


def _check_melts(found: Findings, supply: Supply, most: int, melts: Sequence[Stay]) -> None:
    for melt, at_s, others in crowded(melts, supply.melts, most):
        message = (
            f"melts for {{}} beside {listed([other.what for other in others])}; "
            f"the max_melting of supply {supply.id} is {most}"
        )
        by_s = min(stay.to_s for stay in (melt, *others)) - at_s
        found.excess("max-melting", message, melt.job, at_s, by_s, melt.fixed_s)
