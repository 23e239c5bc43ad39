"""Prove a problem of the karate club's size with nothing compiled: by enumeration, or by HiGHS."""

from functools import partial

from nx_divmax._lib.jit import interpreted
from nx_divmax._model.problem import Problem
from nx_divmax._model.reduction import reduced_knapsack
from nx_divmax._model.run import Run
from nx_divmax._solvers.common import classroom, enumeration, milp
from nx_divmax._solvers.common.exchange import offer_polished
from nx_divmax._solvers.paper import s_greedy

from .linearisation import Linearisation
from .two_sides import solved_on_two_sides

# The rare problem that needs more subproblems in HiGHS is better off with the certificate.
_MAX_SUBPROBLEMS = 200


def solved(problem: Problem, run: Run) -> bool:
    """Try to prove the optimum of a problem of classroom size, and say whether that succeeded."""
    if not classroom.is_classroom_size(problem):
        return False
    with interpreted():
        s_greedy.solve(problem, run)
        if run.proven or solved_on_two_sides(problem, run, solved):
            return run.proven
        kernel = reduced_knapsack(problem, 0.0)
        offer_polished(kernel, kernel.selection(run.best.nodes, run.best.values), run)
    if run.proven:
        return True

    if enumeration.has_few_sets(kernel.node):
        run.offer_moves(kernel, enumeration.best_of_all(kernel))
        run.tighten(run.best.gain)
    else:
        run.checkpoint("proof", 0)
        milp.prove(
            Linearisation.of(kernel),
            run,
            found=partial(run.offer_moves, kernel),
            tighten=run.tighten,
            max_subproblems=run.scaled(_MAX_SUBPROBLEMS),
        )
    return run.proven
