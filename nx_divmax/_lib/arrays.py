"""Array types and the few array operations that several layers need."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.signedinteger]
Mask = NDArray[np.bool_]

# Work on this many entries at a time: temporaries stay in the cache, whatever the graph's size.
BLOCK = 1 << 16


def row_blocks(matrix: sp.csr_array, size: int = BLOCK) -> Iterator[tuple[int, int]]:
    """Consecutive ranges of rows with about `size` entries each."""
    cuts = np.searchsorted(matrix.indptr, np.arange(size, matrix.nnz, size))
    return pairwise(np.unique([0, *cuts, matrix.shape[0]]).tolist())


def with_data(matrix: sp.csr_array, data: np.ndarray) -> sp.csr_array:
    """Other values in the same places, without copying the places."""
    return sp.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def row_sums(matrix: sp.csr_array, of: Callable[[Floats], Floats] = np.asarray) -> Floats:
    """The sum of each row's entries, or of a function of them."""
    sums, starts = np.zeros(matrix.shape[0]), matrix.indptr
    for first, last in row_blocks(matrix):
        filled = first + np.flatnonzero(np.diff(starts[first : last + 1]))
        entries = of(matrix.data[starts[first] : starts[last]])
        sums[filled] = np.add.reduceat(entries, starts[filled] - starts[first])
    return sums


def row_norms(matrix: sp.csr_array) -> Floats:
    return np.sqrt(row_sums(matrix, np.square))


def index_of(adjacency: sp.csr_array, exposure: Floats) -> float:
    """The diversity index, tie by tie: sᵀDs − sᵀAs would lose small terms to cancellation."""
    starts, total = adjacency.indptr, 0.0
    for first, last in row_blocks(adjacency):
        entries = slice(starts[first], starts[last])
        difference = exposure.take(adjacency.indices[entries])
        difference -= np.repeat(exposure[first:last], np.diff(starts[first : last + 1]))
        total += float(np.einsum("i,i,i", adjacency.data[entries], difference, difference))
    return total / 2


def value_per_cost(value: Floats, cost: Floats) -> Floats:
    """Ratios in which a free item is infinitely good, or infinitely bad if it adds nothing."""
    return np.divide(value, cost, out=np.where(value > 0, np.inf, -np.inf), where=cost > 0)


def fractional_knapsack(value: Floats, cost: Floats, budget: float) -> float:
    """The most value that the budget buys if items can be split. Costs are finite."""
    ratio = value_per_cost(value, cost)
    worthwhile, cheapest = value > 0, float(cost.min(initial=np.inf))
    if len(value) > 1 and budget < cheapest * (len(value) - 1):  # then sort only the top
        beyond = len(value) - 1 - int(budget / cheapest)
        worthwhile &= ratio >= np.partition(ratio, beyond)[beyond]
    value, cost = value[worthwhile], cost[worthwhile]
    order = np.argsort(-ratio[worthwhile])
    spent = np.cumsum(cost[order])
    count = int(np.searchsorted(spent, budget, side="right"))
    total = float(value[order[:count]].sum())
    if count < len(order):
        left = budget - (spent[count - 1] if count else 0.0)
        total += float(value[order[count]] * left / cost[order[count]])
    return total
