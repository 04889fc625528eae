"""The CuSP rules, the restricted filter and the explanations, against enumeration."""

import itertools
import random

import numpy as np
import pytest

from foundry.energetic.cusp import Jobs, find_edges, mandatory_energy, new_findings, propagate
from foundry.energetic.explain import Variant, blame
from foundry.energetic.restricted import (
    dense_spans,
    new_histogram,
    propagate_restricted,
    relative_energy,
)

HORIZON = 9


def make_jobs(*rows):
    """Each row is (release, due, duration, power)."""
    return Jobs(*(np.array(column, float) for column in zip(*rows, strict=True)))


def random_cases(count):
    rng = random.Random(1)
    for _ in range(count):
        capacity, rows = rng.randint(2, 4), []
        for _ in range(rng.randint(2, 5)):
            duration = rng.randint(1, 4)
            release = rng.randint(0, HORIZON - duration - 2)
            due = min(HORIZON, release + duration + rng.randint(0, 4))
            rows.append((release, due, duration, rng.randint(1, capacity)))
        yield make_jobs(*rows), float(capacity)


def subset(jobs, chosen):
    return Jobs(*(column[list(chosen)] for column in jobs))


def solutions(jobs, capacity):
    """Every feasible choice of whole start times, one a row."""
    choices = [range(int(r), int(d - p) + 1) for r, d, p, _ in zip(*jobs, strict=True)]
    starts = np.array(list(itertools.product(*choices)))[:, :, None]
    time = np.arange(HORIZON)
    running = (starts <= time) & (time < starts + jobs.duration[:, None])
    return starts[(running * jobs.power[:, None]).sum(axis=1).max(axis=1) <= capacity, :, 0]


def energy(jobs, start, end):
    return sum(mandatory_energy(jobs, j, float(start), float(end)) for j in range(len(jobs.due)))


def explain_overload(jobs, capacity, interval, variant=Variant.FEWEST, without=None, taken=0):
    """The jobs to blame for the interval, if the job `without` has `taken` some of its energy."""
    start, end = map(float, interval)
    energies = [mandatory_energy(jobs, j, start, end) for j in range(len(jobs.due))]
    if without is not None:
        energies[without] = 0
    return blame(np.array(energies), capacity * (end - start) - taken, variant)


def run(rule, jobs, capacity, discrete=True):
    found = new_findings(len(jobs.due))
    if rule == "full":
        return propagate(jobs, capacity, discrete, found), found
    if rule == "edges":
        return find_edges(jobs, capacity, discrete, found, np.argsort(jobs.release)), found
    histogram = new_histogram(len(jobs.due))
    return propagate_restricted(jobs, capacity, rule, discrete, found, histogram), found


def histogram_of(jobs):
    return relative_energy(jobs.release, jobs.due, jobs.duration * jobs.power)


def test_berthold_example_needs_five_where_four_is_available():
    # As printed the three short jobs last 2 in [0, 4]: each takes 1 of [1, 3], the long one 2.
    jobs = make_jobs(*[(0, 4, 2, 1)] * 3, (0, 4, 3, 1))
    assert energy(jobs, 1, 3) == 5
    assert sorted(explain_overload(jobs, 2.0, (1, 3))) == [0, 1, 2, 3]
    assert not run("full", jobs, 2.0)[0]
    assert not run(0.9, jobs, 2.0)[0]


def test_mandatory_energy_is_the_least_over_all_placements():
    for jobs, _ in random_cases(40):
        release, due, duration, power = (int(column[0]) for column in jobs)
        for start, end in itertools.combinations(range(HORIZON + 1), 2):
            overlaps = [
                max(0, min(end, begin + duration) - max(start, begin))
                for begin in range(release, due - duration + 1)
            ]
            assert mandatory_energy(jobs, 0, float(start), float(end)) == power * min(overlaps)


@pytest.mark.parametrize("rule", ["full", "edges", 0.0, 0.6, 0.9, 1.2])
@pytest.mark.parametrize("scale", [1, 0.1], ids=["discrete", "continuous"])
def test_no_solution_is_cut_off(rule, scale):
    deductions = 0
    for jobs, capacity in random_cases(300):
        starts = solutions(jobs, capacity) * scale
        scaled = Jobs(jobs.release * scale, jobs.due * scale, jobs.duration * scale, jobs.power)
        fits, found = run(rule, scaled, capacity, discrete=scale == 1)
        deductions += not fits or (found.release > scaled.release).any()
        if len(starts):
            assert fits
            assert (starts >= found.release - 1e-9).all()
            assert (starts + scaled.duration <= found.due + 1e-9).all()
    assert deductions > 20


def test_the_relevant_intervals_find_all_that_any_interval_finds():
    for jobs, capacity in random_cases(300):
        intervals = itertools.combinations(range(HORIZON + 1), 2)
        overloaded = any(energy(jobs, a, b) > capacity * (b - a) for a, b in intervals)
        assert run("full", jobs, capacity)[0] != overloaded


