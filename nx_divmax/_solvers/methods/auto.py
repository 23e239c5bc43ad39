"""The default method: search, certify, and finish the proof where that is quick."""

from ..._certificate.cutting import round_work, tighter_certificates
from ..._certificate.priced import PricedBound, priced_bound
from ..._lib.threads import single_threaded_blas
from ..._model.knapsack import Knapsack
from ..._model.problem import Problem
from ..._model.reduction import kernel_at, settled
from ..._run import Run
from ..proof.branching import Tree
from ..proof.pricing import solve_at_a_price
from ..search import enumeration
from ..search.annealing import anneal
from ..search.exchange import offer_polished
from ..search.leftover import with_leftover_spent
from ..search.repacking import repack
from ..search.two_sides import solved_on_two_sides
from . import classroom, greedy

# Allowances of work, in multiply-adds; 1e9 is about half a second.
_PROOF_WORK = 1.2e9
_CUTTING_WORK = 7e8
_CUTTING_RANK, _CUTTING_PATIENCE = 16, 20  # cheap rounds, ended by the allowance as a rule
MOST_MOVES_TO_PROVE = 330  # on more, the allowance ends before the root's cuts do
_MOST_MOVES_TO_SCREEN = 20_000  # more never reduce to so few


def solve(problem: Problem, run: Run) -> None:
    if classroom.solved(problem, run):
        return
    with single_threaded_blas():
        shortlist = greedy_start(problem, run)
        if solved_on_two_sides(problem, run, solve):
            return
        priced = search(problem, run, shortlist)
        if priced is None:
            return
        slack, moves = priced.slack(run), problem.moves
        if (moves.best_case > priced.price * moves.cost - slack).sum() <= _MOST_MOVES_TO_SCREEN:
            kernel = kernel_at(problem, priced.price, slack)
            if len(kernel) <= MOST_MOVES_TO_PROVE:
                Tree(kernel, priced.price, run).search(_PROOF_WORK * run.effort)
                return
        cut(priced, _CUTTING_RANK, _CUTTING_WORK * run.effort, run)


def greedy_start(problem: Problem, run: Run) -> greedy.Shortlist:
    """Both of the paper's methods, just as they run alone, so that `auto` is never worse."""
    greedy.solve_simple(problem, run)
    return greedy.solve_iterative(problem, run)


def search(problem: Problem, run: Run, shortlist: greedy.Shortlist) -> PricedBound | None:
    """Certify and anneal. Return None as soon as there is a proof."""
    kernel, floor, price = shortlist
    if floor == 0 and len(kernel) <= enumeration.MOST_MOVES:
        run.offer_moves(kernel, enumeration.best_of_all(kernel))
        run.tighten(run.best.gain)
    if not run.proven:
        solve_at_a_price(kernel, floor, run)
    if run.proven:
        return None
    # The bound comes first: it often ends the work, and it tells the search the price.
    priced = priced_bound(problem, kernel, floor, price, run)
    if not run.proven:
        offer_polished(priced.kernel, priced.suggestion, run)
    if not run.proven:
        kernel = _worth_searching(kernel, priced, run)
        kernel = with_leftover_spent(kernel, max(floor, priced.price / 2), run)
        anneal(kernel, priced.price, run)
        repack(kernel, priced.price, run)
    return None if run.proven else priced


def cut(priced: PricedBound, rank: int, allowance: float, run: Run) -> None:
    """Tighten the bound with cutting planes, as far as the allowance of work goes."""
    core = priced.core
    if core is None or round_work(core, rank) > allowance:
        return
    run.checkpoint("proof", 0)
    start, first_gap = core.work, run.bound - run.best.gain
    for certificate in tighter_certificates(core, rank, _CUTTING_PATIENCE, run):
        priced.tighten(certificate.bound, run)
        if run.proven or core.work - start + round_work(core, rank) > allowance:
            return
        run.checkpoint("proof", 1 - (run.bound - run.best.gain) / first_gap)


def _worth_searching(kernel: Knapsack, priced: PricedBound, run: Run) -> Knapsack:
    kernel = settled(kernel, priced.price, slack=priced.slack(run))
    # Moves that cannot earn half the price are rarely wanted, and would slow every sweep.
    return settled(kernel, priced.price / 2) if len(kernel) > MOST_MOVES_TO_PROVE else kernel
