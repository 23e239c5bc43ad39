"""What both branch-and-bound searches share: the queue of open subproblems, and their limits."""

import heapq
import itertools
import math
from typing import Generic, Protocol, TypeVar

import scipy.sparse as sp

from nx_divmax._errors import TooLargeError, option
from nx_divmax._model.run import Run

# Past this many bytes of open subproblems the search turns depth-first, and so adds few more.
MAX_BYTES_OPEN = 400_000_000

# Once a certificate rules out this share of the open moves, the smaller problem is solved afresh.
WORTH_RESTARTING = 0.15

# HiGHS's linear relaxation is tight enough where a move has at most this many ties on average.
MAX_NEIGHBOURS_FOR_MILP = 7

# `exact` refuses a kernel beyond either of these sizes, on which no proof could be expected.
MAX_MOVES = 20_000
MAX_TIES = 400_000


class Bounded(Protocol):
    @property
    def bound(self) -> float:
        """No choice in the subproblem gains more."""

    @property
    def size(self) -> int:
        """About how many bytes the subproblem holds."""


Subproblem = TypeVar("Subproblem", bound=Bounded)


class SubproblemQueue(Generic[Subproblem]):
    """Open subproblems, largest bound first and among equals the newest, while memory allows."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._first_gap = run.bound - run.best.gain
        self._heap: list[tuple[float, int, Subproblem]] = []
        self._heap_bytes = 0
        self._stack: list[Subproblem] = []
        self._arrivals = itertools.count()

    def __bool__(self) -> bool:
        return bool(self._heap or self._stack)

    def push(self, subproblem: Subproblem) -> None:
        if self._heap_bytes > MAX_BYTES_OPEN:
            self._stack.append(subproblem)
            return
        self._heap_bytes += subproblem.size
        heapq.heappush(self._heap, (-subproblem.bound, -next(self._arrivals), subproblem))

    def pop(self) -> Subproblem:
        if self._stack:
            return self._stack.pop()
        _, _, subproblem = heapq.heappop(self._heap)
        self._heap_bytes -= subproblem.size
        return subproblem

    def report(self, current_bound: float = -math.inf) -> None:
        """Give the run the largest bound of the open subproblems and of the one being explored."""
        run = self._run
        bounds = [run.best.gain, current_bound]
        bounds += [subproblem.bound for _, _, subproblem in self._heap[:1]]
        bounds += [subproblem.bound for subproblem in self._stack]
        run.tighten(max(bounds))

        gap = run.bound - run.best.gain
        run.checkpoint("proof", 1 - gap / (self._first_gap or 1))


def suits_milp(among_moves: sp.csr_array) -> bool:
    """Say whether a problem is so sparse that HiGHS does better than the semidefinite bound."""
    return among_moves.nnz <= MAX_NEIGHBOURS_FOR_MILP * among_moves.shape[0]


def check_size(among_moves: sp.csr_array) -> None:
    """Refuse a problem that is too large for `exact`."""
    moves = among_moves.shape[0]
    ties = among_moves.nnz // 2
    if moves > MAX_MOVES or ties > MAX_TIES:
        raise TooLargeError(
            f"The method exact can handle {MAX_MOVES:,} undecided moves with {MAX_TIES:,} ties "
            f"among them, and this problem leaves {moves:,} with {ties:,}. "
            f"Use {option('method', 'auto')}, which says how close to optimal its plan is."
        )
