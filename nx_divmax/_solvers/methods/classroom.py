"""Problems of the karate club's size, which are proven in less time than numba takes to load.

The route depends on the problem alone, never on what is cached, so a seed still fixes the result.
"""

from ..._lib.jit import interpreted
from ..._model.problem import Problem
from ..._model.reduction import kernel_at
from ..._run import Run
from ..proof.milp import prove
from ..search import enumeration
from ..search.exchange import offer_polished
from ..search.two_sides import solved_on_two_sides
from . import greedy

_MOST_SUBPROBLEMS = 200  # the rare problem that needs more is better off with the certificate


def solved(problem: Problem, run: Run) -> bool:
    """Prove the optimum with nothing compiled, if the problem is small and does not resist."""
    if not greedy.is_classroom_size(problem):
        return False
    with interpreted():
        greedy.solve_simple(problem, run)
        if run.proven or solved_on_two_sides(problem, run, solved):
            return run.proven
        kernel = kernel_at(problem, 0.0)
        offer_polished(kernel, kernel.selection(run.best.nodes, run.best.values), run)
    if run.proven:
        return True
    if enumeration.has_few_sets(kernel.node):
        run.offer_moves(kernel, enumeration.best_of_all(kernel))
        run.tighten(run.best.gain)
    else:
        run.checkpoint("proof", 0)
        prove(
            kernel, run, found=lambda x: run.offer_moves(kernel, x), tighten=run.tighten,
            most_subproblems=run.scaled(_MOST_SUBPROBLEMS),
        )  # fmt: skip
    return run.proven
