"""One sweep of block coordinate ascent over the unit vectors of `CoordinateRelaxation`.

Move i has a unit vector v_i of 16 single-precision numbers. The anchor e = (1, 0, ..., 0) stands
for "made", so z_i = v_i·e is the move's relaxed sign. The objective is

    Σ linear_i v_i·e + Σ coupling_ij v_i·v_j,   the second sum being over the ties.

It is linear in any one vector, so with the others fixed the best v is g / |g|, where g is the
gradient at v. Doing that for each vector in turn is the Mixing method [1]_.

This module departs from it by adding constraints: the anchor's triangles on each tie, other
triangles, and the budget. They enter through an augmented Lagrangian. A constraint h >= 0 with
multiplier m and penalty ρ adds max(m − ρh, 0) ∇h to the gradient, where the first factor is called
its effective multiplier. While that is positive, the constraint also adds the curvature ρ ∇h ∇hᵀ,
so that g / |g| would go too far. The update is therefore

    v <- (g + c v) / |g + c v|.

Near a fixed point this moves v by its tangential gradient divided by |g| + c. That is a Newton
step, in which |g| is the curvature that the sphere causes and c estimates the penalties'.

The anchor's triangles curve the objective far more in one tangential direction, the one toward
the anchor, than across it. So the Newton step takes the Hessian to be diagonal with two values:
|g| + c across, and more toward the anchor.

References
----------
.. [1] P.-W. Wang, W.-C. Chang and J. Z. Kolter, "The Mixing method: low-rank coordinate descent
   for semidefinite programming with diagonal constraints", arXiv:1706.00476.
"""

from typing import NamedTuple

import numpy as np

from nx_divmax._lib.arrays import Floats
from nx_divmax._lib.inlining import inlined
from nx_divmax._lib.jit import compiled, compiled_vectorised
from nx_divmax._lib.rows import (
    LANES,
    PREFETCH_DISTANCE,
    Position,
    Row,
    Rows,
    dot,
    first_lane,
    load,
    load_part,
    positive_part,
    prefetch,
    stack_zeros,
    store,
    store_part,
    where_positive,
)

from .sweep_inputs import Couplings, Pricing, TriangleIncidence

# With a plain 0 or 1, numba would turn a single-precision number into a double.
_ZERO = np.float32(0)
_ONE = np.float32(1)
# A constraint this close to being active may become so within a step, so its curvature counts.
_NEARLY_ACTIVE = np.float32(0.25)
# The curvature across is summed over all axes. At most about this share of it lies along one.
_LARGEST_AXIS_SHARE = 0.6
# A vector whose squared norm is below this has no direction in single precision.
_MIN_SQUARED_NORM = np.float32(1e-35)
# Adding this keeps unused axes from decaying to subnormal numbers, which are very slow.
_SUBNORMAL_GUARD = 1e-15
# Within this squared distance of the anchor's axis, the direction toward the anchor is unclear.
_MIN_SQUARED_SINE = np.float32(1e-4)


class _Updated(NamedTuple):
    """The `length` rows from `first` on are done, and their new vectors are `offset` rows later."""

    first: np.uint64
    length: np.uint64
    offset: np.uint64


class _Batch(NamedTuple):
    """Working space for up to 16 ties of one row, which are handled at once, one in each lane."""

    neighbours: Rows  # v_j
    products: Row  # v_i·v_j
    relaxed_signs: Row  # z_j
    weights: Row  # The factor of v_j in the gradient.


