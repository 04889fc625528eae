"""Tiny discrete EnSP instances, and all their solutions by brute force."""

import numpy as np

from foundry.energetic.ensp import Jobs

TABLE_3 = [(12, 1, 5, 0, 6), (12, 2, 5, 2, 6), (6, 2, 2, 2, 5)]  # capacity 5


def as_jobs(rows, discrete=True):
    """Rows are (energy, p_min, p_max, release, deadline)."""
    return Jobs(*np.array(rows, float).T.copy(), discrete)


def random_row(rng, horizon):
    release = rng.randrange(horizon - 1)
    deadline = rng.randint(release + 1, horizon)
    p_min = rng.randint(1, 3)
    p_max = p_min + rng.randint(0, 2)
    return rng.randint(1, min(p_max * (deadline - release), 8)), p_min, p_max, release, deadline


def runs(row, horizon):
    """Every (start, end, power by period) of a job that stops once it has its energy."""
    energy, p_min, p_max, release, deadline = row

    def extend(start, powers):
        end = start + len(powers)
        if sum(powers) >= energy:
            yield start, end, (0,) * start + powers + (0,) * (horizon - end)
        elif end < deadline:
            for power in range(p_min, p_max + 1):
                yield from extend(start, (*powers, power))

    return [run for start in range(release, deadline) for run in extend(start, ())]


def used_windows(rows, capacity):
    """Each job's earliest start and latest end over all solutions; None if there is none."""
    options = [runs(row, len(capacity)) for row in rows]
    windows = []
    for job, own in enumerate(options):
        rooms = np.array([capacity])
        for others in options[:job] + options[job + 1 :]:
            loads = np.array([load for _, _, load in others]).reshape(-1, len(capacity))
            rooms = (rooms[:, None] - loads).reshape(-1, len(capacity))
            rooms = rooms[(rooms >= 0).all(axis=1)]
        used = [(start, end) for start, end, load in own if (rooms >= load).all(axis=1).any()]
        if not used:
            return None
        windows.append((min(start for start, _ in used), max(end for _, end in used)))
    return windows
