"""Both searches, under every setting, against enumeration and a second solver."""

import itertools
import signal
import threading

import pytest
from ortools.sat.python import cp_model

from benchmarks.rcpsp import makespan_model
from foundry.model.errors import ImpossibleError
from foundry.research.rcpsp import heuristic
from foundry.research.rcpsp.instance import Instance
from foundry.research.rcpsp.learning import nogoods, trail
from foundry.research.rcpsp.learning import search as learning_search
from foundry.research.rcpsp.mcs import network
from foundry.research.rcpsp.mcs import search as mcs_search
from foundry.research.rcpsp.readers import multiplied
from foundry.research.rcpsp.settings import Conflicts, Energetic, Method, Settings
from foundry.research.rcpsp.solve import solve
from tests.research.rcpsp.cases import enumerated_optimum, random_instance

SEARCHES = [
    *({"explanation": variant} for variant in (1, 2, 3)),
    {"conflicts": Conflicts.NO_EXPLANATION},
    {"conflicts": Conflicts.NO_CONFLICT},
    {"method": Method.MCS},
    {"method": Method.MCS, "shaving": False},
]
RULES = [
    dict(zip(("time_tabling", "edge_finding", "energetic", "pairs"), values, strict=True))
    for values in itertools.product((True, False), (True, False), Energetic, (True, False))
]
HARD = random_instance(3, 80, longest=30)


def assert_solved(instance, optimum, **switches):
    result = solve(instance, Settings(time_limit_s=20, **switches))
    assert instance.violations(result.starts) == []
    found = (result.status, instance.makespan(result.starts), result.lower_bound)
    assert found == ("optimal", optimum, optimum), (instance, switches)
    return result


def with_optima(instances):
    return [(instance, enumerated_optimum(instance)) for instance in instances]


@pytest.fixture(scope="module")
def small():
    return with_optima(random_instance(seed, 7) for seed in range(32))


@pytest.fixture(scope="module")
def tiny():
    return with_optima(random_instance(seed, 5, longest=2) for seed in range(32))


@pytest.fixture(scope="module")
def larger():
    """Too large to enumerate; the long durations make bounds share slots."""
    solved = []
    for seed in range(10):
        instance, solver = random_instance(seed, 11, 200 if seed % 2 else 9), cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
        assert solver.solve(makespan_model(instance)[0]) == cp_model.OPTIMAL
        solved.append((instance, round(solver.objective_value)))
    return solved


@pytest.mark.parametrize("search", SEARCHES, ids=str)
def test_every_setting_agrees_with_enumeration(small, tiny, search):
    # With the local search off, the tree search must find the optimum as well as prove it.
    nodes = 0
    for index, rules in enumerate(RULES):
        # With neither learning nor time-tabling, the search may try every choice of starts.
        blind = "conflicts" in search and not rules["time_tabling"]
        for instance, optimum in (tiny if blind else small)[index % 8 :: 8]:
            nodes += assert_solved(instance, optimum, heuristic=False, **search, **rules).nodes
    assert nodes > 200


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize("symmetry", [True, False])
def test_the_defaults_agree_with_enumeration(small, method, symmetry):
    for instance, optimum in small:
        assert_solved(instance, optimum, method=method, symmetry=symmetry)


@pytest.mark.parametrize(
    "switches",
    [
        {"pairs": False},
        {"explanation": 1},
        {"explanation": 2, "edge_finding": True},
        {"energetic": Energetic.RESTRICTED, "alpha": 0.6},
        {"energetic": Energetic.FULL, "time_tabling": False},
        {"method": Method.MCS},
    ],
    ids=str,
)
def test_larger_instances_agree_with_cp_sat(larger, switches):
    for instance, optimum in larger:
        assert_solved(instance, optimum, heuristic=False, **switches)


def test_forgetting_no_goods_keeps_the_answer(larger, monkeypatch):
    monkeypatch.setattr(nogoods, "FIRST_LIMIT", 4)
    for instance, optimum in larger:
        assert_solved(instance, optimum, heuristic=False)


@pytest.mark.parametrize("method", Method)
def test_ordering_identical_chains_loses_no_optimum(method):
    shop = Instance("shop", [2, 3, 4, 1], [1, 1], [[1, 0, 1, 0], [0, 1, 0, 1]], [[1], [], [3], []])
    crowded = multiplied(shop, 2)
    crowded = Instance("crowded", crowded.durations, [2, 1], crowded.demands, crowded.successors)
    assert_solved(crowded, enumerated_optimum(crowded), method=method, heuristic=False)


@pytest.mark.parametrize("method", Method)
def test_a_search_cut_short_claims_no_optimum(method):
    result = solve(HARD, Settings(method=method, time_limit_s=0.05))
    assert (result.status, result.ended_by) == ("feasible", "time-limit")
    assert HARD.violations(result.starts) == []


@pytest.mark.parametrize("method", Method)
def test_a_search_out_of_memory_claims_no_optimum(method, monkeypatch):
    monkeypatch.setattr(trail, "MAX_CHANGES", 20)
    monkeypatch.setattr(network, "MAX_UNDO", 20)
    result = solve(HARD, Settings(method=method))
    assert (result.status, result.ended_by) == ("feasible", "memory-limit")


def test_ctrl_c_returns_the_best_schedule_so_far():
    solve(HARD, Settings(time_limit_s=0))  # so that the signal does not land in the compiler
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    result = solve(HARD, Settings())
    assert result.ended_by == "interrupt"
    assert HARD.violations(result.starts) == []


def test_a_job_above_the_capacity_is_named():
    with pytest.raises(ImpossibleError, match="job 2 needs 4 of resource 1, whose capacity is 3"):
        solve(Instance("big", [1, 1], [3], [[1, 4]], [[], []]), Settings())


def test_instances_with_nothing_to_decide():
    assert_solved(Instance("free", [2, 3], [], [], [[1], []]), 5)
    assert_solved(Instance("instant", [0], [0], [[9]], [[]]), 0)


def test_no_instance_makes_a_kernel_compile_within_the_time_limit(small):
    for method, (instance, _) in itertools.product(Method, small):
        solve(instance, Settings(method, heuristic=False))
        solve(instance, Settings(method))
    for kernel in (learning_search._run, mcs_search._run, heuristic._improve):
        assert len(kernel.signatures) == 1


def test_the_verifier_names_each_broken_rule():
    instance = Instance("three", [2, 2, 2], [3], [[2, 2, 1]], [[2], [], []])
    assert instance.violations([0, 2, 2]) == []
    assert instance.violations([-1, 0, 0]) == [
        "job 1 starts before 0",
        "job 3 starts before job 1 ends",
        "resource 1 carries 5 of 3 at 0",
    ]
