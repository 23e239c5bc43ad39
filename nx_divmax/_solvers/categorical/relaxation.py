"""Find multipliers on a low-rank relaxation. They decide how tight the certificate is.

This is an augmented Lagrangian method on the Burer-Monteiro form of a semidefinite relaxation.
Sweeps over the nodes' vectors (see `sweeps`) alternate with steps for the ties' multipliers, and
the price is steered so that the vectors just spend the budget.
"""

import math

import numpy as np

from nx_divmax._lib.arrays import Floats, Integers, row_sums
from nx_divmax._lib.rows import LANES, aligned_rows
from nx_divmax._model.run import Run
from nx_divmax._model.scales import ACROSS, CENTRE

from .assignment import Assignment
from .certificate import Bound, DualSolution, certified, embedded_linear
from .sweeps import Multipliers, SideVectors, SweepProblem, sweep, update_multipliers

# The least number of axes in a vector's free part, for up to so many entries of the ties. More
# axes restrict the relaxation less, but make a sweep slower.
_RANK_BY_MAX_ENTRIES = {
    1_000_000: 40,
    4_000_000: 24,
    math.inf: 11,
}
# The length of the random free part that a vector starts with.
_INITIAL_FREE_LENGTH = 0.3
# How far the first certificate guesses that the multipliers must be raised.
_INITIAL_SHIFT = 1e-3

# The penalty of a tie's inequalities in the first round, per unit of what the tie can lose. A high
# one moves the multipliers quickly.
_FIRST_TIE_PENALTY = 1.5
# A high penalty also makes them swing, so it falls to this in the last round.
_LAST_TIE_PENALTY = 0.1
# The sweeps between two updates of the ties' multipliers.
_SWEEPS_PER_ROUND = 2
# A certificate needs vectors that fit the multipliers, so at least this many sweeps precede it.
_MIN_SETTLING_SWEEPS = 10

# After each sweep, the price moves by this share of the budget's penalty times the excess.
_PRICE_STEP_SIZE = 0.3
# The budget's penalty grows with the price. So that a price of 0 can rise, it counts there as at
# least this share of the size of the nodes' terms per cost.
_MIN_PRICE_SHARE = 0.05

# In branching, whether a node moves counts this many times as much as where to, as the other
# sides are often alike.
_OWN_SIDE_WEIGHT = 4
# In a sweep, a node takes as long as this many of its ties.
_WORK_PER_NODE = 20

# An estimate of the memory of a relaxation and its problem has these three parts.
_BYTES_PER_ENTRY = 25  # for the ties and their multipliers
_BYTES_PER_VECTOR_BYTE = 6  # for the vectors and all else that grows with the nodes
_FIXED_BYTES = 10_000


