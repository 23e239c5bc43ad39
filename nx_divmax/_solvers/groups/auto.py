"""The default method with a budget for each group.

It estimates each group's price with the greedy method, which is quick, and then solves the
surrogate relaxation at those prices in full. That gives a bound, and a choice that is close to
keeping every budget. The groups trim that and improve it in turn. Later rounds correct the prices.
"""

import numpy as np

from nx_divmax._lib.arrays import Floats
from nx_divmax._model.choice import Choice
from nx_divmax._model.group_budgets import GroupBudgets
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import Run, Solve
from nx_divmax._solvers.common import classroom

from . import small_problems, turns
from .surrogate import marginal_prices, solve_relaxation

# The greedy method tries this many prices at most, which together take about one full solve.
_MAX_GREEDY_ROUNDS = 8

# It stops sooner if a round moves the relaxation's gain by less than this share.
_SETTLED_SHARE = 1e-4

# A correction of the prices is taken only by this share, or two groups would take turns to
# overspend.
_PRICE_STEP = 0.5

# Unless `max_gap` asks for more, the relaxation is solved in full at most this often.
_ROUNDS = 3

# With `max_gap`, it is solved at most this often. The prices have converged by then.
_MAX_ROUNDS = 8

# Unless `max_gap` asks for it, a gap below this is not worth another round.
_SMALL_GAP = 0.0005

# Nor is a gap that the last round left above this share of itself.
_SLOWLY_SHRINKING = 0.9

# The groups take no turns if the best choice is within this share of the relaxation's.
_NOTHING_TO_GAIN = 2e-5

# A group starts its turn from a good choice, so it gets this share of the effort.
_TURN_EFFORT = 0.1


def solve(
    problem: Problem, run: Run, groups: GroupBudgets, solve_in_full: Solve, greedy: Solve
) -> None:
    """`solve_in_full` and `greedy` are `auto` and I-Greedy for one budget."""
    turns.offer_by_lone_gains(problem, run, groups)
    if classroom.is_classroom_size(problem) and not run.proven:
        small_problems.prove(problem, run, groups)
    if run.proven:
        return

    prices, relaxed = _estimate_prices(problem, run, groups, greedy)
    _repair(relaxed, run, groups, greedy, run.effort)

    for _ in range(_ROUNDS if run.max_gap is None else _MAX_ROUNDS):
        gap_before = run.gap
        relaxed = solve_relaxation(prices, run, groups, solve_in_full, start=run.best)
        _repair(relaxed, run, groups, solve_in_full, _TURN_EFFORT * run.effort)

        is_close = run.max_gap is None and run.gap < _SMALL_GAP
        if run.proven or is_close or run.gap > _SLOWLY_SHRINKING * gap_before:
            return
        prices = _corrected(prices, relaxed, problem, groups)


def _estimate_prices(
    problem: Problem, run: Run, groups: GroupBudgets, greedy: Solve
) -> tuple[Floats, Choice]:
    """Return the prices at which the greedy method gains least in the relaxation, and its choice.

    That gain stands in for the bound, which is lowest at the best prices.
    """
    prices = marginal_prices(run.best, problem, groups)
    trials: list[tuple[Floats, Choice]] = []
    previous_gain = np.inf
    for _ in range(_MAX_GREEDY_ROUNDS):
        relaxed = solve_relaxation(prices, run, groups, greedy, start=Choice.nothing())
        trials.append((prices, relaxed))
        is_settled = abs(relaxed.gain - previous_gain) <= _SETTLED_SHARE * relaxed.gain
        if is_settled or run.proven:
            break
        previous_gain = relaxed.gain

        # The first prices come from a poor choice, so nothing of them is kept.
        step = 1.0 if len(trials) == 1 else _PRICE_STEP
        prices = _corrected(prices, relaxed, problem, groups, step)

    # At the first prices the greedy method may gain little only because it does badly there.
    return min(reversed(trials[1:] or trials), key=lambda trial: trial[1].gain)


def _corrected(
    prices: Floats,
    relaxed: Choice,
    problem: Problem,
    groups: GroupBudgets,
    step: float = _PRICE_STEP,
) -> Floats:
    return prices + step * (marginal_prices(relaxed, problem, groups) - prices)


def _repair(relaxed: Choice, run: Run, groups: GroupBudgets, solve: Solve, effort: float) -> None:
    """Trim a choice of the relaxation to the budgets, and let each group improve on that."""
    if run.best.gain < relaxed.gain * (1 - _NOTHING_TO_GAIN):
        turns.take_turns(turns.trimmed(relaxed, run, groups), run, groups, solve, effort)
