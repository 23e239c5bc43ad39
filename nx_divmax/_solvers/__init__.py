"""The methods. Each is a function `(problem, run)` that reports what it finds to the run."""

from collections.abc import Callable
from typing import NamedTuple

from .._errors import DivmaxError, option
from .._model.problem import Problem
from .._run import Run
from .methods import auto, ball_auto, ball_greedy, ball_sdp, exact, glover, greedy, sdp
from .methods import rehearsal as rehearsal  # registers itself

Solve = Callable[[Problem, Run], object]


class Method(NamedTuple):
    solve: Solve
    with_alpha: Solve | None = None


METHODS = {
    "auto": Method(auto.solve, ball_auto.solve),
    "exact": Method(exact.solve),
    "sdp": Method(sdp.solve, ball_sdp.solve),
    "sdp-direct": Method(sdp.solve_direct),
    "glover": Method(glover.solve),
    "s-greedy": Method(greedy.solve_simple, ball_greedy.solve_simple),
    "i-greedy": Method(greedy.solve_iterative, ball_greedy.solve_iterative),
}


def method_named(name: str, with_alpha: bool) -> Solve:
    solve = METHODS[name].with_alpha if with_alpha else METHODS[name].solve
    if solve is None:
        usable = ", ".join(other for other, method in METHODS.items() if method.with_alpha)
        raise DivmaxError(f"The method {name} takes no {option('alpha')}. Choose one of: {usable}.")
    return solve
