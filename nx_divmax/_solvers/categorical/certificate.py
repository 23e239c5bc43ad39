"""Turn any guess at the multipliers into a valid bound on the priced value, by Lagrangian duality.

Write a node's side as a one-hot vector e, and the centre as 1/q of each of the q sides. The priced
value, plus the ties' inequalities times their multipliers, is a quadratic function of these
vectors. It is split into two parts:

- terms of single nodes, each of which is replaced by its largest value over the allowed sides;
- a quadratic form in the unit vectors z = (e − 1/q) / √(1 − 1/q), which `_certificate.dual`
  bounds. A node at the centre has z = 0, and its own term makes up for the missing length.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from nx_divmax._certificate.dual import Certificate, Guess, Quadratic, certify
from nx_divmax._lib.arrays import Floats, Integers, row_sums
from nx_divmax._model.run import Run
from nx_divmax._model.scales import ACROSS, CENTRE

from .assignment import Assignment

# The most steps of Lanczos and of conjugate gradients on a large problem. More can tighten the
# bound, but each is a pass over the ties.
_MAX_STEPS = 200
# The multipliers of the lengths are raised in proportion to themselves plus this share of the
# node's degree, since a node whose sides are equally good has a multiplier of 0.
_DEGREE_SHARE_IN_SCALE = 0.5
# This share of the mean size of the terms is added too, so that the scale is always positive.
_MAGNITUDE_SHARE_IN_SCALE = 1e-9


class DualSolution(NamedTuple):
    """The multipliers of all constraints. The first three must not be negative."""

    price: float  # of the budget
    apart: NDArray[np.floating]  # of e·e' >= 0, for each entry of the ties
    together: NDArray[np.floating]  # of e·e' >= e[c] + e'[c] − 1, for each entry of the ties
    side: Integers  # that c, counted from 0 without the centre
    length: Floats  # of |e|² <= 1, for each node
    level: Floats  # of Σe = 1, for each node


class Bound(NamedTuple):
    """A bound on the priced value, with what is needed to bound it when a node is forced."""

    certificate: Certificate
    regret: Floats  # how far each node's own term is below its largest value, on each side

    @property
    def value(self) -> float:
        return self.certificate.bound

    def if_forced(self) -> Floats:
        """Return, for each node and side, the bound if the node must take that side.

        A certificate with a Cholesky factor also knows what the quadratic form then loses.
        """
        bounds = self.value - self.regret
        maximizer = self.certificate.centre
        if maximizer is None:
            return bounds

        sides = self.regret.shape[1] - 1
        centre_and_sides = np.vstack([np.full(sides, 1 / sides), np.eye(sides)])
        targets = _centred(centre_and_sides)
        squared_distance = (
            (maximizer**2).sum(axis=1)[:, None]
            - 2 * maximizer @ targets.T
            + (targets**2).sum(axis=1)
        )
        distances = np.sqrt(np.maximum(squared_distance, 0))
        return bounds - self.certificate.losses(distances)


class _Lagrangian(NamedTuple):
    """constant + Σ linear[i]·e_i + Σ matrix[i, j] e_i·e_j over the pairs i < j."""

    constant: float
    linear: Floats  # column 0 is what a node adds besides, if it is at the centre
    matrix: sp.csr_array  # symmetric
    magnitude: float  # the size of the terms that were summed, for the rounding allowance


def embedded_linear(part: Assignment) -> Floats:
    """Return the linear terms if each tie loses 4 e·e' for each unit of its weight.

    Column 0 is what a node at the centre adds besides the mean of its other columns.
    """
    linear = part.linear.copy()
    mean_of_sides = linear[:, 1:].mean(axis=1)
    linear[:, CENTRE] += ACROSS * row_sums(part.ties) / part.side_count - mean_of_sides
    return linear


def certified(part: Assignment, dual: DualSolution, means: Floats, shift: float, run: Run) -> Bound:
    """Return the bound that these multipliers give.

    `means` is a guess at each node's e, and `shift` at how far the multipliers of the lengths
    must be raised. Poor guesses make the bound loose or slow, but never wrong.
    """
    sides = part.side_count
    constant, linear, matrix, magnitude = _lagrangian(part, dual)
    squared_radius = 1 - 1 / sides  # of e − 1/q, for a node on a side
    length_multiplier = squared_radius * dual.length  # of |z|² <= 1

    # Add a slack to the form's linear terms that makes its gradient at `means` the same for all
    # sides, and take the same from the terms of single nodes.
    slack = dual.level[:, None] - linear[:, 1:] - matrix @ means
    slack = np.where(part.allowed[:, 1:], np.maximum(slack, 0), slack)
    form_linear = linear[:, 1:] + slack

    central_term = linear[:, CENTRE] - slack.mean(axis=1) - length_multiplier
    node_terms = np.column_stack([central_term, -slack])
    node_terms[~part.allowed] = -np.inf
    largest_term = node_terms.max(axis=1)

    # Substitute e = 1/q + √(1 − 1/q) z in the form.
    constant += largest_term.sum() + (form_linear.sum() + matrix.data.sum() / 2) / sides
    magnitude += np.abs(largest_term).sum() + np.abs(slack).max(axis=1).sum()
    no_rank_one_term = np.zeros(len(part))
    form = Quadratic(
        constant=constant,
        linear=squared_radius * _centred(form_linear),
        matrix=squared_radius / 2 * matrix,
        left=no_rank_one_term,
        right=no_rank_one_term,
        magnitude=magnitude,
    )

    scale = (
        length_multiplier
        + _DEGREE_SHARE_IN_SCALE * row_sums(part.ties)
        + _MAGNITUDE_SHARE_IN_SCALE * magnitude / len(part)
    )
    guess = Guess(u=length_multiplier, scale=scale, shift=shift, centre=_centred(means))
    certificate = certify(form, guess, _MAX_STEPS, run)
    return Bound(certificate=certificate, regret=largest_term[:, None] - node_terms)


def _centred(rows: Floats) -> Floats:
    """Return each row less its mean, over √(1 − 1/q). This takes e to z."""
    sides = rows.shape[1]
    return (rows - rows.mean(axis=1, keepdims=True)) / np.sqrt(1 - 1 / sides)


def _lagrangian(part: Assignment, dual: DualSolution) -> _Lagrangian:
    """Return the priced value plus the ties' inequalities times their multipliers."""
    ties = part.ties
    linear = embedded_linear(part)

    # Each tie is stored twice, and only its entry above the diagonal is used.
    row_of_entry = np.repeat(np.arange(len(part)), np.diff(ties.indptr))
    entries = np.flatnonzero(row_of_entry < ties.indices)
    first = row_of_entry[entries]
    second = ties.indices[entries]

    # The two inequalities add (apart + together) e·e' − together (e[c] + e'[c] − 1).
    together = dual.together[entries].astype(float)
    product_multiplier = dual.apart[entries] + together
    upper = sp.csr_array(
        (product_multiplier - ACROSS * ties.data[entries], (first, second)), shape=ties.shape
    )
    for end in (first, second):
        flat_index = end.astype(np.intp) * linear.shape[1] + dual.side[entries] + 1
        sums = np.bincount(flat_index, weights=together, minlength=linear.size)
        linear -= sums.reshape(linear.shape)

    # Every node is charged for its cost, and refunded on its own side.
    linear += dual.price * part.cost[:, None] * part.marked(part.own)
    constant = part.offset + together.sum() + dual.price * (part.budget - part.cost.sum())

    magnitude = abs(part.offset) + dual.price * (abs(part.budget) + part.cost.sum())
    tie_magnitude = ACROSS * (ties.data.sum() + product_multiplier.sum())
    magnitude += np.abs(part.linear).max(axis=1).sum() + tie_magnitude
    return _Lagrangian(
        constant=constant, linear=linear, matrix=(upper + upper.T).tocsr(), magnitude=magnitude
    )
