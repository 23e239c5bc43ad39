"""A valid bound on a quadratic function of signs, from any guess at its dual solution.

For z in {−1, 1}ⁿ and any u for which H = Diag(u) − Q is positive definite,

    c + a·z + zᵀQz = c + Σu + aᵀH⁻¹a / 4 − (z − m)ᵀH(z − m),   where m = H⁻¹a / 2,

so the first three terms bound the left side. The guess is raised until H is definite. The same
holds for unit vectors z_i, with a column of a for each of their first axes.

This is weak duality for the semidefinite relaxation. For a small function, a Cholesky factorisation
shows that H is definite and gives aᵀH⁻¹a. For a large one, the Lanczos method does the first and
conjugate gradients the second. Either way, the bound includes an allowance for rounding.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
import scipy.sparse as sp

from nx_divmax._backends.lanczos import least_shift_bound
from nx_divmax._lib.arrays import Floats
from nx_divmax._lib.threads import parallel_matvec
from nx_divmax._model.run import Run

# A Cholesky factorisation takes time in the cube of the rows, so larger functions go to Lanczos.
MAX_ROWS_DENSE = 1500

# The search for a shift ends at these limits, if the bound keeps falling or stays infinite.
_MIN_SHIFT = 1e-9
_LARGEST_SHIFT = 1e30
# Its first step multiplies or divides the shift by this. Each step costs a factorisation.
_FIRST_SHIFT_RATIO = 2.0
# The ratio grows by this factor with each step down that lowers the bound.
_DOWNWARD_ACCELERATION = 2
# On the way up to a definite H it grows by this factor, to a limit, so as not to overshoot far.
_UPWARD_ACCELERATION = 1.5
_LARGEST_UPWARD_RATIO = 4.0
# Once H is definite, further steps up have this ratio.
_FINE_SHIFT_RATIO = 1.6

# The Lanczos steps end once their bound is within this share of their estimate.
_SHIFT_TOLERANCE = 0.2
# The shift is raised by this share, which becomes a lower bound on the eigenvalues of the scaled H.
# Less would cost many more steps of conjugate gradients.
_EXTRA_SHIFT_SHARE = 0.1
# It is also raised by this amount, so that H is definite even if the shift is 0.
_MIN_EXTRA_SHIFT = 1e-5
# Conjugate gradients end once the residual adds only this share of what the extra shift can cost.
_RESIDUAL_SHARE = 0.1

_EPSILON = float(np.finfo(float).eps)
# This share of the size of all the terms covers the rounding in adding them up.
_SUMMING_ALLOWANCE = 64 * _EPSILON
# The result of conjugate gradients is raised by this share of itself, for its own rounding.
_INVERSE_ALLOWANCE = 1e-10
# Rounding in an ill-conditioned H could overstate what forcing a sign costs. So the distance from
# the centre is shortened by this amount, and only this share of the cost is deducted.
_CENTRE_ALLOWANCE = 1e-4
_DEDUCTED_SHARE = 0.999


@dataclass(frozen=True)
class Quadratic:
    """The function constant + linear·z + zᵀ matrix z + (left·z)(right·z).

    The matrix is symmetric. `magnitude` is the total size of the terms that were added up to make
    the function, from which the allowance for rounding follows.
    """

    constant: float
    linear: Floats
    matrix: sp.csr_array
    left: Floats
    right: Floats
    magnitude: float

    def dense(self) -> Floats:
        """Return Q, the symmetric matrix of both quadratic terms."""
        product = np.outer(self.left, self.right / 2)
        return self.matrix.toarray() + product + product.T


@dataclass(frozen=True)
class Guess:
    """A guess that the dual solution is about u + shift × scale, and that m is about `centre`.

    `scale` is the direction in which u is raised, and must be positive. `margin` is a further shift
    that is too small to be worth more Lanczos steps.
    """

    u: Floats
    scale: Floats
    shift: float
    centre: Floats
    margin: float = 5e-4


@dataclass(frozen=True)
class Certificate:
    """A proven bound.

    `shift` says how far the guess was raised, which is a good start for the next certificate. If H
    was factorised, `centre` is m and `factor` is the lower Cholesky factor of H.
    """

    bound: float
    shift: float
    centre: Floats | None = None
    factor: Floats | None = None

    def bounds_if_forced(self) -> tuple[Floats, Floats] | None:
        """Return the bounds for each z_i = −1 and for each z_i = 1, or None without a factor."""
        if self.centre is None:
            return None
        distances = np.abs(np.subtract.outer(self.centre, (-1, 1)))
        bounds = self.bound - self.losses(distances)
        return bounds[:, 0], bounds[:, 1]

    def losses(self, distances: Floats) -> Floats:
        """Return what the bound loses if z_i must lie at each distance in row i from m_i.

        With z_i = t, the identity's last term is at least |t − m_i|² / (H⁻¹)_ii.
        """
        assert self.factor is not None
        inverse_factor, _ = scipy.linalg.lapack.dtrtri(self.factor, lower=True)
        inverse_diagonal = np.einsum("ij,ij->j", inverse_factor, inverse_factor)

        safe_distances = np.maximum(distances - _CENTRE_ALLOWANCE, 0)
        return _DEDUCTED_SHARE * safe_distances**2 / inverse_diagonal[:, None]


def certify(form: Quadratic, guess: Guess, max_steps: int, run: Run) -> Certificate:
    """Prove a bound on the form. `max_steps` limits the iterative methods that large ones need."""
    if len(guess.u) > MAX_ROWS_DENSE:
        return _certify_by_lanczos(form, guess, max_steps, run)
    return _certify_by_cholesky(form, guess, run)


def _certify_by_cholesky(form: Quadratic, guess: Guess, run: Run) -> Certificate:
    """Search for the shift that gives the lowest bound, with a factorisation for each trial.

    The bound is infinite up to some shift and convex beyond it, so the search walks downhill.
    """
    negated_matrix = -form.dense()

    def attempt(shift: float) -> Certificate:
        run.checkpoint()
        return _factorise(form, negated_matrix, guess.u + shift * guess.scale, shift)

    best = attempt(guess.shift)
    ratio = _FIRST_SHIFT_RATIO

    # If H is definite already, a smaller shift may do.
    while best.bound < math.inf and best.shift > _MIN_SHIFT:
        trial = attempt(best.shift / ratio)
        if trial.bound >= best.bound:
            break
        best = trial
        ratio *= _DOWNWARD_ACCELERATION
    if best.shift < guess.shift:
        return best

    # If it is not, raise the shift until it is.
    while best.bound == math.inf and best.shift < _LARGEST_SHIFT:
        best = attempt(best.shift * ratio)
        ratio = min(ratio * _UPWARD_ACCELERATION, _LARGEST_UPWARD_RATIO)

    # A barely definite H has a large inverse, so a still larger shift may lower the bound.
    while True:
        trial = attempt(best.shift * _FINE_SHIFT_RATIO)
        if trial.bound >= best.bound:
            return best
        best = trial


def _factorise(form: Quadratic, negated_matrix: Floats, u: Floats, shift: float) -> Certificate:
    """Return the certificate for this u, whose bound is infinite if H is not definite."""
    matrix = negated_matrix.copy().T  # In Fortran order, LAPACK factorises it in place.
    diagonal = np.einsum("ii->i", matrix)  # This is a view that can be written to.
    diagonal += u
    sum_of_roots = np.sqrt(np.abs(diagonal)).sum()
    factor, failed = scipy.linalg.lapack.dpotrf(matrix, lower=True, overwrite_a=True)
    if failed:
        return Certificate(bound=math.inf, shift=shift)

    # With H = LLᵀ and y = L⁻¹a / 2, the term aᵀH⁻¹a / 4 is y·y, and m is L⁻ᵀy.
    y, _ = scipy.linalg.lapack.dtrtrs(factor, form.linear / 2, lower=True)
    centre, _ = scipy.linalg.lapack.dtrtrs(factor, y, lower=True, trans=1)
    inverse_term = float(np.vdot(y, y))

    # The computed factor is exact for a matrix whose entry (i, j) is off by at most
    # (n + 2) ε √(H_ii H_jj). The linear term counts as a further row and column of that matrix.
    linear_roots = float(np.linalg.norm(y, axis=0).sum())
    allowance = (len(u) + 2) * _EPSILON * (sum_of_roots + linear_roots) ** 2

    bound = form.constant + float(u.sum()) + inverse_term + allowance + _summing_allowance(form, u)
    return Certificate(bound=_finite_or_infinity(bound), shift=shift, centre=centre, factor=factor)


def _certify_by_lanczos(form: Quadratic, guess: Guess, max_steps: int, run: Run) -> Certificate:
    """Shift the guess past an eigenvalue bound, so that H is definite, and bound aᵀH⁻¹a."""
    assert not form.left.any(), "only the dense path takes a product"
    semidefinite_shift = least_shift_bound(
        form.matrix,
        guess.u,
        guess.scale,
        run,
        tolerance=_SHIFT_TOLERANCE,
        margin=guess.margin,
        max_steps=max_steps,
    )
    extra_shift = _EXTRA_SHIFT_SHARE * abs(semidefinite_shift) + _MIN_EXTRA_SHIFT
    shift = max(semidefinite_shift, 0.0) + extra_shift
    u = guess.u + shift * guess.scale

    inverse_term = _bound_inverse_term(form, u, guess, extra_shift, max_steps, run)
    inverse_term *= 1 + _INVERSE_ALLOWANCE
    bound = form.constant + float(u.sum()) + inverse_term + _summing_allowance(form, u)
    return Certificate(bound=_finite_or_infinity(bound), shift=shift)


def _bound_inverse_term(
    form: Quadratic, u: Floats, guess: Guess, extra_shift: float, max_steps: int, run: Run
) -> float:
    """Return an upper bound on bᵀH⁻¹b, where b = a / 2.

    For any y, with the residual r = b − Hy, that term equals y·(b + r) + rᵀH⁻¹r. Since
    H − extra_shift × Diag(scale) is semidefinite, rᵀH⁻¹r is at most Σ r² / scale / extra_shift.
    Conjugate gradients make r small. They are preconditioned by the scale, and treat all columns
    of b as one vector.
    """
    multiply = parallel_matvec(form.matrix)
    b = form.linear / 2
    column_shape = (-1,) + (1,) * (b.ndim - 1)
    u = u.reshape(column_shape)
    scale = guess.scale.reshape(column_shape)
    tolerance = _RESIDUAL_SHARE * extra_shift * guess.scale.sum()

    y = guess.centre.astype(float)
    residual = b - u * y + multiply(y)
    direction = residual / scale
    squared_norm = np.vdot(residual, direction)
    for _ in range(max_steps):
        run.checkpoint()
        if squared_norm / extra_shift <= tolerance:
            break
        image = u * direction - multiply(direction)
        step_size = squared_norm / np.vdot(direction, image)
        y += step_size * direction
        residual -= step_size * image

        previous_squared_norm = squared_norm
        squared_norm = np.vdot(residual, residual / scale)
        direction = residual / scale + squared_norm / previous_squared_norm * direction

    # The updated residual drifts by rounding, so the bound rests on one that is computed afresh.
    residual = b - u * y + multiply(y)
    residual_term = np.vdot(residual, residual / scale) / extra_shift
    return float(np.vdot(y, b + residual) + residual_term)


def _summing_allowance(form: Quadratic, u: Floats) -> float:
    return _SUMMING_ALLOWANCE * (form.magnitude + float(np.abs(u).sum()))


def _finite_or_infinity(bound: float) -> float:
    """Replace NaN or −∞, which only a numerical failure gives, by a bound that is always valid."""
    return bound if math.isfinite(bound) else math.inf
