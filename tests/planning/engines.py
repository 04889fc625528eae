"""Each engine by itself, on a scenario's constraints."""

import numpy as np

from foundry.checking.schedule import audit_schedule
from foundry.model.resolving.resolve import resolve
from foundry.planning.annealing.load.annealer import LoadAnnealer
from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.annealing.tuning import Annealing
from foundry.planning.methods.milp import solve_exactly
from foundry.planning.power.smoothing import smoothed
from foundry.planning.power.timing import branch, descend
from foundry.planning.problem.score import score_of
from foundry.planning.problem.windows import windows_of
from foundry.planning.rules.day import problem_of, schedule_of, with_margin
from foundry.planning.run.budget import Budget
from foundry.planning.run.search import Search
from foundry.planning.sequencing.lateness import any_sequence, least_late
from foundry.planning.sequencing.repair import repair

ANNEALING = Annealing((4.0, 0.05), (0.7, 3.0), (1.5, 40.0))


class Engines:
    def __init__(self, scenario, seed=0):
        self.day, self.random = resolve(scenario), np.random.default_rng(seed)
        self.problem, self.budget = problem_of(with_margin(self.day)), Budget.of(120)

    def audit(self, solution):
        return audit_schedule(self.day, schedule_of(self.day, self.problem, solution))

    def violations(self, solution):
        """Step 1 and load annealing leave the limit to step 2, and say so by their score."""
        excused = {"limit"} if score_of(self.problem, solution).over_cap_kw else set()
        return [str(each) for each in self.audit(solution).violations if each.rule not in excused]

    def anneal_order(self, moves=4000, crewless=False):
        annealer = OrderAnnealer(self.problem, self.random, crewless).start_from_rules(self.budget)
        annealer.anneal(moves, self.budget)
        return annealer.solution()

    def sequence(self):
        solution = any_sequence(self.problem, self.budget, 0)
        return solution and (
            least_late(self.problem, solution, self.budget, 0, 0.05, None) or solution
        )

    def anneal_load(self, start, moves=20_000, annealing=ANNEALING):
        windows = windows_of(self.problem, self.problem.tardiness_s(start))
        annealer = LoadAnnealer(self.problem, start, windows, None)
        return annealer.propose(moves, annealing, self.random, self.budget)

    def repair(self, proposal, start):
        late_s = self.problem.tardiness_s(start)
        return repair(self.problem, proposal.solution, proposal.clashing, late_s, self.budget, 0)

    def descend(self, start):
        return descend(self.problem, start, self.budget, self.random)

    def branch(self, start, reach_s=np.inf):
        return branch(self.problem, start, self.budget, self.random, reach_s)

    def smooth(self, start):
        return smoothed(self.problem, start, self.budget)

    def solve_exactly(self, start, seconds=120):
        def violation(solution):
            return next(map(str, self.audit(solution).violations), None)

        search = Search(self.problem, self.problem, self.budget, violation)
        search.offer(start)
        solve_exactly(search, Budget.of(seconds))
        return search
