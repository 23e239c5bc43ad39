"""The problem as arrays, which is all that solvers and bounds get to see.

The diversity index is that of the paper's Section 3. `Problem` stands for its Problems 1 and 2,
and with `alpha` for its Problem 3.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import EXACT_FLOAT_LIMIT, Floats, Integers, Mask, value_per_cost

from .ties import Ties, as_ties
from .units import PRECISION, common_unit, in_own_unit

# The budget may be exceeded by this share, for rounding: 0.3 must buy three costs of 0.1.
_BUDGET_TOLERANCE = 4 * PRECISION
# The squared length of the changes may exceed alpha by this share, for rounding.
_ALPHA_TOLERANCE = 1e-12
# Exposures on a finer grid than this give a spacing that could not be told from rounding error.
_FINEST_EXPOSURE_UNIT = 0.005
# The same holds if one move can gain more than this many times the square of the grid's unit.
_LARGEST_GAIN_MULTIPLE = 1e10


@dataclass(frozen=True)
class SocialGraph:
    """A graph and its exposures. Weights, and so every index and gain, are in `unit`s."""

    ties: Ties
    exposure: Floats

    @classmethod
    def of(cls, ties: Ties | sp.csr_array, exposure: Floats) -> "SocialGraph":
        """Build the graph, with its weights in their own unit."""
        return cls(ties=as_ties(ties).in_own_unit(exposure), exposure=exposure)

    @property
    def unit(self) -> float:
        """The caller's weight that a weight of 1 stands for."""
        return self.ties.unit

    @property
    def whole_weights(self) -> bool:
        """Whether all weights are known to be whole numbers."""
        return self.ties.whole

    @property
    def adjacency(self) -> sp.csr_array:
        """The whole adjacency matrix. A graph that is not in memory raises an error instead."""
        return self.ties.matrix

    @property
    def degree(self) -> Floats:
        """The total weight of each node's ties."""
        return self.ties.degree

    @property
    def total_weight(self) -> float:
        """The weight of all ties."""
        return float(self.degree.sum()) / 2

    @cached_property
    def field(self) -> Floats:
        """The weighted sum of each node's neighbours' exposures, A s."""
        return self.ties.field(self.exposure)

    @cached_property
    def index(self) -> float:
        """The diversity index before any change."""
        if self.has_exact_sums:
            return float((self.degree - self.exposure * self.field).sum())
        return self.ties.index(self.exposure)

    @cached_property
    def has_exact_sums(self) -> bool:
        """Whether all nodes are at the ends, and `degree` and `field` are exact whole numbers.

        Figures can then be derived from these sums without another pass over the ties.
        """
        if not (self.whole_weights and self.ties.in_memory and (np.abs(self.exposure) == 1).all()):
            return False
        return 4 * self.total_weight < EXACT_FLOAT_LIMIT

    @property
    def best_case(self) -> Floats:
        """The most that changing each node can add, whatever the others do."""
        return self.degree * (4 - (1 - np.abs(self.exposure)) ** 2)

    def with_changes(self, nodes: Integers, values: Floats) -> Self:
        """Return the graph in which these nodes have these exposures."""
        if not len(nodes):
            return self
        exposure = self.exposure.copy()
        exposure[nodes] = values
        return replace(self, exposure=exposure)

    def among(self, nodes: Integers) -> sp.csr_array:
        """Return a copy of the ties among some nodes, with a row for each entry of `nodes`."""
        return self.ties.among(nodes)

    def interplay(self, nodes: Integers, values: Floats) -> sp.csr_array:
        """Return half of what each two of these changes gain together beyond their lone gains.

        For two neighbours that is −weight × one's step × the other's step.
        """
        step = values - self.exposure[nodes]
        matrix = self.among(nodes)
        matrix.data *= -np.repeat(step, np.diff(matrix.indptr)) * step[matrix.indices]
        return matrix

    def lone_gain(self, nodes: Integers, values: Floats) -> Floats:
        """Return what each node adds to the index by taking its value while all others stay."""
        before = self.exposure[nodes]
        return (values - before) * (self.degree[nodes] * (values + before) - 2 * self.field[nodes])


@dataclass(frozen=True)
class Moves:
    """Every way of sending a node that may change to −1 or +1, ordered by node."""

    node: Integers
    target: Floats
    cost: Floats
    gain: Floats  # The gain if no other move is made.
    best_case: Floats  # The gain if every neighbour is at the end opposite to the target.


