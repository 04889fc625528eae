"""A resource-constrained project, and the check of a schedule for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from foundry.model.errors import Fault, InputError

# Within these limits bounds fit 32 bits, and energies are exact as floats.
MAX_JOBS = 2000
MAX_TOTAL_DURATION = 10**8
MAX_CAPACITY = 10**6


@dataclass(frozen=True)
class Instance:
    """Uninterrupted jobs, numbered from 0; messages count from 1, as the files do."""

    name: str
    durations: Sequence[int]
    capacities: Sequence[int]
    demands: Sequence[Sequence[int]]  # [resource][job]
    successors: Sequence[Sequence[int]]  # jobs that start only once this one has ended

    def __post_init__(self) -> None:
        if cause := self._fault():
            raise InputError(Fault(cause, "Correct the instance.", self.name))

    def _fault(self) -> str | None:
        count = len(self.durations)
        if not 0 < count <= MAX_JOBS:
            return f"there are {count} jobs, and the searches take 1 to {MAX_JOBS}"
        if len(self.demands) != len(self.capacities):
            return f"{len(self.capacities)} capacities but {len(self.demands)} lists of demands"
        if any(len(row) != count for row in (*self.demands, self.successors)):
            return f"the demands and successors must list each of the {count} jobs"
        for row in (self.durations, self.capacities, *self.demands):
            for value in row:
                if type(value) is not int or value < 0:
                    return f"durations, demands and capacities are whole numbers from 0: {value!r}"
        if sum(self.durations) > MAX_TOTAL_DURATION:
            return f"the durations add up to more than {MAX_TOTAL_DURATION}"
        if any(value > MAX_CAPACITY for row in (self.capacities, *self.demands) for value in row):
            return f"a capacity or a demand is above {MAX_CAPACITY}"
        for job, later in self.precedences():
            if not 0 <= later < count:
                return f"job {job + 1} has the successor {later + 1}, but the jobs are 1 to {count}"
        try:
            self.topological_order()
        except CycleError as error:
            return f"the precedences form a cycle: {' > '.join(str(j + 1) for j in error.args[1])}"
        return None

    def precedences(self) -> list[tuple[int, int]]:
        return [(job, later) for job, row in enumerate(self.successors) for later in row]

    def topological_order(self) -> list[int]:
        sorter = TopologicalSorter[int](dict.fromkeys(range(len(self.durations)), ()))
        for job, later in self.precedences():
            sorter.add(later, job)
        return list(sorter.static_order())

    def makespan(self, starts: Sequence[int]) -> int:
        return max(start + time for start, time in zip(starts, self.durations, strict=True))

    def violations(self, starts: Sequence[int]) -> list[str]:
        """Every rule that the start times break. Shares no code with the searches."""
        if len(starts) != len(self.durations):
            return [f"{len(starts)} start times for {len(self.durations)} jobs"]
        ends = [start + time for start, time in zip(starts, self.durations, strict=True)]
        broken = [f"job {job + 1} starts before 0" for job, start in enumerate(starts) if start < 0]
        for job, later in self.precedences():
            if starts[later] < ends[job]:
                broken.append(f"job {later + 1} starts before job {job + 1} ends")
        for resource, (capacity, row) in enumerate(zip(self.capacities, self.demands, strict=True)):
            running = [job for job in zip(starts, ends, row, strict=True) if job[2]]
            for time in sorted({start for start, _, _ in running}):
                load = sum(demand for start, end, demand in running if start <= time < end)
                if load > capacity:
                    broken.append(f"resource {resource + 1} carries {load} of {capacity} at {time}")
        return broken
