"""The method `exact` on a line: search as `auto` does, reduce, and branch until there is a proof.

A dense kernel is solved by branch and bound on the semidefinite bound. A sparse one goes to HiGHS,
which plays the part of the mixed-integer solver in the paper's section 5.4.
"""

import numpy as np

from nx_divmax._certificate.cutting_planes import tighter_certificates
from nx_divmax._certificate.lbfgs_relaxation import LbfgsRelaxation
from nx_divmax._lib.arrays import Mask
from nx_divmax._lib.threads import single_threaded_blas
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.problem import Problem
from nx_divmax._model.reduction import fix_moves, reduced_knapsack
from nx_divmax._model.run import Run
from nx_divmax._solvers.common import finishing, milp
from nx_divmax._solvers.common.branching import check_size, suits_milp

from . import auto, small_problems
from .branching import Tree
from .linearisation import Linearisation
from .priced_bound import LineBound
from .two_sides import solved_on_two_sides

# The price of the bound is well within this factor of the greedy one.
_PRICE_MARGIN = 1.5

# HiGHS gains little from a smaller kernel, so cutting planes on a sparse core get only this many
# multiply-adds, about a second's worth.
_SPARSE_CUTTING_WORK = 2e9

# The number of axes of the core's vectors. Many triangles need more than the sweeps' 16.
_CUTTING_RANK = 32

# Cutting goes on while its pace promises a proof within this many certificates.
_CUTTING_PATIENCE = 20


def solve(problem: Problem, run: Run) -> None:
    if small_problems.solved(problem, run):
        return
    with single_threaded_blas():
        shortlist = auto.greedy_start(problem, run)
        if solved_on_two_sides(problem, run, solve):
            return
        if not run.proven:
            # The kernel will be larger still, so a hopeless problem is refused before the search.
            price = _PRICE_MARGIN * shortlist.price
            check_size(fix_moves(shortlist.reduced, price, price).interplay)

        priced = auto.search(problem, run, shortlist)
        if priced is None:
            return
        if priced.core is not None and len(priced.core.knapsack) > finishing.MAX_MOVES_TO_PROVE:
            # The tighter the bound, the smaller the kernel.
            check_size(priced.core.knapsack.interplay)
            next(auto.refinements(priced, run), None)
            add_cutting_planes(priced, run)

        if not run.proven:
            kernel = reduced_knapsack(problem, priced.price, priced.slack(run))
            check_size(kernel.interplay)
            _prove(kernel, priced.price, run)


def add_cutting_planes(priced: LineBound, run: Run) -> None:
    """Go on from the core's vectors and multipliers, with triangles among any three moves."""
    if run.proven or priced.core is None:
        return
    knapsack = priced.core.knapsack
    price = priced.core.price
    relaxation = LbfgsRelaxation(knapsack, priced.core.as_iterate(), price, price)
    first_gap = run.bound - run.best.gain
    for certificate in tighter_certificates(relaxation, _CUTTING_RANK, _CUTTING_PATIENCE, run):
        priced.tighten(certificate.bound, price, run)
        if run.proven:
            return
        if suits_milp(knapsack.interplay) and relaxation.work > _SPARSE_CUTTING_WORK:
            return
        run.checkpoint("proof", 1 - (run.bound - run.best.gain) / first_gap)


def _prove(kernel: Knapsack, price: float, run: Run) -> None:
    def prove_by_milp(part: Knapsack, taken: Mask) -> bool:
        if not suits_milp(part.interplay):
            return False

        def offer(x: Mask) -> None:
            run.offer_moves(kernel, taken | np.isin(kernel.key, part.key[x]))

        milp.prove(Linearisation.of(part), run, found=offer, tighten=run.tighten)
        return run.proven

    Tree(kernel, price, run, delegate=prove_by_milp).search()
