"""Probabilistic upper bounds on the largest eigenvalue of a symmetric operator.

A small residual does not show that the Lanczos method missed no larger eigenvalue, so the bounds
rest on the Lanczos polynomial p instead, as in [1]_. After any number of steps, p(A) sends the
start vector to a unit vector. So |p(λ)| <= 1/|γ| for each eigenvalue λ, where γ is the start
vector's component along its eigenvector. For a random start, the chance that |γ| < r/√size is
below r. Beyond its largest root p only grows, so with that risk no eigenvalue lies past the point
where p reaches √size/r.

`least_shift_bound` also runs several independent starts at once. The largest of the bounds from b
starts is too low only if all of them are, so each needs only the b-th root of the risk.

References
----------
.. [1] J. L. M. van Dorsselaer, M. E. Hochstenbach and H. A. van der Vorst, "Computing
   probabilistic bounds for extreme eigenvalues of symmetric matrices with the Lanczos method",
   CWI report, 1999. https://ir.cwi.nl/pub/4505
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
import scipy
import scipy.sparse as sp

from nx_divmax._lib import threads
from nx_divmax._lib.arrays import Floats, Integers, row_blocks
from nx_divmax._lib.jit import compiled
from nx_divmax._lib.rows import PREFETCH_DISTANCE, aligned_rows, load, prefetch, store
from nx_divmax._model.run import Run

# This is the chance, over the random start vectors, that a bound is too low.
RISK = 1e-10
# Working out the bound costs about as much as a step on a small matrix, so it is not done at each.
_STEPS_PER_CHECK = 8
# That cost grows with the steps taken, so the interval is lengthened after every so many.
_STEPS_PER_LONGER_INTERVAL = 64
# A norm below this means that the start vector's Krylov space is exhausted.
_BREAKDOWN_NORM = 1e-150

# The point where the polynomial is large enough is sought on grids of logarithms, with 16 points.
_GRID = np.arange(1, 17) / 16
# Each grid is as wide as one step of the grid before it.
_GRID_WIDTHS = (40.0, 2.5, 0.16)
# A norm counts as at least this, so that its logarithm is finite.
_MIN_NORM = 1e-300
# Below about this logarithm, a distance would underflow.
_MIN_LOG_DISTANCE = -700.0
# This share of the largest root's size is added to the bound, for the rounding of the recurrence.
_ROUNDING_ALLOWANCE = 1e-12

# Each step yields the new diagonal and off-diagonal entries of the tridiagonal matrix, with a
# value for each start. The off-diagonal entry is the norm of the next vector before normalising.
Recurrence = Iterator[tuple[Floats, Floats]]


def largest_eigenvalue_bound(
    apply: Callable[[Floats], Floats],
    size: int,
    run: Run,
    *,
    tolerance: float,
    max_steps: int = 1000,
) -> float:
    """Return an upper bound on the eigenvalues of the symmetric operator `apply`.

    The steps end once the bound is within the share `tolerance` of the estimated eigenvalue.
    """
    recurrence = _single_start_recurrence(apply, size, run.rng)
    return _bound(recurrence, size, run, tolerance=tolerance, margin=0.0, max_steps=max_steps)


def least_shift_bound(
    matrix: sp.csr_array,
    diagonal: Floats,
    scale: Floats,
    run: Run,
    *,
    tolerance: float,
    margin: float,
    max_steps: int,
) -> float:
    """Return a t for which Diag(diagonal + t × scale) − matrix is positive semidefinite.

    The steps end once t is within the share `tolerance`, or the amount `margin`, of the estimate
    of the least such t.
    """
    recurrence = _eight_start_recurrence(matrix, diagonal, scale, run.rng)
    return _bound(
        recurrence, len(scale), run, tolerance=tolerance, margin=margin, max_steps=max_steps
    )


def _single_start_recurrence(
    apply: Callable[[Floats], Floats], size: int, rng: np.random.Generator
) -> Recurrence:
    """Run the Lanczos recurrence from one random start vector."""
    vector = rng.standard_normal(size)
    vector /= np.linalg.norm(vector)
    previous_term = np.zeros(size)

    while True:
        residual = apply(vector) - previous_term
        diagonal_entry = residual @ vector
        residual -= diagonal_entry * vector
        norm = np.linalg.norm(residual)
        yield np.array([diagonal_entry]), np.array([norm])

        previous_term = norm * vector
        vector = residual / norm


def _eight_start_recurrence(
    matrix: sp.csr_array, diagonal: Floats, scale: Floats, rng: np.random.Generator
) -> Recurrence:
    """Run the Lanczos recurrence on Diag(scale)⁻¹ (matrix − Diag(diagonal)) from eight starts.

    That operator is symmetric in the inner product that is weighted by `scale`. Eight doubles fill
    a cache line, so eight starts cost little more than one. The vectors are stored as they are
    before normalising.
    """
    spans = list(row_blocks(matrix, 2 * threads.ENTRIES_PER_TASK))
    task_sums = aligned_rows(len(spans), np.float64)

    def sum_over_tasks(function: Callable[..., None], *arguments: object) -> Floats:
        def work(task: int) -> None:
            first, last = spans[task]
            function(*arguments, first, last, task_sums, task)

        threads.for_each(work, range(len(spans)))
        return task_sums.sum(axis=0)

    current = aligned_rows(len(scale), np.float64)
    # This holds the previous vectors, until a step overwrites them with the next.
    other = aligned_rows(len(scale), np.float64)
    # Each of these is one row, with a factor for each start.
    inverse_norm = aligned_rows(1, np.float64)
    previous_factor = aligned_rows(1, np.float64)
    current_factor = aligned_rows(1, np.float64)

    other[:] = rng.standard_normal(other.shape) / np.sqrt(scale)[:, None]
    # With factors of 0, this only measures the start vectors.
    norm = np.sqrt(sum_over_tasks(_orthogonalise, scale, current, other, current_factor))
    previous_norm = np.full_like(norm, np.inf)

    while True:
        current, other = other, current
        inverse_norm[0] = 1 / norm
        previous_factor[0] = norm / previous_norm
        product = sum_over_tasks(
            _multiply,
            matrix.indptr,
            matrix.indices,
            matrix.data,
            diagonal,
            scale,
            current,
            other,
            inverse_norm,
            previous_factor,
        )
        diagonal_entry = product / norm

        current_factor[0] = diagonal_entry / norm
        previous_norm = norm
        norm = np.sqrt(sum_over_tasks(_orthogonalise, scale, current, other, current_factor))
        yield diagonal_entry, norm

        # A start that has broken down goes on beside the others, but its later steps are ignored.
        norm = np.where(norm < _BREAKDOWN_NORM, 1.0, norm)


def _bound(
    recurrence: Recurrence, size: int, run: Run, *, tolerance: float, margin: float, max_steps: int
) -> float:
    """Take steps until the bound is close enough to the estimate, and return the bound."""
    steps = []
    while True:
        run.checkpoint()
        diagonal_entries, norms = next(recurrence)
        steps.append((diagonal_entries, norms))

        is_last = len(steps) >= max_steps or norms.max() < _BREAKDOWN_NORM
        interval = _STEPS_PER_CHECK * (1 + len(steps) // _STEPS_PER_LONGER_INTERVAL)
        if is_last or len(steps) % interval == 0:
            log_threshold = math.log(math.sqrt(size)) - math.log(RISK) / len(norms)
            by_start = np.transpose(steps, (2, 1, 0))
            results = [
                _estimate_and_bound(diagonal, off_diagonal, log_threshold)
                for diagonal, off_diagonal in by_start
            ]
            estimate, bound = np.max(results, axis=0)
            if is_last or bound - estimate <= max(tolerance * abs(estimate), margin):
                return float(bound)


def _estimate_and_bound(
    diagonal: Floats, norms: Floats, log_threshold: float
) -> tuple[float, float]:
    """Return the polynomial's largest root, and a point beyond it where log p >= `log_threshold`.

    The polynomial is p(x) = Π (x − root) / Π norms. Its roots are the eigenvalues of the
    tridiagonal matrix.
    """
    breakdowns = np.flatnonzero(norms < _BREAKDOWN_NORM)
    if len(breakdowns):
        norms = norms[: breakdowns[0] + 1]
    # Of LAPACK's drivers, this one copes with repeated roots and keeps them in order.
    roots = scipy.linalg.eigvalsh_tridiagonal(
        diagonal[: len(norms)], norms[:-1], lapack_driver="sterf"
    )
    largest_root = roots[-1]

    # Seek the least distance past the largest root at which Σ log(x − root) reaches this target.
    target = np.log(np.maximum(norms, _MIN_NORM)).sum() + log_threshold
    # This distance certainly does, as every other root is even further away.
    log_distance = target / len(roots)
    for width in _GRID_WIDTHS:
        trials = np.maximum(log_distance - width * _GRID, _MIN_LOG_DISTANCE)
        distances_to_roots = np.add.outer(np.exp(trials), largest_root - roots)
        reaches_target = np.log(distances_to_roots).sum(axis=1) >= target
        log_distance = trials[reaches_target].min(initial=log_distance)

    allowance = _ROUNDING_ALLOWANCE * np.abs(roots).max()
    return largest_root, largest_root + math.exp(log_distance) + allowance


@compiled
def _multiply(
    indptr: Integers,
    indices: Integers,
    data: Floats,
    diagonal: Floats,
    scale: Floats,
    current: Floats,
    other: Floats,
    inverse_norm: Floats,
    previous_factor: Floats,
    first: int,
    last: int,
    task_sums: Floats,
    task: int,
) -> None:
    """Set other = operator(current) × inverse_norm − other × previous_factor, in some rows.

    The task's sum is its part of the weighted inner product of the result with `current`.
    """
    last_entry = np.uint64(len(indices)) - np.uint64(1)
    total = 0 * load(inverse_norm, 0)
    for row in range(first, last):
        own = load(current, row)
        product = -diagonal[row] * own
        for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            prefetch(current, indices[np.minimum(entry + PREFETCH_DISTANCE, last_entry)])
            product += data[entry] * load(current, indices[entry])

        image = product * (1 / scale[row]) * load(inverse_norm, 0)
        residual = image - load(previous_factor, 0) * load(other, row)
        store(other, row, residual)
        total += scale[row] * residual * own
    store(task_sums, task, total)


@compiled
def _orthogonalise(
    scale: Floats,
    current: Floats,
    other: Floats,
    current_factor: Floats,
    first: int,
    last: int,
    task_sums: Floats,
    task: int,
) -> None:
    """Subtract current × current_factor from `other`, in some rows.

    The task's sum is its part of the result's squared weighted norm.
    """
    total = 0 * load(current_factor, 0)
    for row in range(first, last):
        residual = load(other, row) - load(current_factor, 0) * load(current, row)
        store(other, row, residual)
        total += scale[row] * residual * residual
    store(task_sums, task, total)
