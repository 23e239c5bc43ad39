"""Branch and bound on the semidefinite bound, tightened by triangle inequalities.

It follows the scheme of Rendl, Rinaldi and Wiegele [1]_, with a low-rank relaxation in place of
their bundle method. Each certificate also fixes the moves whose other value cannot beat the best
choice.

References
----------
.. [1] F. Rendl, G. Rinaldi and A. Wiegele, "Solving Max-Cut to optimality by intersecting
   semidefinite and polyhedral relaxations". https://doi.org/10.1007/s10107-008-0235-8
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from nx_divmax._certificate.cutting_planes import tighter_certificates
from nx_divmax._certificate.dual import Certificate
from nx_divmax._certificate.iterate import Iterate
from nx_divmax._certificate.lbfgs_relaxation import LbfgsRelaxation
from nx_divmax._lib.arrays import Mask
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.reduction import fix_moves
from nx_divmax._model.run import Run
from nx_divmax._solvers.common import enumeration
from nx_divmax._solvers.common.branching import WORTH_RESTARTING, SubproblemQueue
from nx_divmax._solvers.common.exchange import offer_polished

# This many multiply-adds at the root often finish the proof, or shrink what a delegate gets.
WORK_BEFORE_DELEGATING = 1e9

# Setting up a subproblem takes as long as this many multiply-adds.
_SUBPROBLEM_WORK = 5_000_000

# The vectors' number of axes, by the most moves that it serves. More triangles need more axes.
_RANK_BY_MOVES = {40: 16, 300: 32, math.inf: 48}

# Where the work is limited, many cheap rounds beat a few tight ones.
_MIN_RANK = min(_RANK_BY_MOVES.values())

# Cutting goes on while its pace promises to close the subproblem within this many certificates.
_PATIENCE = 3

# The root gets more, because its triangles serve the whole tree.
_ROOT_PATIENCE = 12

# Triangles that are separated from random vectors are of little use, so these rounds come first.
_FIRST_ROUNDS = 3
_STEPS_PER_FIRST_ROUND = 12

# It is shown what is left of the root and the moves taken, and says whether it finished the proof.
Delegate = Callable[[Knapsack, Mask], bool]


@dataclass(frozen=True)
class Subproblem:
    """The kernel's moves, split into taken, free and given up, and where to start relaxing."""

    bound: float
    taken: Mask
    free: Mask
    start: Iterate
    start_covers: Mask  # the moves that `start` has rows for
    is_root: bool = True  # nothing has been branched on, though moves may have been fixed

    @property
    def size(self) -> int:
        return self.start.size

    def with_fixed(self, make: Mask, give_up: Mask) -> "Subproblem":
        """Fix some moves. Both masks have an entry for each free move."""
        taken = self.taken.copy()
        taken[self.free] = make
        free = self.free.copy()
        free[self.free] = ~(make | give_up)
        return replace(self, taken=taken, free=free)


