"""The methods `auto`, `exact` and `i-greedy`, step for step as with two sides."""

import math
from typing import NamedTuple

import numpy as np

from .._errors import TooLargeError, option
from .._lib.jit import interpreted
from .._lib.threads import single_threaded_blas
from .._run import Run
from .._solvers.methods import greedy
from .._solvers.methods.exact import MOST_MOVES, MOST_TIES
from .annealing import anneal
from .assignment import Assignment, kernel_at, settled
from .branching import Tree, prove_by_milp
from .exchange import offer_polished
from .model import SidedProblem
from .relaxation import Relaxation

_PILOT_BUDGETS = 3  # interplay reorders the moves, so the pilot gets more than the budget buys
_EXCHANGES_PER_CHANGE, _FEWEST_EXCHANGES, _MOST_EXCHANGES = 10, 100, 5000
# The higher the lowest price allowed, as a share of the greedy one, the fewer nodes to relax.
_PRICE_FLOORS = (0.85, 0.5, 0.0)
_PRICING_SWEEPS = 15
# Allowances of work, in visits to a tie; 1e8 is about a second.
_CUTTING_WORK, _PROOF_WORK = 1e8, 4e7
_FEWEST_ROUNDS, _MOST_ROUNDS = 5, 80
MOST_NODES_TO_PROVE = 330
_MOST_NODES_TO_SCREEN = 20_000  # more never reduce to so few
_CLASSROOM_SUBPROBLEMS = 50  # the rare problem that needs more is better off with the certificate
_SHRINKING = 0.98  # with `max_gap`, go on while two more passes leave less than this of the gap


class _Shortlist(NamedTuple):
    kernel: Assignment
    floor: float  # the price at which the kernel was cut
    price: float  # what more budget would be worth to the greedy choice


class _Priced:
    """The relaxation of the nodes that the price does not settle, and its best bound."""

    def __init__(self, core: Relaxation) -> None:
        self.core, self.price, self.bound = core, core.price, math.inf

    def certify(self, run: Run) -> None:
        found = self.core.bound(run)
        if found.value < self.bound:
            self.price, self.bound = self.core.price, found.value
            run.tighten(found.value)

    def cut(self, run: Run) -> None:
        run.checkpoint("proof", 0)
        rounds = np.clip(_CUTTING_WORK / self.core.round_work, _FEWEST_ROUNDS, _MOST_ROUNDS)
        self.core.cut(run.scaled(rounds), run)
        self.certify(run)

    def kernel(self, problem: SidedProblem, run: Run, most_screened: float) -> Assignment | None:
        """What holds the equal of every choice better than the run's."""
        slack, moves = max(self.bound - run.cutoff, 0.0), problem.moves
        if (moves.best_case > self.price * moves.cost - slack).sum() > most_screened:
            return None
        return kernel_at(problem, self.price, slack)


def solve_iterative(problem: SidedProblem, run: Run) -> _Shortlist:
    """I-Greedy: add the move of most added gain per cost, then exchange moves at random."""
    run.checkpoint("greedy", 0)
    floor, count = 0.0, len(problem.moves.node)
    if count > greedy.MOST_MOVES_UNREDUCED:
        budget, at_least = _PILOT_BUDGETS * problem.budget, greedy.MOST_MOVES_UNREDUCED // 4
        promising = np.isin(np.arange(count), greedy.most_promising(problem, budget, at_least))
        if not promising.all():
            pilot = Assignment.of(problem, promising)
            floor = offer_polished(pilot, pilot.own, 0, run).price / 2
    run.checkpoint("greedy", 0.3)
    kernel = kernel_at(problem, floor)
    exchanges = _FEWEST_EXCHANGES + _EXCHANGES_PER_CHANGE * problem.most_changes
    with interpreted(greedy.is_classroom_size(problem)):
        found = offer_polished(kernel, kernel.own, run.scaled(min(exchanges, _MOST_EXCHANGES)), run)
    return _Shortlist(kernel, floor, max(found.price, floor))


