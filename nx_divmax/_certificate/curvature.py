"""Rough estimates of how firmly the objective holds each vector, from which penalties are set.

On the unit sphere, a linear function's curvature at its maximum is the norm of its gradient. So
the expected norm of a vector's gradient serves as its curvature.
"""

import numpy as np

from nx_divmax._lib.arrays import Floats, row_norms
from nx_divmax._model.knapsack import Knapsack

# A move's own gain and priced cost, divided by this, give it a curvature even if it has no ties.
_OWN_TERMS_DIVISOR = 100
# No curvature is below this share of the largest move's own terms.
_MIN_RELATIVE_CURVATURE = 1e-12
# This keeps the curvatures positive even if every term is 0.
_MIN_CURVATURE = 1e-100
# Being above 1, this leaves a decided move some mobility.
_MOBILITY_OF_UNDECIDED = 1.1


def estimate_curvatures(knapsack: Knapsack, price: float) -> tuple[Floats, Floats]:
    """Return each move's curvature from all its ties together, and from a typical one alone."""
    own_terms = np.abs(knapsack.gain) + price * knapsack.cost
    move_curvature = row_norms(knapsack.interplay) / 2 + own_terms / _OWN_TERMS_DIVISOR
    move_curvature += _MIN_RELATIVE_CURVATURE * own_terms.max()
    move_curvature += _MIN_CURVATURE

    # Twins share the larger of their curvatures. The appended 0 is read where the twin is −1.
    twin_curvature = np.append(move_curvature, 0)[knapsack.twin]
    move_curvature = np.maximum(move_curvature, twin_curvature)

    tie_counts = np.maximum(np.diff(knapsack.interplay.indptr), 1)
    return move_curvature, move_curvature / np.sqrt(tie_counts)


def mobility(relaxed_signs: Floats) -> Floats:
    """Return about 1 − z², which says how readily each relaxed sign z responds to a price.

    A decided move, whose z is near ±1, hardly responds.
    """
    return _MOBILITY_OF_UNDECIDED - relaxed_signs**2
