"""Find the graph's own triangles whose inequality the vectors violate.

Let s be the sign opposite to a tie's coupling, so that the tie is satisfied when s z_i z_j = −1.
A triangle whose three signs s multiply to 1 is frustrated: it cannot satisfy all its ties, and so
1 + Σ s z_i z_j >= 0. The search for violated inequalities of this kind is a heuristic.
"""

import numpy as np

from nx_divmax._lib.arrays import Integers
from nx_divmax._lib.jit import compiled
from nx_divmax._lib.rows import Rows, dot, load
from nx_divmax._model.run import Run

from .sweep_inputs import Couplings
from .triangles import Triangles
from .vectors import Vectors

# Every triangle slows the sweeps, so one that is violated by less than this is left out.
_MIN_VIOLATION = 0.1
# Trying only so many third corners for each tie keeps the search linear on dense graphs.
_MAX_THIRD_CORNERS = 100


def with_violated(
    triangles: Triangles, ties: Couplings, vectors: Vectors, most: int, run: Run
) -> Triangles:
    """Return the triangles with up to `most` violated ones added, at most one for each tie."""
    entry_count = len(ties.coupling)
    signed_products = np.zeros(entry_count, dtype=np.float32)
    for first, last in vectors.spans:
        _compute_signed_products(ties, vectors.rows, signed_products, first, last)

    entry_to = np.full(vectors.count, -1)
    violation = np.zeros(entry_count, dtype=np.float32)
    third_entry = np.zeros(entry_count, dtype=np.int64)
    for first, last in vectors.spans:
        run.checkpoint()
        _find_third_corners(ties, signed_products, entry_to, violation, third_entry, first, last)

    found = np.flatnonzero(violation > _MIN_VIOLATION)
    if len(found) > most:
        importance = violation[found] * np.abs(ties.coupling[found])
        found = found[np.argpartition(-importance, most)[:most]]

    # Both entries of a triangle are in the row of its first corner.
    entries = np.column_stack([found, third_entry[found]])
    first_corners = np.searchsorted(ties.indptr, found, side="right") - 1
    corners = np.column_stack([first_corners, ties.indices[entries]])
    signs = np.column_stack([np.ones(len(found)), np.copysign(1.0, -ties.coupling[entries])])
    return triangles.joined(corners, signs, multipliers=np.zeros(len(found)))


@compiled
def _compute_signed_products(
    ties: Couplings, vectors: Rows, signed_products: Rows, first: int, last: int
) -> None:
    """Write s v_i·v_j for each entry of the rows from `first` up to `last`."""
    for row in range(first, last):
        for entry in range(ties.indptr[row], ties.indptr[row + 1]):
            product = dot(load(vectors, row), load(vectors, ties.indices[entry]))
            signed_products[entry] = product if ties.coupling[entry] < 0 else -product


@compiled
def _find_third_corners(
    ties: Couplings,
    signed_products: Rows,
    entry_to: Integers,
    violation: Rows,
    third_entry: Integers,
    first: int,
    last: int,
) -> None:
    """For each tie ij, find the common neighbour k whose triangle is violated most.

    A tie is handled from the end i that has more ties. The violation and the entry ik are written
    at the entry ij. `entry_to` is working space, which maps each neighbour k of i to the entry ik.
    """
    indptr = ties.indptr
    indices = ties.indices
    coupling = ties.coupling

    for i in range(first, last):
        begin, end = indptr[i], indptr[i + 1]
        for ik in range(begin, end):
            entry_to[indices[ik]] = ik

        for ij in range(begin, end):
            j = indices[ij]
            degree = indptr[j + 1] - indptr[j]
            # A violated triangle has a signed product below −1/3, and is found from that tie.
            if signed_products[ij] > -1 / 3 or (degree, j) > (end - begin, i):
                continue

            # If j has too many ties to try, each i tries a different stretch of them.
            start = indptr[j] + i % max(degree - _MAX_THIRD_CORNERS + 1, 1)
            for jk in range(start, start + min(degree, _MAX_THIRD_CORNERS)):
                ik = entry_to[indices[jk]]
                if ik >= begin:  # A lower entry is left over from an earlier row.
                    excess = -1 - signed_products[ij] - signed_products[jk] - signed_products[ik]
                    is_frustrated = (coupling[ij] < 0) ^ (coupling[jk] < 0) ^ (coupling[ik] < 0)
                    if is_frustrated and excess > violation[ij]:
                        violation[ij] = excess
                        third_entry[ij] = ik
