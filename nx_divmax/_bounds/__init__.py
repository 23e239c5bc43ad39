"""The paper's bounds. Each is a function `(problem, run)` that returns a bound on the gain."""

from collections.abc import Callable

from .._model.problem import Problem
from .._run import Run
from . import glover, matrix, sdp

PAPER_BOUNDS: dict[str, Callable[[Problem, Run], float]] = {
    "gershgorin": matrix.gershgorin,
    "spectral": matrix.spectral,
    "rows": matrix.rows,
    "glover": glover.bound,
    "sdp": sdp.bound,
}
BOUNDS = ("auto", *PAPER_BOUNDS)
