"""The layout of networks of every size."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

import nx_divmax as dm
from nx_divmax._drawing.layout import PANEL, lay_out
from nx_divmax._drawing.part import fair_part
from nx_divmax._drawing.repulsion import exact_repulsion, grid_repulsion
from nx_divmax.datasets._two_camps import camps_arrays, two_camps_arrays


def layout_of(adjacency, side):
    """Return the layout and the sides of the nodes with edges. Sides start on a circle."""
    part = fair_part(adjacency, side, np.arange(0), max_nodes=40_000, max_edges=20_000)
    sides, number = np.unique(side[part.rows], return_inverse=True)
    angle = 2 * np.pi * number / len(sides)
    directions = np.column_stack([np.cos(angle), np.sin(angle)])
    return lay_out(part, directions, np.diff(adjacency.indptr)[part.rows]), number


def share_beside_own_side(layout, side):
    _, nearest = KDTree(layout.xy).query(layout.xy, k=range(2, 7))
    return np.mean(side[nearest] == side[:, None])


@pytest.mark.parametrize(
    "make",
    [
        lambda: two_camps_arrays(10_000, 20_000, seed=1),
        lambda: camps_arrays(600, 4000, sides=5, seed=1),
    ],
)
def test_camps_lie_apart_and_discs_do_not_overlap(make):
    layout, side = layout_of(*make())
    assert share_beside_own_side(layout, side) > 0.8
    assert (np.abs(layout.xy) <= PANEL).all()
    distance, nearest = KDTree(layout.xy).query(layout.xy, k=2)
    assert np.mean(distance[:, 1] < layout.radius + layout.radius[nearest[:, 1]]) < 0.01


def test_sides_that_the_edges_ignore_are_not_shown_as_camps():
    adjacency, side = two_camps_arrays(1200, 8000, seed=1)
    shuffled = np.random.RandomState(0).permutation(side)
    first, side = layout_of(adjacency, shuffled)
    assert share_beside_own_side(first, side) < 0.6
    assert np.array_equal(first.xy, layout_of(adjacency, shuffled)[0].xy)


@pytest.mark.usefixtures("real_data")
def test_the_camps_of_a_large_sample_of_retweet_lie_apart():
    G = dm.datasets.retweet()
    rows = np.random.RandomState(0).permutation(len(G))[:10_000]
    adjacency = nx.to_scipy_sparse_array(G, dtype=float)[rows][:, rows]
    side = np.array([side for _, side in G.nodes(data="exposure")])[rows]
    assert share_beside_own_side(*layout_of(adjacency, side)) > 0.9


def test_the_grid_approximates_the_exact_repulsion():
    random = np.random.RandomState(0)
    xy = random.normal([5, -20], [30, 10], (1500, 2))
    mass = random.randint(1, 9, (1500, 1)).astype(float)
    exact = exact_repulsion(xy, mass)
    error = np.linalg.norm(grid_repulsion(xy, mass) - exact, axis=1)
    assert np.median(error / np.linalg.norm(exact, axis=1)) < 0.05
