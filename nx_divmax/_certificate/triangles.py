"""Triangle inequalities on the relaxations' unit vectors, with their multipliers.

A sum of three signs is never 0, so h = (|v_i ± v_j ± v_k|² − 1) / 2 >= 0 holds for any signs. These
are the triangle inequalities that are known from the maximum cut problem. A corner is the row of a
move, or the row after the last move's, which is the anchor.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Integers, Mask
from nx_divmax._lib.jit import compiled_vectorised
from nx_divmax._model.knapsack import Knapsack

# Only this many moves are tried as third corners. The search takes time in their cube.
MAX_PIVOTS = 160
# Every triangle slows the relaxation, so one that is violated by less than this is left out.
_MIN_VIOLATION = 0.003
# A nearly decided move copies the anchor, so a pivot needs this many times its violation.
_ADVANTAGE_OVER_ANCHOR = 1.5
# When violated triangles are ranked, one through the anchor counts this many times.
_ANCHOR_IMPORTANCE = 2


@dataclass(frozen=True)
class Triangles:
    """A set of triangle inequalities, with a row of each array for each triangle.

    `corners` has three ascending rows. `signs` has the signs of the second and third, as the first
    has the sign 1. The first `equalities` triangles say that twins exclude each other. They hold
    with equality, so their multipliers may be negative.
    """

    corners: Integers
    signs: Floats
    multipliers: Floats
    equalities: int

    @classmethod
    def exclusions(cls, knapsack: Knapsack) -> "Triangles":
        """Return (z_i + z_j + 1)² = 1 for all twins i and j, which says that x_i x_j = 0."""
        first_twins = knapsack.pairs
        count = len(first_twins)
        anchors = np.full(count, len(knapsack))
        return cls(
            corners=np.column_stack([first_twins, first_twins + 1, anchors]),
            signs=np.ones((count, 2)),
            multipliers=np.zeros(count),
            equalities=count,
        )

    def __len__(self) -> int:
        return len(self.corners)

    def all_signs(self) -> Floats:
        """Return the signs of all three corners of each triangle."""
        return np.column_stack([np.ones(len(self)), self.signs])

    def least_at_corners(self, by_move: Floats) -> Floats:
        """Return the least value at each triangle's corners, leaving out the anchor."""
        return np.append(by_move, np.inf)[self.corners].min(axis=1)

    def joined(self, corners: Integers, signs: Floats, multipliers: Floats) -> "Triangles":
        """Return these triangles and more, which have three signs and corners in any order.

        A new triangle with a repeated corner is dropped. Equal triangles become one, with the sum
        of their multipliers.
        """
        ascending = np.argsort(corners, axis=1)
        corners = np.take_along_axis(corners, ascending, axis=1)
        signs = np.take_along_axis(signs, ascending, axis=1)
        signs = signs[:, 1:] * signs[:, :1]
        is_proper = (np.diff(corners) > 0).all(axis=1)

        corners = np.vstack([self.corners, corners[is_proper]])
        signs = np.vstack([self.signs, signs[is_proper]])
        multipliers = np.append(self.multipliers, multipliers[is_proper])

        kept, totals = _merge_repeats(corners, signs, multipliers)
        totals[self.equalities :] = np.maximum(totals[self.equalities :], 0)
        return Triangles(
            corners=corners[kept],
            signs=signs[kept],
            multipliers=totals[kept],
            equalities=self.equalities,
        )

    def weighted_sum(self, move_count: int) -> tuple[float, Floats, sp.csr_array]:
        """Return the constant, the linear terms and the matrix of Σ multiplier × h.

        For signs, h = 1 + s_j z_i z_j + s_k z_i z_k + s_j s_k z_j z_k.
        """
        i, j, k = self.corners.T
        sign_j, sign_k = self.signs.T
        rows = np.concatenate([i, i, j])
        columns = np.concatenate([j, k, k])
        values = np.concatenate([sign_j, sign_k, sign_j * sign_k]) * np.tile(self.multipliers, 3)

        # The anchor's sign is 1, so a product with it is linear.
        is_linear = columns == move_count
        linear = np.bincount(rows[is_linear], values[is_linear], minlength=move_count)

        positions = (rows[~is_linear].astype(np.int32), columns[~is_linear].astype(np.int32))
        upper = sp.csr_array((values[~is_linear] / 2, positions), shape=(move_count, move_count))
        return float(self.multipliers.sum()), linear.astype(float), upper + upper.T

    def binding(self) -> "Triangles":
        """Return the equalities, and the inequalities whose multipliers are positive."""
        is_equality = np.arange(len(self)) < self.equalities
        kept = is_equality | (self.multipliers > 0)
        return Triangles(
            corners=self.corners[kept],
            signs=self.signs[kept],
            multipliers=self.multipliers[kept],
            equalities=self.equalities,
        )

    def restricted(self, part: Knapsack, free: Mask, taken: Mask) -> "Triangles":
        """Return the same inequalities for `part`, the knapsack of the `free` moves.

        A move that is taken becomes the anchor, and one that is given up becomes its opposite.
        """
        anchor = len(part)
        new_row = np.append(np.where(free, np.cumsum(free) - 1, anchor), anchor)
        new_sign = np.append(np.where(free | taken, 1.0, -1.0), 1.0)
        signs = self.all_signs() * new_sign[self.corners]
        return Triangles.exclusions(part).joined(new_row[self.corners], signs, self.multipliers)

    def with_violated(
        self, vectors: Floats, interplay: sp.csr_array, doubt: Floats, most: int
    ) -> "Triangles":
        """Return these triangles and up to `most` violated ones, one for each pair and sign.

        The pivots are the moves most in doubt. A triangle starts from a tie or a pair of pivots,
        and its third corner is a pivot or the anchor.
        """
        anchor = len(doubt)
        pivots = np.argsort(-doubt, kind="stable")[:MAX_PIVOTS]
        pairs = _candidate_pairs(interplay, pivots)
        thirds = np.append(anchor, pivots)
        products = vectors @ vectors[thirds].T

        # These have a column for each sign of the pair's second vector: plus, and then minus.
        violation = np.empty((len(pairs), 2))
        best_third = np.empty((len(pairs), 2), dtype=np.int64)
        _find_third_corners(pairs, vectors, products, violation, best_third)

        found = np.flatnonzero(violation > _MIN_VIOLATION)
        has_anchor = best_third.ravel()[found] == 0
        importance = violation.ravel()[found] * np.where(has_anchor, _ANCHOR_IMPORTANCE, 1)
        chosen = found[np.argsort(-importance, kind="stable")[:most]]

        pair, is_minus = np.divmod(chosen, 2)
        i, j = pairs[pair].T
        third = best_third[pair, is_minus]
        sign_j = 1.0 - 2 * is_minus
        # The third vector gets the sign that opposes it to the sum of the other two.
        sign_k = -np.copysign(1.0, products[i, third] + sign_j * products[j, third])
        return self.joined(
            corners=np.column_stack([i, j, thirds[third]]),
            signs=np.column_stack([np.ones(len(pair)), sign_j, sign_k]),
            multipliers=np.zeros(len(pair)),
        )


