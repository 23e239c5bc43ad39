"""Glover: Glover's linearisation, relaxed to a linear program and rounded at random.

Let z_i stand for x_i (Px)_i, and let (Px)_i lie between L_i and U_i. The program maximizes Σz
subject to the budget and to

    z_i <= U_i x_i    and    z_i <= (Px)_i − L_i (1 − x_i).

The paper's lower limits on z never bind, so they are left out. Its descriptions of L and U are
swapped: L sums a row's negative entries, and U its positive ones.

References
----------
Matakos, Tu and Gionis (2020), Section 5.2.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from nx_divmax._backends.highs import Program, Rows, Update, optimize
from nx_divmax._lib.arrays import Floats, row_sums, with_data
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import Run

from .gain_matrix import gain_matrix
from .limits import MOVES, require_at_most
from .rounding import round_moves

# Beyond either of these sizes, HiGHS would take more than minutes.
MAX_MOVES = 20_000
MAX_TIES_BETWEEN_MOVES = 300_000

# HiGHS's tolerances are absolute, so the objective is given this size whatever the weights.
_LARGEST_COEFFICIENT = 1024


@dataclass(frozen=True)
class _RelaxedSolution:
    """The solution of the linear program."""

    knapsack: Knapsack
    x: Floats  # The share of each move that is made, from 0 to 1.
    bound: float  # No choice gains more.


def solve(problem: Problem, run: Run) -> None:
    """Solve the relaxation, and then make each move with the probability that it was given."""
    relaxed = _relax(problem, run)
    run.tighten(relaxed.bound)

    possible = relaxed.x > 0

    def probabilities(draws: int) -> Floats:
        return np.tile(relaxed.x[possible], (draws, 1))

    round_moves(relaxed.knapsack.restricted(possible), probabilities, run)


def bound(problem: Problem, run: Run) -> float:
    """Return the relaxation's upper bound on the gain."""
    return _relax(problem, run).bound


def _relax(problem: Problem, run: Run) -> _RelaxedSolution:
    _require_small(problem)
    run.checkpoint("relaxation", 0)
    knapsack = Knapsack.of(problem)
    program, gain_per_objective = _linear_program(knapsack)

    updates: list[Update] = []
    optimize(program, updates.append, run)
    final = updates[-1]
    assert final.solution is not None

    x = np.clip(final.solution[: len(knapsack)], 0, 1)
    return _RelaxedSolution(knapsack=knapsack, x=x, bound=final.bound * gain_per_objective)


def _require_small(problem: Problem) -> None:
    """Refuse a problem that is too large, before its matrix P is built."""
    name = "Glover's linearisation"
    node = problem.moves.node
    adjacency = problem.graph.adjacency
    require_at_most(MAX_MOVES, len(node), counted=MOVES, relaxation=name)

    moves_per_node = np.bincount(node, minlength=adjacency.shape[0]).astype(float)
    unweighted = with_data(adjacency, np.ones(adjacency.nnz))
    ties = int(moves_per_node @ (unweighted @ moves_per_node) / 2)
    require_at_most(MAX_TIES_BETWEEN_MOVES, ties, counted="edges between moves", relaxation=name)


def _linear_program(knapsack: Knapsack) -> tuple[Program, float]:
    """Return the program, and the gain that an objective value of 1 stands for.

    Its variables are x and then w, where z_i = U_i x_i − (U_i − L_i) w_i and w_i is in [0, 1].
    That leaves one row for each move, alike in size whatever the weights, which is many times
    quicker to solve.
    """
    count = len(knapsack)
    matrix = gain_matrix(knapsack)
    upper = row_sums(with_data(matrix, np.maximum(matrix.data, 0)))
    lower = row_sums(with_data(matrix, np.minimum(matrix.data, 0)))
    span = upper - lower

    twins = [knapsack.pairs, knapsack.pairs + 1]
    one_move_per_node = Rows.with_pattern(twins, [1, 1], 1, 2 * count)
    rows = Rows.stacked(
        _product_rows(matrix, lower, span), _budget_row(knapsack), one_move_per_node
    )

    gain_per_objective = float(span.max()) / _LARGEST_COEFFICIENT
    if gain_per_objective == 0:
        gain_per_objective = 1.0
    objective = np.concatenate([upper, -span]) / gain_per_objective
    return Program(objective=objective, rows=rows, upper=np.ones(2 * count)), gain_per_objective


def _product_rows(matrix: sp.csr_array, lower: Floats, span: Floats) -> Rows:
    """Return z_i <= (Px)_i − L_i (1 − x_i) in terms of x and w, divided by U_i − L_i."""
    count = len(span)
    identity = sp.eye_array(count)
    inverse_span = np.divide(1, span, out=np.zeros(count), where=span > 0)
    on_x = identity - sp.diags_array(inverse_span) @ matrix
    return Rows(matrix=sp.hstack([on_x, -identity], format="csr"), limit=-lower * inverse_span)


def _budget_row(knapsack: Knapsack) -> Rows:
    """Return b·x <= k, divided by k. If the budget is 0, every move is free."""
    coefficients = np.concatenate([knapsack.cost, np.zeros(len(knapsack))])
    if knapsack.budget > 0:
        coefficients /= knapsack.budget
    return Rows(matrix=sp.csr_array(coefficients[None, :]), limit=np.ones(1))
