"""Search and certify a sparse graph's skeleton: what is left of it once its chains are eliminated.

Moving a long chain takes annealing many unlikely steps, and long chains blunt the certificate.
At a fixed price each becomes a single tie, and the usual steps of `auto` run on what remains.
"""

import math

import numpy as np

from nx_divmax._lib.arrays import Mask
from nx_divmax._model.choice import Choice
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.problem import Problem
from nx_divmax._model.run import InnerRun, Run
from nx_divmax._solvers.common import finishing
from nx_divmax._solvers.common.shortlist import Shortlist

from .annealing import anneal
from .branching import Tree
from .minimum_cut import SetAndBound
from .priced_bound import priced_bound

# This share of the usual effort is enough to tell whether a price is too high.
_PROBING_EFFORT = 0.1

# The multiply-adds that branching may take, about a third of a second.
_BRANCHING_WORK = 6e8


class _PricedProblem(Problem):
    """Priced values are no multiples of the gains' spacing, so no bound may be rounded down."""

    spacing = 0.0


class _SkeletonRun(InnerRun):
    """A run whose `best.gain` and `bound` are priced values."""

    def __init__(self, whole: Run, price: float, effort: float) -> None:
        problem = whole.problem
        if price:
            problem = _PricedProblem(problem.graph, problem.cost, problem.budget)
        super().__init__(whole, problem, effort)

    def offer_moves(self, knapsack: Knapsack, x: Mask) -> None:
        value = knapsack.value(x)
        if value > self.best.gain:
            self.best = Choice(knapsack.node[x], knapsack.target[x], np.zeros(x.sum()), value)


def best_of_skeleton(skeleton: Knapsack, price: float, run: Run, certified: bool) -> SetAndBound:
    """Return a good set of the moves left at this price, with a finite bound if `certified`."""
    effort = run.effort if certified else run.effort * _PROBING_EFFORT
    inner = _SkeletonRun(run, price, effort)
    inner.offer_moves(skeleton, skeleton.selection(run.best.nodes, run.best.values))
    inner.bound = (
        skeleton.offset + np.abs(skeleton.gain).sum() + np.abs(skeleton.interplay.data).sum()
    )
    anneal(skeleton, 0.0, inner)
    bound = _certify(skeleton, price, inner) if certified else math.inf
    return SetAndBound(skeleton.selection(inner.best.nodes, inner.best.values), bound)


def _certify(skeleton: Knapsack, price: float, inner: Run) -> float:
    # The price is already in the skeleton's gains, and its budget buys every move.
    priced_bound(inner.problem, Shortlist(skeleton, lowest_price=0.0, price=0.0), inner)
    if len(skeleton) <= finishing.MAX_MOVES_TO_PROVE and not inner.proven:
        Tree(skeleton, 0.0, inner).search(_BRANCHING_WORK * inner.effort)

    # Branching passes over the sets below the cutoff. For a real choice that is within the
    # promised tolerance, but a priced value has to count them.
    return max(inner.bound, inner.cutoff if price else inner.best.gain)
