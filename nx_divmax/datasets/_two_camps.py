"""Random polarised networks of any size.

The model is a degree-corrected block model with a fixed number of edges in each block. The nodes
are split into camps, and each draws a propensity from a Pareto distribution. A block, which is
one camp or a pair of camps, gets its quota of distinct edges, whose ends are drawn in proportion
to the propensities.

While edges are drawn, each is a single integer key: its lower end × n + its higher end.
"""

import math
from itertools import combinations
from numbers import Integral
from string import ascii_uppercase
from typing import NamedTuple

import networkx as nx
import numpy as np
import scipy.sparse as sp

from nx_divmax._errors import DivmaxError
from nx_divmax._lib.arrays import Floats, Integers, with_data
from nx_divmax._lib.seeds import Seed
from nx_divmax._model.labels import MAX_SIDES

from ._variants import random_state

# In `two_camps`, this share of the nodes, and of the ties within camps, is on the side +1.
_POSITIVE_SHARE = 0.4
# This share of the ties joins different camps.
_CROSSING_SHARE = 0.08
# With this shape, degrees fall off with the exponent 2.5, as in many social networks.
_PARETO_SHAPE = 1.5
# A propensity is at most this times the root of the number of nodes, which limits the largest hub.
_PROPENSITY_CAP = 2
# If a block has at most this many pairs for each tie that it needs, many draws would be repeats.
_DENSE_PAIRS_PER_TIE = 8
# The names of the camps: "A" to "Z", then "AA", "AB" and so on.
_LABELS = np.array([first + last for first in ("", "A", "B", "C") for last in ascii_uppercase])


class _Block(NamedTuple):
    """The nodes of two camps, or twice those of one camp, and the number of ties between them."""

    left: Integers
    right: Integers
    tie_count: int


def two_camps(n: int, m: int, *, seed: Seed = None) -> nx.Graph:
    """Return a random network of two camps, with a few hubs and few edges between the camps.

    40% of the nodes have the exposure +1 and the rest −1. Each node has a propensity, drawn from
    a Pareto distribution, and is an end of an edge in proportion to it. 8% of the edges cross, or
    more if the camps cannot hold the rest. A sparse network may have isolated nodes.

    Parameters
    ----------
    n, m : int
        The numbers of nodes and edges. Both are met exactly.
    seed : int, random number generator or None
        Fixes the result.

    Returns
    -------
    networkx.Graph
        With the nodes 0 to n − 1.

    Raises
    ------
    DivmaxError
        If `n` nodes cannot have `m` edges.

    Examples
    --------
    >>> import nx_divmax as dm
    >>> G = dm.datasets.two_camps(200, 1000, seed=1)
    >>> len(G), G.number_of_edges(), dm.diversity_index(G)
    (200, 1000, 320.0)
    """
    ties, exposure = _draw_two_camps(n, m, seed)
    return _as_graph("Two camps", ties, exposure.astype(int).tolist())


def camps(n: int, m: int, sides: int = 5, *, seed: Seed = None) -> nx.Graph:
    """Return a random network of several camps, to be read with ``scale="categorical"``.

    The exposures are the labels "A", "B", ..., and the camps' sizes are about in the proportion
    1/2 : 1/3 : 1/4 and so on. Hubs and crossing edges are as in `two_camps`.

    Parameters
    ----------
    n, m : int
        The numbers of nodes and edges. Both are met exactly.
    sides : int
        The number of camps, from 2 to 100. Each has at least one node.
    seed : int, random number generator or None
        Fixes the result.

    Returns
    -------
    networkx.Graph
        With the nodes 0 to n − 1.

    Raises
    ------
    DivmaxError
        If `n` nodes cannot have `m` edges, or fill that many camps.

    Examples
    --------
    >>> import nx_divmax as dm
    >>> G = dm.datasets.camps(200, 1000, sides=3, seed=1)
    >>> sorted({side for _, side in G.nodes(data="exposure")})
    ['A', 'B', 'C']
    """
    ties, camp = _draw_camps(n, m, sides, seed)
    return _as_graph("Camps", ties, _LABELS[camp].tolist())


def two_camps_arrays(n: int, m: int, *, seed: Seed = None) -> tuple[sp.csr_array, Floats]:
    """Return the adjacency matrix and exposures of `two_camps`, at sizes beyond NetworkX."""
    ties, exposure = _draw_two_camps(n, m, seed)
    return _as_matrix(ties), exposure


