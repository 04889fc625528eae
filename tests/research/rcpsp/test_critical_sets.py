"""Laborie's measure and his two algorithms, against counting."""

import itertools

import numpy as np
import pytest

from foundry.research.rcpsp.instance import Instance
from foundry.research.rcpsp.mcs.critical import list_resolvers, new_selection, preserved, select
from foundry.research.rcpsp.mcs.network import new_network, reset
from foundry.research.rcpsp.project import clashes, longest_lags, project_of, records, start_lags
from tests.research.rcpsp.cases import random_instance


def network_of(instance, deadline, lags=()):
    project = project_of(instance)
    network = new_network(clashes(project), np.zeros(1, np.int64))
    lags = [*start_lags(instance, symmetry=False), *lags]
    reset(network, project, longest_lags(len(instance.durations), lags), deadline)
    return project, network


def counted_share(xs, ys):
    return sum(x <= y for x in xs for y in ys) / (len(xs) * len(ys))


def test_preserved_is_the_share_found_by_counting():
    windows = list(itertools.combinations_with_replacement(range(6), 2))
    for (a, b), (c, d) in itertools.product(windows, repeat=2):
        assert preserved(a, b, c, d) == counted_share(range(a, b + 1), range(c, d + 1))


@pytest.mark.parametrize("seed", range(12))
def test_the_selected_set_preserves_least_of_all_minimal_critical_sets(seed):
    instance = random_instance(seed, 7)
    project, network = network_of(instance, sum(instance.durations))
    starts = [range(network.lower[2 * j], 1 - network.lower[2 * j + 1]) for j in range(7)]

    def share(a, b):
        return counted_share([start + project.duration[a] for start in starts[a]], starts[b])

    critical = {}
    for demand, capacity in zip(project.demand, project.capacity, strict=True):
        for members in itertools.chain(*(itertools.combinations(range(7), k) for k in range(2, 8))):
            needs, orders = demand[list(members)], list(itertools.permutations(members, 2))
            ranked = any(network.lag[a, b] >= project.duration[a] for a, b in orders)
            if needs.sum() > capacity >= needs.sum() - needs.min() and not ranked:
                critical[members] = sum(share(a, b) for a, b in orders)
    selection = new_selection(project)
    assert select(project, network, selection)
    chosen = tuple(sorted(selection.sets[0, 1 : selection.sets[0, 0] + 1]))
    assert critical[chosen] == pytest.approx(min(critical.values()))


def resolvers_of(network):
    found = records(6, "first second", floats="share")
    count = list_resolvers(np.full(3, 4), network, np.arange(3), found)
    return sorted(found[["first", "second"]][:count].tolist())


def test_a_resolver_that_implies_another_is_dropped():
    three = Instance("three", [4, 4, 4], [2], [[1, 1, 1]], [[], [], []])
    assert len(resolvers_of(network_of(three, 30)[1])) == 6
    # Job 2 starts no earlier than job 1: "0 before 1" implies "0 before 2", "2 before 0" implies
    # "1 before 0", and "2 before 1" is impossible.
    network = network_of(three, 30, [(1, 2, 0)])[1]
    assert resolvers_of(network) == [(0, 2), (1, 0), (1, 2)]
    # Starting together, they make resolvers imply each other; one of each kind must stay.
    network.lag[2, 1] = 0
    assert [pair.index(0) for pair in resolvers_of(network)] == [0, 1]
