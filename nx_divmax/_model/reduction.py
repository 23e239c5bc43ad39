"""Shrink a knapsack by fixing variables in the Lagrangian relaxation of its budget.

At a price λ, the priced value of a set of moves x is gain(x) + λ (budget − cost(x)). It is no
less than the gain if x is affordable. What one move adds to the gain lies between a worst case,
in which all the free moves that harm it are made, and a best case, in which all those that help
it are made. So the best priced value stays the same if

- a move whose best case is at most λ × its cost is fixed at 0 (dropped), or
- a move whose worst case is at least λ × its cost is fixed at 1 (made).

Fixing a move narrows the cases of its neighbours, so the tests are repeated.

That a variable can be fixed without losing the optimum is known as persistency [1]_. Only the
simple tests above are used here, and not the roof dual of [1]_. Fixing variables by Lagrangian
bounds is also how [2]_ reduces quadratic knapsacks, though with other bounds, and for
coefficients that are not negative.

References
----------
.. [1] P. L. Hammer, P. Hansen and B. Simeone, "Roof duality, complementation and persistency in
   quadratic 0-1 optimization", Mathematical Programming 28 (1984), 121-155.
.. [2] D. Pisinger, A. B. Rasmussen and R. Sandvik, "Solution of large quadratic knapsack problems
   through aggressive reduction", INFORMS Journal on Computing 19 (2007), 280-290.
"""

import math

import numpy as np

from nx_divmax._lib.arrays import Floats, Integers, Mask, with_data
from nx_divmax._lib.stopping import checkpoint

from .knapsack import Knapsack
from .problem import Problem

# A knapsack with more entries of interplay than this is costly to copy.
_LARGE_KNAPSACK_ENTRIES = 4_000_000
# A large knapsack is left as it is if more than this share of its moves would stay free.
_MAX_FREE_SHARE_TO_COPY = 0.9
# The tests stop once a round fixes at most this share of the free moves: more would gain little.
_MIN_FIXED_SHARE = 0.002


def reduced_knapsack(problem: Problem, price: float, slack: float = 0.0) -> Knapsack:
    """Build the knapsack without the moves whose best case is `slack` or more below their price.

    Let B bound the priced value of the affordable choices. For each choice that gains more than
    B − slack, the result holds one that is as good. At price 0 it holds a best choice.
    """
    moves = problem.moves
    # This first test needs only degrees, so no interplay is built for the moves that fail it.
    promising = moves.best_case > price * moves.cost - slack
    return fix_moves(Knapsack.of(problem, promising), price, slack=slack)


def fix_moves(
    knapsack: Knapsack, low: float, high: float = math.inf, slack: float = 0.0
) -> Knapsack:
    """Drop the moves that are not worth the price `low`, and make those worth the price `high`.

    Return the knapsack that is left. For each price from `low` to `high`, its best priced value
    is the same. Moves are made without regard to the budget, which may end up negative. A move
    is dropped only if it falls short of its price by at least `slack`.
    """
    free, taken = find_fixed_moves(knapsack, low, high, slack)
    is_large = knapsack.interplay.nnz > _LARGE_KNAPSACK_ENTRIES
    if is_large and free.mean() > _MAX_FREE_SHARE_TO_COPY:
        return knapsack
    return knapsack.restricted(free, taken)


def find_fixed_moves(
    knapsack: Knapsack, low: float, high: float = math.inf, slack: float = 0.0
) -> tuple[Mask, Mask]:
    """Return the moves that `fix_moves` leaves free, and those that it makes."""
    pairs = knapsack.pairs
    free: Mask = np.ones(len(knapsack), dtype=bool)
    taken: Mask = np.zeros(len(knapsack), dtype=bool)

    # Each move's gain given the taken moves, and the most that the free moves can add or remove.
    gain = knapsack.gain
    most_help = knapsack.most_help
    most_harm = np.maximum(knapsack.most_help - 2 * knapsack.interplay_sums, 0)

    while True:
        checkpoint()
        best_case = gain + most_help
        dropped = free & (best_case <= low * knapsack.cost - slack)
        made = np.zeros_like(free)
        if len(pairs) or high < math.inf:
            worst_case = gain - most_harm
            free_pairs = pairs[free[pairs] & free[pairs + 1]]
            dropped[_dominated_twins(free_pairs, best_case, worst_case)] = True
            if high < math.inf:
                made = free & ~dropped & (worst_case >= high * knapsack.cost)
                # A move is not made while its twin is free, as the twin may be better.
                made[free_pairs] = False
                made[free_pairs + 1] = False

        fixed = np.flatnonzero(dropped | made)
        free[fixed] = False
        taken |= made
        if len(fixed) <= _MIN_FIXED_SHARE * free.sum():
            return free, taken

        rows = knapsack.interplay[fixed]
        lost_help = 2 * with_data(rows, np.maximum(rows.data, 0)).sum(axis=0)
        # If rounding took these below 0, each of two equal twins would rule out the other.
        most_help = np.maximum(most_help - lost_help, 0)
        most_harm = np.maximum(most_harm - (lost_help - 2 * rows.sum(axis=0)), 0)
        gain = gain + 2 * (made[fixed].astype(float) @ rows)


def _dominated_twins(pairs: Integers, best_case: Floats, worst_case: Floats) -> Integers:
    """Return the moves whose best case is below the worst case of their twin."""
    first, second = pairs, pairs + 1
    first_is_worse = best_case[first] < worst_case[second]
    second_is_worse = best_case[second] < worst_case[first]
    return np.concatenate([first[first_is_worse], second[second_is_worse]])
