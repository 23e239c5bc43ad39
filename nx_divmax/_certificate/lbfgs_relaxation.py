"""The tight relaxation, in double precision, with triangles of any three moves.

Each sign z = 2x − 1 is relaxed to a unit vector of low rank, and L-BFGS maximizes the augmented
Lagrangian between updates of the multipliers. That is the method of Burer and Monteiro [1]_. It
departs from theirs in keeping the vectors on their spheres by normalising them, in taking
inequalities, and in setting each constraint's penalty from the curvature around it.

References
----------
.. [1] S. Burer and R. D. C. Monteiro, "A nonlinear programming algorithm for solving semidefinite
   programs via low-rank factorization", Mathematical Programming B 95, 329-357, 2003.
"""

import math
from copy import copy
from dataclasses import replace

import numpy as np

from nx_divmax._lib.arrays import Floats, Mask, with_data
from nx_divmax._model.knapsack import Knapsack
from nx_divmax._model.run import Run

from . import dual, lagrangian_terms, lbfgs
from .curvature import estimate_curvatures, mobility
from .dual import Certificate, Guess, Quadratic, certify
from .iterate import Iterate
from .triangles import MAX_PIVOTS

# Each penalty is a multiple of the objective's own curvature along that kind of constraint.
# A higher one enforces the constraint sooner, but makes each maximization harder.
_PRICE_PENALTY = 4.0
_PRODUCT_PENALTY = 3.0
_TRIANGLE_PENALTY = 0.7
_EXCLUSION_PENALTY = 4.0
# A gradient may happen to vanish, so its norm is padded with this share of the estimated curvature.
_CURVATURE_PADDING = 0.2
# The preconditioner adds this share of each triangle's penalty to the curvature of its corners.
_TRIANGLE_CURVATURE_SHARE = 0.6

# While vectors are fitted for a certificate, such small penalties hold the multipliers still.
_FITTING_PENALTY_FACTOR = 1e-9
# Under penalties the vectors linger at saddle points, where the dual is poor. Noise frees them.
_FITTING_NOISE = 0.2
# The fit stops early only if a step promises less than this share of the total curvature.
_FITTING_TOLERANCE = 1e-10

# Work is counted rather than timed, so that a seed fixes the result. These are rough counts of
# multiply-adds. In an evaluation, each axis costs 1 for each entry of the matrix, and also:
_WORK_PER_TRIANGLE = 5
_WORK_PER_VECTOR = 30
# A separation costs this for each entry, and for each pair of pivots.
_WORK_PER_PAIR = 300
# A certificate costs a quarter of the cube of its rows, of which at most this many are counted.
_MAX_ROWS_COUNTED = 1500
# Each kind of call also has a fixed cost.
_EVALUATION_OVERHEAD = 50_000
_SEPARATION_OVERHEAD = 2_000_000
_CERTIFICATE_OVERHEAD = 3_000_000


