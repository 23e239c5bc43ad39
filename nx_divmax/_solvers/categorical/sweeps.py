"""Improve the relaxation's unit vectors one node at a time, and update the ties' multipliers.

A node's vector is (p, y). The *shares* p hold its share in each side, and the *free part* y takes
up the rest of its length, so that the product of two vectors stands for "on the same side".

A sweep is block coordinate ascent on a low-rank semidefinite relaxation, as in the mixing method
[1]_: each node in turn takes the best vector for its gradient. Unlike there, p must lie in the
simplex, and the budget and the ties' inequalities enter through an augmented Lagrangian.

Single precision will do, as the certificate trusts nothing that is computed here. Side c is column
c of `linear` and `allowed`, whose column 0 is the centre, but axis c − 1 of a vector.

References
----------
.. [1] P.-W. Wang, W.-C. Chang and J. Z. Kolter, "The Mixing method: low-rank coordinate descent
   for semidefinite programming with diagonal constraints", arXiv:1706.00476.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_divmax._lib.arrays import Floats, Integers, Mask
from nx_divmax._lib.jit import compiled
from nx_divmax._lib.rows import Rows, dot, load, store

# A vector is held back by this share of the penalties of its active inequalities. With less, it
# would swing between them.
_DAMPING = 0.35
# A vector is moved past its best position, by this share of its gradient's length.
_OVER_RELAXATION = 0.3
# The bisections that find a node's share in the centre. Each doubles its precision.
_BISECTIONS = 12
# One axis of y gets this share of the size of the node's terms as its gradient. That keeps y from
# reaching 0, which it could never leave.
_FREE_AXIS_GRADIENT = 1e-4
# The other axes of y get this share, as numbers that fade to nothing are slow to multiply.
_MIN_GRADIENT = 1e-9
# This is added to the squared length of the gradient's free part, so that nothing divides by 0.
_MIN_SQUARED_LENGTH = 1e-30

# Plain numbers would turn single-precision arithmetic into double.
_ZERO = np.float32(0)
_ONE = np.float32(1)


class SweepProblem(NamedTuple):
    """An `Assignment` in the form that compiled code takes, with the ties in CSR form."""

    indptr: Integers
    indices: Integers
    weights: Rows  # what a tie loses if its ends are on one side
    max_ties: int  # of one node
    term_size: Floats  # how much each node's side can change the objective
    linear: Floats
    allowed: Mask
    own: Integers
    cost: Floats


class SideVectors(NamedTuple):
    """The nodes' vectors, followed by one that holds the gradient of the current node."""

    lines: Rows  # the vectors cut into cache lines, a few for each
    flat: Rows  # the same memory, with one row for each vector
    lines_per_node: int
    staying: Floats  # each node's share in its own side, or in the centre if it starts there
    gradient_length: Floats  # after projection; twice the multiplier of the vector's length
    level: Floats  # the multiplier of Σp = 1


class Multipliers(NamedTuple):
    """The multipliers of two inequalities on the vectors u and v of each entry of the ties."""

    apart: Rows  # of u·v >= 0
    together: Rows  # of u·v >= u[axis] + v[axis] − 1
    axis: Integers


def sweep(
    problem: SweepProblem,
    vectors: SideVectors,
    multipliers: Multipliers,
    price: float,
    budget_penalty: float,
    excess: float,
    tie_penalty: float,
    moving: bool,
) -> float:
    """Give each node its best vector, and return by how much the vectors then exceed the budget.

    `excess` is that amount before the sweep. The penalties are those of the augmented Lagrangian.
    Unless `moving`, the vectors stay, and only their `gradient_length` and `level` are updated.
    """
    factors = np.empty(problem.max_ties, np.float32)
    return _sweep(
        problem, vectors, multipliers, price, budget_penalty, excess, tie_penalty, moving, factors
    )


