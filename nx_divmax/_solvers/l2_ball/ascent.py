"""Local ascent for Problem 3.

The index is convex, so it lies above its tangent: steps that are better for the tangent at x are
better than x. With the set of changed nodes fixed, the ascent therefore goes to the feasible
point that is farthest along the gradient, again and again. That is the generalized power method
[1]_, here on the intersection of a box and an ℓ2 ball. In between, and beyond that method, the
nodes are chosen anew by a separable model of the gain around the current point.

References
----------
.. [1] M. Journée, Y. Nesterov, P. Richtárik and R. Sepulchre, "Generalized Power Method for
   Sparse Principal Component Analysis", Journal of Machine Learning Research 11, 517-553, 2010.
"""

from dataclasses import dataclass

import numpy as np

from nx_divmax._lib.arrays import Floats, Integers
from nx_divmax._model.choice import Choice
from nx_divmax._model.l2_problem import L2Problem
from nx_divmax._model.run import Run

from .separable import SeparableProblem, SeparableSolution, affordable_support

# The separable models that a round tries in turn, by the share of each node's own curvature that
# they keep: 1 gives the exact gain of changing one node, and 0 gives the tangent.
_CURVATURE_SHARES = (1.0, 0.5, 0.0)
# The multiplier only picks the nodes, whose steps are then optimized, so it can be rough.
_MULTIPLIER_TOLERANCE = 1e-3
# Among more changed nodes than this, one node either way is not worth a second try.
_MAX_NODES_FOR_VARIANTS = 100

# A rise by a smaller share of the gain is not worth another round or iteration.
_MIN_RISE = 1e-5
# The best point is polished until its rise is down to rounding errors.
_MIN_RISE_IN_POLISH = 1e-13
# For that it may take this many times the usual iterations.
_POLISH_ITERATION_FACTOR = 10

# A smaller entry of the gradient counts as 0, since squaring it or dividing by it is unsafe.
_MIN_GRADIENT = 1e-100
# The same limit holds for a sum of squared entries.
_MIN_SQUARED_GRADIENT = 1e-200


@dataclass(frozen=True)
class Point:
    """A sparse vector of steps, and its gain."""

    support: Integers  # The positions in the problem of the nodes that change.
    step: Floats
    gain: float

    @classmethod
    def of(cls, choice: Choice, problem: L2Problem) -> "Point":
        """Return the point that makes the choice's changes."""
        support = np.searchsorted(problem.node, choice.nodes)
        step = choice.values - problem.exposure[support]
        return cls(support=support, step=step, gain=choice.gain)

    def dense(self, problem: L2Problem) -> Floats:
        """Return the steps of all the problem's nodes."""
        x = np.zeros(len(problem))
        x[self.support] = self.step
        return x

    def has_signs_of(self, support: Integers, step: Floats) -> bool:
        """Return whether these steps move the same nodes in the same directions."""
        return np.array_equal(self.support, support) and np.array_equal(self.step > 0, step > 0)


