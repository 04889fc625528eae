"""A Pyomo model, solved by HiGHS.

The rows go to highspy directly. Pyomo's own interface captures the process's output, which is
unsafe beside other threads, and cannot be interrupted.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import highspy
import numpy as np
from pyomo.core import ConcreteModel, ConstraintList, Integers, VarList, quicksum
from pyomo.repn.standard_repn import generate_standard_repn

from foundry.arrays import Floats, Ints
from foundry.planning.run.budget import Budget

Term: TypeAlias = Any  # a number, a Pyomo variable, or a linear expression of them
_TOLERANCE = 1e-6
_MAX_CUT_ROUNDS = 12
_SLICE_S = 0.5  # an LP is resumed this often, as a callback on each pivot would be slow
_Status = highspy.HighsModelStatus

total: Callable[..., Term] = quicksum


class HighsError(RuntimeError):
    pass


@dataclass(frozen=True)
class Solved:
    found: bool
    value: float = math.inf
    bound: float = -math.inf  # proven; inf if there is no solution


class Program:
    """Building it raises OutOfTimeError once the budget is spent."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.model = budget, ConcreteModel()
        self.model.variables = VarList()
        self.model.rules = ConstraintList()
        # Each adds the tangents that the last solution violates, and says whether there were any.
        self.cutters: list[Callable[[], bool]] = []
        self.values = np.zeros(0)  # by column
        self._columns: dict[int, int] = {}
        self._bounds: list[tuple[float, float]] = []
        self._starts: dict[int, float | None] = {}  # by integer column
        self._unsent: list[Any] = []
        self._objective: Term = None
        self._contradicted = False
        self._highs = highspy.Highs()
        self._set(output_flag=False, threads=1)

    def variable(
        self, low: float = 0, high: float = math.inf, whole: bool = False, start: Any = None
    ) -> Term:
        """A new variable, or just the number if the bounds meet. `start` seeds a MILP."""
        if low >= high:
            self._contradicted |= low > high + _TOLERANCE
            return low
        if not (column := len(self._bounds)) % 256:
            self.budget.check()
        variable = self.model.variables.add()
        variable.lower, variable.upper = low, high
        if whole:
            variable.domain, self._starts[column] = Integers, start
        self._columns[id(variable)] = column
        self._bounds.append((low, high))
        return variable

    def binary(self, start: bool | None = None) -> Term:
        return self.variable(0, 1, whole=True, start=start)

    @property
    def has_integers(self) -> bool:
        return bool(self._starts)

    def branch_only(self) -> None:
        """For a small MILP with a good start, HiGHS's sub-MILPs take longer than the proof."""
        heuristics = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
        self._set(mip_allow_restart=False, **{f"mip_heuristic_run_{h}": False for h in heuristics})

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

    def columns(self, variables: Sequence[Term]) -> Ints:
        return np.array([self._columns[id(variable)] for variable in variables], np.int64)

    def rebound(self, columns: Ints, low: Floats, high: Floats) -> None:
        """Give variables other bounds. The next solve starts from the last basis."""
        self._send_columns()
        _must(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), low, high))

    def value(self, term: Term) -> float:
        if is_number(term):
            return float(term)
        if (column := self._columns.get(id(term))) is not None:
            return float(self.values[column])
        row = generate_standard_repn(term, quadratic=False)
        return float(row.constant + self.values[self.columns(row.linear_vars)] @ row.linear_coefs)

    def minimise(
        self, objective: Term, gap: float = 0.0, nodes: int | None = None, cut_rounds: int = 0
    ) -> Solved:
        """Solve to within `gap`, an absolute one. Rules may be added for another solve."""
        solved = Solved(False)
        for _ in range(cut_rounds or _MAX_CUT_ROUNDS):
            latest = self._solve(objective, gap, nodes)
            if not latest.found:
                return solved if solved.found else latest
            solved = Solved(True, latest.value, max(latest.bound, solved.bound))
            if self.budget.spent or not sum(cut() for cut in self.cutters):
                break
        return solved

    def _solve(self, objective: Term, gap: float, nodes: int | None) -> Solved:
        if self._contradicted:
            return Solved(False, bound=math.inf)
        if not self._bounds:
            return Solved(True, objective, objective)
        if self.budget.spent:
            return Solved(False)
        self._send_columns()
        self._send_rows()
        self._send_objective(objective)
        status = self._branch(gap, nodes) if self._starts else self._pivot()
        if status == _Status.kInfeasible:
            return Solved(False, bound=math.inf)
        info = self._highs.getInfo()
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Solved(False)
        self.values = np.array(self._highs.getSolution().col_value)
        value = info.objective_function_value
        if self._starts:
            self._starts = {column: self.values[column] for column in self._starts}
            return Solved(True, value, info.mip_dual_bound)
        return Solved(True, value, value if status == _Status.kOptimal else -math.inf)

    def _pivot(self) -> Any:
        self._set(presolve="off")  # or a slice that ends would lose its work
        while True:  # an LP's limit counts from the first solve
            self._set(time_limit=self._highs.getRunTime() + min(self.budget.left_s, _SLICE_S))
            if (status := self._run()) != _Status.kTimeLimit or self.budget.spent:
                return status

    def _branch(self, gap: float, nodes: int | None) -> Any:
        highs, budget = self._highs, self.budget
        self._set(time_limit=budget.left_s, mip_rel_gap=0.0, mip_abs_gap=max(gap, _TOLERANCE))
        self._set(mip_max_nodes=nodes or highspy.kHighsIInf)
        highs.cbMipInterrupt.clear()
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.spent))
        if seeded := {c: round(float(v)) for c, v in self._starts.items() if v is not None}:
            columns, values = np.array([*seeded], np.int32), np.array([*seeded.values()], float)
            highs.setSolution(len(seeded), columns, values)  # a start that it refuses does no harm
        return self._run()

    def _run(self) -> Any:
        highs = self._highs
        if highs.run() == highspy.HighsStatus.kError:
            # The caller's own use of highspy may have fixed the thread count; or the last basis
            # may have been a bad one to start from.
            self._set(threads=0)
            highs.clearSolver()
            _must(highs.run(), f"to solve: {highs.modelStatusToString(highs.getModelStatus())}")
        return highs.getModelStatus()

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            _must(self._highs.setOptionValue(name, value), f"the option {name}")

    def _send_columns(self) -> None:
        if new := self._bounds[self._highs.getNumCol() :]:
            _must(self._highs.addVars(len(new), *np.array(new, float).T.copy()))
            whole = np.array([*self._starts], np.int32)
            kinds = np.ones_like(whole, np.uint8)
            _must(self._highs.changeColsIntegrality(len(whole), whole, kinds))

    def _send_rows(self) -> None:
        lows, highs = [], []
        starts: list[int] = []
        columns: list[int] = []
        factors: list[float] = []
        for rule in self._unsent:
            if not len(starts) % 1024:
                self.budget.check()
            low, body, high = rule.to_bounded_expression(evaluate_bounds=True)
            row = generate_standard_repn(body, quadratic=False)
            lows.append(-math.inf if low is None else low - row.constant)
            highs.append(math.inf if high is None else high - row.constant)
            starts.append(len(columns))
            columns += [self._columns[id(variable)] for variable in row.linear_vars]
            factors += row.linear_coefs
        if self._unsent:
            bounds = (np.array(lows, float), np.array(highs, float))
            matrix = (np.array(starts, np.int32), np.array(columns, np.int32), np.array(factors))
            _must(self._highs.addRows(len(starts), *bounds, len(columns), *matrix))
        self._unsent = []

    def _send_objective(self, objective: Term) -> None:
        if objective is not self._objective:
            row = generate_standard_repn(objective, quadratic=False)
            costs = np.zeros(len(self._bounds))
            costs[self.columns(row.linear_vars)] = row.linear_coefs
            columns = np.arange(len(costs), dtype=np.int32)
            _must(self._highs.changeColsCost(len(costs), columns, costs))
            _must(self._highs.changeObjectiveOffset(float(row.constant)))
            self._objective = objective


def is_number(term: Term) -> bool:
    return isinstance(term, int | float)


def _must(status: Any, what: str = "the model") -> None:
    if status == highspy.HighsStatus.kError:
        raise HighsError(f"HiGHS refused {what}")
