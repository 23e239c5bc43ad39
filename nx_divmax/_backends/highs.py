"""Solve linear and 0/1 programs with HiGHS [1]_, so that they report progress and can be stopped.

The linear relaxation is solved first, with rounds of cutting planes. Its bound is rebuilt from
HiGHS's multipliers by weak duality. HiGHS's branch and bound follows if there are 0/1 variables.
HiGHS minimizes, so objective values and multipliers change sign on the way in and out.

References
----------
.. [1] Q. Huangfu and J. A. J. Hall, "Parallelizing the dual revised simplex method",
   Mathematical Programming Computation 10(1), 119-142, 2018.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from nx_divmax._lib.arrays import Floats, Integers
from nx_divmax._model.run import Run

from .worker import Send, run_task

if TYPE_CHECKING:
    from highspy import Highs
    from highspy.highs import HighsCallbackEvent

# Up to this many coefficients, HiGHS heeds a request to stop within a fraction of a second, so it
# can run in a thread.
_MAX_COEFFICIENTS_IN_THREAD = 10_000
# Up to this many cuts are all added at once, since they may help deeper in the search tree.
_MAX_CUTS_ADDED_AT_ONCE = 1000
# Each round of cuts tightens the relaxation, and costs another solve.
_MAX_CUT_ROUNDS = 30
# A cut that is violated by less than this is not worth its row.
_MIN_VIOLATION = 1e-4


@dataclass(frozen=True)
class Rows:
    """The inequalities matrix @ v <= limit."""

    matrix: sp.csr_array
    limit: Floats

    @classmethod
    def with_pattern(
        cls, columns: list[Integers], signs: list[int], limit: float, width: int
    ) -> "Rows":
        """Return inequalities of one pattern: row r has `signs[t]` in column `columns[t][r]`."""
        count = len(columns[0])
        data = np.tile(np.array(signs, dtype=float), count)
        indices = np.column_stack(columns).ravel()
        indptr = len(signs) * np.arange(count + 1)
        matrix = sp.csr_array((data, indices, indptr), shape=(count, width))
        return cls(matrix=matrix, limit=np.full(count, float(limit)))

    @classmethod
    def stacked(cls, *parts: "Rows") -> "Rows":
        """Return the inequalities of all the parts, in order."""
        matrix = sp.vstack([part.matrix for part in parts], format="csr")
        limit = np.concatenate([part.limit for part in parts])
        return cls(matrix=matrix, limit=limit)

    def __getitem__(self, positions: Integers) -> "Rows":
        return Rows(matrix=self.matrix[positions], limit=self.limit[positions])


@dataclass(frozen=True)
class Program:
    """Maximize objective·v subject to the rows and to 0 <= v <= upper."""

    objective: Floats
    rows: Rows
    upper: Floats
    # This many of the variables, from the first on, must be 0 or 1.
    binaries: int = 0
    # These rows are valid but optional. They are added when the relaxation violates them.
    cuts: Rows | None = None
    # Solutions up to this objective value are of no interest.
    objective_cutoff: float = -math.inf
    # Branch and bound starts with this solution as its incumbent.
    start: Floats | None = None
    # These are passed to HiGHS, under its own names.
    options: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Update:
    """A report from HiGHS. One with the default values only asks whether to go on."""

    # No solution of interest has a higher objective value.
    bound: float = math.inf
    solution: Floats | None = None
    # True if the search has run to its end.
    complete: bool = False


def optimize(program: Program, receive: Callable[[Update], None], run: Run) -> None:
    """Solve the program, and pass each report to `receive`, until it ends or the run stops."""
    coefficients = program.rows.matrix.nnz
    if program.cuts is not None:
        coefficients += program.cuts.matrix.nnz
    run_task(_solve, program, receive, run, large=coefficients > _MAX_COEFFICIENTS_IN_THREAD)


def _solve(program: Program, send: Send[Update]) -> None:
    """Solve the program in the worker's thread or process."""
    highs = _load(program)

    def stop_if_asked(event: "HighsCallbackEvent") -> None:
        if not send(Update()):
            event.interrupt()

    highs.cbSimplexInterrupt.subscribe(stop_if_asked)
    highs.cbIpmInterrupt.subscribe(stop_if_asked)

    bound, solution = _solve_relaxation(highs, program, send)
    if not program.binaries:
        send(Update(bound=bound, solution=solution, complete=True))
        return
    if bound <= program.objective_cutoff:
        send(Update(bound=bound, complete=True))
        return

    go_on = send(Update(bound=bound))
    if go_on:
        _branch_and_bound(highs, program, send)


