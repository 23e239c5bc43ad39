"""SDP-Relax-top: a semidefinite relaxation of Problem 3, of whose draws the top steps are kept.

The relaxation is Eq. 18 in the steps x = y − s, with two differences. Its last two constraints
are replaced by X_ii + 2 s_i x_i + s_i² <= 1, which is y_i² <= 1 and is tighter. Lemma 5 is
extended to any costs.

References
----------
Matakos, Tu and Gionis (2020), Section 6.2, Eq. 18 and Algorithm 3.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from nx_divmax._backends.scs import solve_in_stages
from nx_divmax._lib.arrays import Floats
from nx_divmax._model.l2_problem import L2Problem
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import Run
from nx_divmax._solvers.common.exchange import FREE_COST

from .limits import require_at_most
from .rounding import affordable_top, batch_sizes
from .semidefinite import SdpSolution, maximum_on_ball, quadratic_form, round_last_solution

if TYPE_CHECKING:
    from cvxpy import Expression

# Beyond this size, SCS would take more than minutes.
MAX_NODES = 200


def solve(problem: Problem, run: Run) -> None:
    """Draw steps from the relaxation's Gaussian, and keep the largest that the budget buys."""
    l2_problem = small_l2_problem(problem)
    radius = np.sqrt(l2_problem.alpha)

    def round_solution(solution: SdpSolution) -> None:
        for draws in batch_sizes(run, len(l2_problem), l2_problem.adjacency.nnz):
            outcomes = _feasible_top(l2_problem, radius * solution.draw(draws, run.rng))
            best = outcomes[l2_problem.gains(outcomes).argmax()]
            nodes, values = l2_problem.changes(best)
            run.offer(nodes, values)

    round_last_solution(relax(l2_problem, run), round_solution, run)


def small_l2_problem(problem: Problem) -> L2Problem:
    """Return the problem in terms of its steps, unless it is too large for the relaxation."""
    movable = int(np.isfinite(problem.cost).sum())
    require_at_most(
        MAX_NODES,
        movable,
        counted="nodes that may change",
        relaxation="The semidefinite relaxation",
    )
    return L2Problem.of(problem)


def _feasible_top(problem: L2Problem, steps: Floats) -> Floats:
    """Apply the paper's top(x, k) to each row of steps, and make the row feasible.

    A row that leaves the box is clipped, and one that leaves the ℓ2 ball is shrunk.
    """
    steps = np.clip(steps, -1 - problem.exposure, 1 - problem.exposure)

    merit = steps**2 / np.maximum(problem.cost, FREE_COST)
    steps *= affordable_top(merit, problem.cost, problem.budget)

    squared_norms = (steps**2).sum(axis=1, keepdims=True)
    steps *= np.sqrt(problem.alpha / np.maximum(squared_norms, problem.alpha))
    return steps


def relax(problem: L2Problem, run: Run, max_iterations: float = math.inf) -> Iterator[SdpSolution]:
    """Yield ever more accurate solutions of the relaxation.

    Their steps are divided by √alpha, so that the ℓ2 ball has the radius 1.
    """
    import cvxpy as cp

    count = len(problem)
    laplacian = np.diag(problem.degree) - problem.adjacency.toarray()
    objective = quadratic_form(problem.alpha * laplacian, np.sqrt(problem.alpha) * problem.slope)
    gain_per_objective = float(np.abs(objective).max())
    objective /= gain_per_objective

    moments = cp.Variable((count + 1, count + 1), PSD=True)
    squares = cp.diag(moments)[:-1]
    box = _Box(problem, squares, steps=moments[-1, :-1])
    constraints = [box.constraint, cp.sum(squares) <= 1, moments[-1, -1] == 1]

    # A budget of 0 leaves only free nodes. One that buys all nodes needs no constraint.
    budget_share = problem.cost / problem.budget if problem.budget > 0 else problem.cost
    budget = None
    if budget_share.sum() > 1:
        budget = _Budget(budget_share, moments, squares)
        constraints += budget.constraints

    program = cp.Problem(cp.Maximize(cp.sum(cp.multiply(objective, moments))), constraints)
    for _ in solve_in_stages(program, run, max_iterations):
        lagrangian = [objective, box.lagrangian_term()]
        if budget is not None:
            lagrangian.append(budget.lagrangian_term())
        maximum = maximum_on_ball(lagrangian, squared_radius=1.0)
        yield SdpSolution(moments=moments.value, bound=gain_per_objective * maximum)


class _Box:
    """The constraints y_i² <= 1, as quadratic_i X_ii + 2 linear_i x_i <= limit_i."""

    def __init__(self, problem: L2Problem, squares: "Expression", steps: "Expression") -> None:
        import cvxpy as cp

        quadratic = np.full(len(problem), problem.alpha)
        linear = np.sqrt(problem.alpha) * problem.exposure
        limit = 1 - problem.exposure**2

        largest = np.abs([quadratic, linear, limit]).max(axis=0)
        self.quadratic = quadratic / largest
        self.linear = linear / largest
        self.limit = limit / largest

        left_side = cp.multiply(self.quadratic, squares) + 2 * cp.multiply(self.linear, steps)
        self.constraint = left_side <= self.limit

    def lagrangian_term(self) -> Floats:
        """Return the slacks times the solver's multipliers, a form that is >= 0 in the box."""
        multipliers = np.maximum(np.reshape(self.constraint.dual_value, len(self.limit)), 0)
        return quadratic_form(
            quadratic=-np.diag(multipliers * self.quadratic),
            linear=-multipliers * self.linear,
            constant=multipliers @ self.limit,
        )


class _Budget:
    """The budget as Σ √(b_i b_j) |X_ij| <= k, which for unit costs is the paper's Lemma 5.

    By the Cauchy-Schwarz inequality, affordable steps have Σ √(b_i b_j) |x_i x_j| <= k |x|².
    `share` is b / k. Each |X_ij| above the diagonal is a variable of its own.
    """

    def __init__(self, share: Floats, moments: "Expression", squares: "Expression") -> None:
        import cvxpy as cp

        self.share = share
        self.row, self.column = np.triu_indices(len(share), 1)
        self.pair_weight = 2 * np.sqrt(share[self.row] * share[self.column])

        magnitudes = cp.Variable(len(self.pair_weight))
        products = moments[self.row, self.column]
        self.upper_limit = products <= magnitudes
        self.lower_limit = -products <= magnitudes
        self.total = share @ squares + self.pair_weight @ magnitudes <= 1
        self.constraints = [self.upper_limit, self.lower_limit, self.total]

    def lagrangian_term(self) -> Floats:
        """Return the slack times the solver's multipliers, a form that is >= 0 if feasible."""
        price = max(float(self.total.dual_value), 0.0)

        # Within these limits, a multiple of X_ij is at most what the budget charges for |X_ij|.
        limit = price * self.pair_weight
        pair_multipliers = self.upper_limit.dual_value - self.lower_limit.dual_value
        pair_multipliers = np.clip(pair_multipliers, -limit, limit)

        charge = np.diag(price * self.share)
        charge[self.row, self.column] = pair_multipliers / 2
        charge[self.column, self.row] = pair_multipliers / 2
        return quadratic_form(quadratic=-charge, linear=np.zeros(len(self.share)), constant=price)
