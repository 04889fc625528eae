import random
from collections import Counter
from itertools import product

import pytest

from foundry.research.ensp import solver
from foundry.research.ensp.generator import generate
from foundry.research.ensp.instance import Activity, Instance, Profile
from foundry.research.ensp.periods import solve_periods
from foundry.research.ensp.solver import solve
from foundry.research.ensp.verify import broken_rules
from tests.energetic.enumeration_ensp import TABLE_3, random_row, runs, used_windows

METHODS = ["auto", "energetic", "elastic"]
FIGURE_4 = [Profile(0, [5, 5, 1, 1]), Profile(2, [2, 2, 3, 5]), Profile(2, [2, 2, 2])]


def instance_of(rows, capacity):
    jobs = [dict(zip(Activity.model_fields, row, strict=True)) for row in rows]
    return Instance(capacity=capacity, jobs=jobs)


@pytest.mark.parametrize("method", METHODS)
def test_table_3_has_the_schedule_of_figure_4(method):
    result = solve(instance_of(TABLE_3, 5), method)
    assert result.schedule == FIGURE_4
    assert result.nodes == (None if method == "auto" else 8)  # Figure 8, with its root


def test_table_3_has_no_rectangular_solution():
    rectangles = [
        [load for start, end, load in runs(row, 6) if len(set(load[start:end])) == 1]
        for row in TABLE_3
    ]
    assert all(rectangles)
    assert min(max(map(sum, zip(*loads, strict=True))) for loads in product(*rectangles)) > 5


def test_every_method_agrees_with_enumeration():
    rng, seen = random.Random(4), Counter()
    for _ in range(200):
        rows, capacity = [random_row(rng, 6) for _ in range(4)], rng.randint(4, 6)
        truth = "infeasible" if used_windows(rows, [capacity] * 6) is None else "feasible"
        instance = instance_of(rows, capacity)
        assert solve(instance).status == truth
        # The model by itself, since the root reasoning leaves it few refutations.
        assert (solve_periods(instance.arrays(), capacity, 60) == "infeasible") == (
            truth != "feasible"
        )
        energetic, elastic = solve(instance, "energetic"), solve(instance, "elastic")
        assert {energetic.status, elastic.status} <= {truth, "unknown"}
        assert energetic.schedule == elastic.schedule  # both prune the same tree soundly
        seen[truth, energetic.status] += 1
    assert seen["feasible", "feasible"] > 50 > 5 * seen["feasible", "unknown"]
    assert seen["infeasible", "infeasible"] > 50


def test_an_exhausted_tree_proves_nothing():
    # Job 0 needs powers 2, 1, 1 or the like, and nothing happens between its start and its end.
    instance = instance_of([(5, 1, 2, 0, 3), (4, 1, 2, 0, 3)], 3)
    assert solve(instance).status == "feasible"
    assert solve(instance, "energetic").status == "unknown"


def test_a_path_deeper_than_its_first_allocation():
    result = solve(instance_of([(3, 1, 3, t, t + 1) for t in range(150)], 3), "energetic")
    assert result.schedule == [Profile(t, [3]) for t in range(150)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ([], "feasible"),
        ([(0, 1, 1, 2, 2), (4, 0, 9, 0, 2)], "feasible"),
        ([(4, 3, 3, 0, 9)], "infeasible"),  # p_min is above the capacity
        ([(4, 0, 0, 0, 9)], "infeasible"),
        ([(5, 1, 9, 0, 2)], "infeasible"),
        ([(1, 1, 1, 3, 2)], "infeasible"),
    ],
)
def test_edge_cases(rows, status, method):
    assert solve(instance_of(rows, 2), method).status == status


@pytest.mark.parametrize("method", METHODS)
def test_no_time_gives_unknown(method):
    assert solve(instance_of(TABLE_3, 5), method, time_limit_s=0).status == "unknown"


@pytest.mark.parametrize(
    ("first", "fault"),
    [
        (Profile(3, [5, 5, 1, 1]), "job 0 runs outside its window"),
        (Profile(0, [6, 6]), "job 0 has a power outside its range"),
        (Profile(0, [5, 5, 0, 1, 1]), "job 0 has a power outside its range"),
        (Profile(0, [5, 5, 1]), "job 0 gets 11 of its energy of 12"),
        (Profile(0, [5, 5, 2]), "period 2 is over the capacity"),
    ],
)
def test_the_verifier_finds_each_fault(first, fault):
    assert fault in broken_rules(instance_of(TABLE_3, 5), [first, *FIGURE_4[1:]])


def test_a_wrong_schedule_is_never_returned(monkeypatch):
    monkeypatch.setattr(solver, "solve_periods", lambda *_: FIGURE_4[::-1])
    with pytest.raises(AssertionError, match="a solver erred"):
        solve(instance_of(TABLE_3, 5))


def test_the_generator_keeps_the_papers_ranges():
    instances = list(generate(20, 30, seed=1))
    assert instances == list(generate(20, 30, seed=1))
    assert instances[0].jobs != next(generate(20, 1, seed=2)).jobs
    jobs = [job for instance in instances for job in instance.jobs]
    assert {job.energy for job in jobs} == set(range(1, 26))
    assert {job.release for job in jobs} == set(range(11))
    for job in jobs:
        assert 1 <= job.p_min <= max(1, job.energy / 4)
        assert job.p_max <= 2 * job.p_min
        assert job.energy / job.p_max <= job.deadline - job.release < job.energy / job.p_min + 21
