"""Find the best set of moves by trying them all, when there are few."""

from collections.abc import Iterable

import numpy as np

from nx_divmax._lib.arrays import Floats, Integers, Mask
from nx_divmax._model.knapsack import Knapsack

# A step that is repeated enumerates up to this many moves. Each further one doubles the time.
MAX_MOVES = 18
# A step that is taken once enumerates up to this many sets, in some hundredths of a second.
MAX_SETS = 2_000_000


def has_few_sets(node: Integers) -> bool:
    """Return whether all sets of these nodes' moves, with at most one a node, can be tried."""
    _, moves_per_node = np.unique(node, return_counts=True)
    set_count = np.prod(moves_per_node + 1.0)
    return bool(set_count <= MAX_SETS)


def best_of_all(knapsack: Knapsack, further_limits: Iterable[tuple[Floats, float]] = ()) -> Mask:
    """Return the best affordable set of moves. Each further limit is a cost by move and a budget.

    The subsets of each half of the moves are tabulated. One matrix product then gives the
    interplay between every subset of the first half and every subset of the second.
    """
    count = len(knapsack)
    half = count // 2
    if half - 1 in knapsack.pairs:
        half += 1  # Twins must be in the same half.
    first = _subsets(knapsack, 0, half)
    second = _subsets(knapsack, half, count)

    interplay = knapsack.interplay.toarray()
    first_values = _subset_values(first, knapsack.gain, interplay)
    second_values = _subset_values(second, knapsack.gain, interplay)
    values = np.add.outer(first_values, second_values) + 2 * (first @ interplay) @ second.T

    for cost, budget in [(knapsack.cost, knapsack.budget), *further_limits]:
        values[np.add.outer(first @ cost, second @ cost) > budget] = -np.inf
    best_first, best_second = np.unravel_index(values.argmax(), values.shape)
    return first[best_first] + second[best_second] > 0


def _subsets(knapsack: Knapsack, start: int, stop: int) -> Floats:
    """Return a 0/1 row for each subset of the moves in `range(start, stop)` that has no twins."""
    count = stop - start
    subsets = np.zeros((1 << count, len(knapsack)))
    # Row r holds the binary digits of r.
    subsets[:, start:stop] = (np.arange(len(subsets))[:, None] >> np.arange(count)) & 1
    has_twins = (subsets[:, knapsack.pairs] * subsets[:, knapsack.pairs + 1]).any(axis=1)
    return subsets[~has_twins]


def _subset_values(subsets: Floats, gain: Floats, interplay: Floats) -> Floats:
    """Return gain·x + xᵀ interplay x for each row x."""
    return subsets @ gain + np.einsum("si,si->s", subsets @ interplay, subsets)
