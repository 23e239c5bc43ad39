"""Trees, bipartite graphs, leftover budgets, large balls and real-valued costs."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import nx_divmax as dm
from nx_divmax._model.reduction import reduced_knapsack
from nx_divmax._solvers.common import finishing, milp, shortlist
from nx_divmax._solvers.line import price_search, skeleton
from nx_divmax._solvers.line.elimination import eliminated
from nx_divmax._solvers.line.minimum_cut import minimum_cut
from tests.brute_force import Case
from tests.oracles import large_case
from tests.solvers.common.test_milp import one_side, solved, start


def priced_sets(case, rng):
    """A knapsack whose gains are net of a random price, its best value, and the error allowed."""
    whole = start(case)[0]
    scale = np.abs(whole.gain).sum() + abs(whole.interplay).sum()
    price = rng.choice([0, rng.random()]) * scale / (4 * whole.cost.sum() + 1)
    knapsack = replace(whole, gain=whole.gain - price * whole.cost, offset=scale / 7)
    x = (np.arange(1 << len(whole))[:, None] >> np.arange(len(whole)) & 1).astype(float)
    x = x[~(x[:, whole.pairs] * x[:, whole.pairs + 1]).any(axis=1)]
    values = knapsack.offset + ((knapsack.gain + x @ whole.interplay) * x).sum(axis=1)
    return knapsack, values.max(), 1e-13 * scale


@pytest.mark.all_cases
def test_elimination_keeps_the_best_value_and_finds_its_set(cases):
    rng, partly = np.random.default_rng(0), 0
    for case in cases(300, max_nodes=9):
        knapsack, best, error = priced_sets(case, rng)
        elimination = eliminated(knapsack)
        x = price_search.enumeration.best_of_all(elimination.rest)
        assert elimination.rest.value(x) == pytest.approx(best, abs=error)
        assert knapsack.value(elimination.completed(x)) == pytest.approx(best, abs=error)
        partly += 0 < len(elimination.rest) < len(knapsack)
    assert partly >= 10


def test_a_cut_bounds_any_graph_and_solves_a_bipartite_one(cases):
    rng = np.random.default_rng(0)
    for case in cases(300, max_nodes=9):
        knapsack, best, error = priced_sets(case, rng)
        if len(knapsack):
            x, bound = minimum_cut(knapsack, np.inf)
            assert bound >= best - error
            assert not (x & knapsack.excluded_by(x)).any()
            if nx.is_bipartite(nx.from_numpy_array(case.weights)):
                assert bound - knapsack.value(x) <= 1e6 * error


@pytest.mark.parametrize("way", ["enumeration", "cut", "certificate", "branching"])
def test_the_bound_at_a_price_holds_with_a_poor_choice_in_hand(cases, way, monkeypatch):
    monkeypatch.setattr(price_search.enumeration, "MAX_MOVES", 18 * (way == "enumeration"))
    monkeypatch.setattr(price_search, "_MAX_FRUSTRATED_SHARE", 1e300)
    monkeypatch.setattr(price_search, "_MAX_SKELETON_SHARE", float(way != "cut"))
    monkeypatch.setattr(finishing, "MAX_MOVES_TO_PROVE", 99 * (way == "branching"))
    monkeypatch.setattr(skeleton, "anneal", lambda *_: None)
    for case in cases(120):
        knapsack, run = start(case)
        if len(knapsack):
            bounds, graph = [], run.problem.graph
            run.offer_moves(knapsack, np.arange(len(knapsack)) == knapsack.gain.argmax())
            monkeypatch.setattr(run, "tighten", bounds.append)
            lowest_price = run.rng.choice([0, run.rng.random()]) * knapsack.gain.max().clip(0)
            price_search.search_prices(
                reduced_knapsack(run.problem, lowest_price), lowest_price, run
            )
            least = graph.index + min(bounds, default=np.inf)
            assert least * graph.unit >= case.optimum * (1 - 1e-11)


@pytest.mark.parametrize("kind", ["sides", "neutrals", "continuous"])
@pytest.mark.parametrize("share", [0.1, 0.3, 1])
def test_a_large_tree_is_solved_by_its_price_alone(kind, share):
    case = large_case(0, 600, "tree", kind, dearest=3, share=share)
    knapsack, run = start(case)
    price_search.search_prices(knapsack, 0.0, run)
    graph = run.problem.graph
    index, bound = ((graph.index + gain) * graph.unit for gain in (run.best.gain, run.bound))
    assert case.optimum * 0.9995 <= index <= case.optimum * (1 + 1e-11)
    assert case.optimum * (1 - 1e-11) <= bound <= case.optimum * 1.0005


@pytest.mark.parametrize("k", [300, 1000])
def test_a_tree_with_a_few_more_ties_is_solved_on_its_skeleton(k):
    rng = np.random.default_rng(0)
    G = nx.Graph((child, max(child - int(rng.integers(1, 8)), 0)) for child in range(1, 1000))
    G.add_edges_from(rng.integers(1000, size=(30, 2)).tolist())
    sides = dict(enumerate(rng.choice([-1, 1], 1000)))
    assert dm.maximize_diversity(G, k, attr=sides, seed=0).optimal


@pytest.mark.parametrize("k", [100, 300, 900])
def test_a_grid_is_proven_at_any_budget(k):
    sides = np.random.default_rng(0).choice([-1, 1], 900)
    result = dm.maximize_diversity(nx.grid_2d_graph(30, 30), k, attr=sides, seed=0)
    assert result.gap <= (0 if k == 900 else 0.002)
    assert k < 900 or result.index == 4 * 2 * 30 * 29


@pytest.mark.parametrize("method", ["auto", "i-greedy"])
@pytest.mark.parametrize("decoys", [0, 40])
def test_cheap_moves_get_what_is_left_of_the_budget(method, decoys, monkeypatch):
    """A decoy looks good enough to be kept, and would spend the rest on half as much."""
    monkeypatch.setattr(shortlist, "MAX_MOVES_UNREDUCED", 100)
    G = nx.disjoint_union(nx.circulant_graph(200, range(1, 31)), nx.cycle_graph(300))
    cost = dict.fromkeys(range(200), 10) | dict.fromkeys(range(200, 500), 1)
    sides = dict.fromkeys(G, 1)
    for decoy in range(decoys):
        for friend, side in enumerate([1, 1, 1, -1, -1]):
            G.add_edge(("decoy", decoy), (decoy, friend))
            sides[decoy, friend], cost[decoy, friend] = side, np.inf
        sides["decoy", decoy], cost["decoy", decoy] = 1, 1
    result = dm.maximize_diversity(G, 19, method, attr=sides, cost=cost, seed=0)
    assert (result.index - result.index_before, result.cost) == (240 + 9 * 8, 19)


@pytest.mark.parametrize("room", [1.0, 0.8])
def test_a_large_ball_does_as_well_as_whole_moves_that_fit_it(room):
    G, sides = nx.random_regular_graph(3, 200, 0), np.random.default_rng(0).choice([-1, 1], 200)
    options = {"attr": sides, "seed": 0, "effort": 0.2}
    changes = int(room * len(dm.maximize_diversity(G, 200, **options).changes))
    whole = dm.maximize_diversity(G, 200 if room == 1 else changes, **options)
    result = dm.maximize_diversity(G, 200, alpha=4 * changes, **options)
    assert result.index >= whole.index * (1 if room == 1 else 0.995)
    assert (
        sum((y - sides[list(G).index(v)]) ** 2 for v, y in result.changes.items())
        <= 4.0001 * changes
    )


def test_real_costs_do_not_make_highs_start_again(monkeypatch):
    rng, starts, optimize = np.random.default_rng(0), [], milp.optimize
    monkeypatch.setattr(milp, "optimize", lambda *a: starts.append(optimize(*a)))
    G = nx.star_graph(400)
    nx.set_edge_attributes(G, {edge: rng.uniform(1, 2) for edge in G.edges}, "weight")
    case = one_side(G, cost=np.append(np.inf, rng.uniform(0.1, 1, 400)), k=150)
    assert solved(case)[0].proven
    assert len(starts) == 1


@pytest.mark.parametrize("hair", [1e-4, 1e-6, 1e-7, 1e-8, 1e-10])
def test_costs_that_differ_by_a_hair_lose_no_optimum(cases, hair):
    rng = np.random.default_rng(0)
    for case in cases(25, max_nodes=8):
        cost = rng.integers(1, 4, len(case.cost)) * (1 + hair * rng.integers(-3, 4, len(case.cost)))
        case = Case(case.weights, case.exposure, cost, float(rng.integers(2, 8)))
        run, best, bounds = solved(case)
        assert run.proven
        assert best == pytest.approx(case.optimum, rel=2e-9)
        assert min(bounds) >= case.optimum * (1 - 1e-11)
