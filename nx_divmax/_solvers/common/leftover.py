"""Offer what is left of the budget to the moves that reduction at a price has set aside.

A move that earns far less than the price is still wanted where no better one fits what is left.
"""

import numpy as np

from nx_divmax._lib.arrays import Mask, value_per_cost
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.run import Run

from .exchange import offer_polished

# The moves that were set aside are scanned only if they could add this share of the gain.
MIN_SHARE_TO_SCAN = 1e-5
# The same if the budget buys no further move, as with equal costs. Any move of the reduced
# knapsack then fits where they do, so they seldom add a hundredth of what they could.
_MIN_SHARE_TO_SCAN_WHEN_FULL = 1e-3
# Candidates may hinder each other, so as many are tried as this many times the spare budget buys.
_CANDIDATE_BUDGETS = 3
# This many more are tried in any case.
_EXTRA_CANDIDATES = 100
# Each round scans all the moves, so their number is limited.
_MAX_ROUNDS = 8


def with_leftover_spent(reduced: Knapsack, price: float, run: Run) -> Knapsack:
    """Improve the run's choice with moves that earn less than `price` for their cost.

    `reduced` was reduced at that price, so it lacks those moves. Return it with the promising
    ones added.
    """
    problem = run.problem
    for _ in range(_MAX_ROUNDS):
        incumbent = run.best
        spare = _spare_budget(price, run)
        if spare is None:
            break

        key = 2 * problem.moves.node + (problem.moves.target > 0)  # as in `Knapsack.key`
        made = np.isin(key, 2 * incumbent.nodes + (incumbent.values > 0))
        searched = np.isin(key, reduced.key)
        wanted = searched | made | _promising_moves(~searched & ~made, spare, run)
        if (wanted == searched).all():
            break

        reduced = Knapsack.of(problem, wanted)
        offer_polished(reduced, made[wanted], run)
        if run.best is incumbent:
            break
    return reduced


def _spare_budget(price: float, run: Run) -> float | None:
    """Return the budget that moves below the price could use, or None if they can add too little.

    What the run's choice spends on moves that earn less than the price counts as spare too.
    """
    problem = run.problem
    incumbent = run.best
    cost = problem.cost[incumbent.nodes]
    below_price = incumbent.contribution < price * cost
    spare = problem.budget - float(cost[~below_price].sum())
    possible_gain = price * spare - incumbent.contribution[below_price].sum()

    least_cost = problem.moves.cost.min(initial=problem.budget)
    is_full = len(cost) * least_cost >= problem.budget
    min_share = _MIN_SHARE_TO_SCAN_WHEN_FULL if is_full else MIN_SHARE_TO_SCAN
    if possible_gain <= min_share * incumbent.gain:
        return None
    return spare


def _promising_moves(set_aside: Mask, spare: float, run: Run) -> Mask:
    """Return the affordable ones of these moves that add most to the run's choice per cost."""
    moves = run.problem.moves
    candidates = np.flatnonzero(set_aside & (moves.cost <= spare))
    promising = np.zeros_like(set_aside)
    if not len(candidates):
        return promising

    changed_graph = run.problem.graph.with_changes(run.best.nodes, run.best.values)
    gain = changed_graph.lone_gain(moves.node[candidates], moves.target[candidates])

    order = np.argsort(-value_per_cost(gain, moves.cost[candidates]), kind="stable")
    candidates = candidates[order[gain[order] > 0]]
    count = int(np.searchsorted(np.cumsum(moves.cost[candidates]), _CANDIDATE_BUDGETS * spare))
    promising[candidates[: count + _EXTRA_CANDIDATES]] = True
    return promising
