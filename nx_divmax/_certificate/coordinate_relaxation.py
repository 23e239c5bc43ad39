"""The fast relaxation, for a knapsack of any size, with the anchor's triangles on every tie.

It is solved by the augmented Lagrangian method. A round is a few sweeps of block coordinate ascent
(`sweeps` has the method and its source) and then one update of the multipliers. The triangles
change only the coefficients of ties and single moves, so the Lagrangian is as sparse as the graph.
"""

import math
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Mask, with_data
from nx_divmax._lib.rows import Rows, aligned_rows
from nx_divmax._lib.threads import for_each
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.run import Run

from . import anchor_triangles, graph_triangles
from .curvature import estimate_curvatures, mobility
from .dual import Certificate, Guess, Quadratic, certify
from .iterate import FIRST_SHIFT, Iterate
from .sweep_inputs import Couplings, Pricing, TriangleIncidence
from .triangles import Triangles
from .vectors import Span, Vectors

# The first random step is short, since a tight relaxation has its optimum near a good choice.
_START_NOISE = 0.25
# A small random step in each round lets vectors leave the anchor's axis.
_ROUND_NOISE = 0.01
# Going past each vector's own optimum speeds up the slow drift of many vectors together.
_OVERSHOOT = 0.44
# The ties' penalties leave less room for that.
_PENALISED_OVERSHOOT = 0.3
# Repeating this share of the last round's change speeds up the same drift.
_MOMENTUM = 0.6
# With one sweep a round, momentum makes the multipliers oscillate.
_SWEEPS_PER_ROUND = 2
# The last sweeps before a certificate do not overshoot, so that the gradients' norms are steady.
_STEADY_SWEEPS = 2

# Each penalty is a multiple of the objective's own curvature along that kind of constraint.
# A higher one enforces the constraint sooner, but shortens the vectors' steps.
_PRICE_PENALTY = 2.0
_TRIANGLE_PENALTY = 0.3
_EXCLUSION_PENALTY = 1.0
_FIRST_TIE_PENALTY = 0.5
# The ties' penalty fades, as a steady one holds the vectors back while the multipliers run past.
_ROUNDS_TO_HALVE_TIE_PENALTY = 20
# The price is updated after every sweep, so its step size is only this share of its penalty.
_PRICE_STEP = 0.5
# A gradient may happen to vanish, so its norm is padded with the estimated curvature over this.
_CURVATURE_PADDING_DIVISOR = 5

# One separation adds at most this many triangles, as each costs as much as six ties.
_NEW_TRIANGLES_PER_MOVE = 2
_MAX_NEW_TRIANGLES = 200_000

# The eigenvalue bound's margin may widen the gap by this share, in return for fewer Lanczos steps.
_MARGIN_SHARE = 0.08
# The margin is limited even when the gap is wide, since the search may yet close the gap.
_WIDEST_MARGIN = 0.004
# A shift raises the bound at a rate of about Σ scale (1 − z²). With this for the 1, it is never 0.
_SHIFT_COST_OF_UNDECIDED = 1.2

_NO_MULTIPLIERS = np.zeros(0, dtype=np.float32)


