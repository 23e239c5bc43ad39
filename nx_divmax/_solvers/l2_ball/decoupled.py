"""A bound for Problem 3, at any size, that takes the interaction between nodes out of the gain.

Let A be the adjacency matrix, e any *diagonal* for which H = Diag(e) + A is positive semidefinite,
and p any *centre*. Adding (x − p)ᵀH(x − p) to the gain cannot lower it, and cancels its term
−xᵀAx. What is left is separable, so the budget, the ℓ2 ball and the box can all be kept.

The best e and p are the dual solution of a semidefinite relaxation. They are approached through
its primal, by the Frank-Wolfe (conditional gradient) method. Only the final check that H is
semidefinite bears on the bound's validity. This bound is not in the paper.
"""

from collections.abc import Iterator

import numpy as np

from nx_divmax._backends.lanczos import largest_eigenvalue_bound
from nx_divmax._lib.arrays import Floats
from nx_divmax._model.l2_problem import L2Problem
from nx_divmax._model.run import Run

from .separable import SeparableProblem, SeparableSolution

# A bound is also computed after a sixteenth and a quarter of the iterations, so that the caller
# can stop early.
_EARLY_BOUND_DIVISORS = (16, 4)
# An early bound after fewer iterations than this is skipped.
_MIN_ITERATIONS_FOR_EARLY_BOUND = 20

# The number of dimensions of a node's direction. More can express more, and take longer.
_RANK = 8
# The weight of a direction's old value. Above a half, turning all at once does not oscillate.
_DAMPING = 0.6
# The averages of e and p give iteration t the weight r / (t + r − 1). With r = 1 that is the plain
# mean; a larger r forgets the poor early iterations sooner.
_RECENCY = 4
# A node's smoothing is in proportion to its degree, counted as at least this share of the mean.
_MIN_RELATIVE_DEGREE = 1e-8
# A neighbours' sum counts as at least this share of its greatest length, so that e stays positive.
_MIN_RELATIVE_LENGTH = 1e-3
# A vector of length 0 is divided by this instead.
_MIN_LENGTH = 1e-300

# The separable problem is solved to this share of its value in an iteration, which only steers.
_ITERATION_TOLERANCE = 1e-4
# For a bound it is solved more closely, since its error is added to the bound.
_BOUND_TOLERANCE = 1e-9

# Computing all eigenvalues takes cubic time, so Lanczos's method takes over beyond this size.
_MAX_NODES_DENSE = 400
# The check divides by √e, so e is raised to at least this share of the degree.
_MIN_RELATIVE_DIAGONAL = 1e-12
# An eigenvalue and a bound are raised by this share of their terms, to cover rounding errors.
_ROUNDING_ALLOWANCE = 1e-12


