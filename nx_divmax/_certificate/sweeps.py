"""Passes over a relaxation's unit vectors, in single precision, one cache line each.

The row after the moves' is the anchor (1, 0, ..., 0), which stands for "made". A constraint h >= 0
with multiplier m and penalty ρ acts with the multiplier max(m − ρh, 0). Each tie ij, with s = ±1
the sign opposite to its coupling, has the two constraints h = 1 + s z_i z_j ± (z_i + s z_j).
"""

from typing import NamedTuple

import numpy as np

from .._lib.arrays import Floats, Integers
from .._lib.jit import compiled, compiled_vectorised
from .._lib.rows import AHEAD, Rows, dot, lead, load, prefetch, store

_ZERO, _ONE = np.float32(0), np.float32(1)
_MULTIPLIER_STEP = np.float32(1.4)  # in ρ; the method is stable up to the golden ratio
# A constraint that is this close to acting may do so within a step, and so slows it down too.
_NEARLY = np.float32(0.25)
_SPREAD = 0.6  # at most about this share of the curvature across the anchor lies along one axis
_SHORTEST = np.float32(1e-35)  # squared length below which a pull has no direction
_FLOOR = 1e-15  # keeps unused axes from decaying to subnormal numbers, which are very slow
_POLE = np.float32(1e-4)  # squared distance from the anchor's axis at which its side is unclear


class Couplings(NamedTuple):
    """linear·z + Σ coupling z_i z_j over the ties, each of which has two entries."""

    starts: Integers
    neighbours: Integers
    coupling: Rows
    linear: Floats
    multipliers: Rows  # two for each entry, or none if the ties' constraints are left out
    penalty: np.float32  # ρ, as a share of each coupling


class Corners(NamedTuple):
    """For each row, the triangles at it: the other two corners and their signs."""

    starts: Integers
    triangle: Integers
    others: Integers
    signs: Rows
    multipliers: Floats  # this and the next are by triangle
    penalty: Floats
    equalities: int


class Pricing(NamedTuple):
    """The price is `price + slope × overspending`, kept within its range."""

    cost: Floats
    price: float
    slope: float
    lowest: float
    highest: float


@compiled_vectorised
def sweep(
    ties: Couplings,
    corners: Corners,
    pricing: Pricing,
    overspent: float,
    damping: Floats,
    overshoot: float,
    vectors: Rows,
    lengths: Floats,
    first: int,
    last: int,
    offset: int,
) -> None:
    """Turn each vector toward its gradient and a share `overshoot` beyond; note that one's length.

    The new vector goes `offset` rows further on, where other threads do not look. Penalties curve
    the objective far more along a vector's meridian than across, so each has its own step size.
    """
    starts, neighbours, coupling, linear, multipliers, share = ties
    anchor, end = load(vectors, len(linear)), np.uint64(len(neighbours)) - np.uint64(1)
    begin, shift = np.uint64(first), np.uint64(offset)
    for row in range(first, last):
        own, along, done = load(vectors, row), vectors[row, 0], np.uint64(row - first)
        width = np.fmax(_ONE - along * along, _ZERO) + _POLE
        pull, lean, across, tilts, meridian = 0 * own, _ZERO, _ZERO, _ZERO, _ZERO
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            prefetch(vectors, neighbours[np.minimum(entry + AHEAD, end)])
            at, weight = np.uint64(neighbours[entry]), coupling[entry]
            at += shift * np.uint64(at - begin < done)
            other = load(vectors, at)
            if len(multipliers):
                sign, penalty = np.copysign(_ONE, -weight), share * abs(weight)
                product, level = sign * dot(own, other), sign * lead(other)
                up = multipliers[entry, 0] - penalty * (_ONE + product + (along + level))
                down = multipliers[entry, 1] - penalty * (_ONE + product - (along + level))
                tilt, least = level - along * product, -_NEARLY * penalty
                upper, lower = penalty * np.float32(up > least), penalty * np.float32(down > least)
                across += (upper + lower) * (_ONE - product * product)
                tilts += (upper + lower) * tilt * tilt
                meridian += (upper + lower) * width + (upper - lower) * (tilt + tilt)
                up, down = np.fmax(up, _ZERO), np.fmax(down, _ZERO)
                weight += sign * (up + down)
                lean += up - down
            pull += weight * other
        half_cost = pricing.cost[row] / 2
        inertia = damping[row] + _SPREAD * max(across - tilts / width, 0)
        inertia += pricing.slope * half_cost**2
        for place in range(corners.starts[row], corners.starts[row + 1]):
            rest, triangle = 0 * own, corners.triangle[place]
            for side in range(2):
                at = np.uint64(corners.others[place, side])
                at += shift * np.uint64(at - begin < done)
                rest += corners.signs[place, side] * load(vectors, at)
            size, toward = dot(rest, rest), dot(rest, own)
            acting = corners.multipliers[triangle] - corners.penalty[triangle] * (size / 2 + toward)
            if acting > 0 or triangle < corners.equalities:
                pull += acting * rest
                inertia += corners.penalty[triangle] * (size - toward * toward)
        price = min(max(pricing.price + pricing.slope * overspent, pricing.lowest), pricing.highest)
        pull += (linear[row] + lean - price * half_cost) * anchor
        lengths[row] = length = np.sqrt(dot(pull, pull))
        inertia -= overshoot * length
        steep = meridian + tilts / width
        if steep > 0:
            north = anchor - along * own
            pull -= dot(pull, north) / width * steep / (inertia + length + steep) * north
        pull += inertia * own
        size = dot(pull, pull)
        turned = pull * (1 / np.sqrt(size)) + _FLOOR if size > _SHORTEST else own
        store(vectors, row + offset, turned)
        overspent += half_cost * (lead(turned) - along)


