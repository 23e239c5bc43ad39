"""Find the best moves on a bipartite graph as a minimum cut, if the budget is ignored.

Let M be the interplay, and a the gains plus the row sums of M. A set x of moves is worth

    offset + a·x − Σ M_ij [x_i ≠ x_j]   over the pairs i < j.

So the sign of a_i says whether move i is better made, and the sign of M_ij whether two moves had
better agree or differ. Each term that does not get its better value loses its absolute size.

Colour the moves with two colours, and negate x on one of them. A pair is *frustrated* if it then
still prefers to differ. With no frustrated pair, the least total loss is a minimum cut [1]_. Here,
frustrated pairs are counted as losing nothing, so the result is an upper bound on any graph.

References
----------
.. [1] V. Kolmogorov and R. Zabih, "What energy functions can be minimized via graph cuts?",
   IEEE Transactions on Pattern Analysis and Machine Intelligence 26(2), 2004.
"""

from typing import NamedTuple

import numpy as np
import scipy
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Mask, row_sums
from nx_divmax._model.knapsack import Knapsack

# SciPy's maximum flow cannot be interrupted, and on more ties it may take seconds.
_MAX_TIES = 100_000
# SciPy's flows are 32-bit integers, and a residual capacity is up to the sum of two capacities.
_CAPACITY_BITS = 29


class SetAndBound(NamedTuple):
    """A set of moves, and a value that no set exceeds."""

    x: Mask
    bound: float


def minimum_cut(knapsack: Knapsack, tolerance: float) -> SetAndBound | None:
    """Return the set that a minimum cut gives, and its bound. Costs are ignored.

    Return None if the frustrated pairs weigh more than `tolerance`, or the flow is too large.
    """
    upper = _with_twin_penalties(knapsack)
    pairs = upper.tocoo()
    colour = _two_colouring(upper)
    differ_in_colour = colour[pairs.row] != colour[pairs.col]
    satisfied = differ_in_colour == (pairs.data < 0)
    if np.abs(pairs.data[~satisfied]).sum() > tolerance:
        return None

    linear = knapsack.gain + upper.sum(axis=0) + upper.sum(axis=1)
    needs_flow = linear.any()
    if needs_flow and upper.nnz > _MAX_TIES:
        return None

    capacities = sp.csr_array(
        (np.abs(pairs.data[satisfied]), (pairs.row[satisfied], pairs.col[satisfied])),
        shape=upper.shape,
    )
    supply = np.where(colour, -linear, linear)
    source_side, flow = _maximum_flow(capacities + capacities.T, supply)

    x = source_side != colour
    x[knapsack.pairs] &= ~x[knapsack.pairs + 1]  # A node makes at most one move.
    value_without_loss = (
        knapsack.offset + linear[linear > 0].sum() - pairs.data[pairs.data < 0].sum()
    )
    return SetAndBound(x=x, bound=float(value_without_loss - flow))


def _with_twin_penalties(knapsack: Knapsack) -> sp.csr_array:
    """Return the upper triangle of M, with twins losing more together than either can gain."""
    interplay = knapsack.interplay
    first = knapsack.pairs
    second = first + 1
    largest_effect = np.abs(knapsack.gain) + 2 * row_sums(abs(interplay))
    penalty = -largest_effect[first] - largest_effect[second]
    penalties = sp.csr_array((penalty, (first, second)), shape=interplay.shape)
    return sp.csr_array(sp.triu(interplay, 1) + penalties)


def _two_colouring(upper: sp.csr_array) -> Mask:
    """Colour the moves so that no pair of a heaviest spanning forest is frustrated."""
    csgraph = scipy.sparse.csgraph
    count = upper.shape[0]
    forest = csgraph.minimum_spanning_tree(with_int32_indices(-abs(upper)))
    pairs = sp.coo_array(upper.multiply(forest != 0))

    # Each move i gets a copy i + count of the other colour. A pair that prefers to agree joins
    # like copies, and one that prefers to differ joins unlike ones. Each tree then becomes two
    # components that mirror each other, and their labels tell the colours apart.
    partner = pairs.col + count * (pairs.data < 0)
    mirrored_partner = (partner + count) % (2 * count)
    rows = np.append(pairs.row, pairs.row + count)
    columns = np.append(partner, mirrored_partner)
    doubled = sp.csr_array((np.ones(2 * pairs.nnz), (rows, columns)), shape=(2 * count, 2 * count))
    _, component = csgraph.connected_components(with_int32_indices(doubled), directed=False)
    return np.asarray(component[:count] > component[count:])


def _maximum_flow(capacities: sp.csr_array, supply: Floats) -> tuple[Mask, float]:
    """Return the source's side of a minimum cut, and the value of a feasible flow.

    A positive supply is an arc from the source, and a negative one an arc to the sink.
    """
    csgraph = scipy.sparse.csgraph
    count = len(supply)
    if not supply.any():
        return np.zeros(count, dtype=bool), 0.0

    source, sink = count, count + 1
    moves = np.arange(count)
    arcs = capacities.tocoo()
    tails = np.append(arcs.row, np.where(supply > 0, source, moves))
    heads = np.append(arcs.col, np.where(supply > 0, moves, sink))
    exact = np.append(arcs.data, np.abs(supply))

    # Capacities are rounded down, so that the flow also fits the exact ones.
    _, exponent = np.frexp(exact.max())
    unit = 2.0 ** (exponent - _CAPACITY_BITS)
    rounded = (exact / unit).astype(np.int32)
    network = sp.csr_array((rounded, (tails, heads)), shape=(count + 2, count + 2))
    network = with_int32_indices(network)
    flow = sp.csr_array(csgraph.maximum_flow(network, source, sink).flow)

    residual = with_int32_indices(network - flow > 0)
    reachable = csgraph.breadth_first_order(residual, source, return_predecessors=False)
    flow_value = unit * float(flow[[source]].data.sum(dtype=float))
    return np.isin(moves, reachable), flow_value


def with_int32_indices(matrix: sp.csr_array) -> sp.csr_array:
    """Return the matrix with the 32-bit indices that SciPy's graph routines require."""
    indices = matrix.indices.astype(np.int32)
    indptr = matrix.indptr.astype(np.int32)
    return sp.csr_array((matrix.data, indices, indptr), shape=matrix.shape)
