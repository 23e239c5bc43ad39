"""The undecided nodes as a problem of their own, and its reduction at a price.

The reduction compares the best and the worst case of each side of a node, over all sides that its
neighbours may still take, and rules out those that cannot be needed.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Integers, Mask
from nx_divmax._lib.stopping import checkpoint
from nx_divmax._lib.submatrix import submatrix
from nx_divmax._model.categorical import CategoricalProblem
from nx_divmax._model.run import Run
from nx_divmax._model.scales import ACROSS, CENTRE

# Each round of reduction is a pass over the ties. It ends with a round that rules out no more
# than this share of the sides that are still allowed.
_MIN_SHARE_PER_ROUND = 0.01


@dataclass(frozen=True)
class Assignment:
    """Give each node an allowed side, within the budget, so as to maximize the gain

        offset + Σ linear[i, side of i] + Σ weight × alike[c] over the ties within a side c.

    The centre counts as side 0. A node that leaves its own side pays its cost.
    """

    node: Integers  # each node's number in the whole graph
    own: Integers  # the side on which each node starts
    cost: Floats
    allowed: Mask  # by node and side
    linear: Floats  # by node and side
    alike: Floats  # for each side, what a unit of weight adds if both its ends are there
    ties: sp.csr_array
    budget: float
    offset: float = 0.0
    made: dict[int, int] = field(default_factory=dict)  # the new sides of decided nodes that move

    @classmethod
    def of(cls, problem: CategoricalProblem, wanted: Mask) -> "Assignment":
        """Build it on the nodes of the wanted ones of `problem.moves`, touching only their rows."""
        graph = problem.graph
        node = problem.moves.node[wanted]
        own = graph.side[node]
        ties = graph.among(node)

        distances = graph.categories.distances
        alike = np.full(len(distances), -ACROSS)
        alike[CENTRE] = ACROSS - 2 * distances[CENTRE, 1]

        # The linear terms are the lone gains, less what the quadratic terms already count.
        is_own = own[:, None] == np.arange(len(alike))
        linear = graph.worth[node] - graph.current_worth[node, None] - alike * (ties @ is_own)
        is_offered = np.isin(np.arange(len(alike)), graph.categories.offered)

        without_offset = cls(
            node=node,
            own=own,
            cost=problem.cost[node],
            allowed=is_own | is_offered,
            linear=linear,
            alike=alike,
            ties=ties,
            budget=problem.budget,
        )
        # Changing nothing gains nothing.
        return replace(without_offset, offset=-without_offset.value(own))

    def __len__(self) -> int:
        return len(self.node)

    @property
    def side_count(self) -> int:
        """The number of sides, not counting the centre."""
        return len(self.alike) - 1

    def marked(self, side: Integers) -> Mask:
        """Return a one-hot row for each node's side."""
        return side[:, None] == np.arange(len(self.alike))

    def worth(self, side: Integers) -> Floats:
        """Return what each node would add on each side while the others keep the given sides.

        A side that is not allowed is worth −inf.
        """
        worth = self.linear + self.alike * (self.ties @ self.marked(side))
        return np.where(self.allowed, worth, -np.inf)

    def value(self, side: Integers) -> float:
        """Return the gain of giving the nodes these sides."""
        marked = self.marked(side)
        # Each end of a tie counts half of it.
        node_terms = self.linear + self.alike / 2 * (self.ties @ marked)
        return self.offset + float(node_terms[marked].sum())

    def spent(self, side: Integers) -> float:
        """Return the cost of giving the nodes these sides."""
        return float(self.cost[side != self.own].sum())

    def sides_in(self, nodes: Integers, values: Floats) -> Integers:
        """Return the sides after these changes, leaving out those that are not allowed here."""
        _, in_self, in_changes = np.intersect1d(
            self.node, nodes, assume_unique=True, return_indices=True
        )
        side = self.own.copy()
        side[in_self] = values[in_changes]
        is_allowed = self.allowed[np.arange(len(side)), side]
        return np.where(is_allowed, side, self.own)

    def offer(self, side: Integers, run: Run) -> None:
        """Offer these sides, with those of the decided nodes, if they are affordable and better."""
        if self.spent(side) <= self.budget and self.value(side) > run.best.gain:
            moved = side != self.own
            nodes = np.append(self.node[moved], np.fromiter(self.made.keys(), np.intp))
            values = np.append(side[moved], np.fromiter(self.made.values(), float))
            run.offer(nodes, values)

    def restricted(self, allowed: Mask) -> "Assignment":
        """Return the problem with only these sides allowed, of which each node needs one.

        A node with just one is decided, and leaves the problem.
        """
        undecided = allowed.sum(axis=1) > 1
        if undecided.all():
            return replace(self, allowed=allowed)

        decided = ~undecided
        side = allowed.argmax(axis=1)
        moved = decided & (side != self.own)
        changes = dict(zip(self.node[moved].tolist(), side[moved].tolist(), strict=True))

        # A tie to a decided node becomes a linear term, and one between two of them a constant.
        decided_sides = allowed & decided[:, None]
        from_decided = self.alike * (self.ties @ decided_sides)
        constant = float((self.linear + from_decided / 2)[decided_sides].sum())

        rows = np.flatnonzero(undecided)
        return Assignment(
            node=self.node[rows],
            own=self.own[rows],
            cost=self.cost[rows],
            allowed=allowed[rows],
            linear=(self.linear + from_decided)[rows],
            alike=self.alike,
            ties=submatrix(self.ties, rows),
            budget=self.budget - float(self.cost[moved].sum()),
            offset=self.offset + constant,
            made=self.made | changes,
        )


def assignment_at(problem: CategoricalProblem, price: float, slack: float = 0.0) -> Assignment:
    """Return the problem without the moves whose best case is `slack` or more below their price.

    If B bounds the priced value of affordable choices, then for any choice that gains more than
    B − slack, the result holds one that is as good. With no slack, it holds a set of the best
    priced value.
    """
    moves = problem.moves
    screened = Assignment.of(problem, moves.best_case > price * moves.cost - slack)
    return narrowed(screened, price, slack)


def narrowed(part: Assignment, price: float, slack: float = 0.0) -> Assignment:
    """Rule out the moves that are not worth the price, or never beat another move of their node.

    Each round sharpens the best and worst cases of the next.
    """
    while True:
        checkpoint()
        dropped = _needless_moves(part, price, slack)
        part = part.restricted(part.allowed & ~dropped)
        if dropped.sum() <= _MIN_SHARE_PER_ROUND * part.allowed.sum():
            return part


def _needless_moves(part: Assignment, price: float, slack: float) -> Mask:
    """Return the sides whose best case does not beat the worst case of another of their node."""
    if_all_join = part.alike * (part.ties @ part.allowed)
    best_case = part.linear + np.maximum(if_all_join, 0)
    worst_case = part.linear + np.minimum(if_all_join, 0)
    is_own = part.marked(part.own)
    is_move = part.allowed & ~is_own

    # Against staying, a move must also earn the price of its cost.
    worst_if_staying = np.where(part.allowed, worst_case, -np.inf)[is_own]
    break_even = worst_if_staying + price * part.cost - slack
    below_price = best_case <= break_even[:, None]

    # All moves of a node cost the same, so they are compared with the one of best worst case.
    worst_if_moving = np.where(is_move, worst_case, -np.inf)
    safest = part.marked(worst_if_moving.argmax(axis=1))
    dominated = (best_case <= worst_if_moving[safest][:, None]) & ~safest
    return is_move & (below_price | dominated)
