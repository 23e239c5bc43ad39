"""The problem as arrays: all that solvers and bounds get to see."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from .._lib.arrays import Floats, Integers, index_of, row_sums, submatrix, with_data
from .units import PRECISION, common_unit, in_own_unit


@dataclass(frozen=True)
class ExposedGraph:
    """A graph and its exposures. Weights, and so every index and gain, are in `unit`s."""

    adjacency: sp.csr_array
    exposure: Floats
    unit: float
    whole_weights: bool

    @classmethod
    def of(cls, adjacency: sp.csr_array, exposure: Floats) -> "ExposedGraph":
        weights = in_own_unit(adjacency.data)
        return cls(with_data(adjacency, weights.amounts), exposure, weights.unit, weights.whole)

    @cached_property
    def degree(self) -> Floats:
        return row_sums(self.adjacency)

    @cached_property
    def field(self) -> Floats:
        """The weighted sum of each node's neighbours' exposures."""
        return self.adjacency @ self.exposure

    @cached_property
    def index(self) -> float:
        return index_of(self.adjacency, self.exposure)

    def among(self, nodes: Integers) -> sp.csr_array:
        """A copy of the ties among some nodes, with a row for each entry of `nodes`."""
        return submatrix(self.adjacency, nodes)

    def lone_gain(self, nodes: Integers, values: Floats) -> Floats:
        """What each node adds to the index by taking its value while all others stay."""
        before = self.exposure[nodes]
        return (values - before) * (self.degree[nodes] * (values + before) - 2 * self.field[nodes])


@dataclass(frozen=True)
class Moves:
    """Every way of sending a node that may change to −1 or +1, ordered by node."""

    node: Integers
    target: Floats
    cost: Floats
    gain: Floats  # if no other move is made
    best_case: Floats  # if every neighbour is at the opposite end


@dataclass(frozen=True)
class Problem:
    """Maximize the index within the budget, and within the ℓ2 ball if `alpha` is set.

    Costs and budget are in the costs' own unit, and the budget already allows for rounding:
    `spent <= budget` is the whole test. The budget is finite. The cost is infinite for every
    node that cannot change or has no ties.
    """

    graph: ExposedGraph
    cost: Floats
    budget: float
    alpha: float | None = None

    @classmethod
    def of(
        cls, graph: ExposedGraph, cost: Floats, budget: float, alpha: float | None = None
    ) -> "Problem":
        movable = np.isfinite(cost) & (cost <= budget * (1 + PRECISION)) & (graph.degree > 0)
        costs = in_own_unit(cost[movable])
        budget = min(budget / costs.unit, float(costs.amounts.sum())) * (1 + 4 * PRECISION)
        cost = np.full(len(cost), np.inf)
        cost[movable] = costs.amounts
        return cls(graph, cost, float(math.floor(budget)) if costs.whole else budget, alpha)

    @cached_property
    def moves(self) -> Moves:
        exposure, movable = self.graph.exposure, np.isfinite(self.cost)
        possible = np.column_stack([movable & (exposure > -1), movable & (exposure < 1)])
        node, upward = np.divmod(np.flatnonzero(possible), 2)
        target = 2.0 * upward - 1
        best_case = self.graph.degree[node] * (4 - (exposure[node] + target) ** 2)
        return Moves(node, target, self.cost[node], self.graph.lone_gain(node, target), best_case)

    @cached_property
    def most_changes(self) -> int:
        """The largest number of nodes that the budget can buy."""
        spent = np.cumsum(np.sort(self.cost[np.isfinite(self.cost)]))
        return int(np.searchsorted(spent, self.budget, side="right"))

    @cached_property
    def spacing(self) -> float:
        """A number of which the gain of every set of moves is a multiple, or 0."""
        if self.alpha is not None or not self.graph.whole_weights or not len(self.moves.node):
            return 0.0
        grain = common_unit(np.append(np.abs(self.graph.exposure), 1.0))
        if grain < 0.005 or self.moves.best_case.max() > 1e10 * grain**2:
            return 0.0  # too fine to be told from rounding
        steps = np.rint((self.moves.target - self.graph.exposure[self.moves.node]) / grain)
        gains = np.rint(self.moves.gain / grain**2)
        pairs = 2 * int(np.gcd.reduce(steps.astype(np.int64))) ** 2
        return math.gcd(int(np.gcd.reduce(gains.astype(np.int64))), pairs) * grain**2
