"""The methods. Each is a function `(problem, run)` that reports what it finds to the run."""

from collections.abc import Callable
from importlib import import_module

from .._errors import DivmaxError, option
from .._model.problem import Problem
from .._run import Run

# For each name, "module:function" without alpha and with it. Modules load on first use.
METHODS: dict[str, tuple[str, str | None]] = {
    "auto": ("auto:solve", "ascent:solve"),
    "exact": ("exact:solve", None),
    "sdp": ("sdp:solve", "sdp_top:solve"),
    "sdp-direct": ("sdp:solve_direct", None),
    "glover": ("glover:solve", None),
    "s-greedy": ("greedy:solve_simple", "ball_greedy:solve_simple"),
    "i-greedy": ("greedy:solve_iterative", "ball_greedy:solve_iterative"),
}


def load_method(name: str, bounded: bool) -> Callable[[Problem, Run], None]:
    address = METHODS[name][bounded]
    if address is None:
        usable = ", ".join(other for other, (_, with_alpha) in METHODS.items() if with_alpha)
        raise DivmaxError(f"The method {name} takes no {option('alpha')}. Choose one of: {usable}.")
    module, function = address.split(":")

    def solve(problem: Problem, run: Run) -> None:
        # Importing inside the run lets Ctrl-C during a slow import return a result too.
        getattr(import_module(f".{module}", __name__), function)(problem, run)

    return solve
