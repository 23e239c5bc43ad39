"""Maximize a smooth function of unit vectors, by the limited-memory BFGS method (L-BFGS).

The direction comes from the usual two-loop recursion, and the step size from backtracking until
Armijo's condition holds. There are two departures from plain L-BFGS. The initial Hessian is
diagonal, with a given curvature for each vector, which preconditions the method. And each step
ends by normalising the vectors, while the stored differences are used as they are, without being
transported to the new tangent spaces.
"""

from collections.abc import Callable

import numpy as np

from nx_divmax._lib.arrays import Floats
from nx_divmax._lib.jit import compiled_vectorised
from nx_divmax._lib.rows import CACHE_LINE_BYTES, stack_zeros
from nx_divmax._model.run import Run

# This many past steps shape the direction. Each costs two more arrays the size of the vectors.
_MEMORY = 4
# The line search tries these in turn. They fall fast, as each trial costs an evaluation.
_STEP_SIZES = (1.0, 0.3, 0.1, 0.01, 0.001)
# Armijo's condition: a step must bring this share of the increase that its slope promises.
_SUFFICIENT_INCREASE = 1e-4
# With no past step to go by, the direction is this share of the gradient over the curvature.
_FIRST_STEP_FACTOR = 0.5


def maximize(
    evaluate: Callable[[Floats, Floats], float],
    start: Floats,
    curvature: Floats,
    max_evaluations: int,
    tolerance: float,
    run: Run,
) -> tuple[Floats, int]:
    """Return better vectors than `start`, one in each row, and the number of evaluations.

    `evaluate(vectors, gradient)` returns the value, and fills in the gradient's part tangent to the
    spheres. Its last call is with the vectors that are returned. No step begins after
    `max_evaluations`, or if it promises an increase of less than `tolerance`.
    """
    # These are ring buffers of what is usually written s, y and s·y.
    steps = np.empty((_MEMORY, start.size))
    gradient_changes = np.empty((_MEMORY, start.size))
    products = np.zeros(_MEMORY)
    stored = 0

    vectors = _aligned_copy(start)
    gradient = _aligned_copy(start)
    trial = _aligned_copy(start)
    trial_gradient = _aligned_copy(start)
    direction = _aligned_copy(start)

    value = evaluate(vectors, gradient)
    evaluations = 1
    while evaluations < max_evaluations:
        slope = _find_direction(
            gradient, curvature, steps, gradient_changes, products, stored, direction
        )
        if not slope > tolerance:  # This also stops at NaN.
            break

        for step_size in _STEP_SIZES:
            run.checkpoint()
            _step_and_normalise(vectors, direction, step_size, trial)
            trial_value = evaluate(trial, trial_gradient)
            evaluations += 1
            if trial_value >= value + _SUFFICIENT_INCREASE * step_size * slope:
                break
        else:
            # No step is good enough. The last evaluation must be at the vectors that are returned.
            evaluate(vectors, gradient)
            break

        slot = stored % _MEMORY
        products[slot] = _store_differences(
            vectors, trial, gradient, trial_gradient, steps[slot], gradient_changes[slot]
        )
        # Where the function is not concave along the step, the memory starts afresh.
        stored = stored + 1 if products[slot] > 0 else 0

        value = trial_value
        vectors, trial = trial, vectors
        gradient, trial_gradient = trial_gradient, gradient
    return vectors, evaluations


def _aligned_copy(rows: Floats) -> Floats:
    """Return a copy that starts on a cache line, so that a row of 8 takes one miss, not two."""
    buffer = np.empty(rows.size + CACHE_LINE_BYTES // rows.itemsize)
    start = (-buffer.ctypes.data % CACHE_LINE_BYTES) // buffer.itemsize
    copy = buffer[start : start + rows.size].reshape(rows.shape)
    copy[:] = rows
    return copy


@compiled_vectorised
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@compiled_vectorised
def _find_direction(
    gradient: Floats,
    curvature: Floats,
    steps: Floats,
    gradient_changes: Floats,
    products: Floats,
    stored: int,
    direction: Floats,
) -> float:
    """Fill in the direction by the two-loop recursion, and return the slope along it."""
    row_count, rank = gradient.shape
    flat_direction = direction.reshape(row_count * rank)
    flat_gradient = gradient.reshape(row_count * rank)
    for i in range(len(flat_direction)):
        flat_direction[i] = flat_gradient[i]

    # The first loop goes from the newest stored step to the oldest.
    alphas = stack_zeros((_MEMORY,), np.float64)
    oldest = max(stored - _MEMORY, 0)
    for step in range(stored - 1, oldest - 1, -1):
        slot = step % _MEMORY
        alpha = _dot(steps[slot], flat_direction) / products[slot]
        alphas[slot] = alpha
        for i in range(len(flat_direction)):
            flat_direction[i] -= alpha * gradient_changes[slot, i]

    # The initial inverse Hessian is a factor over the curvature. The newest step sets the factor.
    factor = _FIRST_STEP_FACTOR
    if stored:
        slot = (stored - 1) % _MEMORY
        squared_norm = 0.0
        for row in range(row_count):
            change = gradient_changes[slot, row * rank : (row + 1) * rank]
            squared_norm += _dot(change, change) / curvature[row]
        factor = products[slot] / squared_norm
    for row in range(row_count):
        row_factor = factor / curvature[row]
        for axis in range(rank):
            direction[row, axis] *= row_factor

    # The second loop goes from the oldest to the newest.
    for step in range(oldest, stored):
        slot = step % _MEMORY
        correction = alphas[slot] - _dot(gradient_changes[slot], flat_direction) / products[slot]
        for i in range(len(flat_direction)):
            flat_direction[i] += correction * steps[slot, i]
    return _dot(flat_direction, flat_gradient)


@compiled_vectorised
def _step_and_normalise(vectors: Floats, direction: Floats, step_size: float, out: Floats) -> None:
    """Write vectors + step_size × direction to `out`, with each row scaled to unit norm."""
    for row in range(len(vectors)):
        squared_norm = 0.0
        for axis in range(vectors.shape[1]):
            out[row, axis] = vectors[row, axis] + step_size * direction[row, axis]
            squared_norm += out[row, axis] * out[row, axis]
        factor = 1 / np.sqrt(squared_norm)
        for axis in range(vectors.shape[1]):
            out[row, axis] *= factor


@compiled_vectorised
def _store_differences(
    old: Floats,
    new: Floats,
    old_gradient: Floats,
    new_gradient: Floats,
    step: Floats,
    gradient_change: Floats,
) -> float:
    """Fill in the step and the gradient's change, and return their inner product.

    The change is the old gradient minus the new, so that the product is positive near a maximum.
    """
    row_count, rank = old.shape
    for row in range(row_count):
        for axis in range(rank):
            step[row * rank + axis] = new[row, axis] - old[row, axis]
            gradient_change[row * rank + axis] = old_gradient[row, axis] - new_gradient[row, axis]
    return _dot(step, gradient_change)
