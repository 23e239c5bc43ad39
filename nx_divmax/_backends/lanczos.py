"""An upper bound on the largest eigenvalue of a symmetric operator."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from .._lib.arrays import Floats
from .._run import Run

# The chance, over the random start vector, that the bound is too low.
RISK = 1e-10


def largest_eigenvalue_bound(
    apply: Callable[[Floats], Floats],
    size: int,
    run: Run,
    *,
    tolerance: float,
    margin: float = 0.0,
    most_steps: int = 1000,
) -> float:
    """Step until the bound is within `tolerance` (relative) or `margin` of the estimate.

    A small residual does not show that no larger eigenvalue was missed, so the bound rests on
    something else. After m steps the Lanczos polynomial p sends the start vector to a unit
    vector, so |p(λ)| <= 1/|γ| for each eigenvalue λ, where γ is the start vector's component
    along it. For a random start, |γ| < RISK/√size has a chance below RISK. Beyond its largest
    root p only grows, so no eigenvalue lies past the point where p reaches √size/RISK.
    """
    vector, previous = run.rng.standard_normal(size), np.zeros(size)
    vector /= np.linalg.norm(vector)
    diagonal: list[float] = []
    norms: list[float] = []
    while True:
        run.checkpoint()
        image = apply(vector) - (norms[-1] if norms else 0.0) * previous
        diagonal.append(float(image @ vector))
        image -= diagonal[-1] * vector
        norms.append(float(np.linalg.norm(image)))
        last = norms[-1] < 1e-150 or len(norms) >= most_steps
        if last or len(norms) % max(10, len(norms) // 100 * 10) == 0:
            # Of LAPACK's drivers, this one copes with repeated roots and keeps them in order.
            roots = scipy.linalg.eigvalsh_tridiagonal(diagonal, norms[:-1], lapack_driver="sterf")
            height = np.log(np.maximum(norms, 1e-300)).sum() + math.log(math.sqrt(size) / RISK)
            excess = _distance_past_roots(roots, height)
            if last or excess <= max(tolerance * abs(roots[-1]), margin):
                return float(roots[-1] + excess + 1e-12 * np.abs(roots).max())
        vector, previous = image / norms[-1], vector


def _distance_past_roots(roots: Floats, height: float) -> float:
    """A distance past the largest root at which Σ log(t − root) has reached `height`."""
    depths = roots[-1] - roots
    high = height / len(roots)  # the logarithm of a distance that is certainly enough
    low = max(high - 60, -700.0)
    for _ in range(20):
        middle = (low + high) / 2
        if np.log(depths + math.exp(middle)).sum() >= height:
            high = middle
        else:
            low = middle
    return math.exp(high)
