"""The decoupled bound of Problem 3 on its own, before any ascent has found a choice."""

from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from nx_divmax._model.l2_problem import L2Problem
from nx_divmax._solvers.l2_ball import decoupled
from tests.brute_force import Case
from tests.oracles import plain_knapsack
from tests.runs import new_run

pytestmark = pytest.mark.usefixtures("_route")


def raw_bound(case, alpha, iterations):
    """Return the decoupled bound on the index."""
    run = new_run(case, alpha)
    list(decoupled.tighten_in_stages(L2Problem.of(run.problem), iterations, run))
    return (run.problem.graph.index + run.bound) * run.problem.graph.unit


@pytest.mark.parametrize("max_dense", [0, 400])
@pytest.mark.parametrize("factor", [1, 0.01])
def test_it_holds_however_poor_the_relaxations_answer(factor, max_dense, monkeypatch):
    """Around neutral exposures, the optimum in a small ℓ2 ball is alpha times an eigenvalue."""
    improve = decoupled._Relaxation.improve

    def improve_and_shrink(relaxation, iteration):
        improve(relaxation, iteration)
        relaxation.diagonal *= factor

    monkeypatch.setattr(decoupled._Relaxation, "improve", improve_and_shrink)
    monkeypatch.setattr(decoupled, "_MAX_NODES_DENSE", max_dense)
    graphs = [nx.cycle_graph(12), nx.hypercube_graph(4), nx.petersen_graph(), nx.star_graph(9)]
    for G in graphs:
        case = Case(nx.to_numpy_array(G), np.zeros(len(G)), np.ones(len(G)), len(G))
        optimum = 0.5 * nx.laplacian_spectrum(G)[-1]
        for iterations in (1, 3, 30):
            assert raw_bound(case, 0.5, iterations) >= optimum * (1 - 1e-14)


def test_it_is_no_less_than_any_whole_moves_within_the_ball(cases):
    rng = np.random.default_rng(0)
    for case in cases(120):
        squared_norms = ((case.feasible - case.exposure) ** 2).sum(axis=1)
        alpha = rng.choice([squared_norms.max(), rng.choice(squared_norms)])
        if alpha > 0 and len(new_run(case).problem.moves.node):
            best = case.index(case.feasible[squared_norms <= alpha]).max()
            assert raw_bound(case, alpha, 5) >= best * (1 - 1e-11)


def test_it_counts_a_dear_node_that_fits_only_in_place_of_a_better_buy():
    case = plain_knapsack([2.5, 3, 3, 3, 3], [2, 3, 3, 3, 3], 3)
    assert raw_bound(case, 100.0, 30) >= case.optimum == 12


def test_it_allows_for_rounding_where_it_is_exact():
    for start in np.random.default_rng(0).uniform(-1, 1, 20):
        case = replace(plain_knapsack([1], [1], 1), exposure=np.array([start, 1]))
        run = new_run(case, alpha=8.0)
        list(decoupled.tighten_in_stages(L2Problem.of(run.problem), 1, run))
        assert Fraction(run.bound) >= 4 - (1 - Fraction(start)) ** 2
