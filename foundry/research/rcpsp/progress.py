"""What is known so far about one instance: the best schedule, and the proven lower bound."""

import numpy as np

from foundry.research.rcpsp.heuristic import LocalSearch
from foundry.research.rcpsp.instance import Instance
from foundry.research.rcpsp.project import longest_lags, project_of, simple_bound, start_lags
from foundry.research.rcpsp.settings import Settings

NODES_PER_ROUND = 16  # of local search, which so takes a small share of the time
MAX_ROUNDS = 100_000


class Progress:
    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.settings, self.project = instance, settings, project_of(instance)
        self.lags = start_lags(instance, settings.symmetry)
        self.longest = longest_lags(len(instance.durations), self.lags)
        self.stop = np.zeros(1, np.int64)  # kernels return soon after this is set
        self.out_of_room = False
        self.nodes = 0
        self.lower_bound = simple_bound(self.project, self.longest)
        self._local_search = LocalSearch(instance, self.project, settings.seed, self.stop)
        self.starts, self.makespan = [0] * len(instance.durations), 0
        for job in instance.topological_order():  # one job after another always fits
            self.starts[job] = self.makespan
            self.makespan += instance.durations[job]

    @property
    def open(self) -> bool:
        return self.lower_bound < self.makespan and not self.stop[0]

    def offer(self, starts: list[int], rounds: int = 0) -> None:
        """Take a schedule if it is the shortest yet, once the local search has compacted it."""
        if self.settings.heuristic:
            starts = self._local_search.improve(starts, rounds, self.lower_bound)
        if (makespan := self.instance.makespan(starts)) < self.makespan:
            self.starts, self.makespan = starts, makespan

    def improve(self, nodes: int) -> None:
        """Give the local search its share beside so many nodes of tree search."""
        if self.open:
            self.offer(self.starts, min(nodes // NODES_PER_ROUND, MAX_ROUNDS))

    def refute(self, deadline: int) -> None:
        """Record a proof that no schedule ends by the deadline."""
        self.lower_bound = max(self.lower_bound, deadline + 1)

    def give_up(self) -> None:
        self.out_of_room, self.stop[0] = True, 1