class SideRelaxation:
    """The vectors, the multipliers and the price of the relaxation of an assignment problem.

    `lowest_price` is the price at which `part` was reduced: below it, a bound would not hold.
    `rank` is the least number of axes in a vector's free part, or 0 to choose it by size.
    """

    def __init__(
        self, part: Assignment, price: float, run: Run, lowest_price: float = 0.0, rank: int = 0
    ) -> None:
        self.part = part
        self.price = price
        self.lowest_price = lowest_price
        self.work = 0.0
        self.shift = _INITIAL_SHIFT
        self._rounds_since_bound = 0

        # Single precision has a narrow range, so the sweeps see everything divided by this unit.
        # Dividing by a power of two rounds nothing.
        self._term_size = ACROSS * row_sums(part.ties) + np.ptp(part.linear, axis=1)
        _, exponent = math.frexp(self._term_size.max(initial=0))
        self._unit = 2.0**exponent
        self._problem = _sweep_problem(part, self._term_size, self._unit)

        total_cost = _positive_or_one(part.cost.sum())
        self._min_price_scale = _MIN_PRICE_SHARE * self._term_size.sum() / total_cost

        entries = part.ties.nnz
        if rank == 0:
            rank = _default_rank(entries)
        self.vectors = _initial_vectors(part, rank, run)
        self.multipliers = Multipliers(
            apart=np.zeros(entries, np.float32),
            together=np.zeros(entries, np.float32),
            axis=np.zeros(entries, np.uint8),
        )

    def restricted(self, part: Assignment, run: Run) -> "SideRelaxation":
        """Return the relaxation of a part of this problem, starting from where this one is."""
        rank = self.vectors.flat.shape[1] - part.side_count
        child = SideRelaxation(part, self.price, run, rank=rank)
        child.shift = self.shift

        kept_nodes = np.isin(self.part.node, part.node)
        child.vectors.flat[:-1] = self.vectors.flat[:-1][kept_nodes]
        child.vectors.staying[:] = self.vectors.staying[kept_nodes]

        ties = self.part.ties
        kept_entries = np.repeat(kept_nodes, np.diff(ties.indptr)) & kept_nodes[ties.indices]
        unit_ratio = self._unit / child._unit
        child.multipliers = Multipliers(
            apart=self.multipliers.apart[kept_entries] * unit_ratio,
            together=self.multipliers.together[kept_entries] * unit_ratio,
            axis=self.multipliers.axis[kept_entries],
        )
        return child

    @property
    def size(self) -> int:
        """About how many bytes the relaxation holds, with its problem."""
        tie_bytes = _BYTES_PER_ENTRY * self.part.ties.nnz
        node_bytes = _BYTES_PER_VECTOR_BYTE * self.vectors.flat.nbytes
        return tie_bytes + node_bytes + _FIXED_BYTES

    @property
    def sweep_work(self) -> int:
        """The work of one sweep, counted in visits to a cache line of a neighbour."""
        return self.vectors.lines_per_node * (self.part.ties.nnz + _WORK_PER_NODE * len(self.part))

    @property
    def round_work(self) -> int:
        """The work of a round of `cut`: its sweeps, the update and a later sweep to settle."""
        return (_SWEEPS_PER_ROUND + 2) * self.sweep_work

    def shares(self) -> Floats:
        """Return each node's share in the centre and in each side."""
        sides = self.part.side_count
        central = self.vectors.staying * (self.part.own == CENTRE)
        on_sides = self.vectors.flat[:-1, :sides] - central[:, None] / sides
        return np.column_stack([central, on_sides])

    def rounded(self) -> Integers:
        """Round the shares to one side for each node.

        A node that mostly moves goes to its likeliest other side, however small its share there.
        """
        part = self.part
        shares = np.where(part.allowed, self.shares(), -np.inf)
        is_own = part.marked(part.own)
        mostly_stays = shares[is_own] > 0.5
        likeliest_other = np.where(is_own, -np.inf, shares).argmax(axis=1)
        return np.where(mostly_stays, part.own, likeliest_other)

    def doubt(self) -> Floats:
        """Return a branching score for each node and side: high if undecided and important."""
        shares = self.shares()
        weight = np.where(self.part.marked(self.part.own), _OWN_SIDE_WEIGHT, 1)
        return shares * (1 - shares) * weight * self._term_size[:, None]

    def improve(self, sweeps: int, run: Run, stiffness: float = 1.0, penalty: float = 0.0) -> None:
        """Sweep the vectors, and steer the price toward spending the budget.

        `stiffness` scales the budget's penalty. At 1, spending the budget twice over would double
        the price that a node sees. `penalty` is that of the ties' inequalities.
        """
        part = self.part
        excess = float(part.cost @ (1 - self.vectors.staying)) - part.budget
        cost_scale = _positive_or_one(max(part.budget, float(part.cost.max())))
        for _ in range(sweeps):
            run.checkpoint()
            budget_penalty = stiffness * max(self.price, self._min_price_scale) / cost_scale
            excess = self._sweep(budget_penalty, excess, penalty, moving=True)
            price_step = _PRICE_STEP_SIZE * budget_penalty * excess
            self.price = max(self.price + price_step, self.lowest_price)
        self.work += sweeps * self.sweep_work

    def cut(self, rounds: int, run: Run) -> None:
        """Raise the multipliers of the inequalities that the vectors violate."""
        for penalty in np.geomspace(_FIRST_TIE_PENALTY, _LAST_TIE_PENALTY, rounds):
            self.improve(_SWEEPS_PER_ROUND, run, stiffness=penalty / 2, penalty=penalty)
            update_multipliers(self._problem, self.vectors, self.multipliers, penalty)
        self.work += rounds * self.sweep_work
        self._rounds_since_bound += rounds

    def bound(self, run: Run) -> Bound:
        """Fit the vectors to the current multipliers, and return the bound that those certify."""
        self.improve(max(self._rounds_since_bound, _MIN_SETTLING_SWEEPS), run, stiffness=0.0)
        self._rounds_since_bound = 0
        self._sweep(budget_penalty=0.0, excess=0.0, tie_penalty=0.0, moving=False)

        dual = DualSolution(
            price=self.price,
            apart=self._unit * self.multipliers.apart.astype(float),
            together=self._unit * self.multipliers.together.astype(float),
            side=self.multipliers.axis,
            length=self._unit * self.vectors.gradient_length / 2,
            level=self._unit * self.vectors.level,
        )
        shares = self.vectors.flat[:-1, : self.part.side_count].astype(float)
        bound = certified(self.part, dual, shares, self.shift, run)
        self.shift = bound.certificate.shift
        return bound

    def _sweep(
        self, budget_penalty: float, excess: float, tie_penalty: float, moving: bool
    ) -> float:
        return sweep(
            self._problem,
            self.vectors,
            self.multipliers,
            self.price / self._unit,
            budget_penalty / self._unit,
            excess,
            tie_penalty,
            moving,
        )


def _sweep_problem(part: Assignment, term_size: Floats, unit: float) -> SweepProblem:
    ties = part.ties
    return SweepProblem(
        indptr=ties.indptr,
        indices=ties.indices,
        weights=(ACROSS / unit * ties.data).astype(np.float32),
        max_ties=int(np.diff(ties.indptr).max(initial=0)),
        term_size=term_size / unit,
        linear=embedded_linear(part) / unit,
        allowed=part.allowed,
        own=part.own,
        cost=part.cost,
    )


def _default_rank(entries: int) -> int:
    return next(rank for most, rank in _RANK_BY_MAX_ENTRIES.items() if entries <= most)


def _initial_vectors(part: Assignment, min_rank: int, run: Run) -> SideVectors:
    """Return vectors whose shares are those of the run's choice, with a random free part."""
    size = len(part)
    sides = part.side_count
    lines_per_node = math.ceil((sides + min_rank) / LANES)
    lines = aligned_rows((size + 1) * lines_per_node)
    flat = lines.reshape(size + 1, -1)

    side = part.sides_in(run.best.nodes, run.best.values)
    flat[:size, :sides] = part.marked(side)[:, 1:] + (side[:, None] == CENTRE) / sides

    rank = flat.shape[1] - sides  # The free part fills up the last cache line.
    flat[:size, sides:] = run.rng.normal(0, _INITIAL_FREE_LENGTH / rank**0.5, (size, rank))

    return SideVectors(
        lines=lines,
        flat=flat,
        lines_per_node=lines_per_node,
        staying=(side == part.own).astype(float),
        gradient_length=np.zeros(size),
        level=np.zeros(size),
    )


def _positive_or_one(scale: float) -> float:
    """Return a scale that is safe to divide by, even if all costs are 0."""
    return scale if scale > 0 else 1.0
