"""Problem 3 for an objective in which nodes do not interact: Σ 2 slope_i x_i + curvature_i x_i².

It is solved by Lagrangian relaxation of the constraint |x|² <= alpha. At a given multiplier every
node has a best step, and what remains is a fractional knapsack. Any multiplier gives an upper
bound. That bound is convex in the multiplier, and is minimized by intersecting its tangents.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from nx_divmax._lib.arrays import Floats, Integers, value_per_cost
from nx_divmax._model.l2_problem import L2Problem

# The search first moves the multiplier by this factor, which is small because the guess is
# usually close. The factor is squared after each try.
_FIRST_FACTOR = 1.1
# The factor grows no further than this. A search downward then tries the multiplier 0.
_LARGEST_FACTOR = 1e6
# A bracket is narrowed at most this often. Its bounds are valid wherever the search stops.
_MAX_NARROWINGS = 40
# The multiplier that is sure to be large enough is raised by this share, for rounding errors.
_ROUNDING_ALLOWANCE = 1e-9


@dataclass(frozen=True)
class SeparableSolution:
    """The best solution at one multiplier, in which the last node may be taken only in part."""

    multiplier: float
    step: Floats  # The best step of every node.
    value: Floats  # What that step adds to the Lagrangian.
    support: Integers  # The positions of the nodes that are taken, best first.
    share: Floats  # How much of each of those nodes is taken.
    bound: float
    slack: float  # This is alpha − Σ share x², which is the bound's derivative in the multiplier.


@dataclass(frozen=True)
class SeparableProblem:
    """The constraints of `problem`, with a separable objective in place of its gain."""

    problem: L2Problem
    slope: Floats
    curvature: Floats

    def solve(self, guess: float, tolerance: float) -> tuple[SeparableSolution, SeparableSolution]:
        """Return the solutions just below and just above the multiplier at which |x|² = alpha.

        The search starts at `guess`, and stops when the bound is within the share `tolerance` of
        its minimum. If the lower solution already fits the ℓ2 ball, it is returned twice.
        """
        below, above = self._bracket(guess)
        if below.slack >= 0:
            return below, below

        for _ in range(_MAX_NARROWINGS):
            # No multiplier gives a lower bound than the point where the two tangents cross.
            width = above.multiplier - below.multiplier
            height_above_tangent = below.bound - above.bound + above.slack * width
            to_crossing = height_above_tangent / (above.slack - below.slack)
            least_possible = below.bound + below.slack * to_crossing

            bound = min(below.bound, above.bound)
            if bound - least_possible <= tolerance * bound or not 0 < to_crossing < width:
                break

            middle = self._solve_at(below.multiplier + to_crossing)
            if middle.slack < 0:
                below = middle
            else:
                above = middle
        return below, above

    def _bracket(self, guess: float) -> tuple[SeparableSolution, SeparableSolution]:
        """Return two solutions whose multipliers enclose the best one."""
        sufficient = self._sufficient_multiplier()
        above = self._solve_at(guess if 0 < guess < sufficient else sufficient)
        below = above
        factor = _FIRST_FACTOR

        while above.slack < 0:
            below = above
            above = self._solve_at(min(above.multiplier * factor, 2 * sufficient))
            factor = min(factor**2, _LARGEST_FACTOR)

        while below.slack > 0 and below.multiplier > 0:
            above = below
            below = self._solve_at(below.multiplier / factor if factor < _LARGEST_FACTOR else 0.0)
            factor = factor**2
        return below, above

    def _sufficient_multiplier(self) -> float:
        """Return a multiplier at which the steps fit the ℓ2 ball even if all nodes take them."""
        slope_norm = scipy.linalg.norm(self.slope)  # Unlike NumPy's norm, it does not underflow.
        multiplier = float(np.max(self.curvature) + slope_norm / np.sqrt(self.problem.alpha))
        return multiplier * (1 + _ROUNDING_ALLOWANCE)

    def _solve_at(self, multiplier: float) -> SeparableSolution:
        """Maximize the Lagrangian within the box and the budget."""
        problem = self.problem
        curvature = self.curvature - multiplier
        step = _best_steps(self.slope, curvature, problem.low, problem.high)
        value = (2 * self.slope + curvature * step) * step

        support, share = _fractional_choice(problem, value, problem.budget)
        return SeparableSolution(
            multiplier=multiplier,
            step=step,
            value=value,
            support=support,
            share=share,
            bound=multiplier * problem.alpha + float(share @ value[support]),
            slack=problem.alpha - np.dot(share, step[support] ** 2),
        )


def affordable_support(
    problem: L2Problem, solution: SeparableSolution, take_last: bool = False
) -> Integers:
    """Round a solution to whole nodes, and return their positions in ascending order.

    Nodes are taken by value per cost, passing over any that no longer fit. With `take_last`, the
    node that the solution may have taken only in part goes first.
    """
    value = solution.value.copy()
    budget_left = problem.budget
    added = solution.support[-1:] if take_last else np.zeros(0, dtype=np.intp)
    taken = [added]

    while True:
        budget_left = max(budget_left - float(problem.cost[added].sum()), 0.0)
        value[added] = 0
        value[problem.cost > budget_left] = 0

        support, share = _fractional_choice(problem, value, budget_left)
        added = support[share == 1]
        if not len(added):
            return np.sort(np.concatenate(taken))
        taken.append(added)


def _best_steps(slope: Floats, curvature: Floats, low: Floats, high: Floats) -> Floats:
    """Maximize 2 slope x + curvature x² over low <= x <= high, for each node."""
    # A convex parabola is highest at an end, and a concave one as near its vertex as possible.
    step = np.where(2 * slope + curvature * (low + high) > 0, high, low)
    with np.errstate(over="ignore"):
        np.divide(slope, -curvature, out=step, where=curvature < 0)
    return np.minimum(np.maximum(step, low), high)


def _fractional_choice(problem: L2Problem, value: Floats, budget: float) -> tuple[Integers, Floats]:
    """Solve the fractional knapsack. Return its nodes, best first, and the share taken of each."""
    candidates = np.flatnonzero(value > 0)
    ratio = value_per_cost(value[candidates], problem.cost[candidates])

    # Sorting only the nodes that could be taken is far quicker on a large graph.
    max_taken = problem.max_changes + 1
    if len(candidates) > 2 * max_taken:
        top = np.argpartition(-ratio, max_taken)[:max_taken]
        candidates = candidates[top]
        ratio = ratio[top]
    candidates = candidates[np.argsort(-ratio)]

    spent = np.cumsum(problem.cost[candidates])
    whole_count = int(np.searchsorted(spent, budget, side="right"))
    support = candidates[: whole_count + 1]
    share = np.ones(len(support))
    if whole_count < len(candidates):
        spent_on_whole = spent[whole_count - 1] if whole_count else 0.0
        share[-1] = (budget - spent_on_whole) / problem.cost[support[-1]]
    return support, share