class CoordinateRelaxation:
    """Unit vectors and multipliers for a knapsack, improved one vector at a time.

    The price is steered within its range, toward where the relaxation just spends the budget.
    A certificate bounds the priced value at the present price.
    """

    def __init__(
        self,
        knapsack: Knapsack,
        start: Rows,
        price: float,
        lowest_price: float,
        highest_price: float,
    ) -> None:
        self.knapsack = knapsack
        self.lowest_price = float(lowest_price)
        self.highest_price = float(highest_price)
        self.price = float(min(max(price, lowest_price), highest_price))
        self.rounds = 0
        self._shift = FIRST_SHIFT
        self._move_curvature, self._tie_curvature = estimate_curvatures(knapsack, self.price)

        # Single precision has a narrow range, so the sweeps see everything divided by this unit.
        # A power of two divides without rounding.
        _, exponent = math.frexp(self._move_curvature.max())
        self.unit = 2.0**exponent

        # With x = (1 + z) / 2, the gain is a constant + linear·z + zᵀ interplay z / 4.
        linear = (knapsack.gain + knapsack.interplay_sums) / 2
        self.ties = self._couplings(linear, knapsack.interplay, matrix_factor=0.25)
        self.vectors = Vectors(start, knapsack.interplay, self.ties)
        self.vectors.gradient_norms += self._move_curvature / self.unit
        self.use_triangles(Triangles.exclusions(knapsack))

    @classmethod
    def near(
        cls, knapsack: Knapsack, x: Mask, price: float, lowest_price: float, run: Run
    ) -> "CoordinateRelaxation":
        """Start at a short random distance from the set of moves `x`, with no highest price."""
        start = aligned_rows(len(x))
        start[:, 0] = 2.0 * x - 1
        relaxation = cls(knapsack, start, price, lowest_price, highest_price=math.inf)
        relaxation.vectors.extrapolate(momentum=0.0, noise=_START_NOISE, run=run)
        return relaxation

    def restricted(
        self, free: Mask, taken: Mask, lowest_price: float, highest_price: float
    ) -> "CoordinateRelaxation":
        """Return the same state on the `free` moves alone, with the price in this range."""
        knapsack = self.knapsack.restricted(free, taken)
        start = self.vectors.rows[: len(free)][free]
        part = CoordinateRelaxation(knapsack, start, self.price, lowest_price, highest_price)
        part.rounds = self.rounds

        unit_ratio = self.unit / part.unit
        part.vectors.gradient_norms = self.vectors.gradient_norms[free] * unit_ratio
        if self._has_tie_constraints:
            kept = np.repeat(free, np.diff(self.ties.indptr)) & free[self.ties.indices]
            part.ties = part.ties._replace(
                plus_multipliers=self.ties.plus_multipliers[kept] * unit_ratio,
                minus_multipliers=self.ties.minus_multipliers[kept] * unit_ratio,
            )
        part.use_triangles(self.triangles.restricted(knapsack, free, taken))
        return part

    def rounded(self) -> Mask:
        """Return the moves whose vectors are nearer to the anchor than to its opposite."""
        return self.vectors.relaxed_signs > 0

    def sweep_without_tie_constraints(self, count: int, run: Run) -> None:
        """Do `count` cheap sweeps, before `improve` has put the anchor's triangles on the ties."""
        for _ in range(count):
            self._sweep_and_update_price(_OVERSHOOT, run)
            self._update_triangle_multipliers()

    def improve(self, rounds: int, run: Run) -> None:
        """Do rounds of the augmented Lagrangian method, with the anchor's triangles on each tie."""
        if not self._has_tie_constraints:
            self.ties = self.ties._replace(
                plus_multipliers=np.zeros(len(self.ties.coupling), dtype=np.float32),
                minus_multipliers=np.zeros(len(self.ties.coupling), dtype=np.float32),
            )

        for _ in range(rounds):
            penalty = _FIRST_TIE_PENALTY / (1 + self.rounds / _ROUNDS_TO_HALVE_TIE_PENALTY)
            self.ties = self.ties._replace(relative_penalty=np.float32(penalty))
            self.rounds += 1

            self.vectors.extrapolate(_MOMENTUM, _ROUND_NOISE, run)
            for _ in range(_SWEEPS_PER_ROUND):
                self._sweep_and_update_price(_PENALISED_OVERSHOOT, run)

            for_each(self._update_tie_multipliers, self.vectors.spans)
            self._update_triangle_multipliers()

    def separate(self, run: Run) -> None:
        """Exchange the graph's triangles that are slack for some that are violated."""
        most = min(_NEW_TRIANGLES_PER_MOVE * len(self.knapsack), _MAX_NEW_TRIANGLES)
        binding = self.triangles.binding()
        triangles = graph_triangles.with_violated(binding, self.ties, self.vectors, most, run)
        self.use_triangles(triangles)

    def certify(self, fitting_sweeps: int, max_steps: int, run: Run) -> Certificate:
        """Prove a bound on the Lagrangian, after sweeps that fit a copy of the vectors to it."""
        form = self.lagrangian()
        relaxed_signs, u = self._fit_dual(form, fitting_sweeps, run)
        # The curvature stands in for a gradient that happens to vanish.
        scale = 2 * u + self._move_curvature

        estimated_bound = form.constant + u.sum() + form.linear @ relaxed_signs / 2
        gap = estimated_bound - run.best.gain
        cost_of_shift = float(scale @ (_SHIFT_COST_OF_UNDECIDED - relaxed_signs**2))
        margin = min(_MARGIN_SHARE * gap / cost_of_shift, _WIDEST_MARGIN)

        guess = Guess(u=u, scale=scale, shift=self._shift, centre=relaxed_signs, margin=margin)
        certificate = certify(form, guess, max_steps, run)
        self._shift = certificate.shift
        return certificate

    def lagrangian(self) -> Quadratic:
        """Return the priced value plus each constraint times its multiplier.

        For any set of moves without twins, this is at least the priced value.
        """
        knapsack = self.knapsack
        count = len(knapsack)
        matrix = with_data(knapsack.interplay, knapsack.interplay.data / 4)
        linear = (knapsack.gain + knapsack.interplay_sums - self.price * knapsack.cost) / 2

        tie_constants = np.zeros(count)
        if self._has_tie_constraints:
            anchor_triangles.add_to_lagrangian(
                self.ties, self.unit, matrix.data, linear, tie_constants
            )

        triangle_constant, triangle_linear, triangle_matrix = self.triangles.weighted_sum(count)
        if triangle_matrix.nnz:
            matrix = matrix + triangle_matrix

        constants = [
            knapsack.offset,
            self.price * knapsack.budget,
            -self.price * knapsack.cost.sum() / 2,
            knapsack.gain.sum() / 2,
            knapsack.interplay_sums.sum() / 4,
            tie_constants.sum(),
            triangle_constant,
        ]

        # By the Cauchy-Schwarz inequality this is at least Σ|interplay|, without a pass over it.
        root_tie_counts = self._move_curvature / self._tie_curvature
        interplay_size = 2 * root_tie_counts @ self._move_curvature
        magnitude = np.abs(knapsack.gain).sum() + interplay_size
        magnitude += 4 * (np.abs(constants).sum() + np.abs(self.triangles.multipliers).sum())

        zeros = np.zeros(count)
        return Quadratic(
            constant=math.fsum(constants),
            linear=linear + triangle_linear,
            matrix=matrix,
            left=zeros,
            right=zeros,
            magnitude=magnitude,
        )

    def as_iterate(self) -> Iterate:
        """Return the state in the form that `LbfgsRelaxation` starts from."""
        anchor = len(self.knapsack)
        ties = self.ties

        # Each tie constraint with a positive multiplier becomes a triangle (i, j, anchor), i < j.
        multipliers = np.column_stack([ties.plus_multipliers, ties.minus_multipliers])
        rows = np.repeat(np.arange(anchor), np.diff(ties.indptr))
        is_upper = (rows < ties.indices)[: len(multipliers)]  # There may be no multipliers yet.
        entries, is_minus = np.nonzero((multipliers > 0) & is_upper[:, None])

        anchors = np.full(len(entries), anchor)
        corners = np.column_stack([rows[entries], ties.indices[entries], anchors])
        tie_signs = np.copysign(1.0, -ties.coupling[entries])
        signs = np.column_stack([np.ones(len(entries)), tie_signs, 1 - 2 * is_minus])
        positive_multipliers = multipliers[entries, is_minus].astype(float) * self.unit
        triangles = self.triangles.joined(corners, signs, positive_multipliers)

        return Iterate(
            vectors=self.vectors.rows[: anchor + 1].astype(float),
            prices=np.array([self.price]),
            triangles=triangles,
        )

    @property
    def _has_tie_constraints(self) -> bool:
        return len(self.ties.plus_multipliers) > 0

    def _couplings(self, linear: Floats, matrix: sp.csr_array, matrix_factor: float) -> Couplings:
        """Return linear·z + matrix_factor × zᵀ matrix z in the form that the sweeps take."""
        # A tie has two entries in the matrix, so its coupling is twice one of them.
        factor = 2 * matrix_factor / self.unit
        coupling = np.empty(matrix.nnz, dtype=np.float32)
        np.multiply(matrix.data, factor, out=coupling, casting="same_kind")
        return Couplings(
            indptr=matrix.indptr,
            indices=matrix.indices,
            coupling=coupling,
            linear=linear / self.unit,
            plus_multipliers=_NO_MULTIPLIERS,
            minus_multipliers=_NO_MULTIPLIERS,
            relative_penalty=np.float32(0),
        )

    def use_triangles(self, triangles: Triangles) -> None:
        """Replace the triangles, and list them by corner for the sweeps."""
        penalty = _TRIANGLE_PENALTY * triangles.least_at_corners(self._tie_curvature)
        first_twins = triangles.corners[: triangles.equalities, 0]
        penalty[: triangles.equalities] = _EXCLUSION_PENALTY * self._move_curvature[first_twins]

        self.triangles = triangles
        self._incidence = TriangleIncidence.of(triangles, penalty, len(self.knapsack), self.unit)

    def _fit_dual(self, form: Quadratic, sweeps: int, run: Run) -> tuple[Floats, Floats]:
        """Maximize the form over a copy of the vectors. Return their relaxed signs, and a guess u.

        At the maximum, the dual solution u is half the norm of each vector's gradient.
        """
        ties = self._couplings(form.linear, form.matrix, matrix_factor=1.0)
        fitted = Vectors(self.vectors.rows[: len(self.knapsack)], form.matrix, ties)
        # The form already holds the triangles and the price.
        no_triangles = self._incidence._replace(indptr=np.zeros_like(self._incidence.indptr))
        no_price = Pricing(
            cost=self.knapsack.cost, price=0.0, penalty=0.0, lowest_price=0.0, highest_price=0.0
        )

        for sweeps_left in range(max(sweeps, 1), 0, -1):
            overshoot = _OVERSHOOT if sweeps_left > _STEADY_SWEEPS else 0.0
            fitted.sweep(
                ties, no_triangles, no_price, overspending=0.0, overshoot=overshoot, run=run
            )
        return fitted.relaxed_signs, fitted.gradient_norms * self.unit / 2

    def _sweep_and_update_price(self, overshoot: float, run: Run) -> None:
        penalty = self._price_penalty()
        pricing = Pricing(
            cost=self.knapsack.cost,
            price=self.price / self.unit,
            penalty=penalty,
            lowest_price=self.lowest_price / self.unit,
            highest_price=self.highest_price / self.unit,
        )
        self.vectors.sweep(
            self.ties, self._incidence, pricing, self._overspending(), overshoot, run
        )

        step = _PRICE_STEP * penalty * self.unit * self._overspending()
        self.price = min(max(self.price + step, self.lowest_price), self.highest_price)

    def _price_penalty(self) -> float:
        """Return the budget's penalty, which is 0 if the price is fixed or has no effect."""
        padding = self._move_curvature / self.unit / _CURVATURE_PADDING_DIVISOR
        response = mobility(self.vectors.relaxed_signs) / (self.vectors.gradient_norms + padding)
        # This estimates how fast the relaxed cost falls as the price rises.
        cost_sensitivity = float(response @ self.knapsack.cost**2 / 4)
        if cost_sensitivity and self.lowest_price < self.highest_price:
            return _PRICE_PENALTY / cost_sensitivity
        return 0.0

    def _overspending(self) -> float:
        """Return the relaxed cost, Σ cost (1 + z) / 2, minus the budget."""
        cost = self.knapsack.cost
        when_undecided = float(cost.sum()) / 2 - self.knapsack.budget
        return when_undecided + float(cost @ self.vectors.relaxed_signs) / 2

    def _update_tie_multipliers(self, span: Span) -> None:
        first, last = span
        anchor_triangles.update_multipliers(self.ties, self.vectors.rows, first, last)

    def _update_triangle_multipliers(self) -> None:
        """Subtract penalty × h from each multiplier, where h = (|v_i ± v_j ± v_k|² − 1) / 2."""
        triangles = self.triangles
        if not len(triangles):
            return

        signed_sums = self.vectors.rows[triangles.corners[:, 0]]
        for corner in (1, 2):
            signs = triangles.signs[:, corner - 1, None].astype(np.float32)
            signed_sums += signs * self.vectors.rows[triangles.corners[:, corner]]
        squared_norms = np.einsum("ij,ij->i", signed_sums, signed_sums)

        multipliers = self._incidence.multipliers
        multipliers -= self._incidence.penalty * (squared_norms - 1) / 2
        of_inequalities = multipliers[triangles.equalities :]
        np.maximum(of_inequalities, 0, out=of_inequalities)
        self.triangles = replace(triangles, multipliers=multipliers * self.unit)
