"""The assignment as a 0/1 linear program, with one variable a tie for "on the same side".

This is the node-and-edge formulation of graph partitioning, with a budget. It is strengthened by
triangle inequalities and, on small problems, by clique inequalities.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import networkx as nx
import numpy as np
import scipy.sparse as sp

from nx_divmax._backends.highs import Rows
from nx_divmax._lib.arrays import Floats, Integers, Mask
from nx_divmax._model.run import Run
from nx_divmax._model.scales import CENTRE
from nx_divmax._solvers.common.linear_rows import budget_row, triangles

from .assignment import Assignment

# Listing maximal cliques can take exponential time, so only problems this small get their rows.
_MAX_NODES_FOR_CLIQUES = 64
# At most this many cliques are listed, as each may add a row.
_MAX_CLIQUES = 500


class SideLinearisation:
    """The linear program of an assignment problem, in the form that `milp` takes.

    Constraints are easiest to write on 0/1 *indicators*: that a node is on a side, that a tie is
    within a side, and that a tie is within the centre. But `milp` needs columns that are all 0
    if nothing moves. So the columns are the moves, followed by one for each indicator of a tie,
    which is 1 if the indicator differs from its value at the start.

    Every node may stay, whatever `part` allows.
    """

    def __init__(self, part: Assignment) -> None:
        self.part = part
        self.budget = part.budget
        self.offset = part.value(part.own)

        is_own = part.marked(part.own)
        self.allowed = part.allowed | is_own
        self.move_node, self.move_side = np.nonzero(part.allowed & ~is_own)
        self.cost = part.cost[self.move_node]

        ties = sp.triu(part.ties, 1).tocoo()
        self.first = ties.row.astype(np.intp)
        self.second = ties.col.astype(np.intp)
        may_be_central = self.allowed[:, CENTRE]
        self.central_ties = np.flatnonzero(may_be_central[self.first] & may_be_central[self.second])

        # Number the three kinds of indicators consecutively.
        self.on_side = np.arange(part.allowed.size).reshape(part.allowed.shape)
        self.within_side = self.on_side.size + np.arange(ties.nnz)
        self.within_centre = self.on_side.size + ties.nnz + np.arange(len(self.central_ties))
        self.at_start = self._indicators(part.own)

        indicator_gains = np.concatenate(
            [
                part.linear.ravel(),
                part.alike[1] * ties.data,  # All sides but the centre have the same factor.
                part.alike[CENTRE] * ties.data[self.central_ties],
            ]
        )
        self.objective = indicator_gains @ self._column_effects

    @property
    def knapsack(self) -> "SideLinearisation":
        """The moves, with their costs and values, which this class describes too."""
        return self

    @cached_property
    def _column_effects(self) -> sp.csr_array:
        """The matrix E for which the indicators are `at_start` + E @ columns."""
        moves = np.arange(len(self.move_node))
        new_side = self.on_side[self.move_node, self.move_side]
        old_side = self.on_side[self.move_node, self.part.own[self.move_node]]
        tie_indicators = np.arange(self.on_side.size, len(self.at_start))
        tie_columns = len(moves) + np.arange(len(tie_indicators))

        indicators = np.concatenate([new_side, old_side, tie_indicators])
        columns = np.concatenate([moves, moves, tie_columns])
        # A column raises an indicator that starts at 0, and lowers one that starts at 1.
        signs = 1 - 2 * self.at_start[indicators]
        shape = (len(self.at_start), len(moves) + len(tie_columns))
        return sp.csr_array((signs, (indicators, columns)), shape=shape)

    def _indicators(self, side: Integers) -> Floats:
        """Return the values of all indicators if the nodes take these sides."""
        same_side = side[self.first] == side[self.second]
        at_centre = side[self.first] == CENTRE
        on_side = self.part.marked(side).ravel()
        within_side = same_side & ~at_centre
        within_centre = (same_side & at_centre)[self.central_ties]
        return np.concatenate([on_side, within_side, within_centre]).astype(float)

    def _rows_on_indicators(
        self, indicators: list[Integers], signs: list[int], limit: float
    ) -> Rows:
        """Translate inequalities on indicators, given as for `Rows.with_pattern`, into columns."""
        matrix = Rows.with_pattern(indicators, signs, limit, len(self.at_start)).matrix
        return Rows(matrix=matrix @ self._column_effects, limit=limit - matrix @ self.at_start)

    def sides(self, x: Mask) -> Integers:
        """Return each node's side after a set of moves."""
        side = self.part.own.copy()
        side[self.move_node[x]] = self.move_side[x]
        return side

    def lifted(self, x: Mask) -> Floats:
        """Return the values of all columns for a set of moves."""
        changed = self._indicators(self.sides(x)) != self.at_start
        return np.concatenate([x, changed[self.on_side.size :]]).astype(float)

    def upper(self) -> Floats:
        """Return the columns' upper bounds, which are 0 where a move exceeds the budget."""
        affordable = self.cost <= self.budget
        tie_column_count = len(self.objective) - len(affordable)
        return np.append(affordable, np.ones(tie_column_count))

    def allows(self, x: Mask) -> bool:
        """Return whether the moves are affordable and no node makes two of them."""
        nodes_differ = np.diff(self.move_node[x]).all()  # The moves are sorted by node.
        return bool(self.cost[x].sum() <= self.budget and nodes_differ)

    def value(self, x: Mask) -> float:
        return self.part.value(self.sides(x))

    def selection(self, nodes: Integers, values: Floats) -> Mask:
        """Return the moves here that make the given changes."""
        side = self.part.sides_in(nodes, values)
        return side[self.move_node] == self.move_side

    def rows(self) -> Rows:
        """Return the constraints that make the program equivalent to the assignment problem.

        A tie's indicator is only kept from going where the objective pushes it.
        """
        budget = budget_row(self.cost, self.budget, len(self.objective))

        # A node makes at most one move, so the indicator of its own side is not negative.
        on_own_side = self.on_side[self.part.marked(self.part.own)]
        one_move = self._rows_on_indicators([on_own_side], [-1], 0)

        # A tie within a side loses, so its indicator must be 1 if both ends are on one side.
        tie, column = np.nonzero(self.allowed[self.first, 1:] & self.allowed[self.second, 1:])
        side = column + 1
        first_on_side = self.on_side[self.first[tie], side]
        second_on_side = self.on_side[self.second[tie], side]
        within_side = self._rows_on_indicators(
            [first_on_side, second_on_side, self.within_side[tie]], [1, 1, -1], 1
        )

        rows = [budget, one_move, within_side]
        # The indicator of a tie within the centre gains, so it must be 0 if either end has left.
        for end in (self.first, self.second):
            at_centre = self.on_side[end[self.central_ties], CENTRE]
            rows.append(self._rows_on_indicators([self.within_centre, at_centre], [1, -1], 0))
        rows.extend(self._clique_rows())
        return Rows.stacked(*rows)

    def _clique_rows(self) -> Iterator[Rows]:
        """Yield a row for each clique with more nodes than sides, as it has ties within a side."""
        if len(self.part) > _MAX_NODES_FOR_CLIQUES:
            return
        G = nx.Graph(zip(self.first.tolist(), self.second.tolist(), strict=True))
        G.remove_nodes_from(np.flatnonzero(self.allowed[:, CENTRE]).tolist())

        for clique in islice(nx.find_cliques(G), _MAX_CLIQUES):
            sides = int(self.allowed[clique].any(axis=0).sum())
            # Dealing the nodes out evenly gives the fewest such ties. The node at each position
            # then joins position // sides others.
            fewest_ties = sum(position // sides for position in range(len(clique)))
            if fewest_ties:
                in_clique = np.isin(self.first, clique) & np.isin(self.second, clique)
                ties = self.within_side[in_clique]
                yield self._rows_on_indicators(list(ties[:, None]), [-1] * len(ties), -fewest_ties)

    def triangle_cuts(self, run: Run) -> Rows:
        """Return the cuts that a triangle with m corners on a side has m − 1 ties within a side.

        Each triangle gets this cut for one side only: that on which most of its corners start.
        """
        ties = triangles(self.first, self.second, len(self.part), run)
        ends = np.sort(np.hstack([self.first[ties], self.second[ties]]))
        corners = ends[:, ::2]  # Each corner is an end of two ties.
        # If two of three sides are equal, the median is that side.
        side = np.sort(self.part.own[corners])[:, 1:2]

        useful = (self.allowed[corners, side] & (side != CENTRE)).all(axis=1)
        indicators = np.hstack([self.on_side[corners, side], self.within_side[ties]])[useful]
        return self._rows_on_indicators(list(indicators.T), [1, 1, 1, -1, -1, -1], 1)
