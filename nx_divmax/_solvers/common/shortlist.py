"""Pick the moves that are worth a greedy method's time on a large graph.

A pilot run on the moves of most lone gain per cost shows roughly what a unit of budget is worth.
Moves that could never earn a good share of that price are then set aside.
"""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from nx_divmax._lib.arrays import Integers, Mask, value_per_cost
from nx_divmax._model.problem import Problem

Reduced = TypeVar("Reduced")

# Up to this many moves, I-Greedy considers them all, which takes only milliseconds.
MAX_MOVES_UNREDUCED = 2000

# Moves that cannot earn this share of the price are rarely wanted, and would slow every step.
LOWEST_PRICE_SHARE = 0.5

# Interplay reorders the moves, so the pilot gets this many times what the budget buys.
_PILOT_BUDGETS = 3

# Even for a tiny budget, the pilot gets this share of MAX_MOVES_UNREDUCED.
_MIN_PILOT_SHARE = 0.25

# Sorting only the best moves is far quicker than sorting all. It starts with this many.
_FIRST_SORTED = 256

# If those do not exceed the budget, it tries this many times as many.
_SORTED_GROWTH = 8


@dataclass(frozen=True)
class Shortlist(Generic[Reduced]):
    """What I-Greedy hands on to `auto` and `exact`."""

    reduced: Reduced  # the problem without the moves that cannot earn `lowest_price`
    lowest_price: float
    price: float  # what one more unit of budget would be worth to the greedy choice


def needs_pilot(problem: Problem) -> bool:
    return len(problem.moves.node) > MAX_MOVES_UNREDUCED


def pilot_moves(problem: Problem) -> Mask:
    """Mark the moves on which the pilot run works."""
    at_least = int(_MIN_PILOT_SHARE * MAX_MOVES_UNREDUCED)
    wanted = np.zeros(len(problem.moves.node), dtype=bool)
    wanted[most_promising(problem, _PILOT_BUDGETS * problem.budget, at_least)] = True
    return wanted


def most_promising(problem: Problem, budget: float, at_least: int) -> Integers:
    """Return moves by falling lone gain per cost, enough of them to exceed the budget."""
    moves = problem.moves
    ratio = value_per_cost(moves.gain, moves.cost)
    count = max(at_least, _FIRST_SORTED)
    while True:
        threshold = -np.partition(-ratio, count)[count] if count < len(ratio) else -np.inf
        top = np.flatnonzero(ratio >= threshold)
        top = top[np.argsort(-ratio[top], kind="stable")]

        # A node with two moves is paid for once.
        is_first = np.zeros(len(top), dtype=bool)
        is_first[np.unique(moves.node[top], return_index=True)[1]] = True
        spent = np.cumsum(moves.cost[top] * is_first)
        affordable = int(np.searchsorted(spent, budget, side="right"))

        enough = max(affordable + 1, at_least)
        if enough <= len(top) or len(top) == len(ratio):
            return top[:enough]
        count *= _SORTED_GROWTH
