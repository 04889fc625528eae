import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from foundry.energetic.elastic import tighten_elastic
from foundry.energetic.ensp import Supply, consumptions, propagate, required_energy, restricted
from tests.energetic.enumeration_ensp import TABLE_3, as_jobs, random_row, runs, used_windows

HORIZON = 7


def supply_of(capacity):
    return Supply(np.arange(len(capacity) + 1.0), np.array(capacity, float))


def every_interval(capacity):
    supply = supply_of(capacity)
    return supply.between(supply.edges, supply.edges)


def elastic_fixpoint(jobs, intervals, peak):
    may_fit, moved = True, 1
    while may_fit and moved:
        may_fit, moved = tighten_elastic(jobs, intervals, float(peak), 0.0)
    return may_fit, jobs


@pytest.fixture(scope="module")
def cases():
    rng = random.Random(1)
    drawn = []
    for _ in range(500):
        rows = [random_row(rng, HORIZON) for _ in range(3)]
        level, varies = rng.randint(3, 6), rng.random() < 0.5
        capacity = [level - varies * rng.randint(0, 3) for _ in range(HORIZON)]
        drawn.append((rows, capacity, used_windows(rows, capacity)))
    return drawn


def test_the_papers_consumptions():
    least, left, right = consumptions(as_jobs(TABLE_3), 2, 5)
    assert least.tolist() == [2, 7, 6]
    # The paper prints 7, but job 1 can run through the interval at its least power.
    assert (left[0], right[0]) == (2, 3)


def test_the_papers_deadline_adjustment():
    intervals = supply_of([5] * 6).between(np.array([2.0]), np.array([5.0]))
    may_fit, narrowed = propagate(as_jobs(TABLE_3), intervals)
    assert may_fit
    assert narrowed.deadline.tolist() == [4, 6, 5]


def test_bertholds_overload_with_fixed_powers():
    jobs = as_jobs([(2, 1, 1, 0, 4)] * 3 + [(3, 1, 1, 0, 4)])
    intervals = every_interval([2] * 4)
    assert (required_energy(jobs, intervals)[1, 3], intervals.available[1, 3]) == (5, 4)
    assert not propagate(jobs, intervals)[0]


def test_an_interval_that_overhangs_the_window_is_charged_for_the_overlap():
    # Started at 3, the job takes two periods at 4 in [1, 5]. The printed formula gives 14.
    assert consumptions(as_jobs([(14, 4, 6, 3, 10)]), 1, 5)[1, 0] == 8


def test_the_floor_of_p_min_holds_in_discrete_time_only():
    row = [(11, 4, 5, 0, 4)]  # 10 at most before time 2, and 10 at most after it
    assert consumptions(as_jobs(row), 2, 4)[0, 0] == 4
    assert consumptions(as_jobs(row, discrete=False), 2, 4)[0, 0] == 1


def test_no_consumption_exceeds_enumeration():
    rng, exact, total = random.Random(2), 0, 0
    for _ in range(150):
        row = random_row(rng, HORIZON)
        options = runs(row, HORIZON)
        for t1, t2 in combinations(range(HORIZON + 1), 2):
            least, left, right = consumptions(as_jobs([row]), t1, t2)[:, 0]
            taken = [(start, end, sum(load[t1:t2])) for start, end, load in options]
            assert least <= min(energy for _, _, energy in taken)
            assert all(left <= energy for start, _, energy in taken if start == row[3])
            assert all(right <= energy for _, end, energy in taken if end == row[4])
            exact += least == min(energy for _, _, energy in taken)
            total += 1
    assert exact > 0.95 * total


@pytest.mark.parametrize("discrete", [True, False])
def test_the_table_is_the_sum_of_the_jobs_consumptions(cases, discrete):
    for rows, capacity, _ in cases[:60]:
        jobs = as_jobs(rows, discrete)
        table = required_energy(jobs, every_interval(capacity))
        for t1, t2 in combinations(range(HORIZON + 1), 2):
            assert table[t1, t2] == consumptions(jobs, t1, t2)[0].sum()


