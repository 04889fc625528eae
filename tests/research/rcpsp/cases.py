"""Small instances, and their optima by enumeration."""

import functools
import random

from foundry.research.rcpsp.instance import Instance


def random_instance(seed, jobs, longest=5):
    """Scarce resources and few precedences, with some twins and some jobs of no duration."""
    rng = random.Random(seed)
    capacities = [rng.randint(2, 7) for _ in range(rng.randint(1, 3))]
    rows = []
    for _ in range(jobs):
        duration = rng.randint(1, longest) if rng.random() < 0.95 else 0
        row = [duration, *(rng.randint(0, min(c, c // 2 + 2)) for c in capacities)]
        rows.append(rng.choice(rows) if rows and rng.random() < 0.15 else row)
    rank = rng.sample(range(jobs), jobs)
    successors = [
        [b for b in range(jobs) if rank[a] < rank[b] and rng.random() < 0.1] for a in range(jobs)
    ]
    durations, *demands = (list(column) for column in zip(*rows, strict=True))
    return Instance(f"random-{seed}", durations, capacities, demands, successors)


def enumerated_optimum(instance):
    """Some optimal schedule starts jobs only at 0 or as one ends, so try every such choice."""
    jobs = range(len(instance.durations))
    before = [{a for a, b in instance.precedences() if b == job} for job in jobs]
    limits = list(zip(instance.demands, instance.capacities, strict=True))

    @functools.cache
    def time_left(done, running):
        """`running` holds pairs of a job and the time it still needs."""
        busy, options = {job for job, _ in running}, []
        for job in set(jobs) - done - busy:
            if before[job] <= done and instance.durations[job] == 0:
                return time_left(done | {job}, running)
            if before[job] <= done and all(sum(d[j] for j in {job, *busy}) <= c for d, c in limits):
                options.append(time_left(done, running | {(job, instance.durations[job])}))
        if running:
            step = min(left for _, left in running)
            going = frozenset((job, left - step) for job, left in running if left > step)
            ended = {job for job, left in running if left == step}
            options.append(step + time_left(done | ended, going))
        return min(options, default=0)

    return time_left(frozenset(), frozenset())
