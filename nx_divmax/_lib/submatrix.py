"""Copy the rows and columns of a symmetric sparse matrix that belong to some nodes."""

import numpy as np
import scipy.sparse as sp

from .arrays import Floats, Integers
from .jit import compiled, warm_up
from .stopping import checkpoint
from .threads import for_each

# SciPy's indexing copies twice, on one core, but up to here it is done before numba has loaded.
MOST_ENTRIES_UNCOMPILED = 1_000_000


def submatrix(matrix: sp.csr_array, rows: Integers) -> sp.csr_array:
    """Rows may repeat. Index types are the same whatever the input's, so functions compile once."""
    sizes = np.cumsum(matrix.indptr[rows + 1] - matrix.indptr[rows])
    if sizes.max(initial=0) > MOST_ENTRIES_UNCOMPILED and (np.diff(rows) >= 0).all():
        step = MOST_ENTRIES_UNCOMPILED + 1  # between two looks at the clock
        return _in_blocks(matrix, rows, np.searchsorted(sizes, np.arange(step, sizes[-1], step)))
    checkpoint()
    part = matrix[rows][:, rows]
    places = (a.astype(_index_type(part.nnz), copy=False) for a in (part.indices, part.indptr))
    return sp.csr_array((part.data, *places), shape=part.shape)


def _index_type(entries: int) -> type[np.signedinteger]:
    return np.int32 if entries < 2**31 else np.int64


def _in_blocks(matrix: sp.csr_array, rows: Integers, cuts: Integers) -> sp.csr_array:
    rows = rows.astype(np.intp, copy=False)
    # Node j becomes the columns from `columns[j]` up to `columns[j + 1]`.
    columns = np.append(0, np.bincount(rows, minlength=matrix.shape[0])).cumsum(dtype=np.int32)
    old = (matrix.indptr.astype(np.intp), matrix.indices, matrix.data)
    starts, blocks = np.zeros(len(rows) + 1, dtype=np.intp), np.r_[0, cuts, len(rows)]

    def count(at: int) -> None:
        checkpoint()
        _count(*old[:2], rows, columns, starts, blocks[at], blocks[at + 1])

    def copy(at: int) -> None:
        checkpoint()
        _copy(*old, rows, columns, starts, indices, data, blocks[at], blocks[at + 1])

    for_each(count, range(len(blocks) - 1))
    np.cumsum(starts, out=starts)
    indices, data = np.empty(starts[-1], dtype=_index_type(starts[-1])), np.empty(starts[-1])
    for_each(copy, range(len(blocks) - 1))
    return sp.csr_array((data, indices, starts.astype(indices.dtype)), shape=(len(rows),) * 2)


@compiled
def _count(
    old_starts: Integers,
    old_indices: Integers,
    rows: Integers,
    columns: Integers,
    starts: Integers,
    first: int,
    last: int,
) -> None:
    for row in range(first, last):
        total = 0
        for node in old_indices[old_starts[rows[row]] : old_starts[rows[row] + 1]]:
            total += columns[np.uint64(node + 1)] - columns[np.uint64(node)]
        starts[row + 1] = total


@compiled
def _copy(
    old_starts: Integers,
    old_indices: Integers,
    old_data: Floats,
    rows: Integers,
    columns: Integers,
    starts: Integers,
    indices: Integers,
    data: Floats,
    first: int,
    last: int,
) -> None:
    for row in range(first, last):
        entry, at = old_starts[rows[row]], starts[row]
        while at < starts[row + 1]:
            node = old_indices[np.uint64(entry)]
            begin, end = columns[np.uint64(node)], columns[np.uint64(node + 1)]
            # Written even if it is not kept, and then overwritten: a branch here is mispredicted.
            indices[np.uint64(at)], data[np.uint64(at)] = begin, old_data[np.uint64(entry)]
            for extra in range(1, end - begin):
                indices[at + extra], data[at + extra] = begin + extra, old_data[entry]
            entry, at = entry + 1, at + end - begin


@warm_up
def _rehearse() -> None:
    matrix = sp.csr_array(np.ones((2, 2)))
    for index_type in (np.int32, np.int64):
        matrix.indices = matrix.indices.astype(index_type)
        _in_blocks(matrix, np.arange(2), np.arange(0))
