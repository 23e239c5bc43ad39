"""I-Greedy as the paper adapts it to Problem 3.

A node still goes all the way to −1 or 1, but only if the changes then stay within the ℓ2 ball.
Moves are ranked by the gain that they add per cost, which this module calls their ratio.

References
----------
Matakos, Tu and Gionis (2020), Section 5.3 and Algorithm 2, and Section 7 for the adaptation.
"""

import math

import numpy as np

from nx_divmax._lib.arrays import Floats, Integers
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import Run
from nx_divmax._solvers.common.exchange import FREE_COST

# The local search tries this many exchanges for each chosen move.
_EXCHANGES_PER_MOVE = 20
# More exchanges than this seldom gain anything.
_MAX_EXCHANGES = 200
# Each exchange looks at every node, so a large graph gets only this number over its nodes.
_EXCHANGE_WORK = 1_000_000

# A block has √n nodes, which balances searching the blocks against searching one, but no fewer
# than this.
_MIN_BLOCK_SIZE = 256
# If more than this share of the blocks prove stale in a row, most moves have just ceased to fit,
# and all blocks are recomputed at once.
_MAX_STALE_SHARE = 1 / 8

# A gain below this share of the node's degree is taken for a rounding error.
_MIN_GAIN = 1e-12
# The squared norm of the changes may exceed `alpha` by this share, for rounding errors.
_ROUNDING_ALLOWANCE = 1e-13

# The two ends of the line, as a column that broadcasts against a row of nodes.
_ENDS = np.array([[-1.0], [1.0]])


def solve(problem: Problem, run: Run) -> None:
    """Add the move of the best ratio while one fits, and then exchange moves at random."""
    run.checkpoint("greedy", 0)
    state = _GreedyState(problem)
    try:
        chosen = state.fill(run)

        wanted = _EXCHANGES_PER_MOVE * len(chosen)
        exchanges = run.scaled(min(wanted, _MAX_EXCHANGES, _EXCHANGE_WORK / len(problem.cost)))
        for done in range(exchanges):
            run.checkpoint("greedy", done / exchanges)
            node = chosen[run.rng.integers(len(chosen))]
            chosen = state.exchange(chosen, node, run)
    finally:
        state.offer(run)


class _GreedyState:
    """The exposures after the moves made so far, and what is left of the budget and of `alpha`."""

    def __init__(self, problem: Problem) -> None:
        assert problem.alpha is not None
        self.problem = problem
        self.graph = problem.graph

        self.exposure = self.graph.exposure.copy()
        self.field = self.graph.field.copy()
        self.gain = 0.0
        self.budget_left = problem.budget
        self.alpha_left = problem.alpha
        # A node that has moved, or is being exchanged, has an infinite cost here.
        self.cost = problem.cost.copy()

        self.block_size = max(math.isqrt(len(self.cost)), _MIN_BLOCK_SIZE)
        self.block_starts = np.arange(0, len(self.cost), self.block_size)

    def fill(self, run: Run) -> list[int]:
        """Add the best move that fits, for as long as one gains. Return the nodes that moved.

        Each block of nodes has an upper bound on its ratios. The bound may be stale, so the block
        with the highest bound is evaluated, and its best move is made only if it meets the bound.
        """
        block_bounds = self._best_ratio_by_block()
        max_stale = _MAX_STALE_SHARE * len(block_bounds)
        stale_in_a_row = 0
        added: list[int] = []

        block = block_bounds.argmax()
        while block_bounds[block] > 0:
            start = int(self.block_starts[block])
            ratios = self._ratios(slice(start, start + self.block_size))
            best_ratio = ratios.max()

            if best_ratio < block_bounds[block]:
                block_bounds[block] = best_ratio
                stale_in_a_row += 1
                if stale_in_a_row > max_stale:
                    block_bounds = self._best_ratio_by_block()
                    stale_in_a_row = 0
            else:
                stale_in_a_row = 0
                offset, end = divmod(int(ratios.T.argmax()), len(_ENDS))
                node = start + offset
                self._make_move(node, _ENDS[end, 0])
                added.append(node)
                self._raise_bounds_around(node, block_bounds)
                run.checkpoint()

            block = block_bounds.argmax()
        return added

    def exchange(self, chosen: list[int], node: int, run: Run) -> list[int]:
        """Replace the node's move greedily, unless that loses gain. Return the chosen nodes."""
        gain_before = self.gain
        target = self.exposure[node]

        self._undo_move(node)
        self.cost[node] = np.inf
        added = self.fill(run)
        self.cost[node] = self.problem.cost[node]
        if added and self.gain >= gain_before:
            return [other for other in chosen if other != node] + added

        for other in added:
            self._undo_move(other)
        self._make_move(node, target)
        return chosen

    def offer(self, run: Run) -> None:
        """Offer the moves made so far to the run."""
        nodes = np.flatnonzero(self.exposure != self.graph.exposure)
        squared_norm = ((self.exposure - self.graph.exposure) ** 2).sum()

        # Rounding in the running totals could, in theory, carry them past a limit.
        within_budget = self.problem.cost[nodes].sum() <= self.problem.budget
        within_alpha = squared_norm * (1 - _ROUNDING_ALLOWANCE) <= self.problem.alpha
        if within_budget and within_alpha:
            run.offer(nodes, self.exposure[nodes])

    def _ratios(self, nodes: slice | Integers) -> Floats:
        """Return a row of ratios for each end, with 0 for a move that does not fit or gain."""
        before = self.exposure[nodes]
        cost = self.cost[nodes]
        degree = self.graph.degree[nodes]

        step = _ENDS - before
        gain = step * (degree * (_ENDS + before) - 2 * self.field[nodes])
        usable = (step**2 <= self.alpha_left) & (cost <= self.budget_left)
        usable &= gain > _MIN_GAIN * degree
        return gain * usable / np.maximum(cost, FREE_COST)

    def _best_ratio_by_block(self) -> Floats:
        best_by_node = self._ratios(slice(None)).max(axis=0)
        return np.maximum.reduceat(best_by_node, self.block_starts)

    def _raise_bounds_around(self, node: int, block_bounds: Floats) -> None:
        """Keep the bounds valid after the node's move, which can raise its neighbours' ratios."""
        neighbours, _ = self._ties_of(node)
        best_by_neighbour = self._ratios(neighbours).max(axis=0)
        np.maximum.at(block_bounds, neighbours // self.block_size, best_by_neighbour)

    def _make_move(self, node: int, target: float) -> None:
        step = self._set_exposure(node, target)
        self.alpha_left -= step**2
        self.budget_left -= self.problem.cost[node]
        self.cost[node] = np.inf

    def _undo_move(self, node: int) -> None:
        step = self._set_exposure(node, self.graph.exposure[node])
        self.alpha_left += step**2
        self.budget_left += self.problem.cost[node]
        self.cost[node] = self.problem.cost[node]

    def _set_exposure(self, node: int, value: float) -> float:
        """Change an exposure, update the gain and the neighbours' field, and return the step."""
        before = self.exposure[node]
        step = value - before
        self.gain += step * (self.graph.degree[node] * (value + before) - 2 * self.field[node])
        self.exposure[node] = value

        neighbours, weights = self._ties_of(node)
        self.field[neighbours] += step * weights
        return step

    def _ties_of(self, node: int) -> tuple[Integers, Floats]:
        """Return the node's neighbours and the weights of its ties to them."""
        adjacency = self.graph.adjacency
        entries = slice(adjacency.indptr[node], adjacency.indptr[node + 1])
        return adjacency.indices[entries], adjacency.data[entries]
