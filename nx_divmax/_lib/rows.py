"""Rows of one cache line, which compiled code holds in vector registers.

numba does not vectorise a loop over so short a row. In a compiled function, `load` gives a value
that adds, subtracts and multiplies (by a row or a number) in single instructions; `row_lowering`
arranges that. What stands here is what those operations mean.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Row = NDArray[np.floating]
Rows = NDArray[np.floating]

LINE = 64  # bytes: 16 numbers in single precision, or 8 in double
AHEAD = np.uint64(64)  # entries to prefetch; 12 left a sweep twice as slow beyond the cache


def aligned_rows(count: int, dtype: type[np.floating] = np.float32) -> Rows:
    """Zeros that start on a cache line, so that fetching a row takes one miss, not two."""
    room = np.zeros((count + 1) * LINE, dtype=np.uint8)
    start = -room.ctypes.data % LINE
    return room[start : start + count * LINE].view(dtype).reshape(count, -1 if count else 1)


def load(rows: Rows, at: Any) -> Row:
    """`rows` comes from `aligned_rows`. Compiled, `at` is not checked and cannot be negative."""
    return rows[at].copy()


def store(rows: Rows, at: Any, row: Row) -> None:
    rows[at] = row


def load_part(values: Row, at: Any, count: Any) -> Row:
    """`count` values from `at` on, and zeros for the rest of a row."""
    return np.pad(values[at : at + count], (0, LINE // values.itemsize - count))


def store_part(values: Row, at: Any, count: Any, row: Row) -> None:
    values[at : at + count] = row[:count]


def prefetch(rows: Rows, at: Any) -> None:
    """Say that this row will be loaded soon."""


def dot(a: Row, b: Row) -> Any:
    """Exactly equal to dot(b, a)."""
    return (a * b).sum()


def lead(row: Row) -> Any:
    return row[0]


def positive_part(row: Row) -> Row:
    return np.maximum(row, 0)


def where_positive(row: Row) -> Row:
    """1 for each number above 0, and 0 for the others."""
    return (row > 0).astype(row.dtype)