class LbfgsRelaxation:
    """Unit vectors and multipliers for a knapsack, with the price kept within a range.

    A certificate bounds the knapsack's priced value at some price in that range. If the range has
    no upper end, it bounds every affordable choice's priced value at the lower end.

    `estimate` is the relaxation's own value, which estimates the bound but is not one. `work`
    counts roughly the multiply-adds so far.
    """

    def __init__(
        self,
        knapsack: Knapsack,
        state: Iterate,
        lowest_price: float = 0.0,
        highest_price: float = math.inf,
    ) -> None:
        self.knapsack = knapsack
        self.lowest_price = lowest_price
        self.highest_price = highest_price
        price = min(max(state.prices[0], lowest_price), highest_price)
        self.state = replace(state, prices=np.append(price, state.prices[1:]))
        self.estimate = math.inf
        self.work = 0

        # With x = (1 + z) / 2, the gain is constant + linear·z + zᵀ interplay z / 4.
        gain = knapsack.gain
        self._constant = (
            knapsack.offset + float(gain.sum()) / 2 + float(knapsack.interplay_sums.sum()) / 4
        )
        self._linear = (gain + knapsack.interplay_sums) / 2
        # The unspent budget is these times the signs. The last is for the anchor, whose sign is 1.
        cost = knapsack.cost
        self._budget_coefficients = np.append(-cost / 2, knapsack.budget - cost.sum() / 2)

        self._move_curvature, self._tie_curvature = estimate_curvatures(knapsack, self.price)
        # This is a first guess, which each evaluation overwrites.
        priced_gain = knapsack.marginal_gain(self.rounded()) - self.price * cost
        self.gradient_norms = self._move_curvature + np.abs(priced_gain) / 2

    @property
    def price(self) -> float:
        return float(self.state.prices[0])

    @property
    def curvature(self) -> Floats:
        """How firmly the Lagrangian holds each move's vector where it is."""
        return self.gradient_norms + _CURVATURE_PADDING * self._move_curvature

    @property
    def doubt(self) -> Floats:
        """For each move, roughly how much of the bound is due to its being undecided."""
        return (1 - self.state.relaxed_signs**2) * self.curvature

    def rounded(self) -> Mask:
        """Return the moves whose vectors are nearer to the anchor than to its opposite."""
        return self.state.relaxed_signs > 0

    def improve(self, steps: int, tolerance: float, run: Run, penalty_factor: float = 1.0) -> None:
        """Maximize the augmented Lagrangian over the vectors, and then update the multipliers.

        L-BFGS gets about `steps` evaluations, and stops if a step promises less than `tolerance`.
        All penalties are multiplied by `penalty_factor`.
        """
        state = self.state
        triangles = state.triangles
        matrix = self.knapsack.interplay
        triangle_penalty = self._triangle_penalty() * penalty_factor
        curvature = self._penalised_curvature(triangle_penalty)
        budget_penalty = self._budget_penalty(curvature) * penalty_factor
        next_prices = state.prices.copy()
        next_multipliers = triangles.multipliers.copy()

        def evaluate(vectors: Floats, gradient: Floats) -> float:
            value = self._constant + lagrangian_terms.objective(
                matrix.indptr, matrix.indices, matrix.data, self._linear, vectors, gradient
            )
            value += lagrangian_terms.triangles(
                triangles.corners,
                triangles.signs,
                triangles.equalities,
                triangles.multipliers,
                triangle_penalty,
                vectors,
                gradient,
                next_multipliers,
            )
            value += lagrangian_terms.budget(
                self._budget_coefficients,
                state.prices,
                budget_penalty,
                self.lowest_price,
                self.highest_price,
                vectors,
                gradient,
                next_prices,
            )
            lagrangian_terms.project(vectors, gradient, self.gradient_norms)
            self.estimate = value
            return value

        vectors, evaluations = lbfgs.maximize(
            evaluate, state.vectors, curvature, steps, tolerance, run
        )
        self.work += evaluations * self._evaluation_work()

        # Without the penalties' terms, the value is the plain Lagrangian's at the next multipliers.
        self.estimate -= _penalty_terms(next_prices - state.prices, budget_penalty)
        self.estimate -= _penalty_terms(next_multipliers - triangles.multipliers, triangle_penalty)
        self.state = Iterate(
            vectors=vectors,
            prices=next_prices,
            triangles=replace(triangles, multipliers=next_multipliers),
            shift=state.shift,
        )

    def add_products(self) -> None:
        """Also require that the unspent budget times x_i, and times 1 − x_i, is not negative.

        This does nothing if the price has an upper limit, as the bound must then hold for sets that
        are too dear. It also does nothing on a large knapsack, as products need the Cholesky check.
        """
        is_small = len(self.knapsack) <= dual.MAX_ROWS_DENSE
        has_products = len(self.state.prices) > 1
        if is_small and not has_products and self.highest_price == math.inf:
            prices = np.append(self.state.prices, np.zeros(2 * len(self.knapsack)))
            self.state = replace(self.state, prices=prices)

    def separate(self, most: int) -> None:
        """Exchange the triangles that are slack for up to `most` that are violated."""
        matrix = self.knapsack.interplay
        binding = self.state.triangles.binding()
        triangles = binding.with_violated(self.state.vectors, matrix, self.doubt, most)
        self.state = replace(self.state, triangles=triangles)

        pivots = min(len(self.knapsack), MAX_PIVOTS)
        self.work += _WORK_PER_PAIR * (matrix.nnz + pivots**2) + _SEPARATION_OVERHEAD

    def perturb(self, noise: float, run: Run, min_rank: int = 0) -> None:
        """Add noise to the vectors, and widen them if they have fewer axes than `min_rank`."""
        rank = max(min_rank, self.state.vectors.shape[1])
        self.state = self.state.perturbed(rank, noise, run)

    def certify(self, steps: int, run: Run, max_lanczos_steps: int = 500) -> Certificate:
        """Prove a bound on the Lagrangian, after `steps` that fit a copy of the vectors to it."""
        fitted = copy(self)
        if len(self.state.triangles):
            fitted.gradient_norms = self.gradient_norms.copy()
            fitted.perturb(_FITTING_NOISE, run)
        tolerance = _FITTING_TOLERANCE * self.curvature.sum()
        fitted.improve(steps, tolerance, run, _FITTING_PENALTY_FACTOR)

        form = fitted.lagrangian()
        relaxed_signs = fitted.state.relaxed_signs
        guess = Guess(
            # The second term is the diagonal of the form's product, which the gradients leave out.
            u=fitted.gradient_norms / 2 + form.left * form.right,
            # Raising u costs the bound little where a move is decided.
            scale=fitted.curvature / mobility(relaxed_signs),
            shift=self.state.shift,
            centre=relaxed_signs,
        )
        certificate = certify(form, guess, max_lanczos_steps, run)
        self.state = replace(self.state, shift=certificate.shift)

        rows_counted = min(len(self.knapsack), _MAX_ROWS_COUNTED)
        self.work = fitted.work + rows_counted**3 // 4 + _CERTIFICATE_OVERHEAD
        return certificate

    def lagrangian(self) -> Quadratic:
        """Return the gain plus each constraint times its multiplier.

        Wherever the constraints hold, this is at least the gain.
        """
        knapsack = self.knapsack
        triangles = self.state.triangles
        constant = self._constant
        linear = self._linear
        matrix = with_data(knapsack.interplay, knapsack.interplay.data / 4)
        magnitude = abs(knapsack.offset) + float(np.abs(knapsack.gain).sum())
        magnitude += 4 * float(np.abs(matrix.data).sum() + np.abs(triangles.multipliers).sum())

        if len(triangles):
            added_constant, added_linear, added_matrix = triangles.weighted_sum(len(knapsack))
            constant = constant + added_constant
            linear = linear + added_linear
            matrix = matrix + added_matrix

        # The budget and its products add up to (total_price + left·z)(unspent + right·z).
        prices = self.state.prices
        total_price = float(prices.sum())
        left = prices[1::2] - prices[2::2] if len(prices) > 1 else np.zeros(len(knapsack))
        unspent = float(self._budget_coefficients[-1])
        right = self._budget_coefficients[:-1]
        magnitude += 2 * total_price * (abs(knapsack.budget) + float(knapsack.cost.sum()))

        return Quadratic(
            constant=constant + total_price * unspent,
            linear=linear + total_price * right + unspent * left,
            matrix=matrix,
            left=left,
            right=right,
            magnitude=magnitude,
        )

    def _triangle_penalty(self) -> Floats:
        """Return a penalty for each triangle, in proportion to the ties at its weakest corner."""
        triangles = self.state.triangles
        penalty = _TRIANGLE_PENALTY * triangles.least_at_corners(self._tie_curvature)
        twins = triangles.corners[: triangles.equalities, :2]
        twin_curvature = self._move_curvature[twins].min(axis=1)
        penalty[: triangles.equalities] = _EXCLUSION_PENALTY * twin_curvature
        return penalty

    def _penalised_curvature(self, triangle_penalty: Floats) -> Floats:
        """Return each vector's curvature with its triangles' penalties, the anchor's included."""
        corners = self.state.triangles.corners.ravel()
        row_count = len(self.knapsack) + 1
        penalty_by_row = np.bincount(corners, np.repeat(triangle_penalty, 3), minlength=row_count)
        # The anchor is fixed, so any positive curvature will do for it.
        return np.append(self.curvature, 1) + _TRIANGLE_CURVATURE_SHARE * penalty_by_row

    def _budget_penalty(self, curvature: Floats) -> Floats:
        """Return a penalty for the budget, and one for each of its products."""
        # This estimates how fast the relaxed cost falls as the price rises.
        squared_half_costs = self._budget_coefficients[:-1] ** 2
        responses = mobility(self.state.relaxed_signs) * squared_half_costs / curvature[:-1]
        cost_sensitivity = float(responses.sum())
        if cost_sensitivity == 0:  # No move costs anything, so any penalty will do.
            cost_sensitivity = 1.0

        count = len(self.state.prices)
        penalty = np.full(count, _PRODUCT_PENALTY / cost_sensitivity / count)
        penalty[0] = _PRICE_PENALTY / cost_sensitivity
        return penalty

    def _evaluation_work(self) -> int:
        vector_count, rank = self.state.vectors.shape
        work_per_axis = self.knapsack.interplay.nnz
        work_per_axis += _WORK_PER_TRIANGLE * len(self.state.triangles)
        work_per_axis += _WORK_PER_VECTOR * vector_count
        return rank * work_per_axis + _EVALUATION_OVERHEAD


def _penalty_terms(multiplier_changes: Floats, penalty: Floats) -> float:
    """Return Σ (m' − m)² / 2ρ, which the augmented Lagrangian adds to the plain one."""
    return float((multiplier_changes**2 / penalty).sum()) / 2