def tighten_in_stages(problem: L2Problem, iterations: int, run: Run) -> Iterator[SeparableSolution]:
    """Tighten the run's bound a few times, and yield the separable solution behind each bound."""
    early = {iterations // divisor for divisor in _EARLY_BOUND_DIVISORS}
    stage_ends = {end for end in early if end >= _MIN_ITERATIONS_FOR_EARLY_BOUND}
    stage_ends.add(iterations)

    relaxation = _Relaxation(problem, run.rng)
    for iteration in range(1, iterations + 1):
        run.checkpoint("bound", iteration / iterations)
        relaxation.improve(iteration)

        if iteration in stage_ends:
            diagonal = _semidefinite_diagonal(problem, relaxation.diagonal, 1 / iteration, run)
            solution, bound = _bound(problem, diagonal, relaxation.centre, relaxation.multiplier)
            run.tighten(bound)
            yield solution


class _Relaxation:
    """The primal of the relaxation, and the estimates of e and p that it gives.

    The primal takes each node's step for a random variable. Its mean and its mean square come from
    a mixture of separable solutions. The correlation between two nodes' steps is the product of
    their directions, which are vectors of length 1.
    """

    def __init__(self, problem: L2Problem, rng: np.random.Generator) -> None:
        count = len(problem)
        self.problem = problem

        self.mean = np.zeros(count)
        self.mean_square = np.zeros(count)
        self.direction = _normalised(rng.standard_normal((count, _RANK)))

        self.diagonal = np.zeros(count)
        self.centre = np.zeros(count)
        self.multiplier = 0.0  # That of |x|² <= alpha in the last separable problem.

        relative_degree = np.maximum(problem.degree / problem.degree.mean(), _MIN_RELATIVE_DEGREE)
        typical_step = relative_degree / np.sqrt(count) * np.sqrt(problem.alpha)
        self.smoothing = np.minimum(typical_step, problem.high - problem.low)

    def improve(self, iteration: int) -> None:
        """Make one Frank-Wolfe iteration. They are counted from 1."""
        diagonal = self._turn_directions(self._deviations(iteration))

        # The linear subproblem of the Frank-Wolfe method is the separable problem for p = mean.
        separable, _ = _decouple(self.problem, diagonal, self.mean)
        below, above = separable.solve(self.multiplier, _ITERATION_TOLERANCE)
        self.multiplier = above.multiplier

        weight = _RECENCY / (iteration + _RECENCY - 1)
        self.diagonal += weight * (diagonal - self.diagonal)
        self.centre += weight * (self.mean - self.centre)

        self._mix_in(below, above, step_size=1 / (iteration + 2))

    def _deviations(self, iteration: int) -> Floats:
        """Return the standard deviations of the steps, as shares of the largest."""
        variance = np.maximum(self.mean_square - self.mean**2, 0)
        # The gradient is infinite at a deviation of 0, so a fading smoothing term is added.
        deviation = np.hypot(np.sqrt(variance), self.smoothing / np.sqrt(iteration))
        deviation /= deviation.max()
        return deviation

    def _turn_directions(self, deviation: Floats) -> Floats:
        """Turn each direction away from its neighbours', and return the e that goes with them.

        That e is the gradient of the relaxed gain in the variances.
        """
        adjacency = self.problem.adjacency
        # A sum has this length if all the neighbours point the same way.
        greatest_length = adjacency @ deviation
        neighbour_sum = adjacency @ (self.direction * deviation[:, None])
        neighbour_sum /= np.where(greatest_length > 0, greatest_length, 1)[:, None]

        self.direction = _normalised(_DAMPING * self.direction - neighbour_sum)

        relative_length = np.maximum(_lengths(neighbour_sum), _MIN_RELATIVE_LENGTH)
        return relative_length * greatest_length / deviation

    def _mix_in(self, below: SeparableSolution, above: SeparableSolution, step_size: float) -> None:
        """Move the moments toward the mixture of the two solutions that just fills the ℓ2 ball."""
        share_below = 0.0 if below is above else above.slack / (above.slack - below.slack)

        self.mean *= 1 - step_size
        self.mean_square *= 1 - step_size
        self._add_moments(below, step_size * share_below)
        self._add_moments(above, step_size * (1 - share_below))

    def _add_moments(self, solution: SeparableSolution, weight: float) -> None:
        step = solution.step[solution.support]
        probability = weight * solution.share
        self.mean[solution.support] += probability * step
        self.mean_square[solution.support] += probability * step**2


def _decouple(
    problem: L2Problem, diagonal: Floats, centre: Floats
) -> tuple[SeparableProblem, Floats]:
    """Add (x − p)ᵀH(x − p) to the gain. Return the problem without its constant pᵀHp, and Hp."""
    h_times_centre = diagonal * centre + problem.adjacency @ centre
    separable = SeparableProblem(
        problem=problem,
        slope=problem.slope - h_times_centre,
        curvature=problem.degree + diagonal,
    )
    return separable, h_times_centre


def _semidefinite_diagonal(
    problem: L2Problem, diagonal: Floats, tolerance: float, run: Run
) -> Floats:
    """Return a multiple of e for which Diag(e) + A is semidefinite.

    The least factor is the largest eigenvalue of −A with its rows and columns divided by √e.
    """
    diagonal = np.maximum(diagonal, _MIN_RELATIVE_DIAGONAL * problem.degree)
    inverse_root = 1 / np.sqrt(diagonal)

    if len(problem) <= _MAX_NODES_DENSE:
        matrix = -problem.adjacency.toarray() * np.outer(inverse_root, inverse_root)
        eigenvalues = np.linalg.eigvalsh(matrix)
        return diagonal * (eigenvalues[-1] + _ROUNDING_ALLOWANCE * np.abs(eigenvalues).max())

    def multiply(vector: Floats) -> Floats:
        return -inverse_root * (problem.adjacency @ (inverse_root * vector))

    return diagonal * largest_eigenvalue_bound(multiply, len(problem), run, tolerance=tolerance)


def _bound(
    problem: L2Problem, diagonal: Floats, centre: Floats, multiplier_guess: float
) -> tuple[SeparableSolution, float]:
    """Return the separable solution for e and p, and its bound. H must be semidefinite."""
    separable, h_times_centre = _decouple(problem, diagonal, centre)
    below, above = separable.solve(multiplier_guess, _BOUND_TOLERANCE)
    bound = min(below.bound, above.bound) + float(centre @ h_times_centre)

    magnitude = abs(bound) + problem.alpha * float(separable.curvature.max())
    return below, bound + _ROUNDING_ALLOWANCE * magnitude


def _lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def _normalised(vectors: Floats) -> Floats:
    return vectors / np.maximum(_lengths(vectors), _MIN_LENGTH)[:, None]