class Ascent:
    """Climbs from the points that it is given, and offers each new best point to the run."""

    def __init__(self, problem: L2Problem, run: Run, max_rounds: int) -> None:
        self.problem = problem
        self.run = run
        self.best = Point(support=np.zeros(0, dtype=np.intp), step=np.zeros(0), gain=0.0)

        self._max_rounds = max_rounds
        self._max_iterations = 2 * max_rounds
        self._costs_differ = bool(np.ptp(problem.cost))
        self._last_multiplier = 0.0

    def climb(self, point: Point) -> None:
        """Choose the nodes anew, starting from a feasible point, for as long as that gains."""
        for _ in range(self._max_rounds):
            self._keep_if_best(point)
            better = self._improve(point)
            if better is None:
                break
            point = better
        self._keep_if_best(point)

    def polish(self) -> None:
        """Optimize the steps of the best point to full precision."""
        polished = self._follow_gradient(
            self.best.support,
            self.best.step,
            max_iterations=self._max_iterations * _POLISH_ITERATION_FACTOR,
            min_rise=_MIN_RISE_IN_POLISH,
        )
        self._keep_if_best(polished)

    def solve_model(self, slope: Floats, curvature: Floats, current: Point | None = None) -> Point:
        """Choose nodes by a separable model of the gain, and optimize their steps.

        The `current` point is returned if the model leads to nothing better.
        """
        self.run.checkpoint()
        model = SeparableProblem(problem=self.problem, slope=slope, curvature=curvature)
        below, above = model.solve(self._last_multiplier, _MULTIPLIER_TOLERANCE)
        self._last_multiplier = above.multiplier

        # The fractional knapsack splits its last node, which may be left out or taken first.
        variants = [(below, False)]
        if len(below.support) <= _MAX_NODES_FOR_VARIANTS:
            variants += [(above, False), (above, self._costs_differ)]

        points = [] if current is None else [current]
        for solution, take_last in variants:
            support = affordable_support(self.problem, solution, take_last)
            step = solution.step[support]
            if not any(point.has_signs_of(support, step) for point in points):
                points.append(self.optimize_steps(support, step))
        return max(points, key=lambda point: point.gain)

    def round_solution(self, solution: SeparableSolution) -> Point:
        """Turn the solution of a separable problem into a feasible point."""
        support = affordable_support(self.problem, solution)
        return self.optimize_steps(support, solution.step[support])

    def optimize_steps(self, support: Integers, step: Floats) -> Point:
        """Improve the steps of these nodes only. The given steps need not fit the ℓ2 ball."""
        return self._follow_gradient(support, step, self._max_iterations, _MIN_RISE)

    def _improve(self, point: Point) -> Point | None:
        """Return the first better point that a separable model around this one leads to."""
        problem = self.problem
        x = point.dense(problem)
        slope_with_others_fixed = problem.slope - point.step @ problem.adjacency[point.support]

        for share in _CURVATURE_SHARES:
            # The curvature that the model does not keep is replaced by its tangent at x.
            slope = slope_with_others_fixed + (1 - share) * problem.degree * x
            candidate = self.solve_model(slope, share * problem.degree, point)
            if candidate.gain > point.gain * (1 + _MIN_RISE):
                return candidate
        return None

    def _follow_gradient(
        self, support: Integers, step: Floats, max_iterations: int, min_rise: float
    ) -> Point:
        """Run the generalized power method on these nodes."""
        restricted = self.problem.restricted(support)
        half_gradient = restricted.half_gradient(step)
        gain = -np.inf

        for _ in range(max_iterations):
            self.run.checkpoint()
            step = _farthest_along(half_gradient, restricted)
            half_gradient = restricted.half_gradient(step)

            previous_gain = gain
            gain = float((restricted.slope + half_gradient) @ step)
            if gain - previous_gain <= min_rise * abs(gain):
                break
        return Point(support=support, step=step, gain=gain)

    def _keep_if_best(self, point: Point) -> None:
        if point.gain > self.best.gain:
            self.best = point
            nodes, values = self.problem.changes(point.dense(self.problem))
            self.run.offer(nodes, values)


def _farthest_along(gradient: Floats, problem: L2Problem) -> Floats:
    """Return the steps within the box and the ℓ2 ball that maximize gradient·x.

    They are a multiple of the gradient, clipped to the box.
    """
    magnitude = np.abs(gradient)
    corner = np.where(gradient > 0, problem.high, problem.low) * (magnitude > _MIN_GRADIENT)
    if corner @ corner <= problem.alpha:
        return corner

    # As the multiple grows, the steps are clipped in this order.
    order = np.argsort(np.abs(corner) / np.maximum(magnitude, _MIN_GRADIENT))

    # Entry j of these arrays supposes that the first j steps are clipped.
    squared_corner = corner[order] ** 2
    clipped_squares = np.cumsum(squared_corner) - squared_corner
    alpha_left = np.maximum(problem.alpha - clipped_squares, 0)
    unclipped_squares = np.cumsum(magnitude[order[::-1]] ** 2)[::-1]
    squared_multiples = alpha_left / np.maximum(unclipped_squares, _MIN_SQUARED_GRADIENT)

    # Supposing too few or too many steps to be clipped only lowers the multiple.
    multiple = np.sqrt(squared_multiples.max())
    step = np.copysign(np.minimum(multiple * magnitude, np.abs(corner)), gradient)

    # Rounding errors can leave the steps just outside the ℓ2 ball.
    squared_norm = float(step @ step)
    return step * np.sqrt(problem.alpha / max(squared_norm, problem.alpha))
