"""Judge an EnSP schedule from the problem's definition, sharing nothing with the solvers."""

from collections import Counter
from collections.abc import Sequence

from foundry.research.ensp.instance import Instance, Profile


def broken_rules(instance: Instance, schedule: Sequence[Profile]) -> list[str]:
    if len(schedule) != len(instance.jobs):
        return [f"{len(schedule)} jobs are scheduled, of {len(instance.jobs)}"]
    broken = []
    load: Counter[int] = Counter()
    for index, (job, (start, power)) in enumerate(zip(instance.jobs, schedule, strict=True)):
        if start < job.release or start + len(power) > job.deadline:
            broken.append(f"job {index} runs outside its window")
        if not all(isinstance(p, int) and job.p_min <= p <= job.p_max for p in power):
            broken.append(f"job {index} has a power outside its range")
        if sum(power) < job.energy:
            broken.append(f"job {index} gets {sum(power)} of its energy of {job.energy}")
        load.update(dict(enumerate(power, start)))
    over = sorted(period for period, total in load.items() if total > instance.capacity)
    return broken + [f"period {period} is over the capacity" for period in over]
