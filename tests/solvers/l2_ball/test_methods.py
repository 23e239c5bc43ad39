"""Problem 3: the sum of the squared changes is at most alpha."""

from functools import cache

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._solvers.l2_ball import decoupled
from tests.solvers.l2_ball.optimum import l2_optimum, random_l2_case


@cache
def instance(seed):
    """Return a random case, its alpha and its optimum."""
    case, alpha = random_l2_case(seed)
    return case, alpha, l2_optimum(case, alpha)


def solve(seed, method="auto", **options):
    """Solve an instance, and check that the result is feasible and its bound valid."""
    case, alpha, optimum = instance(seed)
    result = dm.maximize_diversity(
        case.matrix, case.k, method, alpha=alpha, seed=seed, **case.options, **options
    )
    case.check(result, alpha)
    assert result.upper_bound >= optimum * (1 - 2e-9)
    return result


@pytest.fixture(scope="module")
def karate():
    return dm.datasets.continuous(dm.datasets.karate(paper=True), seed=1)


@pytest.mark.parametrize("seed", range(16))
def test_auto_finds_the_optimum_and_beats_the_greedy_methods(seed):
    _, _, optimum = instance(seed)
    result = solve(seed)
    assert optimum - result.index <= 1e-3 * (optimum - result.index_before) + 1e-9 * optimum
    for method in ("s-greedy", "i-greedy"):
        assert result.index >= solve(seed, method).index * (1 - 1e-12)


@pytest.mark.parametrize("effort", [0.001, 0.1])
@pytest.mark.parametrize("max_dense", [0, 400])
def test_the_bound_holds_after_few_steps_and_by_lanczos(monkeypatch, effort, max_dense):
    monkeypatch.setattr(decoupled, "_MAX_NODES_DENSE", max_dense)
    for seed in range(16):
        assert solve(seed, effort=effort).gap < 1


@pytest.mark.parametrize("seed", range(16))
def test_sdp_top_and_the_named_bounds_hold(seed):
    case, alpha, optimum = instance(seed)
    solve(seed, "sdp", effort=0.05)
    for method in ("gershgorin", "spectral", "rows", "glover", "sdp"):
        bound = dm.diversity_upper_bound(case.matrix, case.k, method, alpha=alpha, **case.options)
        assert bound >= optimum * (1 - 1e-11)


def test_around_neutral_exposures_a_small_ball_is_an_eigenvalue_problem():
    G = nx.barabasi_albert_graph(500, 3, seed=1)
    optimum = 0.5 * nx.laplacian_spectrum(G)[-1]
    result = dm.maximize_diversity(G, 500, attr=dict.fromkeys(G, 0.0), alpha=0.5, seed=0)
    assert result.index == pytest.approx(optimum, rel=1e-6)
    assert optimum <= result.upper_bound * (1 + 1e-9) <= 1.05 * optimum


@pytest.mark.parametrize("k", [3, 7, 34])
def test_auto_is_bounded_at_least_as_tightly_as_by_the_papers_relaxation(karate, k):
    result = dm.maximize_diversity(karate, k, alpha=4, seed=0)
    assert result.upper_bound <= 1.001 * dm.diversity_upper_bound(karate, k, "sdp", alpha=4)
    assert result.index >= dm.maximize_diversity(karate, k, "sdp", alpha=4, seed=0).index


def test_a_ball_that_cannot_bind_leaves_problem_2(karate):
    result = dm.maximize_diversity(karate, 4, alpha=16, seed=0)
    assert result.index == pytest.approx(dm.maximize_diversity(karate, 4, seed=0).index)


def test_an_empty_ball_changes_nothing(karate):
    for method in ("auto", "sdp", "s-greedy", "i-greedy"):
        assert dm.maximize_diversity(karate, 4, method, alpha=0).changes == {}
    assert dm.diversity_upper_bound(karate, 4, "sdp", alpha=0) == dm.diversity_index(karate)


def test_greedy_takes_the_best_whole_move_that_fits_again_and_again():
    G = dm.datasets.continuous(dm.datasets.two_camps(700, 2000, seed=1), seed=1)
    A = nx.to_numpy_array(G)
    start = np.array([s for _, s in G.nodes(data="exposure")])
    ends = np.array([[-1.0], [1.0]])

    y = start.copy()
    while True:
        gain = (ends - y) * (A.sum(axis=1) * (ends + y) - 2 * A @ y)
        alpha_left = 60 - ((y - start) ** 2).sum()
        gain *= (y == start) & ((ends - y) ** 2 <= alpha_left)
        if gain.max() <= 0:
            break
        end, node = np.unravel_index(gain.argmax(), gain.shape)
        y[node] = ends[end, 0]
    expected = dm.diversity_index(G, dict(enumerate(y)))

    # Even the least effort tries one exchange, which may gain a little.
    result = dm.maximize_diversity(G, 700, "i-greedy", alpha=60, effort=1e-9, seed=0)
    assert expected * (1 - 1e-12) <= result.index <= expected * 1.005
    assert set(result.changes.values()) <= {-1, 1}


@pytest.mark.parametrize("alpha", [5e-324, 1e-30, 3])
@pytest.mark.parametrize(("strength", "decades"), [(1e-200, 0), (1, 150)])
def test_extreme_magnitudes_neither_overflow_nor_break_the_bound(karate, alpha, strength, decades):
    G = karate.copy()
    rng = np.random.default_rng(0)
    nx.set_edge_attributes(G, {e: 10 ** (decades * rng.uniform(-1, 1)) for e in G.edges}, "weight")
    attr = {node: strength * value for node, value in G.nodes(data="exposure")}
    result = dm.maximize_diversity(G, 5, attr=attr, alpha=alpha, effort=0.05, seed=0)
    assert result.index_before <= result.index <= result.upper_bound < np.inf
