"""Choose a part of a large network that is fair to its sides and to the changes.

Every side has the same share of the part as of the nodes with edges, and so have its changed
nodes. These quotas are filled by growing the part from the largest changes along the edges, so
that it hangs together. A "row" is a node's number in the whole network.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import Integers, Mask

# This many of the largest changes are in every part, even if that is more than their share.
LARGEST_CHANGES = 5
# The part grows in this many rounds. More of them follow the edges better and take longer.
_GROWTH_ROUNDS = 40


@dataclass(frozen=True)
class Part:
    """Some nodes and some of the edges among them. They are numbered by their place in `rows`."""

    rows: Integers  # In rising order.
    edges: sp.coo_array  # Each edge once, with its weight, in a random order.
    changed: Integers  # The most important comes first.


def fair_part(
    adjacency: sp.csr_array,
    side: Integers,
    changed_rows: Integers,
    *,
    max_nodes: int,
    max_edges: int,
) -> Part:
    """Return all nodes with edges and all edges, or as many as the limits allow.

    `side` is any integer for each row, and `changed_rows` has the most important first. The
    result is the same every time.
    """
    adjacency = without_zero_weights(adjacency)
    random = np.random.RandomState(0)
    has_edges = np.diff(adjacency.indptr) > 0
    changed_rows = changed_rows[has_edges[changed_rows]]

    rows = np.flatnonzero(has_edges)
    if len(rows) > max_nodes:
        largest = changed_rows[: min(LARGEST_CHANGES, max_nodes)]
        stratum = _strata(side, changed_rows)
        quota = _quotas(stratum[rows], stratum[largest], max_nodes)
        rows = _grow(adjacency, stratum, quota, largest, random)

    edges = _sample_edges(adjacency[rows][:, rows], max_edges, random)
    changed = np.searchsorted(rows, changed_rows[np.isin(changed_rows, rows)])
    return Part(rows=rows, edges=edges, changed=changed)


def without_zero_weights(adjacency: sp.csr_array) -> sp.csr_array:
    """Drop the stored zeros, since an edge of weight 0 joins nothing."""
    if adjacency.data.all():
        return adjacency
    adjacency = adjacency.copy()
    adjacency.eliminate_zeros()
    return adjacency


def _strata(side: Integers, changed_rows: Integers) -> Integers:
    """Number the kinds of node: 2s for the unchanged on side s, and 2s + 1 for the changed."""
    stratum = 2 * np.unique(side, return_inverse=True)[1]
    stratum[changed_rows] += 1
    return stratum


def _quotas(strata: Integers, forced_strata: Integers, total: int) -> Integers:
    """Share out `total` seats among the strata of these nodes, with room for the forced ones."""
    side_count = strata.max() // 2 + 1
    sizes = np.bincount(strata, minlength=2 * side_count).reshape(side_count, 2)
    forced = np.bincount(forced_strata, minlength=2 * side_count)[1::2]
    side_sizes = sizes.sum(axis=1)
    changed_sizes = sizes[:, 1]

    seats = _apportion(total, side_sizes, least=forced, most=side_sizes)
    least_changed = np.maximum(forced, seats - sizes[:, 0])
    most_changed = np.minimum(changed_sizes, seats)
    fair_changes = round(total * changed_sizes.sum() / len(strata))
    changes = int(np.clip(fair_changes, least_changed.sum(), most_changed.sum()))
    changed_seats = _apportion(changes, changed_sizes, least=least_changed, most=most_changed)
    return np.column_stack([seats - changed_seats, changed_seats]).ravel()


def _apportion(total: int, sizes: Integers, *, least: Integers, most: Integers) -> Integers:
    """Share out seats in proportion to `sizes`, one at a time, by Sainte-Laguë's rule."""
    seats = least.copy()
    for _ in range(total - seats.sum()):
        claim = np.where(seats < most, sizes / (2 * seats + 1), -1)
        seats[claim.argmax()] += 1
    return seats


def _grow(
    adjacency: sp.csr_array,
    stratum: Integers,
    quota: Integers,
    start: Integers,
    random: np.random.RandomState,
) -> Integers:
    """Add rows to `start` until each stratum has its quota. All strata fill at the same pace."""
    degree = np.diff(adjacency.indptr)
    is_free = degree > 0
    is_free[start] = False
    links = np.bincount(adjacency[start].indices, minlength=len(degree))
    members = [np.flatnonzero(is_free & (stratum == number)) for number in range(len(quota))]
    count = np.bincount(stratum[start], minlength=len(quota))

    for share in np.linspace(0, 1, _GROWTH_ROUNDS + 1)[1:]:
        wanted = np.ceil(share * quota).astype(int) - count
        for number in np.flatnonzero(wanted > 0):
            candidates = members[number][is_free[members[number]]]
            added = _draw_nodes(candidates, links, degree, wanted[number], random)
            is_free[added] = False
            count[number] += len(added)
            np.add.at(links, adjacency[added].indices, 1)
    return np.flatnonzero((degree > 0) & ~is_free)


def _draw_nodes(
    candidates: Integers,
    links: Integers,
    degree: Integers,
    count: int,
    random: np.random.RandomState,
) -> Integers:
    """Draw candidates with chances in proportion to their `links`, the edges into the part.

    If too few have any, the rest are those of highest degree, from which the part can grow best.
    """
    is_linked = links[candidates] > 0
    linked = candidates[is_linked]
    if len(linked) > count:
        chance = links[linked] / links[linked].sum()
        return random.choice(linked, count, replace=False, p=chance)
    others = candidates[~is_linked]
    hubs_first = others[np.argsort(-degree[others], kind="stable")]
    return np.concatenate([linked, hubs_first[: count - len(linked)]])


def _sample_edges(
    subgraph: sp.csr_array, max_edges: int, random: np.random.RandomState
) -> sp.coo_array:
    """Return random edges. Those of a random spanning forest are preferred, to strand no node."""
    edges = sp.coo_array(sp.triu(subgraph))
    kept = random.permutation(edges.nnz)
    if edges.nnz > max_edges:
        in_forest = _in_first_forest(edges.row[kept], edges.col[kept], edges.shape[0])
        forest_first = np.argsort(~in_forest, kind="stable")
        kept = kept[np.sort(forest_first[:max_edges])]
    return sp.coo_array((edges.data[kept], (edges.row[kept], edges.col[kept])), shape=edges.shape)


def _in_first_forest(sources: Integers, targets: Integers, node_count: int) -> Mask:
    """Mark the edges that join two nodes between which the earlier edges give no path."""
    # Ranks start at 1, as SciPy takes 0 for no edge. Older versions need 32-bit indices.
    rank = np.arange(1.0, len(sources) + 1)
    ends = (sources.astype(np.int32), targets.astype(np.int32))
    ranked = sp.csr_array((rank, ends), shape=(node_count, node_count))
    forest = sp.csgraph.minimum_spanning_tree(ranked)
    return np.isin(rank, forest.data)
