"""Three or more unordered sides: the model, and the methods that take it."""

from collections.abc import Callable
from typing import Any

from .._run import Run
from .._solvers.methods.greedy import solve_simple
from . import greedy, methods
from .model import SidedGraph, SidedProblem

__all__ = ["METHODS", "SidedGraph", "SidedProblem"]

METHODS: dict[str, Callable[[Any, Run], object]] = {
    "auto": methods.solve_auto,
    "exact": methods.solve_exact,
    "s-greedy": solve_simple,
    "i-greedy": greedy.solve_iterative,
}