@compiled_vectorised
def sweep(
    ties: Couplings,
    triangles: TriangleIncidence,
    pricing: Pricing,
    overspending: float,
    damping: Floats,
    overshoot: float,
    vectors: Rows,
    gradient_norms: Floats,
    first: int,
    last: int,
    offset: int,
) -> None:
    """Update the vectors of the rows from `first` up to `last`, and record their gradients' norms.

    Each new vector is stored `offset` rows further on, where other threads do not read.
    `overspending` is the relaxed cost minus the budget. `damping` is added to each row's curvature,
    and the share `overshoot` of the gradient's norm is taken off it, which over-relaxes the step.
    """
    anchor = load(vectors, len(ties.linear))
    last_entry = np.uint64(len(ties.indices)) - np.uint64(1)
    batch = _Batch(
        neighbours=stack_zeros((LANES, LANES), np.float32),
        products=stack_zeros((LANES,), np.float32),
        relaxed_signs=stack_zeros((LANES,), np.float32),
        weights=stack_zeros((LANES,), np.float32),
    )

    for row in range(first, last):
        updated = _Updated(np.uint64(first), np.uint64(row - first), np.uint64(offset))
        own = load(vectors, row)
        relaxed_sign = vectors[row, 0]
        squared_sine = np.fmax(_ONE - relaxed_sign * relaxed_sign, _ZERO) + _MIN_SQUARED_SINE

        if len(ties.plus_multipliers):
            gradient, anchor_weight, curvature_across, curvature_toward = _constrained_tie_terms(
                ties, vectors, updated, batch, row, own, relaxed_sign, squared_sine
            )
        else:
            gradient = 0 * own
            for entry in range(np.uint64(ties.indptr[row]), np.uint64(ties.indptr[row + 1])):
                prefetch(vectors, ties.indices[np.minimum(entry + PREFETCH_DISTANCE, last_entry)])
                neighbour = _load_latest(vectors, updated, ties.indices[entry])
                gradient += ties.coupling[entry] * neighbour
            anchor_weight = _ZERO
            curvature_across = _ZERO
            curvature_toward = _ZERO

        half_cost = pricing.cost[row] / 2  # The relaxed cost is cost × (1 + z) / 2.
        curvature = damping[row] + _LARGEST_AXIS_SHARE * np.fmax(curvature_across, _ZERO)
        curvature += pricing.penalty * half_cost**2
        gradient, curvature = _add_triangle_terms(
            triangles, vectors, updated, row, own, gradient, curvature
        )

        price = pricing.price + pricing.penalty * overspending
        price = min(max(price, pricing.lowest_price), pricing.highest_price)
        gradient += (ties.linear[row] + anchor_weight - price * half_cost) * anchor
        gradient_norm = np.sqrt(dot(gradient, gradient))
        gradient_norms[row] = gradient_norm

        curvature -= overshoot * gradient_norm
        new = _newton_step(
            own,
            anchor,
            relaxed_sign,
            squared_sine,
            gradient,
            gradient_norm,
            curvature,
            curvature_toward,
        )
        store(vectors, row + offset, new)
        overspending += half_cost * (first_lane(new) - relaxed_sign)


@inlined
def _load_latest(vectors: Rows, updated: _Updated, row: Position) -> Row:
    """Return a row's new vector if this task has already updated it, and otherwise its old one."""
    position = np.uint64(row)
    # An unsigned difference wraps around below `first`, so one comparison tests both ends.
    is_updated = position - updated.first < updated.length
    return load(vectors, position + updated.offset * np.uint64(is_updated))


@inlined
def _constrained_tie_terms(
    ties: Couplings,
    vectors: Rows,
    updated: _Updated,
    batch: _Batch,
    row: int,
    own: Row,
    relaxed_sign: np.floating,
    squared_sine: np.floating,
) -> tuple[Row, np.floating, np.floating, np.floating]:
    """Return the gradient and the curvature of a row's ties, with the anchor's triangles on each.

    The four results are the gradient's terms in the neighbours' vectors, the factor of the anchor
    in the gradient, the curvature across (summed over those axes), and that toward the anchor.

    With w = s v_j, a tie's constraints are h = 1 + v·w ± (z + w·e), so ∇h = w ± e. The direction
    toward the anchor is t = e − z v, with |t|² = 1 − z², the squared sine. Let q = w·t. An active
    constraint then has the curvature

        ρ (q²/|t|² + |t|² ± 2q)     toward the anchor, and
        ρ (1 − (v·w)² − q²/|t|²)    across.
    """
    zeros = 0 * own
    gradient = zeros
    # These sums are kept lane by lane, and the lanes are added up at the end.
    anchor_weights = zeros
    tangent_terms = zeros  # ρ (1 − (v·w)²)
    neighbour_terms = zeros  # ρ q²
    anchor_terms = zeros  # ρ (|t|² ± 2q)

    end = ties.indptr[row + 1]
    for start in range(ties.indptr[row], end, LANES):
        count = min(end - start, LANES)
        _gather_neighbours(ties, vectors, updated, own, start, count, batch)

        # Lanes past `count` get a coupling and multipliers of 0, so they add nothing.
        coupling = load_part(ties.coupling, start, count)
        sign = 1 - 2 * where_positive(coupling)
        product = sign * load_part(batch.products, 0, LANES)  # v·w
        neighbour_sign = sign * load_part(batch.relaxed_signs, 0, LANES)  # w·e
        penalty = -ties.relative_penalty * sign * coupling

        plus_slack = 1 + product + (relaxed_sign + neighbour_sign)
        minus_slack = 1 + product - (relaxed_sign + neighbour_sign)
        plus = load_part(ties.plus_multipliers, start, count) - penalty * plus_slack
        minus = load_part(ties.minus_multipliers, start, count) - penalty * minus_slack

        plus_penalty = penalty * where_positive(plus + _NEARLY_ACTIVE * penalty)
        minus_penalty = penalty * where_positive(minus + _NEARLY_ACTIVE * penalty)
        penalty_sum = plus_penalty + minus_penalty
        penalty_difference = plus_penalty - minus_penalty
        q = neighbour_sign - relaxed_sign * product
        tangent_terms += penalty_sum * (1 - product * product)
        neighbour_terms += penalty_sum * q * q
        anchor_terms += penalty_sum * squared_sine + penalty_difference * (q + q)

        effective_plus = positive_part(plus)
        effective_minus = positive_part(minus)
        anchor_weights += effective_plus - effective_minus
        store_part(batch.weights, 0, LANES, coupling + sign * (effective_plus + effective_minus))
        for lane in range(np.uint64(count)):
            gradient += batch.weights[lane] * load(batch.neighbours, lane)

    ones = zeros + 1
    neighbour_terms *= _ONE / squared_sine
    anchor_weight = dot(anchor_weights, ones)
    curvature_across = dot(tangent_terms - neighbour_terms, ones)
    curvature_toward = dot(anchor_terms + neighbour_terms, ones)
    return gradient, anchor_weight, curvature_across, curvature_toward


