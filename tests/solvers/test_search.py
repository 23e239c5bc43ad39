"""`auto` and the greedy methods on graphs beyond brute force."""

import random

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._certificate import dual
from nx_divmax._lib import threads
from nx_divmax._solvers.common import shortlist

pytestmark = pytest.mark.usefixtures("_route")


def network(seed, n=150, continuous=False, whole=True):
    rng = np.random.default_rng(seed)
    G = nx.powerlaw_cluster_graph(n, 4, 0.3, seed)
    weights = rng.integers(1, 4, len(G.edges)) if whole else rng.random(len(G.edges))
    nx.set_edge_attributes(G, dict(zip(G.edges, weights, strict=True)), "weight")
    exposure = rng.choice([-1.0, 1.0], n, p=[0.8, 0.2]) * (rng.random(n) if continuous else 1)
    cost = rng.integers(1, 9, n) / 4 if whole else rng.uniform(0.2, 2, n)
    return nx.to_scipy_sparse_array(G), exposure, cost


@pytest.mark.parametrize("seed", range(4))
def test_auto_is_never_worse_than_the_greedy_methods(seed, monkeypatch):
    monkeypatch.setattr(shortlist, "MAX_MOVES_UNREDUCED", 100)
    matrix, exposure, cost = network(seed, continuous=seed % 2)
    options = {"attr": exposure, "cost": cost, "seed": seed, "effort": 0.01}
    auto, *others = (
        dm.maximize_diversity(matrix, 15, method, **options).index
        for method in ("auto", "s-greedy", "i-greedy")
    )
    assert auto >= max(others)


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_scale_of_weights_and_costs_does_not_matter(factor, whole):
    matrix, exposure, cost = network(1, whole=whole)
    options = {"attr": exposure, "seed": 3, "effort": 0.1}
    plain = dm.maximize_diversity(matrix, 30, cost=cost, **options)
    heavier = dm.maximize_diversity(matrix * factor, 30, cost=cost, **options)
    dearer = dm.maximize_diversity(matrix, 30 * factor, cost=cost * factor, **options)
    assert heavier.changes == plain.changes == dearer.changes
    assert heavier.upper_bound == pytest.approx(plain.upper_bound * factor)


def test_the_number_of_threads_does_not_matter(monkeypatch):
    monkeypatch.setattr(threads, "ENTRIES_PER_TASK", 100)
    monkeypatch.setattr(dual, "MAX_ROWS_DENSE", 100)
    matrix, exposure, _ = network(2)
    results = []
    for count in (1, 3):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        results.append(dm.maximize_diversity(matrix, 50, attr=exposure, seed=0, effort=0.05))
    assert results[0] == results[1]


@pytest.mark.parametrize(
    "seed", [np.int32, random.Random, np.random.RandomState, np.random.default_rng]
)
def test_any_kind_of_seed_fixes_the_result(seed):
    G = nx.random_regular_graph(3, 200, seed=0)
    options = {"attr": dict.fromkeys(G, 1), "method": "i-greedy"}
    first, again, other = (dm.maximize_diversity(G, 90, seed=seed(s), **options) for s in (1, 1, 2))
    assert first == again
    assert first.changes != other.changes


def test_an_unlimited_budget_makes_the_start_irrelevant():
    G = nx.karate_club_graph()
    blurred = dict(enumerate(np.random.default_rng(0).uniform(-1, 1, len(G))))
    result = dm.maximize_diversity(G, len(G), attr=blurred, weight=None)
    assert (result.index, result.optimal) == (244, True)  # four times the maximum cut


def test_s_greedy_returns_its_best_prefix():
    G = nx.complete_graph(6)
    result = dm.maximize_diversity(G, 6, "s-greedy", attr=dict.fromkeys(G, 1))
    assert (len(result.changes), result.index) == (3, 36)


@pytest.mark.parametrize("method", ["auto", "s-greedy"])
def test_a_curve_never_falls_and_keeps_the_callers_order(method):
    matrix, exposure, cost = network(3, n=60)
    budgets = [20, 0, 5, 5, 2.5, 40]
    curve = dm.diversity_curve(matrix, iter(budgets), method, attr=exposure, cost=cost, effort=0.1)
    assert [result.budget for result in curve] == budgets
    rising = sorted(curve, key=lambda result: result.budget)
    assert (np.diff([result.index for result in rising]) >= 0).all()
    assert rising[0].index == rising[0].index_before < rising[-1].index
    assert all(result.cost <= result.budget for result in curve)


def test_blogs_is_solved_and_certified(real_data):
    result = dm.maximize_diversity(dm.datasets.blogs(), 122, seed=0)
    assert (result.index_before, result.index) == (6300, 39944)
    assert result.gap < 0.01
