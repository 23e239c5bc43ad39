"""The default method on a line: search, certify, and finish the proof where that is quick.

It stops at the first step that gives a proof. docs/methods.md describes the steps in their order.
"""

from collections.abc import Iterator
from functools import partial

from nx_divmax._lib.threads import single_threaded_blas
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.problem import Problem
from nx_divmax._model.reduction import fix_moves, reduced_knapsack
from nx_divmax._model.run import Run
from nx_divmax._solvers.common import dear_nodes, enumeration, finishing
from nx_divmax._solvers.common.exchange import offer_polished
from nx_divmax._solvers.common.leftover import with_leftover_spent
from nx_divmax._solvers.common.shortlist import LOWEST_PRICE_SHARE, Shortlist
from nx_divmax._solvers.paper import i_greedy, s_greedy

from . import small_problems
from .annealing import anneal
from .branching import Tree
from .price_search import search_prices
from .priced_bound import LineBound, priced_bound
from .repacking import repack
from .two_sides import solved_on_two_sides
from .upper_plane import has_more_neighbours_than_budget, upper_plane_bound

# The multiply-adds that branching may take. 1e9 is about half a second.
_BRANCHING_WORK = 1.2e9

# The first refinement of the certificate has this many rounds, and each later one twice as many.
_FIRST_ROUNDS = 24

# A refinement has no more rounds than this, so that the bound is still renewed now and then.
_MAX_ROUNDS = 200

# The work that refining may take, in rounds times entries. It is about two seconds' worth.
_REFINING_WORK = 2e7

# Users wait longer to get below a gap of one percent, so above it refining may take more.
_WIDE_GAP = 0.01
_WIDE_GAP_WORK = 1e8

# Besides its entries, a round takes about as long as this many more.
_ROUND_OVERHEAD = 20_000

# Unless `max_gap` asks for it, a gap below this is not refined a second time.
_SMALL_GAP = 0.005

# Nor is a gap that the last refinement left above this share of itself.
_SLOWLY_SHRINKING = 0.8


def solve(problem: Problem, run: Run) -> None:
    if small_problems.solved(problem, run):
        return
    with single_threaded_blas():
        dear_nodes.solve_and_branch(problem, run, _solve_by_price)


def _solve_by_price(problem: Problem, run: Run) -> float:
    """Take all the steps, and return the price of the bound if a gap is left."""
    shortlist = greedy_start(problem, run)
    if solved_on_two_sides(problem, run, solve):
        return 0.0
    priced = search(problem, run, shortlist)
    if priced is None:
        return 0.0
    finishing.finish(_last_steps(priced, run), run)
    return priced.price


def greedy_start(problem: Problem, run: Run) -> Shortlist[Knapsack]:
    """Run the paper's two greedy methods just as they run alone, so that `auto` is never worse."""
    s_greedy.solve(problem, run)
    shortlist = i_greedy.solve(problem, run)
    dear_nodes.offer_dear_choices(problem, run, i_greedy.solve)
    return shortlist


def search(problem: Problem, run: Run, shortlist: Shortlist[Knapsack]) -> LineBound | None:
    """Certify and anneal. Return None as soon as there is a proof."""
    _try_special_cases(shortlist, run)
    if run.proven:
        return None

    # The bound comes first: it often ends the work, and it tells the search the price.
    priced = priced_bound(problem, shortlist, run)
    if priced is None or run.proven:
        return None
    rounded_gain = offer_polished(priced.knapsack, priced.rounded, run)
    if run.proven:
        return None

    knapsack = _worth_searching(shortlist.reduced, priced, run)
    lowest_price = max(shortlist.lowest_price, LOWEST_PRICE_SHARE * priced.price)
    knapsack = with_leftover_spent(knapsack, lowest_price, run)
    anneal(knapsack, priced.price, run, [rounded_gain])
    repack(knapsack, priced.price, run)
    return None if run.proven else priced


def refinements(priced: LineBound, run: Run) -> Iterator[None]:
    """Refine the certificate ever longer, pausing before each step beyond the usual effort."""
    rounds = run.scaled(_FIRST_ROUNDS)
    work_per_round = priced.knapsack.interplay.nnz + _ROUND_OVERHEAD
    work = 0
    is_worthwhile = True
    while not run.proven:
        work += rounds * work_per_round
        allowance = _WIDE_GAP_WORK if run.gap > _WIDE_GAP else _REFINING_WORK
        if work > allowance * run.effort or not is_worthwhile:
            yield

        gap_before = run.gap
        priced.refine(rounds, run)
        if not run.proven:
            offer_polished(priced.knapsack, priced.rounded, run)
        is_worthwhile = _SMALL_GAP < run.gap < _SLOWLY_SHRINKING * gap_before
        if rounds < _MAX_ROUNDS:
            rounds = min(2 * rounds, _MAX_ROUNDS)


def _try_special_cases(shortlist: Shortlist[Knapsack], run: Run) -> None:
    """Very few moves, very small budgets, trees and bipartite graphs each have a quicker way."""
    knapsack = shortlist.reduced
    if shortlist.lowest_price == 0 and len(knapsack) <= enumeration.MAX_MOVES:
        run.offer_moves(knapsack, enumeration.best_of_all(knapsack))
        run.tighten(run.best.gain)
    if not run.proven and has_more_neighbours_than_budget(knapsack):
        run.tighten(upper_plane_bound(knapsack, shortlist.lowest_price, run))
    if not run.proven:
        search_prices(knapsack, shortlist.lowest_price, run)


def _worth_searching(knapsack: Knapsack, priced: LineBound, run: Run) -> Knapsack:
    """Drop the moves that are in no better choice and, if many are left, the unlikely ones."""
    knapsack = fix_moves(knapsack, priced.price, slack=priced.slack(run))
    if len(knapsack) <= finishing.MAX_MOVES_TO_PROVE:
        return knapsack
    return fix_moves(knapsack, LOWEST_PRICE_SHARE * priced.price)


def _last_steps(priced: LineBound, run: Run) -> Iterator[None]:
    """Branch on a small kernel, and refine the certificate of a large one."""
    kernel = finishing.small_kernel(priced, run, partial(reduced_knapsack, run.problem))
    if kernel is None:
        return refinements(priced, run)
    tree = Tree(kernel, priced.price, run)
    return finishing.branching_steps(tree.search, _BRANCHING_WORK, run)
