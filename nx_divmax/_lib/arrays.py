"""Array types, and the array and sparse-matrix operations that several layers share."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.signedinteger]
Mask = NDArray[np.bool_]

# From here on, a float cannot hold every integer.
EXACT_FLOAT_LIMIT = 2**53

# Work on this many entries at a time: temporaries stay in the cache, whatever the graph's size.
BLOCK = 1 << 16


def row_blocks(matrix: sp.csr_array, size: int = BLOCK) -> Iterator[tuple[int, int]]:
    """Split the rows into consecutive ranges (start, stop) of about `size` entries each."""
    cuts = np.searchsorted(matrix.indptr, np.arange(size, matrix.nnz, size))
    boundaries = np.unique([0, *cuts, matrix.shape[0]])
    return pairwise(boundaries.tolist())


def with_data(matrix: sp.csr_array, data: np.ndarray) -> sp.csr_array:
    """Return a matrix with other `data`, which shares the `indices` and `indptr` of this one."""
    return sp.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def row_sums(matrix: sp.csr_array, transform: Callable[[Floats], Floats] = np.asarray) -> Floats:
    """Return the sum of each row's stored entries, after applying `transform` to them."""
    indptr = matrix.indptr
    sums = np.zeros(matrix.shape[0])
    for start, stop in row_blocks(matrix):
        # For an empty row, reduceat would give the next entry rather than 0.
        nonempty = start + np.flatnonzero(np.diff(indptr[start : stop + 1]))
        entries = transform(matrix.data[indptr[start] : indptr[stop]])
        sums[nonempty] = np.add.reduceat(entries, indptr[nonempty] - indptr[start])
    return sums


def row_norms(matrix: sp.csr_array) -> Floats:
    """Return the Euclidean norm of each row."""
    return np.sqrt(row_sums(matrix, np.square))


def index_of(adjacency: sp.csr_array, exposure: Floats) -> float:
    """Return the diversity index, the sum of weight × (difference of exposures)² over the ties.

    It is summed tie by tie, because sᵀDs − sᵀAs would lose small terms to cancellation.
    """
    indptr = adjacency.indptr
    total = 0.0
    for start, stop in row_blocks(adjacency):
        entries = slice(indptr[start], indptr[stop])
        row_lengths = np.diff(indptr[start : stop + 1])
        difference = exposure.take(adjacency.indices[entries])
        difference -= np.repeat(exposure[start:stop], row_lengths)
        total += float(np.einsum("i,i,i", adjacency.data[entries], difference, difference))
    return total / 2  # Each tie is stored twice.


def value_per_cost(value: Floats, cost: Floats) -> Floats:
    """Return value / cost. A free item gets +inf if its value is positive, and −inf if not."""
    ratio = np.where(value > 0, np.inf, -np.inf)
    return np.divide(value, cost, out=ratio, where=cost > 0)


def fractional_knapsack(value: Floats, cost: Floats, budget: float) -> float:
    """Return the most value that the budget buys if items can be split. Costs must be finite.

    Items are taken by falling value per cost, and the first that does not fit is taken in part.
    """
    ratio = value_per_cost(value, cost)
    candidates = value > 0

    # If the budget can buy only some of the items, only those of the best ratios need sorting.
    cheapest = float(cost.min(initial=np.inf))
    if len(value) > 1 and budget < cheapest * (len(value) - 1):
        max_items = int(budget / cheapest)
        lowest_rank = len(value) - 1 - max_items
        candidates &= ratio >= np.partition(ratio, lowest_rank)[lowest_rank]
    value = value[candidates]
    cost = cost[candidates]

    order = np.argsort(-ratio[candidates])
    spent = np.cumsum(cost[order])
    whole_items = int(np.searchsorted(spent, budget, side="right"))
    total = float(value[order[:whole_items]].sum())
    if whole_items < len(order):
        split_item = order[whole_items]
        budget_left = budget - (spent[whole_items - 1] if whole_items else 0.0)
        total += float(value[split_item] * budget_left / cost[split_item])
    return total