def camps_arrays(
    n: int, m: int, sides: int = 5, *, seed: Seed = None
) -> tuple[sp.csr_array, np.ndarray]:
    """Return the adjacency matrix and labels of `camps`, at sizes beyond NetworkX."""
    ties, camp = _draw_camps(n, m, sides, seed)
    return _as_matrix(ties), _LABELS[camp]


def _as_graph(name: str, ties: sp.csr_array, exposures: list[int] | list[str]) -> nx.Graph:
    G = nx.Graph(name=name)
    G.add_nodes_from((node, {"exposure": side}) for node, side in enumerate(exposures))
    sources, targets = ties.nonzero()
    G.add_edges_from(zip(sources.tolist(), targets.tolist(), strict=True))
    return G


def _as_matrix(ties: sp.csr_array) -> sp.csr_array:
    both_ways = ties + ties.T
    return with_data(both_ways, np.ones(both_ways.nnz))


def _checked_size(n: int, m: int) -> tuple[int, int]:
    """Check the numbers of nodes and edges, and return them as Python integers."""
    for name, count in (("n", n), ("m", m)):
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 0:
            raise DivmaxError(f"{name} must be a whole number, 0 or more; got {count!r}.")
    if m > math.comb(n, 2):
        raise DivmaxError(
            f"{n:,} nodes can have at most {math.comb(n, 2):,} edges, not {m:,}. "
            "Ask for more nodes or fewer edges."
        )
    return int(n), int(m)


def _draw_two_camps(n: int, m: int, seed: Seed) -> tuple[sp.csr_array, Floats]:
    """Return the upper triangle of the adjacency matrix, and the exposures."""
    n, m = _checked_size(n, m)
    random = random_state(seed)
    exposure = np.where(random.permutation(n) < round(_POSITIVE_SHARE * n), 1.0, -1.0)
    positive = np.flatnonzero(exposure > 0)
    negative = np.flatnonzero(exposure < 0)

    # Each camp gets its share of the ties, as far as it has pairs of nodes for them.
    positive_pairs = math.comb(len(positive), 2)
    negative_pairs = math.comb(len(negative), 2)
    within = min(round((1 - _CROSSING_SHARE) * m), positive_pairs + negative_pairs)
    within_positive = max(round(_POSITIVE_SHARE * within), within - negative_pairs)
    within_positive = min(within_positive, positive_pairs)

    blocks = [
        _Block(left=positive, right=positive, tie_count=within_positive),
        _Block(left=negative, right=negative, tie_count=within - within_positive),
        _Block(left=positive, right=negative, tie_count=m - within),
    ]
    return _draw_upper_triangle(n, blocks, random), exposure


def _draw_camps(n: int, m: int, sides: int, seed: Seed) -> tuple[sp.csr_array, Integers]:
    """Return the upper triangle of the adjacency matrix, and each node's camp, from 0."""
    n, m = _checked_size(n, m)
    random = random_state(seed)
    if not isinstance(sides, Integral) or not 2 <= sides <= min(n, MAX_SIDES):
        raise DivmaxError(
            f"sides must be a whole number from 2 to {MAX_SIDES}, and no more than the {n:,} "
            f"nodes; got {sides!r}."
        )

    # Each camp has one node, and the others are shared out as 1/2 : 1/3 : 1/4 and so on.
    shares = 1 / np.arange(2, sides + 2)
    sizes = 1 + _apportion(n - sides, shares, capacity=np.full(sides, n))
    camp = random.permutation(np.repeat(np.arange(sides), sizes))
    members = [np.flatnonzero(camp == side) for side in range(sides)]

    first, second = np.triu_indices(sides, 1)
    pairs_within = sizes * (sizes - 1) // 2
    pairs_across = sizes[first] * sizes[second]
    within = max(round((1 - _CROSSING_SHARE) * m), m - pairs_across.sum())
    within = min(within, pairs_within.sum())
    ties_within = _apportion(within, shares=sizes, capacity=pairs_within)
    ties_across = _apportion(m - within, shares=pairs_across, capacity=pairs_across)

    blocks = []
    for nodes, tie_count in zip(members, ties_within, strict=True):
        blocks.append(_Block(left=nodes, right=nodes, tie_count=tie_count))
    for (left, right), tie_count in zip(combinations(members, 2), ties_across, strict=True):
        blocks.append(_Block(left=left, right=right, tie_count=tie_count))
    return _draw_upper_triangle(n, blocks, random), camp


