"""The paper's bounds and rounding methods against brute force and their definitions."""

import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._solvers.paper import upper_bounds
from tests.brute_force import Case, random_case

PAPER_BOUNDS = ["gershgorin", "spectral", "rows", "glover", "sdp"]


def bound(case, method, **options):
    return dm.diversity_upper_bound(case.matrix, case.k, method, seed=0, **case.options, **options)


@pytest.mark.parametrize("method", PAPER_BOUNDS)
def test_no_bound_is_below_the_optimum(method):
    for seed in range(25 if method == "sdp" else 80):
        case = random_case(seed, max_nodes=9)
        assert bound(case, method) >= case.optimum * (1 - 1e-11), seed


@pytest.mark.parametrize("method", PAPER_BOUNDS)
def test_a_node_that_is_not_eligible_counts_as_one_of_infinite_cost(method):
    for seed in range(6):
        case = random_case(seed, max_nodes=9)
        cost = np.where(np.arange(len(case.cost)) % 3, case.cost, np.inf)
        fewer = Case(case.weights, case.exposure, cost, case.k)
        found = bound(case, method, eligible=[i for i in range(len(cost)) if i % 3])
        assert found == pytest.approx(bound(fewer, method))
        assert found >= fewer.optimum * (1 - 1e-11)


@pytest.mark.parametrize("k", [1, 3, 30])
def test_the_matrix_bounds_follow_their_dense_definitions(k):
    rng = np.random.default_rng(k)
    weights = np.triu(rng.random((30, 30)) * (rng.random((30, 30)) < 0.5), 1)
    case = Case(weights + weights.T, rng.choice([-1.0, 1.0], 30), np.ones(30), k)

    # This is the paper's Eq. 3, in units of the index.
    laplacian = np.diag(case.weights.sum(axis=1)) - case.weights
    Q = laplacian * np.outer(case.exposure, case.exposure)
    P = 4 * (Q - np.diag(Q.sum(axis=1)))

    gains = {
        "gershgorin": k * (np.diag(P) + np.abs(P - np.diag(np.diag(P))).sum(axis=1)).max(),
        "spectral": k * np.linalg.eigvalsh(P)[-1],
        "rows": np.sort(np.sort(P.clip(0))[:, -k:].sum(axis=1))[-k:].sum(),
    }
    for method, gain in gains.items():
        assert bound(case, method) == pytest.approx(case.index(case.exposure) + gain)


def test_lanczos_gives_the_spectral_bound_from_above(monkeypatch):
    cases = [random_case(seed) for seed in range(40)]
    dense = [bound(case, "spectral") for case in cases]
    monkeypatch.setattr(upper_bounds, "_MAX_MOVES_DENSE", 0)
    for case, exact in zip(cases, dense, strict=True):
        assert exact * (1 - 1e-11) <= bound(case, "spectral") <= exact * (1 + 1e-5)


@pytest.mark.parametrize("method", ["sdp", "sdp-direct", "glover"])
def test_rounded_choices_keep_every_promise(method):
    for seed in range(100, 120):
        case = random_case(seed, max_nodes=9)
        options = {"seed": seed, "effort": 0.05, **case.options}
        case.check(dm.maximize_diversity(case.matrix, case.k, method, **options))
