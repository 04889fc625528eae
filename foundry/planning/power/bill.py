"""The bill as a linear objective, for step 2, the full model and the bound alike."""

import math
from collections.abc import Mapping

import numpy as np

from foundry.billing.bill import billed_kw
from foundry.model.charges import Flags, GridCharge, Rates
from foundry.model.series import Floats
from foundry.planning.power.program import Program, Term, total


def add_bill(
    program: Program, rates: Rates, fixed_kw: Floats, chosen: Mapping[int, Term], sure: int
) -> Term:
    """The bill when the site draws `chosen[u]` in some intervals and `fixed_kw` in the others.

    Only the first `sure` intervals are billed in every schedule.
    """
    hours = rates.interval_s / 3600
    is_fixed = np.ones(len(fixed_kw), bool)
    is_fixed[list(chosen)] = False
    prices = rates.price_per_kwh[: len(fixed_kw)] * hours
    costs = [float(prices[is_fixed] @ fixed_kw[is_fixed])]
    costs += [float(prices[interval]) * kw for interval, kw in chosen.items()]
    load = _Load(fixed_kw, is_fixed, chosen)
    for charge in rates.charges:
        if charge.price_per_kw:
            costs += [charge.price_per_kw * kw for kw in _increases_kw(program, charge, load, sure)]
    return total(costs)


class _Load:
    def __init__(self, fixed_kw: Floats, is_fixed: Flags, chosen: Mapping[int, Term]) -> None:
        self.fixed_kw, self.is_fixed, self.chosen = fixed_kw, is_fixed, chosen

    def within(self, intervals: Flags) -> tuple[Floats, list[Term]]:
        inside = intervals[: len(self.fixed_kw)]
        chosen = [kw for interval, kw in self.chosen.items() if inside[interval]]
        return self.fixed_kw[inside & self.is_fixed], chosen


def _increases_kw(program: Program, charge: GridCharge, load: _Load, sure: int) -> list[Term]:
    """For each billing period, the billed kW beyond what was already run up."""
    increases = []
    subscribed_kw = charge.subscribed_kw
    for period, already_kw in billed_kw(charge, np.zeros(len(load.fixed_kw))).items():
        fixed_kw, chosen = load.within(charge.covers & (charge.period == period))
        fixed_excess_kw = np.maximum(fixed_kw - subscribed_kw, 0)
        if charge.rule == "peak":
            billed = program.variable(float(fixed_excess_kw.max(initial=already_kw)))
            for kw in chosen:
                program.at_most(kw - subscribed_kw, billed)
            if (charge.covers & (charge.period == period))[:sure].any():
                _add_ratchet(program, charge, load, period, billed)
        else:
            excesses = [program.variable() for _ in chosen]
            for kw, excess in zip(chosen, excesses, strict=True):
                program.at_most(kw - subscribed_kw, excess)
            if charge.rule == "linear":
                billed = total(excesses) + float(already_kw + fixed_excess_kw.sum())
            else:
                billed = _norm(program, excesses, math.hypot(already_kw, *fixed_excess_kw))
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
