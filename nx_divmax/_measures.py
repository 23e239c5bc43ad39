"""Measures of a graph as it stands."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ._lib.arrays import Floats, Integers, index_of, with_data
from ._model.network import Network, as_network
from ._model.problem import ExposedGraph
from ._model.scale import read_exposures


def diversity_index(
    G: Any,
    attr: Any = "exposure",
    *,
    weight: Hashable | None = "weight",
    scale: Any = None,
    default: float | None = None,
) -> float:
    r"""Return how much the exposures of connected nodes differ.

    .. math:: \eta = \sum_{(i, j) \in E} w_{ij} (s_i - s_j)^2

    With two sides, −1 and +1, this is four times the weight of the edges between them.

    Parameters
    ----------
    G : NetworkX graph or symmetric SciPy sparse matrix
        Every edge counts: parallel edges and opposite arcs add up, and self-loops add nothing.
        A matrix's nodes are its row numbers.
    attr : str, mapping or array
        The node attribute that holds the exposures, or the exposures themselves.
    weight : str or None
        The edge attribute that holds the weights (1 where an edge lacks it), or None for 1 each.
    scale : pair or dict, optional
        How values map to [-1, 1]: a range such as ``(1, 7)``, or each label's place, such as
        ``{"l": -1, "n": 0, "c": 1}``. By default numbers in [-1, 1] are taken as they are,
        except that exactly {0, 1}, like any other two values, are two sides, the lower being −1.
    default : float, optional
        The exposure, in [-1, 1], of nodes that have none or NaN. Without it they are an error.

    Returns
    -------
    float

    Raises
    ------
    DivmaxError
        If the exposures or the weights cannot be used.

    Examples
    --------
    >>> import networkx as nx, nx_divmax as dm
    >>> dm.diversity_index(nx.karate_club_graph(), "club", weight=None)
    44.0
    >>> dm.diversity_index(nx.path_graph(3), {0: 1, 1: 4, 2: 7}, scale=(1, 7))
    2.0

    References
    ----------
    .. [1] A. Matakos, S. Tu and A. Gionis, "Tell me something my friends do not know: diversity
       maximization in social networks", Knowledge and Information Systems 62 (2020).
       https://doi.org/10.1007/s10115-020-01456-1
    """
    network, exposure = _read(G, attr, weight, scale, default)
    return index_of(network.adjacency, exposure)


def expected_diversity_index(
    G: Any,
    attr: Any = "exposure",
    *,
    weight: Hashable | None = "weight",
    scale: Any = None,
    default: float | None = None,
) -> float:
    """Return the mean diversity index over all ways of shuffling the exposures among the nodes.

    That is twice the total weight times the exposures' sample variance. An index far below it
    shows echo chambers. The parameters are those of `diversity_index`.

    Examples
    --------
    >>> import networkx as nx, nx_divmax as dm
    >>> round(dm.expected_diversity_index(nx.karate_club_graph(), "club", weight=None), 1)
    160.7
    """
    network, exposure = _read(G, attr, weight, scale, default)
    return float(network.adjacency.data.sum() * exposure.var(ddof=1)) if len(exposure) > 1 else 0.0


def flip_gains(
    G: Any,
    attr: Any = "exposure",
    *,
    weight: Hashable | None = "weight",
    scale: Any = None,
    default: float | None = None,
) -> dict[Any, float]:
    """Return, for each node, what the index gains if that node alone changes.

    A node at −1 or +1 goes to the other end, which may lower the index. Any other node goes to
    the better end. The parameters are those of `diversity_index`.

    Examples
    --------
    >>> import networkx as nx, nx_divmax as dm
    >>> dm.flip_gains(nx.path_graph(3), {0: "left", 1: "left", 2: "right"})
    {0: 4.0, 1: 0.0, 2: -4.0}
    """
    network, exposure = _read(G, attr, weight, scale, default)
    graph = ExposedGraph(network.ties, exposure)
    rows = np.arange(len(exposure))
    down, up = (
        np.where(exposure == end, -np.inf, graph.lone_gain(rows, np.full(len(rows), end)))
        for end in (-1.0, 1.0)
    )
    gains = np.maximum(down, up) + 0.0  # no negative zeros
    return dict(zip(network.nodes, gains.tolist(), strict=True))


def echo_chamber_sizes(
    G: Any,
    attr: Any = "exposure",
    *,
    weight: Hashable | None = "weight",
    scale: Any = None,
    default: float | None = None,
) -> dict[Any, int]:
    """Return, for each node, the number of its neighbours on its own side.

    The sides are negative, neutral (exactly 0) and positive. A neighbour counts once, through an
    edge of either direction and any weight above 0. The parameters are those of
    `diversity_index`.

    Examples
    --------
    >>> import networkx as nx, nx_divmax as dm
    >>> dm.echo_chamber_sizes(nx.karate_club_graph(), "club")[0]
    15
    """
    network, exposure = _read(G, attr, weight, scale, default)
    sizes = like_minded_neighbours(network.adjacency, exposure)
    return dict(zip(network.nodes, sizes.tolist(), strict=True))


def like_minded_neighbours(adjacency: sp.csr_array, exposure: Floats) -> Integers:
    side = np.sign(exposure).astype(np.int8)
    alike = np.repeat(side, np.diff(adjacency.indptr)) == side[adjacency.indices]
    return with_data(adjacency, alike & (adjacency.data > 0)).sum(axis=1, dtype=np.int32)


def _read(G: Any, attr: Any, weight: Any, scale: Any, default: Any) -> tuple[Network, Floats]:
    network = as_network(G, weight)
    return network, read_exposures(network, attr, scale, default)[0]
