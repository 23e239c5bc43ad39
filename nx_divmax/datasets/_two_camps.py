"""A random polarised network of any size."""

import math
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from .._errors import DivmaxError
from .._lib.arrays import Floats, Integers, with_data
from ._variants import random_state

_POSITIVE_SHARE = 0.4
_CROSSING_SHARE = 0.08
_PARETO_SHAPE = 1.5  # degrees then fall off with the exponent 2.5, as in many social networks


def two_camps(n: int, m: int, *, seed: Any = None) -> nx.Graph:
    """Return a random network of two camps, with a few hubs and few ties between the camps.

    40% of the nodes have the exposure +1 and the rest −1. Each node has a reach, drawn from a
    Pareto distribution, and is an end of a tie in proportion to it. 8% of the ties cross, or more
    if the camps cannot hold the rest. A sparse network may have isolated nodes.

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
    graph, exposure = _each_tie_once(n, m, seed)
    G = nx.Graph(name="Two camps")
    G.add_nodes_from((node, {"exposure": int(side)}) for node, side in enumerate(exposure))
    G.add_edges_from(zip(*(ends.tolist() for ends in graph.nonzero()), strict=True))
    return G


def two_camps_arrays(n: int, m: int, *, seed: Any = None) -> tuple[sp.csr_array, Floats]:
    """The adjacency matrix and exposures of `two_camps`, at sizes too large for NetworkX."""
    graph, exposure = _each_tie_once(n, m, seed)
    graph = graph + graph.T
    return with_data(graph, np.ones(graph.nnz)), exposure


def _each_tie_once(n: int, m: int, seed: Any) -> tuple[sp.csr_array, Floats]:
    for name, count in (("n", n), ("m", m)):
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 0:
            raise DivmaxError(f"{name} must be a whole number, 0 or more; got {count!r}.")
    n, m = int(n), int(m)
    if m > math.comb(n, 2):
        raise DivmaxError(
            f"{n:,} nodes can have at most {math.comb(n, 2):,} edges, not {m:,}. "
            "Ask for more nodes or fewer edges."
        )
    random = random_state(seed)
    exposure = np.where(random.permutation(n) < round(_POSITIVE_SHARE * n), 1.0, -1.0)
    reach = np.minimum(1 + random.pareto(_PARETO_SHAPE, n), 2 * math.sqrt(n))
    positive, negative = np.flatnonzero(exposure > 0), np.flatnonzero(exposure < 0)
    ends = ((positive, positive), (negative, negative), (positive, negative))
    quotas = _quotas(m, math.comb(len(positive), 2), math.comb(len(negative), 2))
    keys = np.concatenate(
        [
            _draw_ties(*camps, count, reach, random)
            for camps, count in zip(ends, quotas, strict=True)
        ]
    )
    keys.sort()
    row_type = np.int32 if max(n, 2 * m) < 2**31 else np.int64
    starts = np.searchsorted(keys, np.arange(n + 1) * n).astype(row_type)
    keys %= n
    return sp.csr_array((np.ones(m, np.int8), keys.astype(row_type), starts), (n, n)), exposure


def _quotas(m: int, positive_room: int, negative_room: int) -> tuple[int, int, int]:
    """How many ties lie within the positive camp, within the negative one, and across."""
    within = min(round((1 - _CROSSING_SHARE) * m), positive_room + negative_room)
    positive = min(max(round(_POSITIVE_SHARE * within), within - negative_room), positive_room)
    return positive, within - positive, m - within


def _draw_ties(
    left: Integers, right: Integers, count: int, reach: Floats, random: np.random.RandomState
) -> Integers:
    """Distinct pairs from two camps, or twice the same camp, as keys low × n + high."""
    n = len(reach)

    def keys_of(u: Integers, v: Integers) -> Integers:
        keys = np.minimum(u, v).astype(np.int64, copy=False) * n + np.maximum(u, v)
        keys = keys[u != v]
        keys.sort()
        return keys[np.diff(keys, prepend=-1) > 0]

    def draw_ends(camp: Integers, size: int) -> Integers:
        return np.repeat(camp, random.multinomial(size, reach[camp] / reach[camp].sum()))

    if len(left) * len(right) <= 8 * count:
        # Most draws would be repeats, so let all pairs race, each at the speed of its reach.
        pairs = keys_of(np.repeat(left, len(right)), np.tile(right, len(left)))
        arrival = random.exponential(size=len(pairs)) / (reach[pairs // n] * reach[pairs % n])
        return pairs[np.argsort(arrival)[:count]]
    keys: Integers = np.empty(0, np.int64)
    while missing := count - len(keys):
        drawn = keys_of(draw_ends(left, missing), random.permutation(draw_ends(right, missing)))
        if len(keys):
            places = np.searchsorted(keys, drawn)
            new = keys.take(places, mode="clip") != drawn
            drawn = np.insert(keys, places[new], drawn[new])
        keys = drawn
    return keys