def _apportion(total: int, shares: np.ndarray, capacity: Integers) -> Integers:
    """Split a total into whole parts, in proportion to the shares as far as each has capacity."""
    parts = np.zeros(len(capacity), dtype=np.int64)
    while parts.sum() < total:
        remaining = total - parts.sum()
        # Rounding the running sums, rather than the parts, keeps the total exact.
        running_shares = np.cumsum(shares * (parts < capacity))
        running_parts = np.rint(running_shares / running_shares[-1] * remaining).astype(np.int64)
        parts = np.minimum(parts + np.diff(running_parts, prepend=0), capacity)
    return parts


def _draw_upper_triangle(
    n: int, blocks: list[_Block], random: np.random.RandomState
) -> sp.csr_array:
    """Draw the ties of all blocks, and return a matrix that has each of them once."""
    propensity = np.minimum(1 + random.pareto(_PARETO_SHAPE, n), _PROPENSITY_CAP * math.sqrt(n))
    keys = np.concatenate([_draw_block(block, propensity, random) for block in blocks])
    keys.sort()

    index_type = np.int32 if max(n, 2 * len(keys)) < 2**31 else np.int64
    indptr = np.searchsorted(keys, np.arange(n + 1) * n).astype(index_type)
    keys %= n  # This leaves the columns, without a second array of that size.
    indices = keys.astype(index_type)
    data = np.ones(len(keys), np.int8)
    return sp.csr_array((data, indices, indptr), shape=(n, n))


def _draw_block(block: _Block, propensity: Floats, random: np.random.RandomState) -> Integers:
    """Return the keys of a block's ties, which are all different."""
    if len(block.left) * len(block.right) <= _DENSE_PAIRS_PER_TIE * block.tie_count:
        return _draw_dense_block(block, propensity, random)

    # Draw as many ties as are missing and drop the repeats, until there are enough.
    keys: Integers = np.empty(0, np.int64)
    while len(keys) < block.tie_count:
        missing = block.tie_count - len(keys)
        drawn = _distinct_keys(
            _draw_ends(block.left, missing, propensity, random),
            random.permutation(_draw_ends(block.right, missing, propensity, random)),
            n=len(propensity),
        )
        keys = _sorted_union(keys, drawn)
    return keys


def _draw_dense_block(block: _Block, propensity: Floats, random: np.random.RandomState) -> Integers:
    """Sample among all pairs of the block without replacement.

    Each pair waits for an exponential time whose rate is the product of its ends' propensities,
    and the earliest pairs are taken.
    """
    n = len(propensity)
    left, right = block.left, block.right
    keys = _distinct_keys(np.repeat(left, len(right)), np.tile(right, len(left)), n)
    wait = random.exponential(size=len(keys)) / (propensity[keys // n] * propensity[keys % n])
    return keys[np.argsort(wait)[: block.tie_count]]


def _draw_ends(
    nodes: Integers, size: int, propensity: Floats, random: np.random.RandomState
) -> Integers:
    """Draw `size` of the nodes with replacement, in proportion to their propensity. They ascend."""
    probability = propensity[nodes] / propensity[nodes].sum()
    return np.repeat(nodes, random.multinomial(size, probability))


def _distinct_keys(u: Integers, v: Integers, n: int) -> Integers:
    """Return the sorted keys of the edges (u, v), without self-loops and repeats."""
    keys = np.minimum(u, v).astype(np.int64, copy=False) * n + np.maximum(u, v)
    keys = keys[u != v]
    keys.sort()
    return keys[np.diff(keys, prepend=-1) > 0]


def _sorted_union(keys: Integers, more_keys: Integers) -> Integers:
    """Merge two sorted arrays of distinct keys, without sorting again."""
    if not len(keys):
        return more_keys
    positions = np.searchsorted(keys, more_keys)
    is_new = keys.take(positions, mode="clip") != more_keys
    return np.insert(keys, positions[is_new], more_keys[is_new])
