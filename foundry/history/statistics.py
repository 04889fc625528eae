"""The few statistics that all the fits share."""

import numpy as np
from scipy.stats import median_abs_deviation

from foundry.arrays import Flags, Floats

FEWEST = 5  # values from which a figure is told
_WILD = 4.5  # standard deviations; of normal values, one in 150,000 lies further out


def robust_spread(values: Floats) -> float:
    """The standard deviation of normal values, whatever up to half of them are."""
    return float(median_abs_deviation(values, scale="normal"))


def is_usual(misfit: Floats, least_spread: float) -> Flags:
    spread = max(robust_spread(misfit), least_spread)
    return np.asarray(np.abs(misfit - np.median(misfit)) <= _WILD * spread)


def standard_errors(jacobian: Floats, misfit: Floats) -> tuple[Floats, float]:
    """Of a least-squares fit's parameters, and the standard deviation that it leaves."""
    rows, parameters = jacobian.shape
    spread = float(np.sqrt(misfit @ misfit / max(rows - parameters, 1)))
    # The small ridge gives a parameter that the data do not fix a huge error, where 1/0 would fail.
    information = jacobian.T @ jacobian + 1e-10 * np.eye(parameters)
    return spread * np.sqrt(np.abs(np.diag(np.linalg.inv(information)))), spread


def spread_error(spread: float, count: int) -> float:
    return spread / float(np.sqrt(2 * count))
