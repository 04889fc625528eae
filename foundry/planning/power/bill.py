"""The bill as a linear objective, for step 2, the full model and the bound alike.

`root-sum-square` is convex: bounds and MILPs approach it from below by tangents, and the descent
from above by chords around the present load.
"""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.billing.bill import billed_kw
from foundry.model.charges import GridCharge, Rates
from foundry.planning.power.program import Program, Term, total

_LARGE_ROOT_KW = 30.0
# Around an excess, in shares of the largest one.
_CHORD_ENDS = (-0.5, -0.2, -0.06, -0.015, 0, 0.015, 0.06, 0.2, 0.5, 1)


def add_bill(
    program: Program,
    rates: Rates,
    fixed_kw: Floats,
    chosen: Mapping[int, Term],
    sure: int,
    near_kw: Floats | None = None,
) -> Term:
    """The bill when the site draws `chosen[u]` in some intervals and `fixed_kw` in the others.

    Only the first `sure` intervals are billed in every schedule. With `near_kw`, the result need
    only be right near that load, and may be above the bill elsewhere.
    """
    hours = rates.interval_s / 3600
    is_fixed = np.ones(len(fixed_kw), bool)
    is_fixed[list(chosen)] = False
    prices = rates.price_per_kwh[: len(fixed_kw)] * hours
    costs = [float(prices[is_fixed] @ fixed_kw[is_fixed])]
    costs += [float(prices[interval]) * kw for interval, kw in chosen.items()]
    load = _Load(fixed_kw, is_fixed, chosen, near_kw)
    for charge in rates.charges:
        if charge.price_per_kw:
            costs += [charge.price_per_kw * kw for kw in _increases_kw(program, charge, load, sure)]
    return total(costs)


class _Load(NamedTuple):
    fixed_kw: Floats
    is_fixed: Flags
    chosen: Mapping[int, Term]
    near_kw: Floats | None

    def near_excess_kw(self, intervals: Flags, subscribed_kw: float) -> list[float]:
        if (near_kw := self.near_kw) is None:
            return []
        inside = (interval for interval in self.chosen if intervals[interval])
        return [
            max(float(near_kw[u]) - subscribed_kw, 0) if u < len(near_kw) else 0 for u in inside
        ]

    def within(self, intervals: Flags) -> tuple[Floats, list[Term]]:
        inside = intervals[: len(self.fixed_kw)]
        chosen = [kw for interval, kw in self.chosen.items() if inside[interval]]
        return self.fixed_kw[inside & self.is_fixed], chosen


def _increases_kw(program: Program, charge: GridCharge, load: _Load, sure: int) -> list[Term]:
    """For each billing period, the billed kW beyond what was already run up."""
    increases = []
    subscribed_kw = charge.subscribed_kw
    for period, already_kw in billed_kw(charge, np.zeros(len(load.fixed_kw))).items():
        inside = charge.covers & (charge.period == period)
        fixed_kw, chosen = load.within(inside)
        fixed_excess_kw = np.maximum(fixed_kw - subscribed_kw, 0)
        if charge.rule == "peak":
            billed = program.variable(float(fixed_excess_kw.max(initial=already_kw)))
            for kw in chosen:
                program.at_most(kw - subscribed_kw, billed)
            if inside[:sure].any():
                _add_ratchet(program, charge, load, period, billed)
        else:
            excesses = [program.variable() for _ in chosen]
            for kw, excess in zip(chosen, excesses, strict=True):
                program.at_most(kw - subscribed_kw, excess)
            if charge.rule == "linear":
                billed = total(excesses) + float(already_kw + fixed_excess_kw.sum())
            else:
                known_kw = math.hypot(already_kw, *fixed_excess_kw)
                near_kw = load.near_excess_kw(inside, subscribed_kw)
                if near_kw and math.hypot(known_kw, *near_kw) > _LARGE_ROOT_KW:
                    billed = _norm_from_above(program, excesses, known_kw, near_kw)
                else:
                    billed = _norm(program, excesses, known_kw)
        increases.append(billed - already_kw)
    return increases


def _add_ratchet(
    program: Program, charge: GridCharge, load: _Load, period: int, billed: Term
) -> None:
    if ratchet := charge.ratchet:
        before = (charge.period < period) & (charge.period >= period - ratchet.months)
        fixed_kw, chosen = load.within(charge.watches & before)
        for kw in (float(fixed_kw.max(initial=0)), *chosen):
            program.at_most(ratchet.share * kw - charge.subscribed_kw, billed)


def _norm_from_above(
    program: Program, excesses: list[Term], known_kw: float, near_kw: list[float]
) -> Term:
    """For any r, the root is at most r/2 + sum of e²/(2·r), and equal where r is the root.

    Chords of each e² need no rows but one, and no rounds of cuts.
    """
    root_kw, reach_kw = math.hypot(known_kw, *near_kw), max(*near_kw, _LARGE_ROOT_KW)
    terms = [root_kw / 2 + known_kw**2 / (2 * root_kw)]
    for excess, at_kw in zip(excesses, near_kw, strict=True):
        edges_kw = sorted({0.0, *(max(at_kw + share * reach_kw, 0) for share in _CHORD_ENDS)})
        parts = [program.variable(0, high - low) for low, high in pairwise([*edges_kw, math.inf])]
        program.equal(excess, total(parts))
        slopes = [(low + high) / (2 * root_kw) for low, high in pairwise(edges_kw)]
        slopes.append(max(1.0, slopes[-1]))
        terms += [slope * part for slope, part in zip(slopes, parts, strict=True)]
    return total(terms)


def _norm(program: Program, excesses: list[Term], known_kw: float) -> Term:
    """A variable that is at least the root of the sum of squares, ever more exactly.

    root >= sum of e²/root, and each e²/root lies above its tangents 2·k·e - k²·root. Tangents
    term by term converge in a few rounds, where tangents to the whole root take hundreds.
    """
    parts = [*excesses, known_kw] if known_kw else excesses
    root = program.variable(known_kw)
    shares = [program.variable() for _ in parts]
    program.at_most(total(shares), root)

    def add_tangents(ratios: list[float]) -> None:
        for part, share, ratio in zip(parts, shares, ratios, strict=True):
            if ratio > 1e-4:
                program.at_most(2 * ratio * part - ratio**2 * root, share)

    def cut() -> bool:
        values = [max(program.value(part), 0.0) for part in parts]
        true_kw = math.hypot(*values)
        if true_kw <= program.value(root) * (1 + 4e-5) + 1e-4:
            return False
        for spread in (0.95, 1, 1.05):
            add_tangents([spread * kw / true_kw for kw in values])
        return True

    # Each round of cuts solves a MILP again from scratch, so a MILP starts with a finer fan.
    fan = 24 if program.has_integers else 6
    for ratio in np.geomspace(1, 0.2 / math.sqrt(len(parts) + 1), fan).tolist():
        add_tangents([ratio] * len(parts))
    program.cutters.append(cut)
    return root
