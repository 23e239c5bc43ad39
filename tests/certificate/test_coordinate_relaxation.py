"""`CoordinateRelaxation`: its Lagrangian, its bound, and the state that it hands on."""

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._certificate import vectors
from nx_divmax._certificate.coordinate_relaxation import CoordinateRelaxation
from nx_divmax._certificate.lbfgs_relaxation import LbfgsRelaxation
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._solvers.line import price_search
from tests.runs import all_sets, best_gain, best_priced, new_run

pytestmark = pytest.mark.usefixtures("_route")


@pytest.fixture(params=["one task", "phases"])
def _either_schedule(request, monkeypatch):
    if request.param == "phases":
        monkeypatch.setattr(vectors, "PHASES", 2)
        monkeypatch.setattr(vectors, "ENTRIES_PER_TASK", 2)


def relaxations(cases, count):
    """Yield relaxations after a few rounds from a random set, with the graph's own triangles."""
    for case in cases(count):
        run = new_run(case)
        knapsack = Knapsack.of(run.problem)
        if len(knapsack):
            price = run.rng.random() * np.abs(knapsack.gain).mean()
            x = run.rng.random(len(knapsack)) < 0.5
            relaxation = CoordinateRelaxation.near(knapsack, x, price, 0.0, run)
            for _ in range(2):
                relaxation.improve(int(run.rng.integers(1, 6)), run)
                relaxation.separate(run)
            relaxation.improve(2, run)
            yield case, run, relaxation


def values_of(form, x):
    """Return the value of the form for each set of moves, one in each row of x."""
    z = 2 * x - 1
    return form.constant + z @ form.linear + np.einsum("si,si->s", z @ form.dense(), z)


@pytest.mark.usefixtures("_either_schedule")
def test_the_lagrangian_is_symmetric_and_no_less_than_any_priced_value(cases):
    with_graph_triangles = 0
    for case, run, relaxation in relaxations(cases, 80):
        knapsack = relaxation.knapsack
        form = relaxation.lagrangian()
        x, values = all_sets(knapsack)
        values += relaxation.price * (knapsack.budget - x @ knapsack.cost)
        error = best_gain(case, run)[1] + 1e-14 * form.magnitude
        assert (values_of(form, x) >= values - error).all()
        assert (form.matrix != form.matrix.T).nnz == 0
        with_graph_triangles += relaxation.triangles.multipliers[len(knapsack.pairs) :].any()
    assert with_graph_triangles


@pytest.mark.usefixtures("_either_check", "_either_schedule")
def test_the_bound_holds_whenever_it_is_stopped(cases):
    for case, run, relaxation in relaxations(cases, 40):
        best = best_priced(relaxation.knapsack, relaxation.price) - best_gain(case, run)[1]
        assert best <= relaxation.certify(1, 2, run).bound < np.inf
        assert best <= relaxation.certify(20, 60, run).bound


def test_the_state_carries_over_to_a_part_and_to_the_lbfgs_relaxation(cases):
    for case, run, relaxation in relaxations(cases, 40):
        knapsack = relaxation.knapsack
        price = relaxation.price
        _, error = best_gain(case, run)
        form = relaxation.lagrangian()
        x, _ = all_sets(knapsack)

        same = LbfgsRelaxation(knapsack, relaxation.as_iterate(), price, price).lagrangian()
        assert values_of(same, x) == pytest.approx(values_of(form, x), abs=1e-12 * form.magnitude)

        free = run.rng.random(len(knapsack)) < 0.7
        if free.any():
            taken = ~free & (knapsack.twin < 0)
            part = relaxation.restricted(free, taken, price, price)
            best = best_priced(part.knapsack, price)
            assert part.certify(10, 60, run).bound >= best - error - 1e-14 * form.magnitude


def test_the_graphs_own_triangles_close_the_gap_of_cliques(monkeypatch):
    monkeypatch.setattr(price_search, "_MAX_ENTRIES", -1)
    G = nx.caveman_graph(150, 5)
    result = dm.maximize_diversity(G, 400, attr=dict.fromkeys(G, 1), max_gap=0.045, seed=0)
    assert result.index == 150 * 24
    G = nx.caveman_graph(200, 3)  # Without the graph's triangles, its gap is 11%.
    assert dm.maximize_diversity(G, 400, attr=dict.fromkeys(G, 1), max_gap=0.01, seed=0).gap < 0.01
