"""Randomized rounding, which turns a relaxation's solution into choices.

The paper draws until an outcome is feasible, which need not end. Here the number of draws is
fixed, each outcome is repaired, and the best is kept.

References
----------
Matakos, Tu and Gionis (2020), Sections 5.1 and 5.2.
"""

from collections.abc import Callable, Iterator

import numpy as np

from nx_divmax._lib.arrays import Floats, Mask
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.run import Run

# All draws together visit about this many matrix entries, so a large problem gets fewer draws.
_TOTAL_WORK = 200_000_000
# Drawing and sorting one variable counts as this many entries.
_WORK_PER_VARIABLE = 20
# Even the largest problem gets this many draws.
_MIN_DRAWS = 200
# Even the smallest gets no more, unless the effort is raised.
_MAX_DRAWS = 20_000
# A batch holds about this many numbers, which limits its memory and the time between checkpoints.
_NUMBERS_PER_BATCH = 200_000


def batch_sizes(run: Run, variables: int, entries: int) -> Iterator[int]:
    """Yield how many draws to make at a time. The first batch is made even if time is up."""
    work_per_draw = _WORK_PER_VARIABLE * variables + entries + 1
    total = run.scaled(np.clip(_TOTAL_WORK // work_per_draw, _MIN_DRAWS, _MAX_DRAWS))
    per_batch = _NUMBERS_PER_BATCH // (variables + 1) + 1

    for done in range(0, total, per_batch):
        yield min(per_batch, total - done)
        run.checkpoint("rounding", (done + per_batch) / total)


def round_moves(knapsack: Knapsack, probabilities: Callable[[int], Floats], run: Run) -> None:
    """Make each move with its probability, many times over, and offer the best outcome.

    `probabilities(draws)` has a row for each draw. An outcome that breaks a constraint gives up
    the moves that it drew most narrowly.
    """
    pairs = knapsack.pairs
    for draws in batch_sizes(run, len(knapsack), knapsack.interplay.nnz):
        # A move is drawn if its margin is positive.
        margin = probabilities(draws) - run.rng.random((draws, len(knapsack)))

        first_twin_wins = margin[:, pairs] >= margin[:, pairs + 1]
        losing_twin = pairs + first_twin_wins
        np.put_along_axis(margin, losing_twin, 0, axis=1)
        outcomes = affordable_top(margin, knapsack.cost, knapsack.budget)

        gain_by_move = knapsack.gain + outcomes.astype(float) @ knapsack.interplay
        gains = (gain_by_move * outcomes).sum(axis=1)
        best = outcomes[gains.argmax()]
        if knapsack.allows(best):
            run.offer_moves(knapsack, best)


def affordable_top(merit: Floats, cost: Floats, budget: float) -> Mask:
    """Mark in each row the items of positive merit, best first, as far as the budget goes."""
    order = np.argsort(-merit, axis=1, kind="stable")
    fits_in_order = np.cumsum(cost[order], axis=1) <= budget

    fits = np.empty(merit.shape, dtype=bool)
    np.put_along_axis(fits, order, fits_in_order, axis=1)
    return (fits | (cost == 0)) & (merit > 0)
