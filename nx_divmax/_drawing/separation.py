"""Move discs off each other, and in a small network off other nodes' edges."""

import numpy as np
import scipy
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Integers

# More rounds of moving discs apart leave fewer overlaps and take longer.
_SEPARATION_ROUNDS = 60
# A disc keeps this many radii free of other discs, and this many free of other nodes' edges.
_DISC_CLEARANCE = 1.35
_EDGE_CLEARANCE = 1.3
# Beyond this product of nodes and edges, there is no room to keep nodes clear of edges.
_MAX_NODES_TIMES_EDGES = 10_000
# An edge repels only discs beside this part of its length, which leaves out its own ends.
_EDGE_INTERIOR = (0.01, 0.99)
# Discs and edges move apart by this share of their overlap in a round, as several may push at once.
_EDGE_STEP_SIZE = 0.25
# A large network gets fewer rounds, so that rounds times nodes stay below this.
_MAX_ROUNDS_TIMES_NODES = 800_000
# Discs of more than this many times the median radius look for their neighbours one by one.
_LARGE_DISC = 1.5

# This keeps a divisor from being 0.
_TINY = 1e-9


def separate(xy: Floats, radius: Floats, edges: sp.coo_array, bounds: Floats) -> Floats:
    """Return nearby positions with fewer overlaps, from −`bounds` to `bounds`."""
    avoid_edges = len(xy) * edges.nnz <= _MAX_NODES_TIMES_EDGES
    for _ in range(min(_SEPARATION_ROUNDS, _MAX_ROUNDS_TIMES_NODES // len(xy))):
        if avoid_edges:
            xy = xy + _shifts_off_edges(xy, radius, edges.row, edges.col)
        xy = np.clip(xy + _shifts_off_discs(xy, radius), -bounds, bounds)
    return xy


def _shifts_off_discs(xy: Floats, radius: Floats) -> Floats:
    """Return shifts that part overlapping discs. Each of two discs goes half the way."""
    clearance = _DISC_CLEARANCE * radius
    i, j = _close_pairs(xy, clearance).T
    push = _extension(xy[i] - xy[j], clearance[i] + clearance[j]) / 2

    shifts = np.zeros_like(xy)
    for axis in range(2):
        shifts[:, axis] += np.bincount(i, push[:, axis], minlength=len(xy))
        shifts[:, axis] -= np.bincount(j, push[:, axis], minlength=len(xy))
    return shifts


def _close_pairs(xy: Floats, radius: Floats) -> Integers:
    """Return a row for each pair of discs that overlap, and for some that nearly do."""
    # One search as wide as the largest disc would find a quadratic number of pairs.
    tree = scipy.spatial.KDTree(xy)
    is_large = radius > _LARGE_DISC * np.median(radius)
    pairs = tree.query_pairs(2 * radius[~is_large].max(), output_type="ndarray")
    small_pairs = pairs[~is_large[pairs].any(axis=1)]
    if not is_large.any():
        return small_pairs

    large = np.flatnonzero(is_large)
    neighbours = tree.query_ball_point(xy[large], 2 * radius[large])
    i = np.repeat(large, [len(found) for found in neighbours])
    j = np.concatenate(neighbours)
    # A pair is kept only as found by its larger disc.
    is_first = (radius[i] > radius[j]) | ((radius[i] == radius[j]) & (i < j))
    return np.vstack([small_pairs, np.column_stack([i, j])[is_first]])


def _shifts_off_edges(xy: Floats, radius: Floats, sources: Integers, targets: Integers) -> Floats:
    """Return shifts that take discs off other nodes' edges, which would seem to end at them."""
    edge = xy[targets] - xy[sources]
    # The arrays below have a row for each node and a column for each edge. `along` is where the
    # node projects onto the edge, from 0 at its source to 1 at its target.
    offset = xy[:, None] - xy[sources]
    along = (offset * edge).sum(axis=2) / np.maximum((edge**2).sum(axis=1), _TINY)
    perpendicular = offset - along[..., None] * edge
    push = _extension(perpendicular, _EDGE_CLEARANCE * radius[:, None])
    start, end = _EDGE_INTERIOR
    push[(along < start) | (along > end)] = 0

    # The edge's ends move the other way, the nearer one more.
    shifts = push.sum(axis=1)
    np.add.at(shifts, sources, -(push * (1 - along[..., None])).sum(axis=0))
    np.add.at(shifts, targets, -(push * along[..., None]).sum(axis=0))
    return shifts * _EDGE_STEP_SIZE


def _extension(vectors: Floats, min_length: Floats) -> Floats:
    """Return what to add to each vector to make it at least that long."""
    length = np.maximum(np.linalg.norm(vectors, axis=-1), _TINY)
    return vectors * np.maximum(min_length / length - 1, 0)[..., None]
