"""Three or more unordered sides: the model, and the methods that take it."""

from collections.abc import Callable
from typing import Any

from .._run import Run
from .._solvers.methods.greedy import solve_simple
from .model import SidedGraph, SidedProblem

__all__ = ["METHODS", "SidedGraph", "SidedProblem"]

METHODS: dict[str, Callable[[Any, Run], object]] = {
    "s-greedy": solve_simple,
}
