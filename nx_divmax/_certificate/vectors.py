"""The unit vectors of `CoordinateRelaxation`, and the schedule that shares a sweep among threads.

A large sweep goes through the rows in phases, one after another. Each phase is split into tasks
that run side by side and read each other's old vectors. The schedule depends on the matrix alone,
so the result is the same for any number of threads.
"""

import math
from functools import partial

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Integers, row_blocks
from nx_divmax._lib.jit import compiled
from nx_divmax._lib.rows import LANES, Rows, aligned_rows, dot, load, store
from nx_divmax._lib.threads import for_each
from nx_divmax._model.run import Run

from .sweep_inputs import Couplings, Pricing, TriangleIncidence
from .sweeps import add_stale_couplings, sweep

# With fewer phases, too many neighbours would be updated at once, and all in the same direction.
PHASES = 12
# A task has at least this many entries, as fewer would not repay waking a thread.
ENTRIES_PER_TASK = 80_000
# More tasks in a phase could use more cores, but would read more old vectors.
_MAX_TASKS = 8
# A row's curvature grows by this share of its couplings to its phase's other tasks.
# Below a half, two neighbours that are updated at the same time oscillate.
_DAMPING = 0.6
# Each vector's noise is drawn from this many random rows, which costs less than a new row for each.
_NOISE_ROWS = 256

Span = tuple[int, int]  # The rows from the first number up to the second.


class Vectors:
    """The unit vectors of the moves, in single precision.

    `rows` holds the moves' vectors, then the anchor, and then spare rows for a phase's new vectors.
    `spans` has the rows of each task, and `gradient_norms` is written by each sweep.
    """

    def __init__(self, start: Rows, matrix: sp.csr_array, ties: Couplings) -> None:
        self.count = len(start)
        tasks = _tasks_per_phase(matrix.nnz)
        phases = PHASES if tasks > 1 else 1
        self.spans = list(row_blocks(matrix, matrix.nnz // (tasks * phases) + 1))
        self._phases = [self.spans[i : i + tasks] for i in range(0, len(self.spans), tasks)]

        self._spare_rows = 0
        self._damping = np.zeros(self.count)
        if tasks > 1:
            for phase in self._phases:
                phase_first, phase_last = _extent(phase)
                self._spare_rows = max(self._spare_rows, phase_last - phase_first)
                for first, last in phase:
                    add_stale_couplings(ties, phase_first, first, last, phase_last, self._damping)
            self._damping *= _DAMPING

        self.rows = aligned_rows(self.count + 1 + self._spare_rows)
        self.rows[: self.count] = start
        self.rows[self.count, 0] = 1
        self.gradient_norms = np.abs(ties.linear)
        self._previous: Rows | None = None

    @property
    def relaxed_signs(self) -> Floats:
        """Each vector's component along the anchor."""
        return self.rows[: self.count, 0].astype(float)

    def extrapolate(self, momentum: float, noise: float, run: Run) -> None:
        """Repeat the share `momentum` of each vector's change since the last call, and add noise.

        The noise has a norm of about `noise`. Without it, a vector on the anchor's axis would stay
        there for ever.
        """
        if self._previous is None:
            self._previous = aligned_rows(self.count)
            self._previous[:] = self.rows[: self.count]

        noise_rows = aligned_rows(_NOISE_ROWS)
        noise_rows[:] = run.rng.standard_normal(noise_rows.shape) * (noise / math.sqrt(LANES))
        draws = run.rng.integers(_NOISE_ROWS, size=self.count, dtype=np.int16)
        _extrapolate(self.rows, self._previous, momentum, noise_rows, draws)

        if not momentum:
            self._previous = None  # A step of pure noise is no direction to continue in.

    def sweep(
        self,
        ties: Couplings,
        triangles: TriangleIncidence,
        pricing: Pricing,
        overspending: float,
        overshoot: float,
        run: Run,
    ) -> None:
        """Update every vector once. `sweeps.sweep` explains the arguments."""

        def sweep_task(overspending: float, offset: int, span: Span) -> None:
            first, last = span
            sweep(
                ties,
                triangles,
                pricing,
                overspending,
                self._damping,
                overshoot,
                self.rows,
                self.gradient_norms,
                first,
                last,
                offset,
            )

        for phase in self._phases:
            run.checkpoint()
            first, last = _extent(phase)
            # Several tasks write to the spare rows. A lone task updates its vectors in place.
            offset = self.count + 1 - first if self._spare_rows else 0
            for_each(partial(sweep_task, overspending, offset), phase)

            if offset:
                old = self.rows[first:last]
                new = self.rows[first + offset : last + offset]
                if pricing.penalty:
                    overspending += float(pricing.cost[first:last] @ (new[:, 0] - old[:, 0])) / 2
                old[:] = new


def _tasks_per_phase(entries: int) -> int:
    """Return a power of two, which keeps the usual numbers of cores evenly busy."""
    worthwhile = entries // (PHASES * ENTRIES_PER_TASK)
    tasks = min(max(worthwhile, 1), _MAX_TASKS)
    return 2 ** (tasks.bit_length() - 1)


def _extent(phase: list[Span]) -> Span:
    """Return the rows that a phase's tasks cover together."""
    return phase[0][0], phase[-1][1]


@compiled
def _extrapolate(
    vectors: Rows, previous: Rows, momentum: float, noise_rows: Rows, draws: Integers
) -> None:
    """Add momentum and a drawn row of noise to each vector, and save its old value as previous."""
    for row in range(len(previous)):
        own = load(vectors, row)
        change = own - load(previous, row)
        new = own + momentum * change + load(noise_rows, draws[row])
        store(previous, row, own)
        store(vectors, row, new * (1 / np.sqrt(dot(new, new))))
