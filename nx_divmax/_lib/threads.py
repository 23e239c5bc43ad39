"""Use several cores without letting their number affect any result."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from typing import TYPE_CHECKING, TypeVar

import numpy as np
import scipy.sparse as sp

from .arrays import Floats, row_blocks
from .stopping import without_time_limit

if TYPE_CHECKING:
    from threadpoolctl import LibController, ThreadpoolController

Item = TypeVar("Item")
_BlasLimits = dict["LibController", int]

# Sparse products are cut into tasks of a small multiple of this many entries. The size is fixed,
# so that the tasks are the same for any number of threads.
ENTRIES_PER_TASK = 250_000
# The multiple for a plain product with a vector. Larger tasks cost less to hand out, and smaller
# ones share the work more evenly.
_PRODUCT_TASK_FACTOR = 4
# No more threads than this are used unless NUMBA_NUM_THREADS asks for them.
_DEFAULT_MAX_THREADS = 8

_pool: ContextVar[ThreadPoolExecutor | None] = ContextVar("pool", default=None)

_blas_lock = threading.Lock()
_solving_threads: set[int] = set()
# The limits of the whole process that solves have left for the last one to restore.
_left_to_restore: _BlasLimits = {}


def thread_count() -> int:
    """Return how many threads to use: one for each available core, up to NUMBA_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    setting = os.environ.get("NUMBA_NUM_THREADS", "")
    max_threads = int(setting) if setting.isdigit() else _DEFAULT_MAX_THREADS
    return max(min(cores or 1, max_threads), 1)


@contextmanager
def worker_pool() -> Iterator[None]:
    """Keep a pool of threads for `for_each`, whose tasks are too short to repay starting one."""
    with ThreadPoolExecutor(max(thread_count() - 1, 1)) as pool:
        token = _pool.set(pool)
        try:
            yield
        finally:
            _pool.reset(token)


def for_each(work: Callable[[Item], object], items: Sequence[Item]) -> None:
    """Call `work` on independent items in parallel. It pays for code that releases the GIL.

    The calling thread takes its share of the items.
    """
    pool = _pool.get()
    extra_threads = min(thread_count(), len(items)) - 1 if len(items) > 1 else 0
    if extra_threads and pool is None:
        with worker_pool():
            return for_each(work, items)

    queue = deque(items)
    futures: list[Future[None]] = []
    if pool is not None:
        # Only the calling thread reports progress and watches the time.
        with without_time_limit():
            for _ in range(extra_threads):
                futures.append(pool.submit(copy_context().run, _work_through, queue, work))
    try:
        _work_through(queue, work)
    finally:
        for future in futures:
            if not future.cancel():
                future.result()


def _work_through(queue: deque[Item], work: Callable[[Item], object]) -> None:
    """Take items from a queue that other threads share, until it is empty."""
    # A nested `for_each` must not use the same pool, or its threads could wait for each other.
    token = _pool.set(None)
    try:
        while queue:
            try:
                item = queue.popleft()
            except IndexError:  # Another thread took the last item.
                return
            work(item)
    finally:
        queue.clear()  # After an error, this stops the other threads too.
        _pool.reset(token)


def parallel_matvec(matrix: sp.csr_array) -> Callable[[Floats], Floats]:
    """Return a function that computes `matrix @ vector`, in parallel if the matrix is large."""
    row_ranges = list(row_blocks(matrix, _PRODUCT_TASK_FACTOR * ENTRIES_PER_TASK))
    if len(row_ranges) <= 1:
        return matrix.__matmul__
    blocks = [_view_of_rows(matrix, start, stop) for start, stop in row_ranges]

    def multiply(vector: Floats) -> Floats:
        product = np.empty((matrix.shape[0], *vector.shape[1:]))

        def multiply_block(number: int) -> None:
            start, stop = row_ranges[number]
            product[start:stop] = blocks[number] @ vector

        for_each(multiply_block, range(len(blocks)))
        return product

    return multiply


def _view_of_rows(matrix: sp.csr_array, start: int, stop: int) -> sp.csr_array:
    """Return `matrix[start:stop]` without the copy of the entries that slicing would make."""
    indptr = matrix.indptr
    entries = slice(indptr[start], indptr[stop])
    view = sp.csr_array((stop - start, matrix.shape[1]), dtype=float)
    view.data = matrix.data[entries]
    view.indices = matrix.indices[entries]
    view.indptr = indptr[start : stop + 1] - indptr[start]
    return view


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Hold BLAS to one thread. Blocks may nest, and overlap in several threads.

    Its threads reorder sums, and on small matrices they cost more than they save.
    """
    this_thread = threading.get_ident()
    if this_thread in _solving_threads:
        yield
        return

    originals: _BlasLimits = {}
    try:
        with _blas_lock:
            _solving_threads.add(this_thread)
            originals = _limits_above_one()
            _set_limits(dict.fromkeys(originals, 1))
        yield
    finally:
        with _blas_lock:
            _solving_threads.discard(this_thread)
            _restore_limits(originals)


def _restore_limits(originals: _BlasLimits) -> None:
    """Restore the limits that no other solve relies on.

    The OpenBLAS of NumPy's and SciPy's wheels has one limit for the whole process, which only the
    last solve to end may restore. A library such as MKL may have a limit for each thread, which
    only that thread can restore.
    """
    if _solving_threads:
        for library in list(originals):
            if _is_one_in_a_new_thread(library):
                _left_to_restore[library] = originals.pop(library)
    else:
        originals = _left_to_restore | originals
        _left_to_restore.clear()

    # A limit that is above 1 again was set by the user in the meantime, and stands.
    raised = _limits_above_one()
    _set_limits({library: limit for library, limit in originals.items() if library not in raised})


def _limits_above_one() -> _BlasLimits:
    limits = {library: library.get_num_threads() for library in _blas_controller().lib_controllers}
    return {library: limit for library, limit in limits.items() if (limit or 1) > 1}


def _is_one_in_a_new_thread(library: "LibController") -> bool:
    with ThreadPoolExecutor(1) as pool:
        return bool(pool.submit(library.get_num_threads).result() == 1)


def _set_limits(limits: _BlasLimits) -> None:
    for library, limit in limits.items():
        library.set_num_threads(limit)

    # Once a thread has set a limit, threadpoolctl 3.8 ignores all others, until that thread leaves
    # a `with` block of limits. This block changes nothing else.
    with _blas_controller().limit(limits=None):
        pass


@cache
def _blas_controller() -> "ThreadpoolController":
    # scipy.linalg loads a BLAS of its own, and the controller finds only those that are loaded.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
