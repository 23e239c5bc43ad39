"""Bound the gain with categories, at the price where the relaxation just spends the budget."""

import numpy as np

from nx_divmax._model.categorical import CategoricalProblem
from nx_divmax._model.run import Run
from nx_divmax._solvers.common.priced_bound import PricedBound, lowest_prices
from nx_divmax._solvers.common.shortlist import Shortlist

from .assignment import Assignment, assignment_at, narrowed
from .exchange import POLISHING_EXCHANGES, offer_exchanged
from .relaxation import SideRelaxation

# This many sweeps show where the price goes.
_PRICING_SWEEPS = 15

# The work for the rounds that tighten the certificate, in visits to a tie. It takes about a second.
_CUTTING_WORK = 1e8

# Fewer rounds than this would leave the multipliers far from their best.
_MIN_ROUNDS = 5

# More than this hardly tighten the bound.
_MAX_ROUNDS = 80


class CategoricalBound(PricedBound):
    """A priced bound, with the relaxation that can tighten it further."""

    def __init__(self, relaxation: SideRelaxation) -> None:
        super().__init__(relaxation.price)
        self.relaxation = relaxation

    def certify(self, run: Run) -> None:
        """Prove a bound from the present multipliers, and offer the relaxation's rounding."""
        relaxation = self.relaxation
        bound = relaxation.bound(run).value
        self.tighten(bound, relaxation.price, run)
        if not run.proven:
            offer_exchanged(relaxation.part, relaxation.rounded(), POLISHING_EXCHANGES, run)

    def refine(self, run: Run) -> None:
        """Improve the multipliers of the ties' inequalities, and certify again."""
        run.checkpoint("proof", 0)
        rounds = np.clip(_CUTTING_WORK / self.relaxation.round_work, _MIN_ROUNDS, _MAX_ROUNDS)
        self.relaxation.cut(run.scaled(rounds), run)
        self.certify(run)


def priced_bound(
    problem: CategoricalProblem, shortlist: Shortlist[Assignment], run: Run
) -> CategoricalBound | None:
    """Find the price and take a rough certificate. Return None if no move is worth anything."""
    for lowest_price in lowest_prices(shortlist.price, run):
        if lowest_price >= shortlist.lowest_price:
            part = narrowed(shortlist.reduced, lowest_price)
        else:
            part = assignment_at(problem, lowest_price)
        if not len(part):
            continue

        relaxation = SideRelaxation(part, shortlist.price, run, lowest_price)
        relaxation.improve(_PRICING_SWEEPS, run)
        if relaxation.price > lowest_price or lowest_price == 0:
            priced = CategoricalBound(relaxation)
            priced.certify(run)
            return priced
    run.tighten(0.0)
    return None
