"""Branch and bound with categories. A subproblem is the set of sides that each node may take.

Its bound is the semidefinite certificate, as in the line's search. Sparse problems, and those that
are too close for the certificate to decide, go to HiGHS.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nx_divmax._lib.arrays import Floats, Mask
from nx_divmax._model.run import Run
from nx_divmax._solvers.common import milp
from nx_divmax._solvers.common.branching import WORTH_RESTARTING, SubproblemQueue, suits_milp

from .assignment import Assignment, narrowed
from .certificate import Bound
from .exchange import offer_exchanged
from .linearisation import SideLinearisation
from .relaxation import SideRelaxation

# Setting up a subproblem takes as long as this many visits to a tie.
_SUBPROBLEM_WORK = 100_000

# The relaxation's rounds before each certificate.
_ROUNDS = 20

# The root gets more, because its multipliers serve the whole tree.
_ROOT_ROUNDS = 40

# A certificate that closes this share of the way to the cutoff is followed by another.
_WORTH_ANOTHER = 0.3

# HiGHS gets a subproblem whose bound is within this share of the index of the best choice.
# Otherwise all the choices that are equally good would be tried.
_TOO_CLOSE = 2e-5


class _Subproblem(NamedTuple):
    bound: float
    parent: SideRelaxation
    allowed: Mask  # the sides that each of the parent's nodes may take

    @property
    def size(self) -> int:
        return self.parent.size


def prove_by_milp(
    part: Assignment,
    run: Run,
    tighten: Callable[[float], object],
    max_subproblems: int | None = None,
) -> None:
    """Search with HiGHS. `tighten` gets bounds on the better of the part and the run's choice."""
    model = SideLinearisation(part)

    def offer(x: Mask) -> None:
        part.offer(model.sides(x), run)

    milp.prove(model, run, found=offer, tighten=tighten, max_subproblems=max_subproblems)


class Tree:
    """A search of a kernel, which holds the equal of every choice that beats the run's."""

    def __init__(self, kernel: Assignment, price: float, run: Run) -> None:
        self.run = run
        self.work = 0.0
        self._has_branched = False
        self._queue = SubproblemQueue[_Subproblem](run)
        self._queue.push(_Subproblem(run.bound, SideRelaxation(kernel, price, run), kernel.allowed))

    def search(self, allowance: float = math.inf) -> None:
        """Search until there is a proof or this call has spent the allowance of work."""
        self.work = 0.0
        while self._queue and self.work < allowance and not self.run.proven:
            subproblem = self._queue.pop()
            if subproblem.bound >= self.run.cutoff:
                for child in self._explore(subproblem, may_use_milp=allowance == math.inf):
                    self._queue.push(child)
            self._queue.report()

    def _explore(self, subproblem: _Subproblem, may_use_milp: bool) -> list[_Subproblem]:
        """Return subproblems that between them hold all that might beat the run's choice."""
        run = self.run
        self.work += _SUBPROBLEM_WORK
        part = _affordable_part(subproblem.parent.part, subproblem.allowed)
        if part is None:
            return []
        if not len(part):
            part.offer(part.own, run)
            return []

        relaxation = subproblem.parent.restricted(part, run)
        bound, certificate = self._certify(relaxation, subproblem.bound)
        all_may_stay = part.allowed[part.marked(part.own)].all()
        if bound >= run.cutoff and all_may_stay:
            offer_exchanged(part, relaxation.rounded(), 0, run)
        part.offer(relaxation.rounded(), run)
        if bound < run.cutoff:
            return []

        allowed = part.allowed & (certificate.if_forced() >= run.cutoff)
        if _count_open(allowed) < (1 - WORTH_RESTARTING) * _count_open(part.allowed):
            return [_Subproblem(bound, relaxation, allowed)]
        if may_use_milp and self._closed_by_milp(part, bound):
            return []
        self._has_branched = True
        halves = _halves(allowed, relaxation.doubt())
        return [_Subproblem(bound, relaxation, half) for half in halves]

    def _certify(self, relaxation: SideRelaxation, bound: float) -> tuple[float, Bound]:
        """Certify while the bound falls quickly. Return the best bound and the last certificate."""
        run = self.run
        while True:
            relaxation.cut(_ROUNDS if self._has_branched else _ROOT_ROUNDS, run)
            certificate = relaxation.bound(run)
            excess_before = bound - run.cutoff
            bound = min(bound, certificate.value)
            if not 0 <= bound - run.cutoff < (1 - _WORTH_ANOTHER) * excess_before:
                self.work += relaxation.work
                return bound, certificate

    def _closed_by_milp(self, part: Assignment, bound: float) -> bool:
        """Give HiGHS a sparse root, or a close subproblem, and say whether it closed that."""
        run = self.run
        if not suits_milp(part.ties):
            return False
        if not self._has_branched:
            run.tighten(bound)
            prove_by_milp(part, run, run.tighten)
            return run.proven

        if bound - run.best.gain >= _TOO_CLOSE * (run.problem.graph.index + bound):
            return False
        bounds = [bound]
        prove_by_milp(part, run, bounds.append, max_subproblems=1)
        return min(bounds) < run.cutoff


def _affordable_part(whole: Assignment, allowed: Mask) -> Assignment | None:
    """Return what is left to decide, or None if nothing allowed is within the budget."""
    staying = whole.marked(whole.own)
    may_stay = allowed[staying]
    budget_left = whole.budget - whole.cost[~may_stay].sum()
    if budget_left < 0 or not allowed.any(axis=1).all():
        return None
    too_dear = may_stay & (whole.cost > budget_left)
    affordable = np.where(too_dear[:, None], staying, allowed)
    return narrowed(whole.restricted(affordable), 0.0)


def _count_open(allowed: Mask) -> int:
    """Count the allowed sides beyond the one that each node needs."""
    return int(allowed.sum()) - len(allowed)


def _halves(allowed: Mask, doubt: Floats) -> tuple[Mask, Mask]:
    """Split on the node and side that are most in doubt: the node is kept off it, or put on it."""
    is_open = allowed & (allowed.sum(axis=1, keepdims=True) > 1)
    node, side = np.unravel_index(np.where(is_open, doubt, -np.inf).argmax(), allowed.shape)
    kept_off = allowed.copy()
    kept_off[node, side] = False
    put_on = allowed.copy()
    put_on[node] = np.arange(allowed.shape[1]) == side
    return kept_off, put_on
