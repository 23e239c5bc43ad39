"""A set of moves that grows greedily and improves by exchanges, with marginal gains kept current.

These are the two steps of I-Greedy (section 5.3 of the paper): add the move of most marginal gain
per cost, and replace a move that was made by greedily chosen others. The paper scans all nodes
for the best move. Here a tournament tree finds it (see `exchange_steps`).
"""

import numpy as np

from nx_divmax._lib.arrays import Integers, Mask
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.run import Run

from . import exchange_steps
from .exchange_steps import FREE_COST, GAINED, NOISE, WORK

# A gain per cost of this size or more can only be that of a free move, and is no price.
_MIN_FREE_RATIO = 1e-20 / FREE_COST
# With more moves than this, polishing is slow and changes little, so it ends early.
MANY_MOVES = 20_000
# It then ends after a pass that adds less than this share of the gain. The next pass would add
# about a third as much.
_MIN_SHARE_PER_PASS = 3e-4
# Polishing ends after this many passes even if they still gain, which limits its time.
_MAX_PASSES = 6
# The entries of the interplay that are visited between two looks at the clock.
_WORK_PER_CHECKPOINT = 2_000_000


class Exchanger:
    """An affordable set `x` of the knapsack's moves, which the methods change in place."""

    def __init__(self, knapsack: Knapsack, x: Mask | None = None) -> None:
        self.knapsack = knapsack
        self.x = np.zeros(len(knapsack), dtype=bool) if x is None else x.copy()
        self._state = exchange_steps.initial_state(knapsack, self.x)

    @property
    def price(self) -> float:
        """The best gain per cost among the moves left out: what more budget would be worth."""
        ratio = float(exchange_steps.find_best_ratio(self._state))
        return ratio if 0 < ratio < _MIN_FREE_RATIO else 0.0

    def fill(self, run: Run) -> None:
        """Add the affordable move of most gain per cost, for as long as one gains."""
        while exchange_steps.fill(self._state, self._next_work_limit()):
            run.checkpoint()

    def exchange(self, draws: Integers, run: Run) -> None:
        """For each draw, take out a move and refill greedily, unless that loses.

        A draw, modulo the number of moves that are made, is a position in the list of those moves.
        """
        made = np.flatnonzero(self.x)
        done = 0
        while len(made) and done < len(draws):
            run.checkpoint()
            work_limit = self._next_work_limit()
            done += exchange_steps.exchange(self._state, made, draws[done:], work_limit)

    def polish(self, run: Run) -> None:
        """Add, drop and swap moves while that gains."""
        totals = self._state.totals
        min_gain = _MIN_SHARE_PER_PASS * run.best.gain if len(self.x) > MANY_MOVES else 0.0
        for _ in range(_MAX_PASSES):
            gained_before = totals[GAINED]
            self.fill(run)
            self.exchange(np.arange(self.x.sum()), run)
            if totals[GAINED] <= gained_before + totals[NOISE] + min_gain:
                break

    def offer(self, run: Run) -> float:
        """Offer the moves to the run, and return their value."""
        # Rounding in the running total could, in theory, carry it past the budget.
        if not self.knapsack.allows(self.x):
            return 0.0
        value = self.knapsack.value(self.x)
        if value > run.best.gain:
            run.offer_moves(self.knapsack, self.x)
        return value

    def _next_work_limit(self) -> float:
        return float(self._state.totals[WORK]) + _WORK_PER_CHECKPOINT


def offer_polished(knapsack: Knapsack, x: Mask, run: Run) -> float:
    """Make any set of moves feasible, polish it and offer it. Return its value."""
    exchanger = Exchanger(knapsack, _make_feasible(knapsack, x))
    exchanger.polish(run)
    return exchanger.offer(run)


def _make_feasible(knapsack: Knapsack, x: Mask) -> Mask:
    """Return x without the worse of any two twins, and with only the best moves that fit."""
    marginal_gain = knapsack.marginal_gain(x)
    x = x.copy()

    pairs = knapsack.pairs
    both_made = pairs[x[pairs] & x[pairs + 1]]
    first_is_better = marginal_gain[both_made] >= marginal_gain[both_made + 1]
    x[np.where(first_is_better, both_made + 1, both_made)] = False

    paid = np.flatnonzero(x & (knapsack.cost > 0))
    best_first = paid[np.argsort(-marginal_gain[paid] / knapsack.cost[paid], kind="stable")]
    over_budget = np.cumsum(knapsack.cost[best_first]) > knapsack.budget
    x[best_first[over_budget]] = False
    return x