def _merge_repeats(
    corners: Integers, signs: Floats, multipliers: Floats
) -> tuple[Integers, Floats]:
    """Return the position of each triangle's first copy, and multipliers that are summed there."""
    keys = (
        corners[:, 0],
        2 * corners[:, 1] + (signs[:, 0] > 0),
        2 * corners[:, 2] + (signs[:, 1] > 0),
    )
    order = np.lexsort(keys)
    starts_group = np.diff(np.array(keys)[:, order], prepend=-1).any(axis=0)
    # The sort is stable, so the first copy leads its group and the equalities keep their positions.
    first_copies = order[starts_group]

    totals = np.zeros(len(corners))
    totals[first_copies] = np.bincount(np.cumsum(starts_group) - 1, multipliers[order])
    return np.sort(first_copies), totals


def _candidate_pairs(interplay: sp.csr_array, pivots: Integers) -> Integers:
    """Return all pairs of pivots, and then the ties that are not among those."""
    pivot_pairs = pivots[np.column_stack(np.triu_indices(len(pivots), 1))]

    moves = np.arange(interplay.shape[0])
    is_pivot = np.isin(moves, pivots)
    rows = np.repeat(moves, np.diff(interplay.indptr))
    columns = interplay.indices
    wanted = (rows < columns) & ~(is_pivot[rows] & is_pivot[columns])
    other_ties = np.column_stack([rows[wanted], columns[wanted]])
    return np.vstack([pivot_pairs, other_ties])


@compiled_vectorised
def _find_third_corners(
    pairs: Integers, vectors: Floats, products: Floats, violation: Floats, best_third: Integers
) -> None:
    """For each pair ij and sign s, find the third corner k whose triangle is violated most.

    `products[i, k]` is v_i·v_k, and column 0 is the anchor's. With the worse sign for v_k, the
    inequality says that the overlap |(v_i + s v_j)·v_k| is at most 1 + s v_i·v_j.
    """
    for pair in range(len(pairs)):
        i, j = np.uint64(pairs[pair, 0]), np.uint64(pairs[pair, 1])
        pair_product = 0.0
        for axis in range(vectors.shape[1]):
            pair_product += vectors[i, axis] * vectors[j, axis]

        for is_minus in range(2):
            sign = 1.0 - 2 * is_minus
            allowed = 1 + sign * pair_product
            worst = abs(products[i, 0] + sign * products[j, 0]) - allowed
            best_third[pair, is_minus] = 0

            to_beat = allowed + max(_ADVANTAGE_OVER_ANCHOR * worst, 0.0) + _MIN_VIOLATION
            if to_beat < 2:  # No overlap exceeds 2.
                for k in range(1, products.shape[1]):
                    overlap = abs(products[i, k] + sign * products[j, k])
                    if overlap > to_beat:
                        to_beat = overlap
                        worst = overlap - allowed
                        best_third[pair, is_minus] = k
            violation[pair, is_minus] = worst
