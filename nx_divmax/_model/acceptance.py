"""The graph whose index is the mean index when each node accepts its change only by chance.

Let node i accept with the chance p_i, independently of the others. Think of it as two copies: one
of share p_i that takes the new exposure, and one of share 1 − p_i that keeps the old one. Each tie
then becomes four, weighted by the products of the shares, and the index of that graph is the mean
index. Only the first copies can move, so only they need rows: a tie between two of them has the
weight p_i p_j w_ij, and the second copies enter through sums by node. A solver takes the result
for an ordinary graph.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Integers, row_blocks

from .categorical import CategoricalGraph
from .problem import SocialGraph
from .ties import Ties
from .units import common_unit

# Chances that are whole percentages keep the weights whole, which lets bounds be rounded down.
_MAX_PARTS = 100


class AcceptingTies(Ties):
    """The ties of the copies that accept. Their degrees count the ties to both kinds of copies."""

    def __init__(self, plain: Ties, chance: Floats, may_be_whole: bool) -> None:
        self.plain = plain
        self.chance = chance
        self.in_memory = plain.in_memory

        chance_unit = common_unit(np.append(chance, 1.0))
        self.whole = may_be_whole and plain.whole and chance_unit * _MAX_PARTS >= 1
        # A node consists of this many parts, of which `accepting_parts` accept.
        self.parts = round(1 / chance_unit) if self.whole else 1
        self.accepting_parts = np.rint(chance * self.parts) if self.whole else chance
        self.unit = plain.unit / self.parts**2

    @property
    def matrix(self) -> sp.csr_array:
        return self._scaled(self.plain.matrix.copy(), self.accepting_parts)

    def require_memory(self, subject: str) -> None:
        self.plain.require_memory(subject)

    @cached_property
    def degree(self) -> Floats:
        return self.parts * self.accepting_parts * self.plain.degree

    def expect(self, worth: Callable[[], Floats]) -> None:
        self.plain.expect(worth)

    def among(self, nodes: Integers) -> sp.csr_array:
        return self._scaled(self.plain.among(nodes), self.accepting_parts[nodes])

    @staticmethod
    def _scaled(matrix: sp.csr_array, factor: Floats) -> sp.csr_array:
        """Multiply the rows and the columns by the factors, in place."""
        for first, last in row_blocks(matrix):
            entries = slice(matrix.indptr[first], matrix.indptr[last])
            row_factor = np.repeat(factor[first:last], np.diff(matrix.indptr[first : last + 1]))
            matrix.data[entries] *= row_factor * factor[matrix.indices[entries]]
        return matrix


@dataclass(frozen=True)
class MeanLineGraph(SocialGraph):
    """`exposure` is what each node has if it accepts, and `plain.exposure` if it refuses."""

    ties: AcceptingTies
    plain: SocialGraph

    @property
    def total_weight(self) -> float:
        return self.ties.parts**2 * self.plain.total_weight

    @cached_property
    def _step(self) -> Floats:
        return self.exposure - self.plain.exposure

    @cached_property
    def at_mean_exposures(self) -> SocialGraph:
        """The plain graph in which each node has its mean exposure."""
        if not self._step.any():
            return self.plain
        return SocialGraph(self.plain.ties, self.plain.exposure + self.ties.chance * self._step)

    @cached_property
    def field(self) -> Floats:
        return self.ties.parts * self.ties.accepting_parts * self.at_mean_exposures.field

    @cached_property
    def index(self) -> float:
        # The mean of a squared difference is the squared difference of the means plus variances.
        chance = self.ties.chance
        variance = chance * (1 - chance) * self._step**2
        mean_index = self.at_mean_exposures.index + float((self.plain.degree * variance).sum())
        return self.ties.parts**2 * mean_index


@dataclass(frozen=True)
class MeanCategoricalGraph(CategoricalGraph):
    """`exposure` is each node's side if it accepts, and `plain.exposure` if it refuses."""

    ties: AcceptingTies
    plain: CategoricalGraph

    @property
    def total_weight(self) -> float:
        return self.ties.parts**2 * self.plain.total_weight

    @cached_property
    def _mean_worth(self) -> Floats:
        """What a whole node's ties would add on each side, on average over its neighbours."""
        changed = np.flatnonzero(self.side != self.plain.side)
        if not len(changed):
            return self.plain.worth

        # This is how each changed node's mean share in each side differs from its old one.
        one_hot = np.eye(len(self.categories.distances))
        shift = one_hot[self.side[changed]] - one_hot[self.plain.side[changed]]
        shift *= self.ties.chance[changed, None]
        weight_shift = _sum_over_neighbours(self.plain.ties, changed, shift)
        return self.plain.worth + weight_shift @ self.categories.distances

    @cached_property
    def worth(self) -> Floats:
        return self.ties.parts * self.ties.accepting_parts[:, None] * self._mean_worth

    @cached_property
    def mean_current_worth(self) -> Floats:
        """What each node's ties add to the plain graph's index, on average over who accepts."""
        nodes = np.arange(len(self.side))
        if_accepting = self.ties.chance * self._mean_worth[nodes, self.side]
        if_refusing = (1 - self.ties.chance) * self._mean_worth[nodes, self.plain.side]
        return if_accepting + if_refusing

    @cached_property
    def index(self) -> float:
        mean_index = float(self.mean_current_worth.sum()) / 2  # Each tie counts at both ends.
        return self.ties.parts**2 * max(mean_index, 0.0)


def mean_graph(graph: SocialGraph, chance: Floats) -> SocialGraph:
    """Return the graph for these chances of acceptance, with no change made yet."""
    if isinstance(graph, CategoricalGraph):
        ties = AcceptingTies(graph.ties, chance, may_be_whole=True)
        return MeanCategoricalGraph(ties, graph.exposure, graph.categories, plain=graph)

    # The spacing of the gains is worked out from the exposures of the copies that accept. It holds
    # only if those of the others, which it cannot see, are whole.
    may_be_whole = bool((graph.exposure == np.rint(graph.exposure)).all())
    ties = AcceptingTies(graph.ties, chance, may_be_whole)
    return MeanLineGraph(ties, graph.exposure, plain=graph)


def _sum_over_neighbours(ties: Ties, nodes: Integers, values: Floats) -> Floats:
    """Return each node's weighted sum of its neighbours' rows of values. Only `nodes` have any."""
    if ties.in_memory:
        return ties.matrix[nodes].T @ values

    sums = np.zeros((len(ties.degree), values.shape[1]))
    for column in np.flatnonzero(values.any(axis=0)):
        by_node = np.zeros(len(sums))
        by_node[nodes] = values[:, column]
        sums[:, column] = ties.field(by_node)
    return sums