class Tree:
    """A search of a kernel, which holds the equal of every choice that beats the run's."""

    def __init__(
        self, kernel: Knapsack, price: float, run: Run, delegate: Delegate = lambda *_: False
    ) -> None:
        self.kernel = kernel
        self.run = run
        self.work = 0.0
        self._delegate = delegate

        incumbent = kernel.selection(run.best.nodes, run.best.values)
        everything = np.ones(len(kernel), dtype=bool)
        root = Subproblem(
            bound=run.bound,
            taken=~everything,
            free=everything,
            start=Iterate.near(kernel, incumbent, price, _MIN_RANK, run),
            start_covers=everything,
        )
        self._queue = SubproblemQueue[Subproblem](run)
        self._queue.push(root)

    def search(self, allowance: float = math.inf) -> None:
        """Search until there is a proof or the work so far reaches the allowance."""
        while self._queue and self.work < allowance:
            subproblem = self._queue.pop()
            if subproblem.bound >= self.run.cutoff:
                for child in self._explore(subproblem, allowance):
                    self._queue.push(child)
            self._queue.report()

    def _explore(self, subproblem: Subproblem, allowance: float) -> list[Subproblem]:
        """Return subproblems that between them hold all that might beat the run's choice."""
        kernel = self.kernel
        taken = subproblem.taken
        self.work += _SUBPROBLEM_WORK
        if not kernel.allows(taken):
            return []

        budget_left = kernel.budget - kernel.cost[taken].sum()
        possible = subproblem.free & (kernel.cost <= budget_left) & ~kernel.excluded_by(taken)
        part = fix_moves(kernel.restricted(possible, taken), 0.0)
        subproblem = replace(subproblem, free=np.isin(kernel.key, part.key))

        if len(part) <= enumeration.MAX_MOVES:
            x = taken.copy()
            x[subproblem.free] = enumeration.best_of_all(part)
            self.run.offer_moves(kernel, x)
            return []
        may_delegate = subproblem.is_root and self.work > WORK_BEFORE_DELEGATING
        if may_delegate and self._delegate(part, taken):
            return []
        return self._cut_and_branch(subproblem, part, allowance)

    def _cut_and_branch(
        self, subproblem: Subproblem, part: Knapsack, allowance: float
    ) -> list[Subproblem]:
        """Tighten the bound of `part`, the subproblem's free moves, and branch once it stalls."""
        run = self.run
        relaxation = self._relax(subproblem, part)
        rank = _rank_for(part) if allowance == math.inf else _MIN_RANK
        patience = _ROOT_PATIENCE if subproblem.is_root else _PATIENCE
        work_before = self.work

        for certificate in tighter_certificates(relaxation, rank, patience, run):
            self.work = work_before + relaxation.work
            self._offer_roundings(relaxation, subproblem)
            subproblem = replace(
                subproblem,
                bound=min(subproblem.bound, certificate.bound),
                start=relaxation.state,
                start_covers=subproblem.free,
            )
            if subproblem.bound < run.cutoff:
                return []
            self._queue.report(subproblem.bound)

            make, give_up = self._forced(certificate, len(part))
            if (make & give_up).any():
                return []
            has_shrunk = (make | give_up).mean() > WORTH_RESTARTING
            is_delegates_turn = work_before <= WORK_BEFORE_DELEGATING < self.work
            if has_shrunk or is_delegates_turn or self.work >= allowance:
                return [subproblem.with_fixed(make, give_up)]

        if subproblem.is_root and self._delegate(part, subproblem.taken):
            return []
        doubt = np.where(make | give_up, -1.0, relaxation.doubt)
        pivot = np.arange(len(part)) == doubt.argmax()
        child = replace(subproblem, is_root=False)
        return [child.with_fixed(make, give_up | pivot), child.with_fixed(make | pivot, give_up)]

    def _relax(self, subproblem: Subproblem, part: Knapsack) -> LbfgsRelaxation:
        """Start the part's relaxation from its parent's vectors and multipliers."""
        covers = subproblem.start_covers
        start = subproblem.start.restricted(part, subproblem.free[covers], subproblem.taken[covers])
        relaxation = LbfgsRelaxation(part, start)
        if not len(relaxation.state.triangles):
            for _ in range(_FIRST_ROUNDS):
                relaxation.improve(_STEPS_PER_FIRST_ROUND, 0.0, self.run)
        return relaxation

    def _forced(self, certificate: Certificate, count: int) -> tuple[Mask, Mask]:
        """Return the moves that a better choice must make, and those that it must give up."""
        bounds = certificate.bounds_if_forced()
        if bounds is None:
            nothing = np.zeros(count, dtype=bool)
            return nothing, nothing
        if_given_up, if_made = bounds
        return if_given_up < self.run.cutoff, if_made < self.run.cutoff

    def _offer_roundings(self, relaxation: LbfgsRelaxation, subproblem: Subproblem) -> None:
        """Round along the anchor, and by a random hyperplane, which also parts undecided moves."""
        vectors = relaxation.state.vectors
        normal = self.run.rng.standard_normal(vectors.shape[1])
        x = subproblem.taken.copy()
        for projection in (vectors[:, 0], vectors @ normal):
            # A move is made if it lies on the same side as the anchor, which is the last row.
            x[subproblem.free] = projection[:-1] * projection[-1] > 0
            offer_polished(self.kernel, x, self.run)


def _rank_for(part: Knapsack) -> int:
    return next(rank for max_moves, rank in _RANK_BY_MOVES.items() if len(part) <= max_moves)
