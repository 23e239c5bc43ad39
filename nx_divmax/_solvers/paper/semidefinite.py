"""What the paper's two semidefinite relaxations share: Gaussian draws, and a safe bound.

Both replace the outer product of the vector (x, 1) by a semidefinite matrix [[X, x], [xᵀ, 1]].
The paper reports the solver's objective value as the bound, but that can lie below the optimum.
Here the bound is rebuilt from the solver's multipliers by Lagrangian duality, so it holds however
inexact they are. docs/paper.md gives the argument.

References
----------
Matakos, Tu and Gionis (2020), Sections 5.1, 6.1 and 6.2.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_divmax._lib.arrays import Floats
from nx_divmax._lib.threads import single_threaded_blas
from nx_divmax._model.run import OutOfTime, Run

# This share of the size of a bound's terms is added to it, to cover rounding errors.
_ROUNDING_ALLOWANCE = 1e-13
# The multiplier of the ℓ2 ball is tried at these shares of its range. The bound is flat near the
# best multiplier, so a grid is close enough.
_MULTIPLIER_GRID = np.geomspace(1e-14, 1, 500)
# That range is never empty, because a multiplier equal to an eigenvalue would divide by 0.
_MIN_MULTIPLIER_RANGE = 1e-100


@dataclass(frozen=True)
class SdpSolution:
    """A solution of a relaxation, and the bound on the gain that its multipliers prove."""

    moments: Floats  # The matrix [[X, x], [xᵀ, 1]].
    bound: float

    @property
    def mean(self) -> Floats:
        """The vector x."""
        return self.moments[-1, :-1]

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw `count` rows from the Gaussian with mean x and covariance X − xxᵀ."""
        noise = rng.standard_normal((count, len(self.mean)))
        return self.mean + noise @ self._covariance_root

    @cached_property
    def _covariance_root(self) -> Floats:
        covariance = self.moments[:-1, :-1] - np.outer(self.mean, self.mean)
        variances, axes = np.linalg.eigh(covariance)
        # An inexact solution can have slightly negative eigenvalues.
        deviations = np.sqrt(np.maximum(variances, 0))
        return (axes * deviations) @ axes.T


def round_last_solution(
    solutions: Iterable[SdpSolution], round_solution: Callable[[SdpSolution], None], run: Run
) -> None:
    """Report the bound of each solution, and round the last one.

    A run that is cut short still makes one batch of draws from the last solution that it got.
    """
    last = None
    with single_threaded_blas():
        try:
            for last in solutions:
                run.tighten(last.bound)
        except (OutOfTime, KeyboardInterrupt):
            if last is not None:
                run.deadline = 0.0  # The checkpoint after the first batch then ends the rounding.
                with suppress(OutOfTime):
                    round_solution(last)
            raise

        assert last is not None
        round_solution(last)


def quadratic_form(quadratic: Floats, linear: Floats, constant: float = 0.0) -> Floats:
    """Return the matrix of xᵀ quadratic x + 2 linear·x + constant, as a form in (x, 1)."""
    return np.block([[quadratic, linear[:, None]], [linear, constant]])


def maximum_on_ball(forms: list[Floats], squared_radius: float) -> float:
    """Bound a sum of quadratic forms from above, over all x with |x|² <= squared_radius.

    The forms are an objective and its constraints times any multipliers of the right sign, so the
    result bounds the objective however poor those are.

    Let the sum's quadratic part have the eigenvalues λ, and let a be its linear part in the basis
    of the eigenvectors. For any multiplier μ >= 0 above all λ, the sum is at most
    constant + μ radius² + Σ a² / (μ − λ).
    """
    total = np.sum(forms, axis=0)
    constant = total[-1, -1]
    eigenvalues, eigenvectors = np.linalg.eigh(total[:-1, :-1])
    linear_squared = (total[-1, :-1] @ eigenvectors) ** 2

    # The best μ lies at most |a| / radius above the least that is allowed.
    least_multiplier = max(float(eigenvalues[-1]), 0.0)
    multiplier_range = math.sqrt(linear_squared.sum() / squared_radius) + _MIN_MULTIPLIER_RANGE
    excess = multiplier_range * _MULTIPLIER_GRID

    multipliers = least_multiplier + excess
    above_eigenvalues = np.add.outer(excess, least_multiplier - eigenvalues)
    bounds = multipliers * squared_radius + (linear_squared / above_eigenvalues).sum(axis=1)

    magnitude = sum(float(np.linalg.norm(form)) for form in forms) * (1 + squared_radius)
    return float(constant + bounds.min() + _ROUNDING_ALLOWANCE * magnitude)
