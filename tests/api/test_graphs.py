"""Every kind of graph and matrix is read as the contract says."""

import copy

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_divmax as dm

SIDES = {"a": -1, ("b", 1): 1, frozenset("c"): 1, 4: -1}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_every_edge_counts(kind):
    a, b, c, d = SIDES
    G = kind([(a, b, {"weight": 2}), (b, a, {"weight": 3}), (a, b), (c, d), (b, c), (d, d)])
    nx.set_node_attributes(G, SIDES, "exposure")
    untouched = copy.deepcopy(G)
    for weight in ("weight", None):
        crossing = sum(
            w for u, v, w in G.edges(data=weight or "-", default=1) if SIDES[u] != SIDES[v]
        )
        assert dm.diversity_index(G, weight=weight) == 4 * crossing
    result = dm.maximize_diversity(G, 2)
    H = result.apply(G)
    assert type(H) is kind
    assert dm.diversity_index(H) == result.index > result.index_before
    assert nx.utils.graphs_equal(G, untouched)


def test_views_are_graphs_too():
    G = nx.karate_club_graph()
    for view in (G.subgraph([33, 0, 8, 2, 32]), G.to_directed().reverse(copy=False)):
        assert dm.diversity_index(view, "club") == dm.diversity_index(view.copy(), "club") > 0


@pytest.mark.parametrize("kind", [sp.csr_array, sp.csc_matrix, sp.coo_array, sp.lil_array])
@pytest.mark.parametrize("dtype", [int, np.float32, float])
def test_matrices(kind, dtype):
    matrix = kind(np.array([[5, 2, 0], [2, 0, 1], [0, 1, 0]], dtype=dtype))
    assert dm.diversity_index(matrix, [1, -1, -1]) == 8
    assert dm.diversity_index(matrix, np.array(["l", "r", "r"]), weight=None) == 4
    assert dm.maximize_diversity(matrix, 1, attr=np.array([1, -1, -1])).changes == {2: 1}


def test_a_matrix_with_repeated_entries_is_left_as_it_is():
    matrix = sp.csr_array(([1.0, 2.0, 3.0], [1, 1, 0], [0, 2, 3]), shape=(2, 2))
    assert dm.diversity_index(matrix, [1, -1]) == 12
    assert matrix.data.tolist() == [1, 2, 3]


@pytest.mark.parametrize("method", ["auto", "exact", "sdp", "glover", "s-greedy", "i-greedy"])
@pytest.mark.parametrize("G", [nx.Graph(), nx.empty_graph(3), nx.Graph([(0, 0)])])
def test_nothing_to_change_is_no_error(G, method):
    nx.set_node_attributes(G, 1, "exposure")
    result = dm.maximize_diversity(G, 2, method)
    assert (result.changes, result.index, result.upper_bound, result.gap) == ({}, 0, 0, 0)
    assert result.optimal


def test_budgets_at_the_extremes():
    G = nx.path_graph(4)
    G.add_node("alone")
    sides = dict.fromkeys(G, 1)
    assert dm.maximize_diversity(G, 0, attr=sides).changes == {}
    for k in (99, float("inf")):
        result = dm.maximize_diversity(G, k, attr=sides)
        assert (result.index, result.cost, result.budget) == (12, 2, k)


def test_fractional_zero_and_infinite_costs():
    G = nx.Graph([(i, i + 10) for i in range(5)])
    sides = dict.fromkeys(G, 1)
    result = dm.maximize_diversity(G, 0.3, attr=sides, cost=dict.fromkeys(G, 0.1))
    assert (len(result.changes), result.cost) == (3, 0.3)
    nx.set_node_attributes(G, dict.fromkeys(G, np.inf) | {2: 0, 3: 1}, "price")
    assert set(dm.maximize_diversity(G, 0, attr=sides, cost="price").changes) == {2}
    assert set(dm.maximize_diversity(G, np.inf, attr=sides, cost="price").changes) == {2, 3}


def test_ways_to_say_who_opted_in():
    G = nx.path_graph(5)
    nx.set_node_attributes(G, {0: True, 1: False, 4: "yes"}, "opt_in")
    mask = [True, False, False, False, True]
    forms = ("opt_in", [0, 4], iter({0, 4}), mask, np.array(mask), dict(enumerate(mask)))
    for eligible in (*forms, G.subgraph([0, 4]).nodes, G.subgraph([0, 4])):
        result = dm.maximize_diversity(G, 5, attr=dict.fromkeys(G, 1), eligible=eligible)
        assert set(result.changes) == {0, 4}
    assert dm.maximize_diversity(G, 5, attr=dict.fromkeys(G, 1), eligible=[]).changes == {}


@pytest.mark.parametrize(
    ("values", "options", "before", "new_value"),
    [
        ([-1, -1, 1], {}, 4, 1),
        ([0, 0, 1], {}, 4, 1),
        ([1.0, 1.0, 2.0], {}, 4, 2.0),
        ([False, False, True], {}, 4, True),
        ([False, False, False], {}, 0, True),
        (["left", "left", "right"], {}, 4, "right"),
        (["9", "9", "10"], {}, 4, "10"),
        ([-0.5, -0.5, 0.5], {}, 1, 1.0),
        ([1, 1, 4], {"scale": (1, 7)}, 1, 7),
        ([7, 7, 4], {"scale": (7, 1)}, 1, 1),
        (["l", "l", "n"], {"scale": {"l": -1, "n": 0, "c": 1}}, 1, "c"),
        ([None, "l", "r"], {"default": -0.5}, 4.25, "r"),
        ([np.nan, -1.0, 1.0], {"default": 0}, 5, 1.0),
    ],
)
def test_changes_are_in_the_callers_terms(values, options, before, new_value):
    G = nx.path_graph(3)
    nx.set_node_attributes(G, {i: v for i, v in enumerate(values) if v is not None}, "exposure")
    result = dm.maximize_diversity(G, 1, eligible=[0], **options)
    assert result.index_before == dm.diversity_index(G, **options) == before
    assert result.changes == {0: new_value}
    assert type(result.changes[0]) is type(new_value)
    assert dm.diversity_index(result.apply(G), **options) == result.index
