"""Which jobs to replan together: those around an overrun, a late job or a dear interval."""

import numpy as np

from foundry.billing.bill import billed_kw
from foundry.model.charges import Flags
from foundry.model.day import Day
from foundry.model.series import Floats, Ints
from foundry.planning.draft import LOAD, Draft


def around_waste(
    day: Day, draft: Draft, ideal_kw: Floats | None, size: int, random: np.random.Generator
) -> Ints:
    """The jobs near an interval, drawn by how much more it costs than in the bound's load."""
    site_kw = draft.site_kw(day)
    ideal = site_kw.copy()
    if ideal_kw is not None:
        ideal[: len(ideal_kw)] = ideal_kw[: len(ideal)]
    prices = day.rates.price_per_kwh[: len(site_kw)] * day.interval_s / 3600
    waste = np.abs(site_kw - ideal) * np.abs(prices - np.median(prices))
    for charge in day.rates.charges:
        free_kw = np.maximum(ideal, charge.subscribed_kw)
        if charge.rule == "peak":
            free_kw[:] = charge.subscribed_kw + min(billed_kw(charge, ideal).values(), default=0)
        waste += (
            charge.price_per_kw * charge.covers[: len(ideal)] * np.maximum(site_kw - free_kw, 0)
        )
    if day.late_cost_per_min:
        at = np.minimum(draft.ends_s(day) // day.interval_s, len(waste) - 1).astype(int)
        np.add.at(waste, at, day.late_cost_per_min * draft.tardiness_s(day) / 60)
    return _nearest(day, draft, (_draw(waste, random) + 0.5) * day.interval_s, size)


def around_lateness(day: Day, draft: Draft, size: int, random: np.random.Generator) -> Ints:
    """The jobs near a late one, and mostly before it."""
    job = _draw(draft.tardiness_s(day) ** 2, random)
    ready_s = random.uniform(day.jobs[job].release_s, draft.times_s[job, LOAD] + 1)
    at_s = draft.times_s[job, LOAD] if random.random() < 0.5 else ready_s
    return np.union1d(_nearest(day, draft, at_s, size), [job])


def around_clashes(day: Day, draft: Draft, clashing: Flags) -> Ints:
    size = 3 * len(day.furnaces)
    near = [_nearest(day, draft, at_s, size) for at_s in draft.times_s[clashing, LOAD]]
    return np.unique(np.concatenate([np.flatnonzero(clashing), *near]))


def _draw(weights: Floats, random: np.random.Generator) -> int:
    weights = weights + 0.05 * weights.mean() + 1e-12
    return int(random.choice(len(weights), p=weights / weights.sum()))


def _nearest(day: Day, draft: Draft, at_s: float, size: int) -> Ints:
    middles_s = (draft.times_s[:, LOAD] + draft.ends_s(day)) / 2
    return np.sort(np.argsort(np.abs(middles_s - at_s), kind="stable")[:size])
