"""Bound the gain on a line, at the price where the semidefinite relaxation just spends the budget.

This module steers the work: which moves are relaxed, for how many rounds, and when a certificate
is taken. `_certificate` does the mathematics.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_divmax._certificate.coordinate_relaxation import CoordinateRelaxation
from nx_divmax._lib.arrays import Mask
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.problem import Problem
from nx_divmax._model.reduction import find_fixed_moves, fix_moves, reduced_knapsack
from nx_divmax._model.run import Run
from nx_divmax._solvers.common.priced_bound import LOWEST_PRICE_SHARES, PricedBound, lowest_prices
from nx_divmax._solvers.common.shortlist import Shortlist


class _Work(NamedTuple):
    """How much goes into one certificate."""

    rounds: int  # that move the multipliers
    fitting_sweeps: int  # that fit the vectors to the fixed multipliers
    lanczos_steps: int  # at most


_USUAL_WORK = _Work(rounds=9, fitting_sweeps=30, lanczos_steps=80)

# For a problem that has left the processor's cache: a tenth more gap for half the time.
_REDUCED_WORK = _Work(rounds=5, fitting_sweeps=16, lanczos_steps=48)
_MAX_ENTRIES_IN_CACHE = 4_000_000

# For a first, rough bound, which takes an eighth of the time.
_ROUGH_WORK = _Work(rounds=0, fitting_sweeps=5, lanczos_steps=16)

# Past this many entries, a run that may end early takes the rough bound first.
ENTRIES_FOR_EARLY_BOUND = 1_000_000

# Past this many, every run does, because it is long enough for a user to interrupt it.
_ENTRIES_FOR_INTERRUPTION = 20_000_000

# Copying the relaxation to fewer moves pays if at most this share of them is left.
_WORTH_RESTRICTING = 0.75

# These few sweeps without the ties' triangles, and rounds with them, show where the price goes.
_FIRST_SWEEPS = 4
_PRICING_ROUNDS = 3

# After moves are settled, the vectors need at least this many rounds to adapt.
_MIN_CORE_ROUNDS = 4

# Before a longer fitting, the core gets one round for this many of its sweeps.
_SWEEPS_PER_CORE_ROUND = 4

# After triangles are added, the vectors need this many rounds to adapt.
_ROUNDS_PER_SEPARATION = 8


class LineBound(PricedBound):
    """A priced bound, with the relaxation that can tighten it further."""

    def __init__(self, relaxation: CoordinateRelaxation) -> None:
        super().__init__(relaxation.price)
        self.relaxation = relaxation
        self.core: CoordinateRelaxation | None = None  # of the moves that the price leaves open

    @property
    def knapsack(self) -> Knapsack:
        """The relaxed moves. They hold a best set at every price that the relaxation may take."""
        return self.relaxation.knapsack

    @property
    def rounded(self) -> Mask:
        """The moves that the relaxation mostly makes."""
        return self.relaxation.rounded()

    def refine(self, rounds: int, run: Run) -> None:
        """Go on for more rounds, with the graph's own triangles too, and certify again."""
        for done in range(0, rounds, _ROUNDS_PER_SEPARATION):
            run.checkpoint("proof", done / rounds)
            is_last = done >= rounds - _ROUNDS_PER_SEPARATION
            if done == 0 or not is_last:  # the last rounds only let the multipliers converge
                self.relaxation.separate(run)
            self.relaxation.improve(_ROUNDS_PER_SEPARATION, run)
        fitting_sweeps = _USUAL_WORK.fitting_sweeps + rounds
        lanczos_steps = _USUAL_WORK.lanczos_steps + 2 * rounds
        self.certify(fitting_sweeps, lanczos_steps, run)

    def certify(self, fitting_sweeps: int, lanczos_steps: int, run: Run) -> None:
        """Fix the moves that the present price decides, and prove a bound for the rest."""
        price = self.relaxation.price
        free, taken = find_fixed_moves(self.knapsack, price, price)
        if not free.any():
            decided = self.knapsack.restricted(free, taken)
            self.tighten(decided.offset + price * decided.budget, price, run)
            return

        core = self.relaxation
        if free.mean() < _WORTH_RESTRICTING:
            core = core.restricted(free, taken, price, price)
            core.improve(max(_MIN_CORE_ROUNDS, fitting_sweeps // _SWEEPS_PER_CORE_ROUND), run)
        self.core = core
        certificate = core.certify(fitting_sweeps, lanczos_steps, run)
        self.tighten(certificate.bound, price, run)


def priced_bound(problem: Problem, shortlist: Shortlist[Knapsack], run: Run) -> LineBound | None:
    """Find the price and take a first certificate. Return None if no move is worth anything."""
    relaxation = _relax_near_price(problem, shortlist, run)
    if relaxation is None:
        return None
    relaxation = _with_higher_lowest_price(relaxation)

    fits_cache = relaxation.knapsack.interplay.nnz <= _MAX_ENTRIES_IN_CACHE
    work = _USUAL_WORK if fits_cache else _REDUCED_WORK
    relaxation.improve(run.scaled(work.rounds), run)

    run.checkpoint("bound", 0.6)
    priced = LineBound(relaxation)
    factor = math.sqrt(run.effort)
    fitting_sweeps = math.ceil(work.fitting_sweeps * factor)
    lanczos_steps = math.ceil(work.lanczos_steps * factor)
    priced.certify(fitting_sweeps, lanczos_steps, run)
    return priced


def _relax_near_price(
    problem: Problem, shortlist: Shortlist[Knapsack], run: Run
) -> CoordinateRelaxation | None:
    """Relax as few moves as let the price stay above the one at which they were reduced."""
    for lowest_price in lowest_prices(shortlist.price, run):
        if lowest_price >= shortlist.lowest_price:
            knapsack = fix_moves(shortlist.reduced, lowest_price)
        else:
            knapsack = reduced_knapsack(problem, lowest_price)
        if not len(knapsack):
            continue

        start = knapsack.selection(run.best.nodes, run.best.values)
        relaxation = CoordinateRelaxation.near(knapsack, start, shortlist.price, lowest_price, run)
        relaxation.sweep_without_tie_constraints(_FIRST_SWEEPS, run)
        max_entries = ENTRIES_FOR_EARLY_BOUND if run.may_end_early else _ENTRIES_FOR_INTERRUPTION
        if knapsack.interplay.nnz > max_entries:
            rough = relaxation.certify(_ROUGH_WORK.fitting_sweeps, _ROUGH_WORK.lanczos_steps, run)
            run.tighten(rough.bound)

        run.checkpoint("bound", 0.3)
        relaxation.improve(_PRICING_ROUNDS, run)
        if relaxation.price > lowest_price or lowest_price == 0:
            return relaxation
    run.tighten(knapsack.offset)
    return None


def _with_higher_lowest_price(relaxation: CoordinateRelaxation) -> CoordinateRelaxation:
    """Drop more moves if the price has risen far above the greedy one, as in dense clusters."""
    lowest_price = LOWEST_PRICE_SHARES[0] ** 2 * relaxation.price
    if lowest_price <= relaxation.lowest_price:
        return relaxation
    free, taken = find_fixed_moves(relaxation.knapsack, lowest_price)
    if 0 < free.mean() < _WORTH_RESTRICTING:
        return relaxation.restricted(free, taken, lowest_price, np.inf)
    return relaxation