@pytest.mark.parametrize("rules", ["discrete", "continuous", "restricted", "elastic"])
def test_no_solution_is_cut_off(cases, rules):
    seen = Counter()
    for rows, capacity, windows in cases:
        jobs, intervals = as_jobs(rows, rules != "continuous"), every_interval(capacity)
        if rules == "restricted":
            intervals = restricted(intervals, jobs, supply_of(capacity), 0.7)
        if rules == "elastic":
            may_fit, narrowed = elastic_fixpoint(as_jobs(rows), intervals, max(capacity))
        else:
            may_fit, narrowed = propagate(jobs, intervals)
        if windows is None:
            seen["refuted"] += not may_fit
            continue
        starts, ends = np.array(windows).T
        assert may_fit
        assert (narrowed.release <= starts).all()
        assert (narrowed.deadline >= ends).all()
        seen["release"] += (narrowed.release > jobs.release).any()
        seen["deadline"] += (narrowed.deadline < jobs.deadline).any()
    assert min(seen[key] for key in ("refuted", "release", "deadline")) > 0


def test_energetic_reasoning_refutes_more_than_the_elastic_rules(cases):
    energetic = elastic = 0
    for rows, capacity, _ in cases:
        energetic += not propagate(as_jobs(rows), every_interval(capacity))[0]
        elastic += not elastic_fixpoint(as_jobs(rows), every_interval(capacity), max(capacity))[0]
    assert energetic > elastic
    assert energetic >= 0.9 * sum(windows is None for _, _, windows in cases)


def test_the_result_is_a_fixpoint_or_shows_its_overload(cases):
    for rows, capacity, _ in cases:
        intervals = every_interval(capacity)
        may_fit, narrowed = propagate(as_jobs(rows), intervals)
        assert may_fit == (required_energy(narrowed, intervals) <= intervals.available).all()
        if not may_fit:
            continue
        for t1, t2 in combinations(range(HORIZON + 1), 2):
            least, left, right = consumptions(narrowed, t1, t2)
            slack = sum(capacity[t1:t2]) - least.sum() + least
            assert (np.maximum(left, right) <= slack).all()


def test_a_planted_continuous_schedule_survives_a_capacity_that_it_fills():
    rng = np.random.default_rng(3)
    for _ in range(150):
        edges = np.sort(rng.uniform(0, 20, 12))
        load, rows, spans = np.zeros(11), [], []
        for _ in range(6):
            first, last = np.sort(rng.choice(12, 2, replace=False))
            power = rng.uniform(1, 3, last - first)
            load[first:last] += power
            window = edges[first] - rng.uniform(0, 3), edges[last] + rng.uniform(0, 3)
            rows.append((power @ np.diff(edges)[first:last], power.min(), power.max(), *window))
            spans.append((edges[first], edges[last]))
        points = np.append(edges, rng.uniform(-3, 23, 20))
        intervals = Supply(edges, load).between(points, points)
        may_fit, narrowed = propagate(as_jobs(rows, discrete=False), intervals)
        assert may_fit
        assert (narrowed.release <= np.array(spans)[:, 0] + 1e-9).all()
        assert (narrowed.deadline >= np.array(spans)[:, 1] - 1e-9).all()


def test_a_skipped_interval_is_not_reported_as_checked():
    jobs, capacity = as_jobs([(1, 1, 1, 0, 4), (4, 2, 2, 4, 6)]), [2] * 6
    intervals = restricted(every_interval(capacity), jobs, supply_of(capacity), 0.9)
    checked = np.argwhere(np.isfinite(required_energy(jobs, intervals)))
    assert checked.tolist() == [[4, 5], [4, 6], [5, 6]]
    assert intervals.total == 3
