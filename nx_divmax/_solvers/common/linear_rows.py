"""What the 0/1 linear programs share: the budget's row, and the triangles that give their cuts."""

import numpy as np
import scipy.sparse as sp

from nx_divmax._backends.highs import Rows
from nx_divmax._lib.arrays import BLOCK, Floats, Integers
from nx_divmax._model.run import Run

# The listing of triangles stops beyond this many. More would give more cuts, but take more memory.
_MAX_TRIANGLES = 2_000_000

# HiGHS's tolerances are absolute, and 1e-6 at most. The budget is scaled to this size, so that
# they are a tiny share of it.
_SCALED_BUDGET = 2.0**17
# Scaled costs are rounded down to multiples of this, so that any two are equal or clearly apart.
_COST_GRID = 2.0**-13
# This is added to the scaled budget, so that an affordable choice is clearly within it.
_BUDGET_MARGIN = 0.01


def row_on_moves(coefficients: Floats, limit: float, width: int) -> Rows:
    """Return the row coefficients·x <= limit, where the moves x are the first columns."""
    padded = np.concatenate([coefficients, np.zeros(width - len(coefficients))])
    return Rows(matrix=sp.csr_array(padded[None, :]), limit=np.array([float(limit)]))


def budget_row(cost: Floats, budget: float, width: int) -> Rows:
    """Return the budget constraint, in a form in which HiGHS's tolerances cannot lose a solution.

    Unless costs are small whole numbers, the row admits choices that exceed the budget by about
    1e-7 of it. Each such choice that HiGHS finds costs a restart, so they must be rare.
    """
    # A move that exceeds the budget alone is ruled out by its column's upper bound.
    cost = np.where(cost <= budget, cost, 0)
    if budget <= _SCALED_BUDGET and (cost == np.floor(cost)).all():
        return row_on_moves(cost, np.floor(budget), width)

    scaled_cost = cost / budget * _SCALED_BUDGET
    rounded_cost = np.floor(scaled_cost / _COST_GRID) * _COST_GRID
    return row_on_moves(rounded_cost, _SCALED_BUDGET + _BUDGET_MARGIN, width)


def triangles(first: Integers, second: Integers, size: int, run: Run) -> Integers:
    """Return a row for each triangle, with the indices of its three ties.

    Tie e joins `first[e]` and `second[e]`, in a graph of `size` nodes. A *wedge* is two ties that
    meet at a node, and is in a triangle if a third tie joins its other ends. Only the wedges at a
    triangle's corner of fewest ties are tested, which avoids the many wedges at hubs.
    """
    tie_count = len(first)
    order, low, high = _orient_by_degree(first, second, size)
    key = low * size + high  # ascending, so that a tie can be looked up by bisection

    # A tie forms a wedge with each later tie that has the same low end.
    wedge_counts = np.searchsorted(low, low, side="right") - np.arange(tie_count) - 1
    wedges_so_far = np.cumsum(wedge_counts)
    wedge_total = wedges_so_far.max(initial=0)
    block_starts = np.searchsorted(wedges_so_far, np.arange(BLOCK, wedge_total, BLOCK))

    found = []
    found_count = 0
    for block in np.split(np.arange(tie_count), block_starts):
        run.checkpoint()
        first_tie = np.repeat(block, wedge_counts[block])
        repetition = np.arange(len(first_tie)) - np.searchsorted(first_tie, first_tie)
        second_tie = first_tie + 1 + repetition

        closing_key = high[first_tie] * size + high[second_tie]
        third_tie = np.minimum(np.searchsorted(key, closing_key), tie_count - 1)
        is_closed = key[third_tie] == closing_key
        found.append(np.column_stack([first_tie, second_tie, third_tie])[is_closed])

        found_count += len(found[-1])
        if found_count > _MAX_TRIANGLES:
            break
    return order[np.concatenate(found)]


def _orient_by_degree(
    first: Integers, second: Integers, size: int
) -> tuple[Integers, Integers, Integers]:
    """Renumber the nodes by their number of ties, and sort the ties by their low and high ends.

    Return the original index of each sorted tie, its low end and its high end.
    """
    degree = np.bincount(np.concatenate([first, second]), minlength=size)
    rank = np.argsort(np.argsort(degree, kind="stable"))
    low, high = np.sort([rank[first], rank[second]], axis=0)
    order = np.argsort(low * size + high)
    return order, low[order], high[order]
