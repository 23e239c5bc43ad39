"""Decide on the dear nodes, each of which costs a good part of the budget.

A price for cost treats the budget as divisible. A search by price therefore passes over a node
that is worth most of the budget, and a bound by price buys a fraction of it. Both are mended by
splitting the problem on such a node: in one part it may not change, and in the other it is paid
for in advance and changes for free. Every choice lies in one of the two, and the solver takes
each as an ordinary problem. Repeating this is branch and bound on the dear nodes alone.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numpy as np

from nx_divmax._lib.arrays import Floats, Integers, Mask
from nx_divmax._model.choice import Choice
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import InnerRun, Run

from .branching import SubproblemQueue
from .simple_bound import simple_bound

AnyProblem = TypeVar("AnyProblem", bound=Problem)

# A node is dear from this share of the budget on. Leaving less unspent loses little.
_DEAR_SHARE = 0.05

# The greedy method is tried with each of this many dear nodes paid for.
_GREEDY_TRIALS = 6

# A part has fewer choices and starts from a good one, so it gets this share of the effort.
_PART_EFFORT = 0.25

# A gap below this is not worth solving more parts for.
_SMALL_GAP = 0.001

# A node is split on only if a fraction of it can account for this share of the gap.
_MIN_SHARE_OF_GAP = 0.25

# The parts together may have this many moves, which takes a few times as long as one solve.
_WORK = 40_000

# Besides its moves, a part takes as long as this many more.
_WORK_PER_PART = 2000

# However large the problem, it may be split this often.
_MIN_SPLITS = 2

# Where many dear nodes are alike, ruling one out achieves nothing. So branching ends once this
# many splits together have left this share of the gap.
_PATIENCE = 3
_STALLED_SHARE = 0.95


class _PartRun(InnerRun):
    """A run on a part. It hands its choices on, and looks only for ones that beat the whole's."""

    def __init__(self, whole: Run, part: Problem) -> None:
        super().__init__(whole, part, whole.effort * _PART_EFFORT)
        self.tighten(simple_bound(part))

    @property
    def cutoff(self) -> float:
        return max(super().cutoff, self.outer.cutoff)

    def offer(self, nodes: Integers, values: Floats) -> None:
        super().offer(nodes, values)
        best = self.best
        if best.gain > self.outer.best.gain and _is_affordable(self.outer.problem, best):
            self.outer.offer(best.nodes, best.values)


class _Part(NamedTuple):
    """A part that has been solved, but not proven to hold nothing better."""

    bound: float
    problem: Problem
    pivot: int | None  # the node to split it on, if that promises a lower bound

    @property
    def size(self) -> int:
        return self.problem.cost.nbytes


def offer_dear_choices(
    problem: AnyProblem, run: Run, greedy: Callable[[AnyProblem, Run], object]
) -> None:
    """Offer the best single move, and the greedy choices around the most gainful dear nodes."""
    moves = problem.moves
    if run.proven or not len(moves.node):
        return
    best = [moves.gain.argmax()]
    if moves.gain[best] > run.best.gain and problem.allows(moves.node[best], moves.target[best]):
        run.offer(moves.node[best], moves.target[best])

    candidates = np.flatnonzero(_is_dear(problem) & ~_is_changed(problem, run.best))
    if not len(candidates):
        return
    gains = problem.best_lone_gains[candidates]
    for node in candidates[np.argsort(-gains, kind="stable")[:_GREEDY_TRIALS]]:
        part = _paid_for(problem, node)
        part_run = _PartRun(run, part)
        if not part_run.proven:
            greedy(part, part_run)


def solve_and_branch(
    problem: AnyProblem, run: Run, solve: Callable[[AnyProblem, Run], float]
) -> None:
    """Solve the problem, and then its parts while a dear node keeps the gap open.

    `solve` returns what a unit of cost is worth at the margin.
    """
    price = solve(problem, run)
    pivot = _choose_pivot(run, price, run.best.gain)
    if pivot is None:
        return

    queue = SubproblemQueue[_Part](run)
    queue.push(_Part(run.bound, problem, pivot))
    splits = _WORK / (2 * (len(problem.moves.node) + _WORK_PER_PART))
    gaps = [math.inf] * run.scaled(_PATIENCE)
    for _ in range(run.scaled(max(splits, _MIN_SPLITS))):
        if run.proven or not _SMALL_GAP < run.gap < _STALLED_SHARE * gaps.pop(0):
            return
        gaps.append(run.gap)

        parent = queue.pop()
        if parent.pivot is None:
            return  # The bound of the whole is this part's, and no split would lower it.
        for split in (_paid_for, _ruled_out):
            part = split(cast(AnyProblem, parent.problem), parent.pivot)
            solved = _solve_part(part, parent.bound, run, solve)
            if solved is not None:
                queue.push(solved)
        queue.report()


def _solve_part(
    part: AnyProblem, parent_bound: float, run: Run, solve: Callable[[AnyProblem, Run], float]
) -> _Part | None:
    """Solve a part of the run's problem. Return None if it holds no better choice."""
    part_run = _PartRun(run, part)
    if _is_affordable(part, run.best):
        part_run.best = run.best
    price = 0.0 if part_run.proven else solve(part, part_run)
    if part_run.proven:
        return None
    pivot = _choose_pivot(part_run, price, run.best.gain)
    return _Part(min(part_run.bound, parent_bound), part, pivot)


def _choose_pivot(run: Run, price: float, gain_to_beat: float) -> int | None:
    """Return the dear node of which the bound most likely buys a fraction, if any.

    That is one whose gain is close to the price of its cost, and the dearer the more it matters.
    """
    problem = run.problem
    if run.proven:
        return None
    candidates = np.flatnonzero(_is_dear(problem))
    if not len(candidates):
        return None

    gain = problem.best_lone_gains.copy()
    gain[run.best.nodes] = run.best.contribution
    charge = price * problem.cost[candidates]
    at_stake = charge - np.abs(gain[candidates] - charge)
    if at_stake.max() < _MIN_SHARE_OF_GAP * (run.bound - gain_to_beat):
        return None
    return int(candidates[at_stake.argmax()])


def _is_dear(problem: Problem) -> Mask:
    """Mark the dear nodes. There are none if all cost the same, or if the budget buys all."""
    cost = problem.cost
    is_paid = np.isfinite(cost) & (cost > 0)
    is_dear = is_paid & (cost >= _DEAR_SHARE * problem.budget)
    if is_dear.any() and (np.ptp(cost[is_paid]) == 0 or cost[is_paid].sum() <= problem.budget):
        is_dear[:] = False
    return is_dear


def _is_changed(problem: Problem, choice: Choice) -> Mask:
    is_changed = np.zeros(len(problem.cost), dtype=bool)
    is_changed[choice.nodes] = True
    return is_changed


def _is_affordable(problem: Problem, choice: Choice) -> bool:
    return bool(problem.cost[choice.nodes].sum() <= problem.budget)


def _paid_for(problem: AnyProblem, node: int) -> AnyProblem:
    """Return the part in which the node's cost is spent, whether or not it changes."""
    cost = problem.cost.copy()
    cost[node] = 0
    return problem.with_costs(cost, problem.budget - problem.cost[node])


def _ruled_out(problem: AnyProblem, node: int) -> AnyProblem:
    """Return the part in which the node does not change."""
    cost = problem.cost.copy()
    cost[node] = np.inf
    return problem.with_costs(cost, problem.budget)
