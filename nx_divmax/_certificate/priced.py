"""Bound the gain at the price of cost where the relaxation just spends the budget."""

import math
from dataclasses import dataclass

import numpy as np

from .._lib.arrays import Mask
from .._model.knapsack import Knapsack
from .._model.problem import Problem
from .._model.reduction import kernel_at, settled
from .._run import Run
from .iterate import Iterate
from .relaxation import Relaxation

_LARGE = 1_000_000  # entries of interplay, past which fewer axes and steps have to do


@dataclass
class PricedBound:
    """At `price`, no set of moves has a priced value above `bound`."""

    price: float
    bound: float
    kernel: Knapsack  # holds a best set at this price
    suggestion: Mask  # the kernel's moves that the relaxation leans to
    core: Relaxation | None  # of the moves that the price does not settle

    def slack(self, run: Run) -> float:
        """A move this far below its price is in no choice better than the run's."""
        return max(self.bound - run.cutoff, 0.0)

    def tighten(self, bound: float, run: Run) -> None:
        self.bound = min(self.bound, bound)
        run.tighten(bound)


def priced_bound(
    problem: Problem, kernel: Knapsack, floor: float, guess: float, run: Run
) -> PricedBound:
    """`kernel` is reduced at the price `floor`, and `guess` is near the right price."""
    rough = _find_price(problem, kernel, floor, guess, run)
    if rough is None:
        run.tighten(0.0)
        return PricedBound(0.0, 0.0, kernel, np.zeros(len(kernel), dtype=bool), None)
    kernel, price = rough.knapsack, rough.price
    run.checkpoint("bound", 0.5)
    part = settled(kernel, price, price)
    free = np.isin(kernel.key, part.key)
    found = PricedBound(price, math.inf, kernel, rough.rounded(), None)
    if not len(part):
        found.tighten(part.offset + price * part.budget, run)
        return found
    found.core = core = Relaxation(
        part, rough.state.restricted(part, free, ~free & found.suggestion), price, price
    )
    del rough
    large = part.interplay.nnz > _LARGE
    core.shake(0.1, run)
    for _ in range(6 if len(part.pairs) else 0):  # for the multipliers of the exclusions
        core.improve(6 if large else 12, 1e-8 * run.bound, run)
    run.checkpoint("bound", 0.7)
    certificate = core.certify(30 if large else 80, run, 200 if large else 300)
    found.tighten(certificate.bound, run)
    return found


def _find_price(
    problem: Problem, kernel: Knapsack, floor: float, guess: float, run: Run
) -> Relaxation | None:
    """Return None if no move is worth anything."""
    # The higher the lowest price allowed, the fewer moves there are to relax.
    for share in (0.85, 0.5, 0.0):
        run.checkpoint("bound", 0.1)
        lowest = share * guess
        part = settled(kernel, lowest) if lowest >= floor else kernel_at(problem, lowest)
        if not len(part):
            continue
        large = part.interplay.nnz > _LARGE
        x = part.selection(run.best.nodes, run.best.values)
        rough = Relaxation(part, Iterate.near(part, x, guess, 8 if large else 16, run), lowest)
        for _ in range(4 if large else 6):
            rough.improve(6 if large else 10, 1e-8 * run.bound, run)
        if rough.price > lowest or lowest == 0:
            return rough
    return None
