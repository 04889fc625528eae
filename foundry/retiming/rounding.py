"""A first guess at a melt in set-points that its furnace can take."""

import math

import numpy as np

from foundry.arrays import Floats, Records


def rounded_melt(melt: Floats, job: Records) -> Floats:
    """Rows of from, to, kW. Each set-point makes up for the rounding of those before it."""
    if not len(melt):
        return melt
    edges_s, end_s = [melt[0, 0]], melt[-1, 1]
    for at_s in (60 * (melt[:-1, 1] / 60).round()).tolist():
        if edges_s[-1] + max(job["stay_s"], 60) <= at_s <= end_s - 60:
            edges_s.append(at_s)
    edges_s.append(end_s)
    given_kws = np.append(0, (np.diff(melt[:, :2]).ravel() * melt[:, 2]).cumsum())
    wanted_kws = np.interp(edges_s[1:], np.append(melt[0, 0], melt[:, 1]), given_kws)
    rows, so_far_kws = [], 0.0
    for from_s, to_s, kws in zip(edges_s, edges_s[1:], wanted_kws.tolist(), strict=False):
        steps = (kws - so_far_kws) / (to_s - from_s) / job["step_kw"]
        # The last is rounded up, so that the melt ends no later.
        kw = job["step_kw"] * (math.ceil(steps - 1e-3) if to_s == end_s else round(steps))
        if to_s == end_s and kw <= job["loss_kw"]:
            kw = job["max_kw"]
        rows.append((from_s, to_s, min(max(kw, job["min_kw"]), job["max_kw"])))
        so_far_kws += rows[-1][2] * (to_s - from_s)
    return np.array(rows, np.float64)