@compiled
def move_multipliers(ties: Couplings, vectors: Rows, first: int, last: int) -> None:
    """A tie's two entries do the same arithmetic, so their multipliers stay exactly equal."""
    starts, neighbours, coupling, _, multipliers, share = ties
    end = np.uint64(len(neighbours)) - np.uint64(1)
    for row in range(first, last):
        own = load(vectors, row)
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            prefetch(vectors, neighbours[np.minimum(entry + AHEAD, end)])
            other, weight = load(vectors, neighbours[entry]), coupling[entry]
            sign, step = np.copysign(_ONE, -weight), _MULTIPLIER_STEP * share * abs(weight)
            even, odd = _ONE + sign * dot(own, other), lead(own) + sign * lead(other)
            multipliers[entry, 0] = np.fmax(multipliers[entry, 0] - step * (even + odd), _ZERO)
            multipliers[entry, 1] = np.fmax(multipliers[entry, 1] - step * (even - odd), _ZERO)


@compiled
def add_stale_couplings(
    ties: Couplings, begin: int, first: int, last: int, end: int, sums: Floats
) -> None:
    """Sum the sizes of each row's couplings to its phase's other tasks."""
    for row in range(first, last):
        for entry in range(np.uint64(ties.starts[row]), np.uint64(ties.starts[row + 1])):
            other = ties.neighbours[entry]
            if (other >= begin) & (other < end) & ((other < first) | (other >= last)):
                sums[row] += abs(ties.coupling[entry])


@compiled
def coast(vectors: Rows, previous: Rows, momentum: float, noise: Rows, draws: Integers) -> None:
    """Go on by a share of the way from the previous vectors, and make the present ones those.

    Each also gets its drawn row of noise: on the anchor's axis it would stay for ever.
    """
    for row in range(len(previous)):
        own = load(vectors, row)
        ahead = own + momentum * (own - load(previous, row)) + load(noise, draws[row])
        store(previous, row, own)
        store(vectors, row, ahead * (1 / np.sqrt(dot(ahead, ahead))))


@compiled
def add_tie_constraints(
    ties: Couplings, unit: float, matrix: Floats, linear: Floats, constants: Floats
) -> None:
    """Add the ties' constraints, times their multipliers, to a form, in double precision."""
    starts, _, coupling, _, multipliers, _ = ties
    for row in range(len(linear)):
        lean = total = 0.0
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            up, down = unit * float(multipliers[entry, 0]), unit * float(multipliers[entry, 1])
            matrix[entry] += np.copysign((up + down) / 2, -coupling[entry])
            lean += up - down
            total += up + down
        linear[row] += lean
        constants[row] = total / 2  # each tie has two entries
