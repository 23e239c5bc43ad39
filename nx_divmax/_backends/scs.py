"""Solve a semidefinite program of cvxpy's with SCS [1]_, in stages between which it can stop.

cvxpy's own `solve` would report Ctrl-C as a failure, and forget an unfinished solution. So SCS is
called through cvxpy's lower-level interface, and each stage starts where the last one ended.

References
----------
.. [1] B. O'Donoghue, E. Chu, N. Parikh and S. Boyd, "Conic Optimization via Operator Splitting
   and Homogeneous Self-Dual Embedding", Journal of Optimization Theory and Applications 169(3),
   1042-1068, 2016.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from nx_divmax._lib.arrays import Floats
from nx_divmax._lib.threads import single_threaded_blas
from nx_divmax._model.run import Run

from .muting import muted
from .worker import solver_failure

if TYPE_CHECKING:
    import cvxpy

# SCS stops here even if it has not converged. The bound is then looser, but still valid.
MAX_ITERATIONS = 10_000
# The iterations of one stage. Fewer give bounds more often, and restart SCS more often.
_ITERATIONS_PER_STAGE = 250
# A stage that ends undecided is tried this often in all, each time with twice the iterations.
_MAX_ATTEMPTS = 4
# SCS's tolerance. It affects how tight a bound is, and not whether it holds.
_ACCURACY = 1e-5
# This is added to the time that is left, because SCS takes a limit of 0 for no limit.
_EXTRA_SECONDS = 1e-3

# SCS's status codes.
_SOLVED = 1
_UNFINISHED = 2
_INTERRUPTED = -5
# These are guesses at infeasibility, which SCS makes when it is stopped early.
_UNDECIDED = (-3, -6, -7)


class _Info(TypedDict):
    status: str
    status_val: int
    scale: float


class _Result(TypedDict):
    """The parts of SCS's result that are read here."""

    x: Floats  # The primal solution.
    y: Floats  # The multipliers.
    s: Floats  # The slacks.
    info: _Info


def solve_in_stages(
    program: "cvxpy.Problem", run: Run, max_iterations: float = math.inf
) -> Iterator[None]:
    """Solve the program, and yield after each stage with its values and multipliers set."""
    run.checkpoint("relaxation", 0)
    solver = _Solver(program)
    total = int(min(max_iterations, MAX_ITERATIONS))

    for done in range(0, total, _ITERATIONS_PER_STAGE):
        iterations = min(_ITERATIONS_PER_STAGE, total - done)
        for attempt in range(_MAX_ATTEMPTS):
            run.checkpoint("relaxation", done / total)
            result = solver.iterate(iterations * 2**attempt, run)
            if result["info"]["status_val"] not in _UNDECIDED:
                break

        _require_usable(result, run)
        solver.accept(result)
        yield
        if result["info"]["status_val"] == _SOLVED:
            return
    run.checkpoint()


def _require_usable(result: _Result, run: Run) -> None:
    """Raise the exception that fits, unless the result holds a solution, finished or not."""
    status = result["info"]["status_val"]
    if status == _INTERRUPTED:
        raise KeyboardInterrupt

    vectors = (result["x"], result["y"], result["s"])
    finite = all(np.isfinite(vector).all() for vector in vectors)
    if status not in (_SOLVED, _UNFINISHED) or not finite:
        run.checkpoint()  # Running out of time is no failure.
        raise solver_failure(f"SCS: {result['info']['status']}")


class _Solver:
    """A program in the form that SCS takes, and the result from which SCS goes on."""

    def __init__(self, program: "cvxpy.Problem") -> None:
        self._program = program
        self._data, self._chain, self._inverse_data = program.get_problem_data("SCS")
        self._start: _Result | None = None

    def iterate(self, iterations: int, run: Run) -> _Result:
        """Run SCS from the last accepted result, for at most the time that is left."""
        options = {"eps": _ACCURACY, "max_iters": iterations}
        if self._start is not None:
            options["scale"] = self._start["info"]["scale"]
        if math.isfinite(run.seconds_left):
            options["time_limit_secs"] = run.seconds_left + _EXTRA_SECONDS

        try:
            # SCS prints when it is stopped, even if it was asked to be silent.
            with muted(), single_threaded_blas():
                return self._chain.solver.solve_via_data(
                    self._data,
                    warm_start=self._start is not None,
                    verbose=False,
                    solver_opts=options,
                    solver_cache={"SCS": self._start},
                )
        except (ValueError, MemoryError) as error:
            raise solver_failure(f"SCS: {error}") from error

    def accept(self, result: _Result) -> None:
        """Set the program's values and multipliers from the result, and go on from it."""
        self._start = result
        self._program.unpack(self._chain.invert(result, self._inverse_data))