@inlined
def _gather_neighbours(
    ties: Couplings,
    vectors: Rows,
    updated: _Updated,
    own: Row,
    start: int,
    count: int,
    batch: _Batch,
) -> None:
    """Fill the batch from the `count` entries that begin at `start`."""
    last_entry = np.uint64(len(ties.indices)) - np.uint64(1)
    for lane in range(np.uint64(count)):
        entry = np.uint64(start) + lane
        prefetch(vectors, ties.indices[np.minimum(entry + PREFETCH_DISTANCE, last_entry)])
        neighbour = _load_latest(vectors, updated, ties.indices[entry])
        batch.products[lane] = dot(own, neighbour)
        batch.relaxed_signs[lane] = first_lane(neighbour)
        store(batch.neighbours, lane, neighbour)


@inlined
def _add_triangle_terms(
    triangles: TriangleIncidence,
    vectors: Rows,
    updated: _Updated,
    row: int,
    own: Row,
    gradient: Row,
    curvature: float,
) -> tuple[Row, float]:
    """Return the gradient and the curvature with the terms of the row's triangles added.

    With r the signed sum of the other two corners, h = (|v + r|² − 1) / 2 = |r|² / 2 + v·r.
    So ∇h = r, whose tangential part has the squared norm |r|² − (v·r)².
    """
    for entry in range(triangles.indptr[row], triangles.indptr[row + 1]):
        triangle = triangles.triangle[entry]
        others = 0 * own
        for corner in range(2):
            other = _load_latest(vectors, updated, triangles.other_corners[entry, corner])
            others += triangles.other_signs[entry, corner] * other

        squared_norm = dot(others, others)
        product = dot(others, own)
        slack = squared_norm / 2 + product
        multiplier = triangles.multipliers[triangle] - triangles.penalty[triangle] * slack
        if multiplier > 0 or triangle < triangles.equalities:
            gradient += multiplier * others
            curvature += triangles.penalty[triangle] * (squared_norm - product * product)
    return gradient, curvature


@inlined
def _newton_step(
    own: Row,
    anchor: Row,
    relaxed_sign: np.floating,
    squared_sine: np.floating,
    gradient: Row,
    gradient_norm: np.floating,
    curvature: float,
    curvature_toward: np.floating,
) -> Row:
    """Return the new unit vector, (g + c v) / |g + c v|, with a shorter step toward the anchor.

    `curvature` is c, which every direction has. The one toward the anchor has `curvature_toward`
    as well, so the gradient's component along it is reduced in proportion.
    """
    if curvature_toward > 0:
        toward = anchor - relaxed_sign * own  # Its squared norm is `squared_sine`.
        component = dot(gradient, toward) / squared_sine
        total_curvature = curvature + gradient_norm + curvature_toward
        gradient -= component * curvature_toward / total_curvature * toward

    new = gradient + curvature * own
    squared_norm = dot(new, new)
    if squared_norm > _MIN_SQUARED_NORM:
        return new * (1 / np.sqrt(squared_norm)) + _SUBNORMAL_GUARD
    return own


@compiled
def add_stale_couplings(
    ties: Couplings, phase_first: int, first: int, last: int, phase_last: int, sums: Floats
) -> None:
    """For each row of a task, add up the sizes of its couplings to the phase's other tasks.

    Those tasks run at the same time, so the row reads their vectors before they are updated.
    """
    for row in range(first, last):
        for entry in range(np.uint64(ties.indptr[row]), np.uint64(ties.indptr[row + 1])):
            other = ties.indices[entry]
            in_phase = (other >= phase_first) & (other < phase_last)
            outside_task = (other < first) | (other >= last)
            if in_phase & outside_task:
                sums[row] += abs(ties.coupling[entry])
