"""When `auto` gives a worker to a bound instead of an attempt."""

import math
from collections.abc import Callable
from functools import partial

from foundry.arrays import Floats
from foundry.planning.bounds.bill import Bound
from foundry.planning.bounds.lateness import energetic_late_s
from foundry.planning.bounds.proving import prove_bill, prove_priced
from foundry.planning.methods.agenda import PLAIN_DAY_JOBS, Agenda
from foundry.planning.methods.choosing import DAY_JOBS
from foundry.planning.problem.score import lateness_s
from foundry.planning.problem.solution import Solution
from foundry.planning.run.budget import Budget
from foundry.planning.run.proofs import Proofs
from foundry.planning.run.search import Search
from foundry.planning.sequencing.lateness import least_late

Prove = Callable[..., Bound]
Proving = Callable[[Proofs], Floats | None]  # notes what it proves, and may give the bound's load


class Bounding:
    def __init__(self, search: Search, agenda: Agenda, budget: Budget) -> None:
        self.search, self.problem, self.agenda, self.budget = search, search.problem, agenda, budget
        self.done: set[object] = set()

    def due(self, lead: Solution, late: bool) -> Proving | None:
        """A quick bound comes first. A less late lead allows a higher one, so it is done again."""
        search, agenda, problem = self.search, self.agenda, self.problem
        if not self.done:
            self.done.add("quick")
            return partial(self._cost, prove_bill, lead, False)
        if agenda.opening or search.best is None or search.budget.left_s < 1:
            return None
        age = int(math.log(1 + agenda.given / 3, 3))  # one more each time the attempts triple
        lateness = lateness_s(problem, lead)
        is_last = agenda.closing or len(problem.jobs) <= PLAIN_DAY_JOBS
        cost = partial(self._cost, prove_bill if problem.lateness_first else prove_priced, lead)
        wanted: dict[object, Proving] = {("cost", lateness[1] > 0): partial(cost, False)}
        if problem.lateness_first and lateness[1] > 0 and not is_last:
            wanted.clear()
        if is_last or (age and len(problem.jobs) <= DAY_JOBS and not late):
            case = lateness if problem.lateness_first and not agenda.closing else is_last
            wanted["fine", case] = partial(cost, True)
        if late and age < 4:
            wanted["lateness", age] = partial(self._lateness, lead, 0.1 * 2**age)
        for mark, proving in wanted.items():
            if mark not in self.done:
                self.done.add(mark)
                return proving
        return None

    def _cost(self, prove: Prove, lead: Solution, fine: bool, proofs: Proofs) -> Floats | None:
        budget = self.budget.share(0.9 if self.agenda.closing else 0.3)
        return prove(self.problem, lead, proofs, budget, fine).site_kw

    def _lateness(self, lead: Solution, effort: float, proofs: Proofs) -> None:
        problem, budget = self.problem, self.budget.share(0.2)
        if problem.meter.capped or problem.supplies:
            known_s = int(lateness_s(problem, lead)[0])
            proofs.prove_lateness(energetic_late_s(problem, known_s, budget))
        # Step 1 cannot see a cap, so under one it proves little.
        if len(problem.jobs) <= (PLAIN_DAY_JOBS if problem.meter.capped else DAY_JOBS):
            least_late(problem, lead, budget, self.search.seed, effort, proofs)