@dataclass(frozen=True)
class Problem:
    """Maximize the index within the budget, and within the ℓ2 ball if `alpha` is set.

    Costs and budget are in the costs' own unit, and the budget already allows for rounding:
    `spent <= budget` is the whole test. The budget is finite. The cost is infinite for every
    node that cannot change or has no ties.
    """

    graph: SocialGraph
    cost: Floats
    budget: float
    alpha: float | None = None

    @classmethod
    def of(
        cls, graph: SocialGraph, cost: Floats, budget: float, alpha: float | None = None
    ) -> "Problem":
        """Build the problem from costs and a budget that are in the caller's units."""
        movable = np.isfinite(cost) & (cost <= budget * (1 + PRECISION)) & (graph.degree > 0)
        measured = in_own_unit(cost[movable])
        scaled_cost = np.full(len(cost), np.inf)
        scaled_cost[movable] = measured.amounts

        total_cost = float(measured.amounts.sum())
        scaled_budget = min(budget / measured.unit, total_cost) * (1 + _BUDGET_TOLERANCE)
        if measured.whole:
            scaled_budget = float(math.floor(scaled_budget))

        graph.ties.expect(lambda: value_per_cost(graph.best_case, scaled_cost))
        return cls(graph=graph, cost=scaled_cost, budget=scaled_budget, alpha=alpha)

    def with_costs(self, cost: Floats, budget: float) -> Self:
        """Return the problem with other costs and another budget, both in this one's unit."""
        cost = np.where(cost <= budget, cost, np.inf)
        finite_costs = cost[np.isfinite(cost)]
        if (finite_costs == np.floor(finite_costs)).all() and finite_costs.any():
            # What no sum of the costs can spend would only loosen the bounds.
            budget -= budget % _gcd(finite_costs)
        return replace(self, cost=cost, budget=float(budget))

    def allows(self, nodes: Integers, values: Floats) -> bool:
        """Return whether the nodes may take these values, cost aside."""
        squared_length = float(((values - self.graph.exposure[nodes]) ** 2).sum())
        within_alpha = self.alpha is None or squared_length <= self.alpha * (1 + _ALPHA_TOLERANCE)
        return within_alpha and bool((np.abs(values) <= 1).all())

    @cached_property
    def moves(self) -> Moves:
        """The moves of all nodes that may change."""
        exposure = self.graph.exposure
        movable = np.isfinite(self.cost)
        # Row i says whether node i can go to −1, and whether it can go to +1.
        possible = np.column_stack([movable & (exposure > -1), movable & (exposure < 1)])
        node, target = _nodes_and_targets(possible)
        best_case = self.graph.degree[node] * (4 - (exposure[node] + target) ** 2)
        gain = self.graph.lone_gain(node, target)
        return Moves(node=node, target=target, cost=self.cost[node], gain=gain, best_case=best_case)

    @cached_property
    def best_lone_gains(self) -> Floats:
        """The lone gain of each node's best move, or 0 if it has none that gains."""
        gain = np.zeros(len(self.cost))
        np.maximum.at(gain, self.moves.node, self.moves.gain)
        return gain

    @cached_property
    def max_changes(self) -> int:
        """The largest number of nodes that the budget can buy."""
        spent = np.cumsum(np.sort(self.cost[np.isfinite(self.cost)]))
        return int(np.searchsorted(spent, self.budget, side="right"))

    @cached_property
    def spacing(self) -> float:
        """A number that divides the gain of every set of moves, or 0 if none is known.

        If weights are whole and exposures are multiples of a unit, then all lone gains and
        interplays are multiples of its square. The spacing is a common divisor of these.
        """
        if self.alpha is not None or not self.graph.whole_weights or not len(self.moves.node):
            return 0.0
        moves = self.moves
        exposure_unit = common_unit(np.append(np.abs(self.graph.exposure), 1.0))
        gain_unit = exposure_unit**2
        if exposure_unit < _FINEST_EXPOSURE_UNIT:
            return 0.0
        if moves.best_case.max() > _LARGEST_GAIN_MULTIPLE * gain_unit:
            return 0.0

        step_divisor = _gcd((moves.target - self.graph.exposure[moves.node]) / exposure_unit)
        # Two moves interact by twice their tie's weight times the product of their steps.
        interplay_divisor = 2 * step_divisor**2
        lone_gain_divisor = _gcd(moves.gain / gain_unit)
        return math.gcd(lone_gain_divisor, interplay_divisor) * gain_unit


def _nodes_and_targets(possible: Mask) -> tuple[Integers, Floats]:
    """Return the row of each true entry, and −1 or +1 for its being in column 0 or 1."""
    flat_index = np.flatnonzero(possible)
    target = np.where(flat_index & 1, 1.0, -1.0)
    return flat_index >> 1, target


def _gcd(nearly_whole: Floats) -> int:
    """Return the greatest common divisor of numbers that are whole but for rounding error."""
    return int(np.gcd.reduce(np.rint(nearly_whole).astype(np.int64)))
