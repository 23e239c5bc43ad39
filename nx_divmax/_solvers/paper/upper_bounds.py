"""Bound1, Bound2 and Bound3: upper bounds on the gain xᵀPx of a set x of moves.

They are numbered as in the paper's Table 3; its text derives Bound2 first. The paper assumes unit
costs. Here its k, the number of ones in x, is the most changes that the budget can buy. A step of
part of the way gains no more than a whole move, so the bounds also hold with `alpha`.

References
----------
Matakos, Tu and Gionis (2020), Section 5.5 and Table 3.
"""

import numpy as np

from nx_divmax._backends.lanczos import largest_eigenvalue_bound
from nx_divmax._lib.arrays import Floats, Integers, row_blocks
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import Run

from .gain_matrix import gain_matrix

# Computing all eigenvalues takes cubic time, so Lanczos's method takes over beyond this size.
_MAX_MOVES_DENSE = 500
# This share of the spectral radius is added to a computed eigenvalue, to cover rounding errors.
_ROUNDING_ALLOWANCE = 1e-13
# Lanczos's method stops when its bound is within this share of its estimate.
_LANCZOS_TOLERANCE = 1e-6


def bound1_gershgorin(problem: Problem, run: Run) -> float:
    """Return Bound1: k times the rightmost point of P's Gershgorin discs (Lemma 1)."""
    distance = np.abs(_steps(problem))
    radius = distance * _sum_over_neighbours(problem, distance)
    rightmost = float((problem.moves.gain + radius).max())
    return problem.max_changes * max(rightmost, 0.0)


def bound2_spectral(problem: Problem, run: Run) -> float:
    """Return Bound2: k times P's largest eigenvalue."""
    if len(problem.moves.node) <= _MAX_MOVES_DENSE:
        eigenvalue = _eigenvalue_by_decomposition(problem)
    else:
        eigenvalue = _eigenvalue_by_lanczos(problem, run)
    return problem.max_changes * max(eigenvalue, 0.0)


def bound3_rows(problem: Problem, run: Run) -> float:
    """Return Bound3: the k best rows of P, each counted with its k largest positive entries."""
    knapsack = Knapsack.of(problem)
    k = problem.max_changes

    row_bounds = np.zeros(len(knapsack))
    for first, last in row_blocks(knapsack.interplay):
        run.checkpoint("rows", first / len(knapsack))
        row, entry = _positive_entries(knapsack, first, last)
        row_bounds[first:last] = _sums_of_largest(row, entry, k, row_count=last - first)

    descending = np.sort(row_bounds)[::-1]
    return float(descending[:k].sum())


def _eigenvalue_by_decomposition(problem: Problem) -> float:
    """Bound P's largest eigenvalue from above by computing all of them."""
    matrix = gain_matrix(Knapsack.of(problem)).toarray()
    eigenvalues = np.linalg.eigvalsh(matrix)
    return float(eigenvalues[-1] + _ROUNDING_ALLOWANCE * np.abs(eigenvalues).max())


def _eigenvalue_by_lanczos(problem: Problem, run: Run) -> float:
    """Bound P's largest eigenvalue from above without building P."""
    gain = problem.moves.gain
    step = _steps(problem)

    def multiply(vector: Floats) -> Floats:
        return gain * vector - step * _sum_over_neighbours(problem, step * vector)

    run.checkpoint("eigenvalue")
    return largest_eigenvalue_bound(multiply, len(gain), run, tolerance=_LANCZOS_TOLERANCE)


def _positive_entries(knapsack: Knapsack, first: int, last: int) -> tuple[Integers, Floats]:
    """Return the positive entries in P[first:last], as their rows there and their values."""
    off_diagonal = knapsack.interplay[first:last].tocoo()
    row = np.concatenate([off_diagonal.row, np.arange(last - first)])
    entry = np.concatenate([off_diagonal.data, knapsack.gain[first:last]])
    positive = entry > 0
    return row[positive], entry[positive]


def _sums_of_largest(row: Integers, entry: Floats, k: int, row_count: int) -> np.ndarray:
    """Return the sum of the k largest entries of each row."""
    longest_row = np.bincount(row).max(initial=0)
    if longest_row > k:
        order = np.lexsort((-entry, row))
        row = row[order]
        entry = entry[order]
        rank_in_row = np.arange(len(row)) - np.searchsorted(row, row)
        entry[rank_in_row >= k] = 0
    return np.bincount(row, weights=entry, minlength=row_count)


def _steps(problem: Problem) -> Floats:
    """Return the change of exposure that each move makes."""
    return problem.moves.target - problem.graph.exposure[problem.moves.node]


def _sum_over_neighbours(problem: Problem, values: Floats) -> Floats:
    """Return for each move the weighted sum of the values of its neighbours' moves."""
    node = problem.moves.node
    adjacency = problem.graph.adjacency
    sum_by_node = np.bincount(node, weights=values, minlength=adjacency.shape[0])
    return (adjacency @ sum_by_node)[node]