@compiled
def _sweep(
    problem: SweepProblem,
    vectors: SideVectors,
    multipliers: Multipliers,
    price: float,
    budget_penalty: float,
    excess: float,
    tie_penalty: float,
    moving: bool,
    factors: Rows,
) -> float:
    """Do the work of `sweep`. `factors` is working space, with room for any node's ties.

    The two loops over a node's ties stand here because calls to them make a sweep a tenth slower.
    """
    indptr, indices, weights, _, term_size, linear, allowed, own, cost = problem
    lines, flat, lines_per_node, staying, gradient_length, levels = vectors
    sides = linear.shape[1] - 1
    gradient = flat[len(own)]

    for node in range(len(own)):
        _start_gradient(gradient, linear, node, term_size[node])

        # Find the factor of each neighbour's vector in the gradient. The indices are unsigned, so
        # that numba need not check for negative ones.
        start = np.uint64(indptr[node])
        stop = np.uint64(indptr[node + 1])
        active_penalty = _ZERO  # of the inequalities with a positive multiplier
        for entry in range(start, stop):
            other = np.uint32(indices[entry])
            axis = multipliers.axis[entry]
            apart = multipliers.apart[entry]
            together = multipliers.together[entry]
            if tie_penalty > 0:
                # An augmented Lagrangian uses the multipliers that an update would give.
                step_size = np.float32(tie_penalty) * weights[entry]
                product = _inner_product(lines, lines_per_node, node, other)
                least_product = flat[node, axis] + flat[other, axis] - _ONE
                apart = np.fmax(apart - step_size * product, _ZERO)
                together = np.fmax(together - step_size * (product - least_product), _ZERO)
                active_penalty += step_size * (np.float32(apart > 0) + np.float32(together > 0))
            factors[entry - start] = apart + together - weights[entry]
            gradient[axis] -= together

        # Adding a multiple of the node's own vector damps its step, or lengthens it if negative.
        damping = (
            _DAMPING * active_penalty
            + budget_penalty * cost[node] ** 2 / 2
            - _OVER_RELAXATION * moving * gradient_length[node]
        )

        # Add the node's and its neighbours' vectors to the gradient, a cache line at a time.
        for line in range(lines_per_node):
            gradient_line = len(own) * lines_per_node + line
            node_line = node * lines_per_node + line
            line_sum = load(lines, gradient_line) + damping * load(lines, node_line)
            for entry in range(start, stop):
                other_line = indices[entry] * lines_per_node + line
                line_sum += factors[entry - start] * load(lines, other_line)
            store(lines, gradient_line, line_sum)

        free_part = _MIN_SQUARED_LENGTH  # the squared length of the gradient's free part
        for value in gradient[sides:]:
            free_part += np.float64(value) * value

        # A node that stays where it is saves the price of its cost.
        saving = max(price + budget_penalty * excess, 0.0) * cost[node]
        central = 0.0
        if own[node] > 0:
            gradient[own[node] - 1] += saving
        elif allowed[node, 0]:
            central_gain = linear[node, 0] + saving + damping * (1 - 1 / sides) / 2
            central = _central_share(gradient, allowed, node, free_part, central_gain)

        squared_length = (1 - central / sides) / (1 - central)
        level, total = _project(gradient, allowed, node, free_part, squared_length)
        length = total / (1 - central)
        gradient_length[node] = max(length - damping, 0.0)
        levels[node] = level

        if moving:
            _store_vector(lines, lines_per_node, flat, allowed, node, level, length, central)
            stays = flat[node, own[node] - 1] if own[node] > 0 else central
            excess += cost[node] * (staying[node] - stays)
            staying[node] = stays
    return excess


@compiled
def _start_gradient(gradient: Rows, linear: Floats, node: int, term_size: float) -> None:
    """Set the gradient to the node's linear terms, and to small numbers in its free part."""
    sides = linear.shape[1] - 1
    for axis in range(len(gradient)):
        gradient[axis] = linear[node, axis + 1] if axis < sides else _MIN_GRADIENT * term_size
    free_axis = sides + node % (len(gradient) - sides)
    gradient[free_axis] = _FREE_AXIS_GRADIENT * term_size


@compiled
def _inner_product(lines: Rows, lines_per_node: int, node: int, other: np.uint32) -> np.float32:
    product = _ZERO
    for line in range(lines_per_node):
        node_line = load(lines, node * lines_per_node + line)
        other_line = load(lines, other * lines_per_node + line)
        product += dot(node_line, other_line)
    return product


@compiled
def _project(
    gradient: Rows, allowed: Mask, node: int, free_part: float, squared_length: float
) -> tuple[float, float]:
    """Find the best vector of a given squared length whose shares sum to 1.

    For the gradient (g, h), with |h|² = `free_part`, that vector is (max(g − level, 0), h) / total,
    where `total` is the sum of max(g − level, 0). Return the level and the total.
    """
    level = -np.inf
    total = 0.0
    previous_count = 0
    # The level solves a quadratic equation in the sides above it. Others drop out in turn.
    for _ in range(allowed.shape[1]):
        count = 0
        value_sum = 0.0
        square_sum = 0.0
        for side in range(1, allowed.shape[1]):
            value = np.float64(gradient[side - 1])
            if allowed[node, side] and value > level:
                count += 1
                value_sum += value
                square_sum += value * value
        if count == previous_count or squared_length * count <= 1:
            break

        spread = max(square_sum - value_sum * value_sum / count, 0.0) + free_part
        mean_above_level = math.sqrt(spread / (count * (squared_length * count - 1)))
        level = value_sum / count - mean_above_level
        total = count * mean_above_level
        previous_count = count
    return level, total


