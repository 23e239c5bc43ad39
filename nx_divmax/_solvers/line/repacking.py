"""Fill the budget better where costs differ, by trying all sets of a few marginal moves.

Using up what is left of a budget can take several exchanges at once, which annealing over
single moves seldom finds. This is a large neighbourhood search: each round frees a few moves
whose gain is close to their price, keeps all others as they are, and enumerates the free ones.
"""

from dataclasses import replace

import numpy as np

from nx_divmax._lib.arrays import Integers, Mask
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.run import Run
from nx_divmax._solvers.common.enumeration import best_of_all

# Only this many moves, the nearest to their price, may change. The others are all but certain.
_POOL_SIZE = 60
# The moves that one round frees. Trying all their sets takes a millisecond.
_MOVES_PER_ROUND = 16
# This many random draws cover the pool.
_ROUNDS = 40
# Cost is charged this share of the price, so that the cheaper of two equally good sets wins and
# leaves room for a later round.
_TIE_BREAKING_SHARE = 1e-7
# A smaller relative improvement may be rounding error.
_MIN_IMPROVEMENT = 1e-14


def repack(knapsack: Knapsack, price: float, run: Run) -> None:
    """Try to improve the run's choice among the moves whose gain is nearest to their price."""
    if run.proven or price == 0 or len(np.unique(knapsack.cost)) < 2:
        return

    x = knapsack.selection(run.best.nodes, run.best.values)
    distance_from_price = np.abs(knapsack.marginal_gain(x) - price * knapsack.cost)
    excluded = knapsack.excluded_by(x)
    by_distance = np.argsort(np.where(excluded, np.inf, distance_from_price), kind="stable")
    in_pool = np.isin(np.arange(len(x)), by_distance[:_POOL_SIZE]) & ~excluded

    pool = knapsack.restricted(in_pool, x & ~in_pool)
    pool = replace(pool, gain=pool.gain - _TIE_BREAKING_SHARE * price * pool.cost)
    rank = np.argsort(np.argsort(distance_from_price[in_pool], kind="stable")) + 1
    x[in_pool] = _search_pool(pool, x[in_pool], rank, run)

    if knapsack.allows(x):
        run.offer_moves(knapsack, x)


def _search_pool(pool: Knapsack, incumbent: Mask, rank: Integers, run: Run) -> Mask:
    """Return a set that is no worse than the incumbent. Moves of low rank are freed most often."""
    rounds = run.scaled(_ROUNDS) if len(pool) > _MOVES_PER_ROUND else 1
    for _ in range(rounds):
        run.checkpoint()
        drawn = np.argsort(rank * run.rng.random(len(pool)))[:_MOVES_PER_ROUND]
        free = np.isin(np.arange(len(pool)), drawn) & ~pool.excluded_by(incumbent)

        trial = incumbent.copy()
        trial[free] = best_of_all(pool.restricted(free, incumbent & ~free))
        value_to_beat = pool.value(incumbent) * (1 + _MIN_IMPROVEMENT)
        if pool.allows(trial) and pool.value(trial) > value_to_beat:
            incumbent = trial
    return incumbent
