"""The part of a large network that is drawn."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

import nx_divmax as dm
from nx_divmax._drawing.part import LARGEST_CHANGES, fair_part
from nx_divmax.datasets._two_camps import camps_arrays


def hubs(adjacency, count):
    return np.argsort(-np.diff(adjacency.indptr), kind="stable")[:count]


def assert_is_fair(part, adjacency, side):
    whole = side[np.diff(adjacency.indptr) > 0]
    for each in np.unique(whole):
        assert np.mean(side[part.rows] == each) == pytest.approx(np.mean(whole == each), abs=0.005)
    _, component = connected_components(part.edges, directed=False)
    assert np.bincount(component).max() > 0.95 * len(part.rows)


@pytest.mark.parametrize("sides", [2, 5, 18])
@pytest.mark.parametrize("changes", [0, 3, 400, 3000])
def test_sides_and_changes_keep_their_shares(sides, changes):
    adjacency, side = camps_arrays(4000, 40_000, sides=sides, seed=1)
    changed_rows = hubs(adjacency, changes)
    part = fair_part(adjacency, side, changed_rows, max_nodes=400, max_edges=600)
    assert (len(part.rows), part.edges.nnz) == (400, 600)
    assert_is_fair(part, adjacency, side)

    largest = changed_rows[:LARGEST_CHANGES].tolist()
    drawn = part.rows[part.changed].tolist()
    assert drawn[: len(largest)] == largest
    assert drawn == [row for row in changed_rows if row in part.rows]
    assert len(drawn) == pytest.approx(max(changes / 10, len(largest)), abs=1)
    assert adjacency[part.rows[part.edges.row], part.rows[part.edges.col]].all()


def test_changes_on_one_side_do_not_crowd_out_the_others():
    adjacency, side = camps_arrays(4000, 40_000, sides=5, seed=1)
    changed_rows = np.flatnonzero(side == side[0])
    first, second = (
        fair_part(adjacency, side, changed_rows, max_nodes=400, max_edges=2000) for _ in range(2)
    )
    assert_is_fair(first, adjacency, side)
    assert np.array_equal(first.rows, second.rows)


def test_a_network_within_the_limits_is_whole():
    G = nx.karate_club_graph()
    G.add_edge(0, 34, weight=0)
    adjacency = nx.to_scipy_sparse_array(G, dtype=float)
    part = fair_part(adjacency, np.ones(35, int), np.array([34, 7]), max_nodes=34, max_edges=78)
    assert part.rows.tolist() == list(range(34))
    assert part.changed.tolist() == [7]
    assert np.array_equal(part.edges.toarray(), sp.triu(adjacency).toarray()[:34, :34])


def test_a_network_of_pairs_is_drawn_in_pairs():
    adjacency = nx.to_scipy_sparse_array(nx.caveman_graph(2000, 2), dtype=float)
    side = np.arange(4000) // 2 % 2
    part = fair_part(adjacency, side, np.arange(0, 40, 2), max_nodes=400, max_edges=400)
    assert 2 * part.edges.nnz > 0.9 * 400


@pytest.mark.usefixtures("real_data")
def test_the_majority_of_retweet_stays_the_majority():
    G = dm.datasets.retweet()
    adjacency = nx.to_scipy_sparse_array(G, dtype=float)
    side = np.array([side for _, side in G.nodes(data="exposure")])
    part = fair_part(adjacency, side, hubs(adjacency, 184), max_nodes=800, max_edges=4000)
    assert_is_fair(part, adjacency, side)
