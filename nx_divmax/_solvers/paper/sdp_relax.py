"""SDP-Relax and SDP-Relax-Direct: a semidefinite relaxation of the knapsack, rounded at random.

The relaxation maximizes ⟨P, X⟩ subject to X ⪰ xxᵀ, diag(X) = x and the squared budget
constraint. The paper states Eq. 12 for unit costs; `_squared_budget_slack` extends it to any.

References
----------
Matakos, Tu and Gionis (2020): Section 5.1 and Algorithm 1 for Problem 1, Section 6.1 and Eq. 12
for Problem 2, and Section 7 for SDP-Relax-Direct.
"""

from collections.abc import Callable, Iterator

import numpy as np

from nx_divmax._backends.scs import solve_in_stages
from nx_divmax._lib.arrays import Floats
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import Run

from . import sdp_relax_top
from .gain_matrix import gain_matrix
from .limits import MOVES, require_at_most
from .rounding import round_moves
from .semidefinite import SdpSolution, maximum_on_ball, quadratic_form, round_last_solution

# Beyond this size, SCS would take more than minutes.
MAX_MOVES = 400


def solve(problem: Problem, run: Run) -> None:
    """SDP-Relax: draw the moves' probabilities from the Gaussian that the relaxation describes."""

    def draw_from_gaussian(solution: SdpSolution, draws: int) -> Floats:
        return solution.draw(draws, run.rng)

    _relax_and_round(problem, draw_from_gaussian, run)


def solve_direct(problem: Problem, run: Run) -> None:
    """SDP-Relax-Direct: take the mean of that Gaussian as the probabilities of every draw."""

    def repeat_mean(solution: SdpSolution, draws: int) -> Floats:
        return np.tile(solution.mean, (draws, 1))

    _relax_and_round(problem, repeat_mean, run)


def bound(problem: Problem, run: Run) -> float:
    """Return the upper bound on the gain from Eq. 12, or from Eq. 18 if there is an `alpha`."""
    if problem.alpha == 0:
        return 0.0

    if problem.alpha is None:
        solutions = _relax(problem, _small_knapsack(problem), run)
    else:
        solutions = sdp_relax_top.relax(sdp_relax_top.small_l2_problem(problem), run)

    least = np.inf
    for solution in solutions:
        least = min(least, solution.bound)
        run.tighten(least)  # The run may be cut short before the next solution.
    return least


def _relax_and_round(
    problem: Problem, sample: Callable[[SdpSolution, int], Floats], run: Run
) -> None:
    """Run Algorithm 1, in which `sample(solution, draws)` gives a vector z for each draw."""
    knapsack = _small_knapsack(problem)

    def round_solution(solution: SdpSolution) -> None:
        def probabilities(draws: int) -> Floats:
            return np.clip(sample(solution, draws), 0, 1)

        round_moves(knapsack, probabilities, run)

    round_last_solution(_relax(problem, knapsack, run), round_solution, run)


def _small_knapsack(problem: Problem) -> Knapsack:
    """Return the problem's knapsack, unless it is too large for the relaxation."""
    moves = len(problem.moves.node)
    require_at_most(MAX_MOVES, moves, counted=MOVES, relaxation="The semidefinite relaxation")
    return Knapsack.of(problem)


def _relax(problem: Problem, knapsack: Knapsack, run: Run) -> Iterator[SdpSolution]:
    """Yield ever more accurate solutions of the relaxation."""
    import cvxpy as cp

    count = len(knapsack)
    objective = quadratic_form(_dense_gain_matrix(problem, knapsack), np.zeros(count))
    gain_per_objective = float(np.abs(objective).max())
    if gain_per_objective == 0:
        gain_per_objective = 1.0
    objective /= gain_per_objective
    budget_slack = _squared_budget_slack(knapsack)

    moments = cp.Variable((count + 1, count + 1), PSD=True)
    binary = cp.diag(moments)[:-1] == moments[-1, :-1]
    affordable = cp.sum(cp.multiply(budget_slack, moments)) >= 0
    program = cp.Problem(
        cp.Maximize(cp.sum(cp.multiply(objective, moments))),
        [binary, affordable, moments[-1, -1] == 1],
    )

    for _ in solve_in_stages(program, run):
        binary_multipliers = np.reshape(binary.dual_value, count)
        budget_multiplier = max(float(affordable.dual_value), 0.0)
        lagrangian = [
            objective,
            quadratic_form(-np.diag(binary_multipliers), binary_multipliers / 2),
            budget_multiplier * budget_slack,
        ]
        # For a set x of moves, |x|² is their number.
        maximum = maximum_on_ball(lagrangian, squared_radius=problem.max_changes)
        yield SdpSolution(moments=moments.value, bound=gain_per_objective * maximum)


def _dense_gain_matrix(problem: Problem, knapsack: Knapsack) -> Floats:
    """Return P with Section 6.1's entry between a node's two moves, which no choice earns."""
    first_twin = knapsack.pairs
    second_twin = first_twin + 1
    node = knapsack.node[first_twin]
    between_twins = problem.graph.degree[node] * (problem.graph.exposure[node] ** 2 - 1)

    matrix = gain_matrix(knapsack).toarray()
    matrix[first_twin, second_twin] = between_twins
    matrix[second_twin, first_twin] = between_twins
    return matrix


def _squared_budget_slack(knapsack: Knapsack) -> Floats:
    """Return the form k (k − β) − t (t − β) in the cost t = b·x, which is >= 0 for t <= k.

    Any β up to k is valid. Section 5.1 has β = 0. Eq. 12, for nodes with two moves, has β = 1 for
    unit costs, and the least positive cost takes its place here.
    """
    cost = knapsack.cost
    budget = knapsack.budget
    beta = float(cost[cost > 0].min(initial=budget)) if len(knapsack.pairs) else 0.0

    # Since x_i² = x_i, the term β t can stand on the diagonal.
    slack = quadratic_form(
        quadratic=np.diag(beta * cost) - np.outer(cost, cost),
        linear=np.zeros(len(cost)),
        constant=budget * (budget - beta),
    )
    norm = float(np.linalg.norm(slack[:-1, :-1]))
    return slack / norm if norm > 0 else slack
