"""Random instances after section 4.3 of Artigues, Lopez and Haït."""

import math
import random
from collections.abc import Iterator

from foundry.research.ensp.instance import Activity, Instance


def generate(job_count: int, count: int, seed: int = 0, capacity: int = 10) -> Iterator[Instance]:
    """No draw is discarded, so some instances are infeasible."""
    rng = random.Random(seed)
    for number in range(1, count + 1):
        jobs = tuple(_activity(rng, job_count, capacity) for _ in range(job_count))
        yield Instance(instance=f"ensp{job_count}-{seed}-{number}", capacity=capacity, jobs=jobs)


def _activity(rng: random.Random, job_count: int, capacity: int) -> Activity:
    energy = rng.randint(1, int(2.5 * capacity))
    p_min = rng.randint(1, max(1, energy // 4))  # the paper's range starts at 0, then divides by it
    p_max = rng.randint(p_min, 2 * p_min)
    release = rng.randint(0, job_count // 2)
    length = rng.randint(math.ceil(energy / p_max), math.ceil(energy / p_min) + job_count)
    return Activity(
        energy=energy, p_min=p_min, p_max=p_max, release=release, deadline=release + length
    )
