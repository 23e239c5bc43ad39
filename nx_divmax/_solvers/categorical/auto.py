"""The default method with categories: search, certify, and finish the proof where that is quick.

It stops at the first step that gives a proof. docs/sides.md describes the steps.
"""

from collections.abc import Iterator
from functools import partial

from nx_divmax._lib.threads import single_threaded_blas
from nx_divmax._model.categorical import CategoricalProblem
from nx_divmax._model.run import Run
from nx_divmax._solvers.common import classroom, dear_nodes, finishing
from nx_divmax._solvers.common.shortlist import LOWEST_PRICE_SHARE, Shortlist
from nx_divmax._solvers.paper import s_greedy

from . import i_greedy
from .annealing import anneal
from .assignment import Assignment, assignment_at, narrowed
from .branching import Tree, prove_by_milp
from .priced_bound import CategoricalBound, priced_bound

# The work that branching may take, in visits to a tie. 1e8 is about a second.
_BRANCHING_WORK = 4e7

# The rare small problem that needs more subproblems in HiGHS is better off with the certificate.
_MAX_CLASSROOM_SUBPROBLEMS = 50


def solve(problem: CategoricalProblem, run: Run) -> None:
    with single_threaded_blas():
        dear_nodes.solve_and_branch(problem, run, _solve_by_price)


def _solve_by_price(problem: CategoricalProblem, run: Run) -> float:
    """Take all the steps, and return the price of the bound if a gap is left."""
    shortlist = greedy_start(problem, run)
    priced = search(problem, run, shortlist)
    if priced is None:
        return 0.0
    finishing.finish(_last_steps(problem, shortlist, priced, run), run)
    return priced.price


def greedy_start(problem: CategoricalProblem, run: Run) -> Shortlist[Assignment]:
    """Run both greedy methods just as they run alone, and prove a small problem uncompiled."""
    s_greedy.solve(problem, run)
    shortlist = i_greedy.solve(problem, run)
    dear_nodes.offer_dear_choices(problem, run, i_greedy.solve)
    if classroom.is_classroom_size(problem) and not run.proven:
        run.checkpoint("proof", 0)
        kernel = assignment_at(problem, 0.0)
        prove_by_milp(kernel, run, run.tighten, run.scaled(_MAX_CLASSROOM_SUBPROBLEMS))
    return shortlist


def search(
    problem: CategoricalProblem, run: Run, shortlist: Shortlist[Assignment]
) -> CategoricalBound | None:
    """Certify roughly, anneal, and certify tightly. Return None as soon as there is a proof."""
    if run.proven:
        return None
    priced = priced_bound(problem, shortlist, run)
    if priced is None:
        return None
    if not run.proven:
        _anneal(shortlist.reduced, priced.price, run)
    if not run.proven:
        priced.refine(run)
    i_greedy.spend_leftover(problem, priced.price, run)
    return None if run.proven else priced


def _last_steps(
    problem: CategoricalProblem,
    shortlist: Shortlist[Assignment],
    priced: CategoricalBound,
    run: Run,
) -> Iterator[None]:
    """Branch on a small kernel. On a large one, anneal and refine again only after a pause."""
    kernel = finishing.small_kernel(priced, run, partial(assignment_at, problem))
    if kernel is not None:
        tree = Tree(kernel, priced.price, run)
        yield from finishing.branching_steps(tree.search, _BRANCHING_WORK, run)
    while not run.proven:
        yield
        _anneal(shortlist.reduced, priced.price, run)
        priced.refine(run)


def _anneal(part: Assignment, price: float, run: Run) -> None:
    if len(part) > finishing.MAX_MOVES_TO_PROVE:
        part = narrowed(part, LOWEST_PRICE_SHARE * price)
    anneal(part, price, run)
