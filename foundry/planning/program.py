"""A Pyomo model, solved by HiGHS.

The rows go to highspy directly. Pyomo's own interface captures the process's output, which is
unsafe beside other threads, and cannot be interrupted.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import highspy
import numpy as np
from pyomo.core import ConcreteModel, ConstraintList, Integers, VarList, quicksum
from pyomo.repn.standard_repn import generate_standard_repn

from foundry.planning.budget import Budget

Term: TypeAlias = Any  # a number, a Pyomo variable, or a linear expression of them
_TOLERANCE = 1e-6
_MAX_CUT_ROUNDS = 12

total: Callable[..., Term] = quicksum


@dataclass(frozen=True)
class Solved:
    found: bool
    value: float = math.inf
    bound: float = -math.inf  # proven; inf if there is no solution


class Program:
    def __init__(self) -> None:
        self.model = ConcreteModel()
        self.model.variables = VarList()
        self.model.rules = ConstraintList()
        # Each adds the tangents that the last solution violates, and says whether there were any.
        self.cutters: list[Callable[[], bool]] = []
        self._variables: list[Any] = []
        self._columns: dict[int, int] = {}
        self._integers: list[int] = []
        self._unsent: list[Any] = []
        self._contradicted = False
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("threads", 1)

    def variable(
        self, low: float = 0, high: float = math.inf, whole: bool = False, start: Any = None
    ) -> Term:
        """A new variable, or just the number if the bounds meet. `start` seeds a MILP."""
        if low >= high:
            self._contradicted |= low > high + _TOLERANCE
            return low
        variable = self.model.variables.add()
        variable.bounds = (low, high)
        if whole:
            variable.domain = Integers
            variable.set_value(start, skip_validation=True)
            self._integers.append(len(self._variables))
        self._columns[id(variable)] = len(self._variables)
        self._variables.append(variable)
        return variable

    @property
    def has_integers(self) -> bool:
        return bool(self._integers)

    def branch_only(self) -> None:
        """For a small MILP with a good start, HiGHS's sub-MILPs take longer than the proof."""
        for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
            self._highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        self._highs.setOptionValue("mip_allow_restart", False)

    def binary(self, start: bool | None = None) -> Term:
        return self.variable(0, 1, whole=True, start=None if start is None else int(start))

    def at_most(self, left: Term, right: Term) -> None:
        if is_number(left) and is_number(right):
            self._contradicted |= left > right + _TOLERANCE
        else:
            self._unsent.append(self.model.rules.add(left <= right))

    def equal(self, left: Term, right: Term) -> None:
        if is_number(left) and is_number(right):
            self._contradicted |= abs(left - right) > _TOLERANCE
        else:
            self._unsent.append(self.model.rules.add(left == right))

    def minimise(
        self, objective: Term, budget: Budget, gap: float = 2e-5, nodes: int | None = None
    ) -> Solved:
        """Solve, and leave the solution in the variables. Rules may be added for another solve."""
        solved = Solved(False)
        for _ in range(_MAX_CUT_ROUNDS):
            latest = self._solve(objective, budget, gap, nodes)
            if not latest.found:
                return solved if solved.found else latest
            solved = Solved(True, latest.value, max(latest.bound, solved.bound))
            if budget.spent or not sum(cut() for cut in self.cutters):
                break
        return solved

    def _solve(self, objective: Term, budget: Budget, gap: float, nodes: int | None) -> Solved:
        if self._contradicted:
            return Solved(False, bound=math.inf)
        if not self._variables:
            return Solved(True, objective, objective)
        if budget.spent:
            return Solved(False)
        highs = self._highs
        self._send_columns()
        self._send_rows()
        self._send_objective(objective)
        # An LP's limit counts from the first solve, and a MILP's from this one.
        earlier_s = 0 if self._integers else highs.getRunTime()
        highs.setOptionValue("time_limit", earlier_s + budget.left_s)
        if self._integers:
            self._prepare_search(budget, gap, nodes)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Solved(False, bound=math.inf)
        value = info.objective_function_value
        proven = value if status == highspy.HighsModelStatus.kOptimal else -math.inf
        bound = min(info.mip_dual_bound, value) if self._integers else proven
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Solved(False)
        for variable, number in zip(self._variables, highs.getSolution().col_value, strict=True):
            variable.set_value(number, skip_validation=True)
        return Solved(True, value, bound)

    def _prepare_search(self, budget: Budget, gap: float, nodes: int | None) -> None:
        def interrupt(event: Any) -> None:
            event.interrupt(budget.spent)

        highs = self._highs
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_max_nodes", nodes or highspy.kHighsIInf)
        highs.cbMipInterrupt.clear()
        highs.cbMipInterrupt.subscribe(interrupt)
        if seeded := [c for c in self._integers if self._variables[c].value is not None]:
            values = np.array([round(self._variables[c].value) for c in seeded], float)
            highs.setSolution(len(seeded), np.array(seeded, np.int32), values)

    def _send_columns(self) -> None:
        if new := self._variables[self._highs.getNumCol() :]:
            self._highs.addVars(len(new), *_bounds([variable.bounds for variable in new]))
            kinds = np.ones(len(self._integers), np.uint8)
            self._highs.changeColsIntegrality(len(kinds), np.array(self._integers, np.int32), kinds)

    def _send_rows(self) -> None:
        bounds, constants, starts = [], [], []
        columns: list[int] = []
        factors: list[float] = []
        for rule in self._unsent:
            low, body, high = rule.to_bounded_expression(evaluate_bounds=True)
            row = generate_standard_repn(body, quadratic=False)
            bounds.append((low, high))
            constants.append(row.constant)
            starts.append(len(columns))
            columns += [self._columns[id(variable)] for variable in row.linear_vars]
            factors += row.linear_coefs
        if self._unsent:
            low, high = _bounds(bounds) - np.array(constants, float)
            matrix = (np.array(starts, np.int32), np.array(columns, np.int32), np.array(factors))
            status = self._highs.addRows(len(starts), low, high, len(columns), *matrix)
            if status == highspy.HighsStatus.kError:
                raise RuntimeError("HiGHS refused the model's rows")
        self._unsent = []

    def _send_objective(self, objective: Term) -> None:
        row = generate_standard_repn(objective, quadratic=False)
        costs = np.zeros(len(self._variables))
        costs[[self._columns[id(variable)] for variable in row.linear_vars]] = row.linear_coefs
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._highs.changeObjectiveOffset(float(row.constant))


def is_number(term: Term) -> bool:
    return isinstance(term, int | float)


def value_of(term: Term) -> float:
    return float(term if is_number(term) else term())


def _bounds(pairs: list[tuple[float | None, float | None]]) -> Any:
    """Lower and upper bounds as two rows; Pyomo has None where there is no bound."""
    table = np.array(pairs, float)
    return np.ascontiguousarray(np.where(np.isnan(table), (-np.inf, np.inf), table).T)
