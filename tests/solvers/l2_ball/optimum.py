"""Small instances of Problem 3 and their optima, computed without any code of the package."""

import itertools

import numpy as np

from tests.brute_force import random_case

# Each start follows the gradient this often.
ASCENT_ITERATIONS = 25
# The logarithm of the gradient's multiple is sought in this range, which is halved this often.
LOG_MULTIPLE_RANGE = (-25.0, 40.0)
BISECTIONS = 40


def random_l2_case(seed):
    """Return a small random case, and an alpha for it."""
    case = random_case(seed, max_nodes=7)
    rng = np.random.default_rng([seed, 3])
    largest_alpha = ((1 + np.abs(case.exposure)) ** 2).sum()
    share = rng.choice([1e-8, 0.003, 0.05, 0.05, 0.15, 0.3, 0.6])
    return case, float(largest_alpha * share)


def l2_optimum(case, alpha, starts=40):
    """Return the best of many local maxima on every maximal set of nodes that the budget buys.

    Each is feasible, so no valid bound lies below this.
    """
    may_change = np.repeat(maximal_affordable_sets(case), starts, axis=0)
    low = (-1 - case.exposure) * may_change
    high = (1 - case.exposure) * may_change
    laplacian = np.diag(case.weights.sum(axis=1)) - case.weights

    direction = np.random.default_rng(0).standard_normal(may_change.shape)
    best = 0.0
    for _ in range(ASCENT_ITERATIONS):
        after = case.exposure + farthest_steps(direction, low, high, alpha)
        best = max(best, float(case.index(after).max()))
        direction = after @ laplacian * may_change
    return best


def maximal_affordable_sets(case):
    """Return a mask for each affordable set of nodes that is part of no other."""
    sets = np.array(list(itertools.product([False, True], repeat=len(case.exposure))))
    cost = np.where(sets, case.cost, 0).sum(axis=1)
    affordable = sets[cost <= case.k * (1 + 1e-13)]
    is_subset = (affordable[:, None] <= affordable[None]).all(axis=2)
    return affordable[is_subset.sum(axis=1) == 1]


def farthest_steps(direction, low, high, alpha):
    """Return for each row the largest multiple that, clipped to the box, fits the ℓ2 ball."""
    direction = direction / (np.abs(direction).max(axis=1, keepdims=True) + 1e-300)
    fitting = np.full((len(direction), 1), LOG_MULTIPLE_RANGE[0])
    too_long = np.full((len(direction), 1), LOG_MULTIPLE_RANGE[1])

    for _ in range(BISECTIONS):
        middle = (fitting + too_long) / 2
        x = np.clip(np.exp(middle) * direction, low, high)
        fits = (x**2).sum(axis=1, keepdims=True) <= alpha
        fitting = np.where(fits, middle, fitting)
        too_long = np.where(fits, too_long, middle)
    return np.clip(np.exp(fitting) * direction, low, high)
