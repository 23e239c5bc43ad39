"""The paper's Problem 3, in terms of the steps x = y − s of the nodes that may change.

References
----------
Matakos, Tu and Gionis (2020), Section 6.2.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Integers

from .problem import Problem


@dataclass(frozen=True)
class L2Problem:
    """Maximize the gain 2 slope·x + degree·x² − xᵀ adjacency x.

    The steps must lie in the ℓ2 ball |x|² <= alpha, and in the box that keeps every exposure in
    [−1, 1]. The nodes whose step is not 0 must fit the budget.

    The arrays have one position for each node that may change.
    """

    node: Integers  # The node's row in the whole graph.
    exposure: Floats
    cost: Floats
    slope: Floats  # This is Ls for the Laplacian L, or half the gradient at x = 0.
    degree: Floats  # It includes the ties to nodes that may not change.
    adjacency: sp.csr_array
    budget: float
    max_changes: int
    alpha: float

    @classmethod
    def of(cls, problem: Problem) -> "L2Problem":
        """Restate a problem that has an `alpha`."""
        assert problem.alpha is not None
        graph = problem.graph
        on_all_nodes = cls(
            node=np.arange(len(graph.exposure)),
            exposure=graph.exposure,
            cost=problem.cost,
            slope=graph.degree * graph.exposure - graph.field,
            degree=graph.degree,
            adjacency=graph.adjacency,
            budget=problem.budget,
            max_changes=problem.max_changes,
            alpha=problem.alpha,
        )

        movable = np.isfinite(problem.cost)
        if movable.all():
            return on_all_nodes
        return on_all_nodes.restricted(np.flatnonzero(movable))

    def __len__(self) -> int:
        return len(self.node)

    def restricted(self, positions: Integers) -> "L2Problem":
        """Return the problem in which only the nodes at these positions may change."""
        return replace(
            self,
            node=self.node[positions],
            exposure=self.exposure[positions],
            cost=self.cost[positions],
            slope=self.slope[positions],
            degree=self.degree[positions],
            adjacency=self.adjacency[positions][:, positions],
        )

    @cached_property
    def low(self) -> Floats:
        """The lowest step of each node that both the box and the ℓ2 ball allow."""
        return np.maximum(-1 - self.exposure, -np.sqrt(self.alpha))

    @cached_property
    def high(self) -> Floats:
        """The highest step of each node that both the box and the ℓ2 ball allow."""
        return np.minimum(1 - self.exposure, np.sqrt(self.alpha))

    def gains(self, x: Floats) -> Floats:
        """Return the gain of each row of steps."""
        gain_per_step = 2 * self.slope + self.degree * x - x @ self.adjacency
        return (gain_per_step * x).sum(axis=-1)

    def half_gradient(self, x: Floats) -> Floats:
        """Return half the gradient of the gain at the steps x."""
        return self.slope + self.degree * x - self.adjacency @ x

    def changes(self, x: Floats) -> tuple[Integers, Floats]:
        """Return the nodes that the steps x change, and their new exposures."""
        changed = np.flatnonzero(x)
        before = self.exposure[changed]
        step = x[changed]

        # A step to an end of the line must land on it exactly.
        end = np.sign(step)
        after = np.where(step == end - before, end, before + step)

        # Rounding must not lengthen a step, or the changes could leave the ℓ2 ball.
        overshoots = np.abs(after - before) > np.abs(step)
        after = np.where(overshoots, np.nextafter(after, before), after)
        return self.node[changed], np.clip(after, -1, 1)
