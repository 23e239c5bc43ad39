"""Copy the rows and columns of a symmetric sparse matrix that belong to some nodes.

Small copies use SciPy's indexing. That first copies the whole rows, so on graphs of 4 and 40
million edges it needs three to seven times the memory of the compiled two-pass copy here. It is as
quick for a hundredth of the nodes, and takes up to three times as long for half of them.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .arrays import Floats, Integers
from .jit import compiled
from .stopping import checkpoint
from .threads import for_each

# Up to this many entries in the rows, SciPy is done before numba has loaded. Larger copies go in
# blocks of about this size, and look at the clock between them.
MAX_ENTRIES_UNCOMPILED = 1_000_000


class _Selection(NamedTuple):
    """A matrix in CSR form, and the part of it to copy."""

    indptr: Integers
    indices: Integers
    data: Floats
    rows: Integers
    first_column: Integers  # Column j becomes those from `first_column[j]` to the next one's.


def submatrix(matrix: sp.csr_array, rows: Integers) -> sp.csr_array:
    """Return `matrix[rows][:, rows]`, where rows may repeat.

    The type of its indices does not depend on the input's, so functions on it compile only once.
    """
    entries_so_far = np.cumsum(matrix.indptr[rows + 1] - matrix.indptr[rows])
    is_large = entries_so_far.max(initial=0) > MAX_ENTRIES_UNCOMPILED
    if is_large and (np.diff(rows) >= 0).all():
        block_size = MAX_ENTRIES_UNCOMPILED + 1
        block_ends = np.arange(block_size, entries_so_far[-1], block_size)
        return _copy_in_blocks(matrix, rows, np.searchsorted(entries_so_far, block_ends))

    checkpoint()
    part = matrix[rows][:, rows]
    indices = part.indices.astype(_index_type(part.nnz), copy=False)
    indptr = part.indptr.astype(_index_type(part.nnz), copy=False)
    return sp.csr_array((part.data, indices, indptr), shape=part.shape)


def _index_type(entries: int) -> type[np.signedinteger]:
    return np.int32 if entries < 2**31 else np.int64


def _copy_in_blocks(matrix: sp.csr_array, rows: Integers, cuts: Integers) -> sp.csr_array:
    """Count each new row's entries, and then copy them. The rows must ascend."""
    rows = rows.astype(np.intp, copy=False)
    selection = _Selection(
        indptr=matrix.indptr.astype(np.intp),
        indices=matrix.indices,
        data=matrix.data,
        rows=rows,
        first_column=_first_columns(rows, matrix.shape[0]),
    )
    blocks = list(pairwise([0, *cuts.tolist(), len(rows)]))
    indptr = np.zeros(len(rows) + 1, dtype=np.intp)

    def count(block: tuple[int, int]) -> None:
        checkpoint()
        _count_entries(selection, indptr, *block)

    for_each(count, blocks)
    np.cumsum(indptr, out=indptr)
    indices = np.empty(indptr[-1], dtype=_index_type(indptr[-1]))
    data = np.empty(indptr[-1])

    def copy(block: tuple[int, int]) -> None:
        checkpoint()
        _copy_entries(selection, indptr, indices, data, *block)

    for_each(copy, blocks)
    shape = (len(rows), len(rows))
    return sp.csr_array((data, indices, indptr.astype(indices.dtype)), shape=shape)


def _first_columns(rows: Integers, size: int) -> Integers:
    repeats = np.bincount(rows, minlength=size)
    return np.append(0, repeats).cumsum(dtype=np.int32)


@compiled
def _count_entries(selection: _Selection, counts: Integers, first: int, last: int) -> None:
    """Put the number of entries of each new row at the position after its own."""
    old_indptr, old_indices, _, rows, first_column = selection
    for row in range(first, last):
        total = 0
        for node in old_indices[old_indptr[rows[row]] : old_indptr[rows[row] + 1]]:
            total += first_column[np.uint64(node + 1)] - first_column[np.uint64(node)]
        counts[row + 1] = total


@compiled
def _copy_entries(
    selection: _Selection, indptr: Integers, indices: Integers, data: Floats, first: int, last: int
) -> None:
    old_indptr, old_indices, old_data, rows, first_column = selection
    for row in range(first, last):
        old_entry = old_indptr[rows[row]]
        entry = indptr[row]
        while entry < indptr[row + 1]:
            node = old_indices[np.uint64(old_entry)]
            column = first_column[np.uint64(node)]
            copies = first_column[np.uint64(node + 1)] - column

            # An entry that is not wanted is written too, and then overwritten by the next one.
            # A test here would often be mispredicted, which is slower.
            indices[np.uint64(entry)] = column
            data[np.uint64(entry)] = old_data[np.uint64(old_entry)]
            for copy in range(1, copies):
                indices[entry + copy] = column + copy
                data[entry + copy] = old_data[old_entry]
            old_entry += 1
            entry += copies


def warm_up() -> None:
    """Compile the copy for both types of index."""
    matrix = sp.csr_array(np.ones((2, 2)))
    for index_type in (np.int32, np.int64):
        matrix.indices = matrix.indices.astype(index_type)
        _copy_in_blocks(matrix, np.arange(2), np.arange(0))