def _load(program: Program) -> "Highs":
    """Return a solver that holds the program's linear relaxation, without the cuts."""
    import highspy

    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, **program.options}
    for name, value in options.items():
        highs.setOptionValue(name, value)

    width = len(program.objective)
    highs.addVars(width, np.zeros(width), program.upper)
    highs.changeColsCost(width, np.arange(width), -program.objective)
    _add_rows(highs, program.rows)
    return highs


def _add_rows(highs: "Highs", rows: Rows) -> None:
    matrix = rows.matrix
    count = len(rows.limit)
    lower = np.full(count, -np.inf)
    starts = matrix.indptr[:-1]
    highs.addRows(count, lower, rows.limit, matrix.nnz, starts, matrix.indices, matrix.data)


def _run_expecting(highs: "Highs", *statuses: str) -> str:
    """Run HiGHS and return the name of its status, which must be one of these."""
    highs.run()
    status = highs.getModelStatus()
    if status.name not in statuses:
        raise RuntimeError(f"HiGHS: {highs.modelStatusToString(status)}")
    return str(status.name)


def _solve_relaxation(highs: "Highs", program: Program, send: Send[Update]) -> tuple[float, Floats]:
    """Return the linear relaxation's bound and solution, after rounds of adding violated cuts."""
    rows = program.rows
    cuts = program.cuts
    if cuts is not None and len(cuts.limit) <= _MAX_CUTS_ADDED_AT_ONCE:
        _add_rows(highs, cuts)
        rows = Rows.stacked(rows, cuts)
        cuts = None

    for _ in range(_MAX_CUT_ROUNDS):
        _run_expecting(highs, "kOptimal")
        result = highs.getSolution()
        solution = np.array(result.col_value)
        multipliers = np.maximum(-np.array(result.row_dual), 0)
        bound = _dual_bound(program, rows, multipliers)
        if cuts is None or bound <= program.objective_cutoff:
            break

        go_on = send(Update(bound=bound))
        if not go_on:
            break

        violated = _most_violated(cuts, solution)
        if not len(violated):
            break
        new_rows = cuts[violated]
        _add_rows(highs, new_rows)
        rows = Rows.stacked(rows, new_rows)
    return bound, solution


def _most_violated(cuts: Rows, solution: Floats) -> Integers:
    """Return the positions of the violated cuts, worst first, and no more than one a variable."""
    violation = cuts.matrix @ solution - cuts.limit
    violated = np.flatnonzero(violation > _MIN_VIOLATION)
    worst_first = np.argsort(-violation[violated], kind="stable")
    return violated[worst_first[: len(solution)]]


def _dual_bound(program: Program, rows: Rows, multipliers: Floats) -> float:
    """Return the bound of weak duality, which holds for any multipliers >= 0, however inexact."""
    reduced_costs = program.objective - multipliers @ rows.matrix
    return float(multipliers @ rows.limit + np.maximum(reduced_costs, 0) @ program.upper)


def _branch_and_bound(highs: "Highs", program: Program, send: Send[Update]) -> None:
    """Make the first variables 0 or 1, and search for the best solution of interest."""
    binaries = np.arange(program.binaries)
    highs.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), dtype=np.uint8))
    highs.clearSolver()  # Otherwise HiGHS takes the relaxation's solution for a start.
    highs.setOptionValue("objective_bound", -program.objective_cutoff)
    if program.start is not None:
        highs.setSolution(len(program.start), np.arange(len(program.start)), program.start)

    def report_bound(event: "HighsCallbackEvent") -> None:
        if not send(Update(bound=-event.data_out.mip_dual_bound)):
            event.interrupt()

    def report_incumbent(event: "HighsCallbackEvent") -> None:
        send(Update(solution=np.array(event.val(binaries))))

    highs.cbMipInterrupt.subscribe(report_bound)
    highs.cbMipImprovingSolution.subscribe(report_incumbent)

    # If no solution is of interest, HiGHS calls the program infeasible.
    status = _run_expecting(highs, "kOptimal", "kInfeasible", "kObjectiveBound", "kSolutionLimit")
    send(_final_update(highs, complete=status != "kSolutionLimit"))


def _final_update(highs: "Highs", complete: bool) -> Update:
    """Return the outcome of branch and bound, which a limit on its nodes may have cut short."""
    result = highs.getSolution()
    info = highs.getInfo()
    solution = np.array(result.col_value) if result.value_valid else None

    if not complete:
        bound = -info.mip_dual_bound
    elif solution is None:
        bound = -math.inf
    else:
        bound = -info.objective_function_value
    return Update(bound=bound, solution=solution, complete=complete)