def solve_auto(problem: SidedProblem, run: Run) -> None:
    with single_threaded_blas():
        shortlist = _start(problem, run)
        priced = _search(problem, shortlist, run)
        if priced is None:
            return
        kernel, tree = priced.kernel(problem, run, _MOST_NODES_TO_SCREEN), None
        if kernel is not None and len(kernel) <= MOST_NODES_TO_PROVE:
            tree = Tree(kernel, priced.price, run)
            tree.search(_PROOF_WORK * run.effort)
        gaps = [math.inf, math.inf, run.gap]
        while run.max_gap is not None and not run.proven and gaps[-1] < _SHRINKING * gaps[-3]:
            _anneal(shortlist, priced, run)
            if tree is None:
                priced.cut(run)
            else:
                tree.search(_PROOF_WORK * run.effort)
            gaps.append(run.gap)


def solve_exact(problem: SidedProblem, run: Run) -> None:
    with single_threaded_blas():
        shortlist = _start(problem, run)
        if (
            not run.proven
        ):  # the bound's price is near the greedy one, so the kernel is larger still
            _check_size(settled(shortlist.kernel, shortlist.price))
        if priced := _search(problem, shortlist, run):
            kernel = priced.kernel(problem, run, math.inf)
            assert kernel is not None
            _check_size(kernel)
            Tree(kernel, priced.price, run).search()


def _start(problem: SidedProblem, run: Run) -> _Shortlist:
    """Both greedy methods, just as they run alone, and a proof with nothing compiled if small."""
    greedy.solve_simple(problem, run)
    shortlist = solve_iterative(problem, run)
    if greedy.is_classroom_size(problem) and not run.proven:
        run.checkpoint("proof", 0)
        prove_by_milp(kernel_at(problem, 0.0), run, run.scaled(_CLASSROOM_SUBPROBLEMS))
    return shortlist


def _search(problem: SidedProblem, shortlist: _Shortlist, run: Run) -> _Priced | None:
    """Certify roughly, anneal, and certify tightly. Return None as soon as there is a proof."""
    if run.proven:
        return None
    core = _relax(problem, shortlist, run)
    if core is None:
        run.tighten(0.0)
        return None
    priced = _Priced(core)
    priced.certify(run)
    if not run.proven:
        offer_polished(core.part, core.rounded(), 0, run)
    if not run.proven:
        _anneal(shortlist, priced, run)
    if not run.proven:
        priced.cut(run)
    return None if run.proven else priced


def _relax(problem: SidedProblem, shortlist: _Shortlist, run: Run) -> Relaxation | None:
    """Find the price at which the relaxation spends the budget; None if no move can gain."""
    kernel, floor, guess = shortlist
    for share in _PRICE_FLOORS:
        run.checkpoint("bound", 0.1)
        lowest = share * guess
        part = settled(kernel, lowest) if lowest >= floor else kernel_at(problem, lowest)
        if len(part):
            core = Relaxation(part, guess, run, lowest)
            core.improve(_PRICING_SWEEPS, run)
            if core.price > lowest or lowest == 0:
                return core
    return None


def _anneal(shortlist: _Shortlist, priced: _Priced, run: Run) -> None:
    # Moves that cannot earn half the price are rarely wanted, and would slow every sweep.
    kernel = shortlist.kernel
    worth_searching = (
        settled(kernel, priced.price / 2) if len(kernel) > MOST_NODES_TO_PROVE else kernel
    )
    anneal(worth_searching, priced.price, run)


def _check_size(part: Assignment) -> None:
    ties = part.ties.nnz // 2
    if len(part) > MOST_MOVES or ties > MOST_TIES:
        raise TooLargeError(
            f"The method exact can handle {MOST_MOVES:,} undecided nodes with {MOST_TIES:,} ties "
            f"among them, and this problem leaves {len(part):,} with {ties:,}. "
            f"Use {option('method', 'auto')}, which says how close to optimal its choice is."
        )
