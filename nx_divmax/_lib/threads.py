"""Use several cores without letting their number affect any result."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from typing import Any, TypeVar

import numpy as np
import scipy.sparse as sp

from .arrays import Floats, row_blocks
from .stopping import unhurried

Item = TypeVar("Item")

# A sparse product is cut into blocks of this many entries, however many threads there are.
ENTRIES_PER_TASK = 250_000

_pool: ContextVar[ThreadPoolExecutor | None] = ContextVar("pool", default=None)
_lock = threading.Lock()
_limiters: list[Any] = []


def thread_count() -> int:
    """The cores that this process may use, or fewer if NUMBA_NUM_THREADS says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    wanted = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(min(cores or 1, int(wanted) if wanted.isdigit() else 8), 1)


@contextmanager
def standing_workers() -> Iterator[None]:
    """Keep threads for `for_each`, whose short tasks would not repay starting them."""
    with ThreadPoolExecutor(max(thread_count() - 1, 1)) as pool:
        token = _pool.set(pool)
        try:
            yield
        finally:
            _pool.reset(token)


def for_each(work: Callable[[Item], object], items: Sequence[Item]) -> None:
    """Work on independent items side by side. It pays for code that releases the GIL."""
    waiting, pool = deque(items), _pool.get()

    def drain() -> None:
        token = _pool.set(None)  # a worker that waited for the others could wait for ever
        try:
            while waiting:
                try:
                    item = waiting.popleft()
                except IndexError:  # another thread took the last
                    return
                work(item)
        finally:
            waiting.clear()
            _pool.reset(token)

    count = min(thread_count(), len(items)) - 1 if len(items) > 1 else 0
    if count and pool is None:
        with standing_workers():
            return for_each(work, items)
    with unhurried():  # progress is reported, and the time watched, by the caller's thread alone
        helpers = [pool.submit(copy_context().run, drain) for _ in range(count)] if pool else []
    try:
        drain()
    finally:
        for helper in helpers:
            if not helper.cancel():
                helper.result()


def multiplier(matrix: sp.csr_array) -> Callable[[Floats], Floats]:
    """A function that multiplies the matrix by a vector, on several cores if it is large."""
    starts, spans = matrix.indptr, list(row_blocks(matrix, 4 * ENTRIES_PER_TASK))
    if len(spans) <= 1:
        return matrix.__matmul__
    blocks = [sp.csr_array((last - first, matrix.shape[1]), dtype=float) for first, last in spans]
    for block, (first, last) in zip(blocks, spans, strict=True):  # slicing would copy
        entries = slice(starts[first], starts[last])
        block.data, block.indices = matrix.data[entries], matrix.indices[entries]
        block.indptr = starts[first : last + 1] - starts[first]

    def multiply(vector: Floats) -> Floats:
        product = np.empty((matrix.shape[0], *vector.shape[1:]))

        def fill(at: int) -> None:
            product[slice(*spans[at])] = blocks[at] @ vector

        for_each(fill, range(len(spans)))
        return product

    return multiply


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  # brings a BLAS of its own, which must be found too
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """BLAS threads reorder sums, and on small matrices they cost more than they save."""
    with _lock:
        _limiters.append(_thread_pools().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:  # last in, first out, even if calls from several threads overlap
            _limiters.pop().restore_original_limits()