@compiled
def _central_share(
    gradient: Rows, allowed: Mask, node: int, free_part: float, central_gain: float
) -> float:
    """Return the node's best share in the centre, where it gains `central_gain` besides.

    The centre is 1/q of each of the q sides, and so is shorter than a unit vector.
    """
    sides = allowed.shape[1] - 1
    mean_gradient = 0.0
    for axis in range(sides):
        mean_gradient += gradient[axis] / sides

    # Bisect on the square root of the share that leaves the centre.
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        leaving = middle**2
        central = 1 - leaving
        squared_length = (1 - central / sides) / leaving
        level, total = _project(gradient, allowed, node, free_part, squared_length)
        length = total / leaving

        # These are the derivatives of what a larger share in the centre gains and loses.
        marginal_gain = central_gain + mean_gradient - level
        marginal_loss = length * (0.5 + (0.5 - central) / sides)
        if marginal_gain > marginal_loss:
            high = middle
        else:
            low = middle
    return 1 - ((low + high) / 2) ** 2


@compiled
def _store_vector(
    lines: Rows,
    lines_per_node: int,
    flat: Rows,
    allowed: Mask,
    node: int,
    level: float,
    length: float,
    central: float,
) -> None:
    """Set the node's vector to the projected gradient, plus its share in the centre."""
    sides = allowed.shape[1] - 1
    gradient_row = len(flat) - 1
    for line in range(lines_per_node):
        gradient_line = load(lines, gradient_row * lines_per_node + line)
        store(lines, node * lines_per_node + line, (1 / length) * gradient_line)

    for axis in range(sides):
        share = 0.0
        if allowed[node, axis + 1]:
            share = max(flat[gradient_row, axis] - level, 0.0) / length
        flat[node, axis] = share + central / sides


def update_multipliers(
    problem: SweepProblem, vectors: SideVectors, multipliers: Multipliers, penalty: float
) -> None:
    """Move each multiplier by its inequality's violation, times the penalty and the tie's weight.

    While its `together` is 0, a tie switches to the side that its two ends have most of.
    """
    leading_axis = np.zeros(len(problem.own), np.uint8)
    _update_multipliers(problem, vectors, multipliers, penalty, leading_axis)


@compiled
def _update_multipliers(
    problem: SweepProblem,
    vectors: SideVectors,
    multipliers: Multipliers,
    penalty: float,
    leading_axis: NDArray[np.uint8],
) -> None:
    """Do the work of `update_multipliers`. `leading_axis` is working space, with a 0 per node."""
    indptr = problem.indptr
    indices = problem.indices
    weights = problem.weights
    lines = vectors.lines
    flat = vectors.flat
    lines_per_node = vectors.lines_per_node
    apart, together, axes = multipliers
    sides = problem.linear.shape[1] - 1

    for node in range(len(leading_axis)):
        for axis in range(sides):
            if flat[node, axis] > flat[node, leading_axis[node]]:
                leading_axis[node] = axis

    for node in range(len(leading_axis)):
        for entry in range(np.uint64(indptr[node]), np.uint64(indptr[node + 1])):
            other = np.uint32(indices[entry])

            # The candidates are put in order, so that both entries of a tie choose the same one.
            low = min(leading_axis[node], leading_axis[other])
            high = max(leading_axis[node], leading_axis[other])
            high_leads = flat[node, high] + flat[other, high] > flat[node, low] + flat[other, low]
            best_axis = high if high_leads else low
            tie_axis = axes[entry] if together[entry] > 0 else best_axis

            step_size = penalty * weights[entry]
            product = _inner_product(lines, lines_per_node, node, other)
            least_product = flat[node, tie_axis] + flat[other, tie_axis] - _ONE
            apart[entry] = np.fmax(apart[entry] - step_size * product, 0.0)
            together[entry] = np.fmax(together[entry] - step_size * (product - least_product), 0.0)
            axes[entry] = tie_axis