def test_only_discrete_time_rounds_a_bound():
    # The fixed job leaves 1 of the 12 units in [0, 4]: half a period for the other, at power 2.
    jobs = make_jobs((0, 4, 4, 2.75), (0, 20, 4, 2))
    assert run("full", jobs, 3.0, discrete=False)[1].release[1] == pytest.approx(3.5)
    assert run("full", jobs, 3.0)[1].release[1] == 4


def test_theorem_2_the_histogram_holds_a_third_of_the_mandatory_energy():
    for jobs, _ in random_cases(150):
        times, heights = histogram_of(jobs)
        for start, end in itertools.combinations(range(HORIZON + 1), 2):
            relative = np.diff(np.clip(times, start, end)) @ heights[:-1]
            assert energy(jobs, start, end) / 3 <= relative + 1e-9


@pytest.mark.parametrize("alpha", [0.01, 0.51, 0.91, 1.21, 99.0])
def test_only_intervals_inside_dense_spans_count_as_checked(alpha):
    for jobs, capacity in random_cases(100):
        fits, found = run(alpha, jobs, capacity)
        spans = dense_spans(*histogram_of(jobs), np.zeros(1), np.array([capacity]), alpha)
        middle = {*(jobs.release + jobs.duration), *(jobs.due - jobs.duration)}
        pairs = itertools.product(middle | {*jobs.release}, middle | {*jobs.due}, spans)
        inside = sum(opens <= a < b <= closes for a, b, (opens, closes) in pairs)
        assert found.checked[0] == inside if fits else found.checked[0] <= inside


def test_dense_spans_follow_a_capacity_that_varies():
    times, heights = relative_energy(np.array([0.0]), np.array([10.0]), np.array([50.0]))
    spans = dense_spans(times, heights, np.array([0.0, 3, 6]), np.array([4.0, 9, 5]), 0.9)
    assert spans.tolist() == [[0, 3], [6, 10]]


@pytest.mark.parametrize("variant", Variant)
def test_an_overload_is_explained_by_jobs_that_cannot_fit(variant):
    explained = 0
    for jobs, capacity in random_cases(300):
        fits, found = run("full", jobs, capacity)
        if fits:
            continue
        start, end = found.overload
        chosen = explain_overload(jobs, capacity, (start, end), variant)
        explained += 1
        assert len(solutions(subset(jobs, chosen), capacity)) == 0
        if variant == Variant.FEWEST:
            for fewer in itertools.combinations(range(len(jobs.due)), len(chosen) - 1):
                assert energy(subset(jobs, fewer), start, end) <= capacity * (end - start)
    assert explained > 30


@pytest.mark.parametrize("variant", Variant)
@pytest.mark.parametrize("side", ["release", "due"])
def test_an_adjustment_is_explained_by_jobs_that_force_it(side, variant):
    explained = 0
    for jobs, capacity in random_cases(300):
        fits, found = run("full", jobs, capacity)
        bounds = getattr(found, side)
        for job in np.flatnonzero(bounds != getattr(jobs, side)) if fits else ():
            start, end = getattr(found, f"{side}_interval")[job]
            allowed = end - bounds[job] if side == "release" else bounds[job] - start
            taken = jobs.power[job] * (allowed + 1)  # by a placement beyond the new bound
            chosen = explain_overload(jobs, capacity, (start, end), variant, job, taken)
            explained += 1
            begins = solutions(subset(jobs, [job, *chosen]), capacity)[:, 0]
            if side == "release":
                assert (begins >= bounds[job]).all()
            else:
                assert (begins + jobs.duration[job] <= bounds[job]).all()
            if variant == Variant.FEWEST:
                others = set(range(len(jobs.due))) - {job}
                for fewer in itertools.combinations(others, len(chosen) - 1):
                    room = capacity * (end - start) - energy(subset(jobs, fewer), start, end)
                    assert room // jobs.power[job] > allowed
    assert explained > 30


def test_an_adjustment_in_continuous_time_names_its_interval():
    jobs = make_jobs((0, 4, 4, 2.75), (0, 20, 4, 2), (9, 12, 1, 1))
    found = run("full", jobs, 3.0, discrete=False)[1]
    # Until 4 the first job leaves 0.25 x 4, which is half a unit of time for the second.
    assert (*found.release_interval[1], found.release[1]) == pytest.approx((0, 4, 3.5))


def test_the_variants_differ_as_published():
    energies = np.array([1.0, 0, 2, 5, 1])
    assert [blame(energies, 4, variant) for variant in Variant] == [[0, 2, 3, 4], [0, 2, 3], [3]]
    with pytest.raises(ValueError, match="no more energy"):
        blame(energies, 9)
