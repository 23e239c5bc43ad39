"""The paper's two greedy methods (its section 5.3)."""

from typing import NamedTuple

import numpy as np

from ..._lib.arrays import Integers, value_per_cost
from ..._lib.jit import interpreted
from ..._model.knapsack import Knapsack
from ..._model.problem import Problem
from ..._model.reduction import kernel_at
from ..._run import Run
from ..search.enumeration import has_few_sets
from ..search.exchange import Exchanger
from ..search.leftover import with_leftover_spent

# With more moves than this, I-Greedy sets aside those that cannot earn half the going price.
MOST_MOVES_UNREDUCED = 2000
_PILOT_BUDGETS = 3  # interplay reorders the moves, so the pilot gets more than the budget buys
# Exchanges: enough to draw each chosen move many times, up to a few milliseconds' worth.
_FEWEST_DRAWS, _DRAWS_PER_MOVE, _MOST_DRAWS = 500, 20, 20_000
# Up to here HiGHS proves an optimum about as quickly as the compiled steps do.
MOST_CLASSROOM_NODES, _MOST_CLASSROOM_TIES, _MOST_TIES_A_NODE = 64, 100, 3


class Shortlist(NamedTuple):
    kernel: Knapsack
    floor: float  # the price at which the kernel was cut
    price: float  # what more budget would be worth to the greedy choice


def is_classroom_size(problem: Problem) -> bool:
    """Whether plain Python is quick enough, so that nothing need be compiled."""
    nodes = np.flatnonzero(np.isfinite(problem.cost))
    if len(nodes) > MOST_CLASSROOM_NODES:
        return False
    most_ties = min(_MOST_CLASSROOM_TIES, _MOST_TIES_A_NODE * len(nodes))
    return has_few_sets(problem.moves.node) or problem.graph.among(nodes).nnz <= 2 * most_ties


def solve_simple(problem: Problem, run: Run) -> None:
    """S-Greedy: take moves in the order of their lone gain per cost, and keep the best prefix."""
    run.checkpoint("greedy", 0)
    order = first_of_each_node(problem, most_promising(problem, problem.budget, at_least=0))
    offer_best_prefix(problem, order, run)


def first_of_each_node(problem: Problem, order: Integers) -> Integers:
    return order[np.sort(np.unique(problem.moves.node[order], return_index=True)[1])]


def offer_best_prefix(problem: Problem, order: Integers, run: Run) -> None:
    """Of the affordable beginnings of a list of moves, offer the one that gains most."""
    moves = problem.moves
    order = order[np.cumsum(moves.cost[order]) <= problem.budget]
    nodes, targets = moves.node[order], moves.target[order]
    place = np.argsort(nodes)  # ascending rows are far quicker to copy
    interplay = problem.graph.interplay(nodes[place], targets[place])
    later = np.maximum(np.repeat(place, np.diff(interplay.indptr)), place[interplay.indices])
    gains = np.cumsum(moves.gain[order] + np.bincount(later, interplay.data, len(order)))
    count = int(np.argmax(np.append(0, gains)))
    run.offer(nodes[:count], targets[:count])


def solve_iterative(problem: Problem, run: Run) -> Shortlist:
    """I-Greedy: add the move of most added gain per cost, then exchange moves at random."""
    with interpreted(is_classroom_size(problem)):
        return _fill_and_exchange(problem, run)


def _fill_and_exchange(problem: Problem, run: Run) -> Shortlist:
    run.checkpoint("greedy", 0)
    floor = 0.0
    if len(problem.moves.node) > MOST_MOVES_UNREDUCED:
        promising = np.zeros(len(problem.moves.node), dtype=bool)
        top = most_promising(problem, _PILOT_BUDGETS * problem.budget, MOST_MOVES_UNREDUCED // 4)
        promising[top] = True
        if not promising.all():
            pilot = Exchanger(Knapsack.of(problem, promising))
            pilot.fill(run)
            pilot.offer(run)
            floor = pilot.price / 2
    run.checkpoint("greedy", 0.3)
    kernel = kernel_at(problem, floor)
    exchanger = Exchanger(kernel)
    try:
        exchanger.fill(run)
        iterations = run.scaled(
            min(_FEWEST_DRAWS + _DRAWS_PER_MOVE * exchanger.x.sum(), _MOST_DRAWS)
        )
        for done in range(0, iterations, _MOST_DRAWS):
            run.checkpoint("greedy", 0.5 + done / iterations / 2)
            draws = run.rng.integers(2**31, size=min(iterations - done, _MOST_DRAWS))
            exchanger.exchange(draws, run)
        exchanger.fill(run)
    finally:
        exchanger.offer(run)
    with_leftover_spent(kernel, floor, run)
    return Shortlist(kernel, floor, max(exchanger.price, floor))


def most_promising(problem: Problem, budget: float, at_least: int) -> Integers:
    """Moves by falling lone gain per cost, enough of them to exceed the budget."""
    moves = problem.moves
    ratio = value_per_cost(moves.gain, moves.cost)
    count = max(at_least, 256)
    while True:  # sorting only the top is far quicker on a large graph
        threshold = -np.partition(-ratio, count)[count] if count < len(ratio) else -np.inf
        top = np.flatnonzero(ratio >= threshold)
        top = top[np.argsort(-ratio[top], kind="stable")]
        # A node with two moves is paid for once.
        first = np.zeros(len(top), dtype=bool)
        first[np.unique(moves.node[top], return_index=True)[1]] = True
        spent = np.cumsum(moves.cost[top] * first)
        enough = max(int(np.searchsorted(spent, budget, side="right")) + 1, at_least)
        if enough <= len(top) or len(top) == len(ratio):
            return top[:enough]
        count *= 8
