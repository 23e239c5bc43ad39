"""The bounds. Each is a function `(problem, run)` that returns a bound on the gain."""

from collections.abc import Callable
from importlib import import_module

from .._model.problem import Problem
from .._run import Run

# For each name, "module:function". Modules load on first use.
_NAMED = {
    "gershgorin": "matrix:gershgorin",
    "spectral": "matrix:spectral",
    "rows": "matrix:rows",
    "glover": "glover:bound",
    "sdp": "sdp:bound",
}
BOUNDS = ("auto", *_NAMED)


def load_bound(name: str) -> Callable[[Problem, Run], float]:
    module, function = _NAMED[name].split(":")
    return getattr(import_module(f".{module}", __name__), function)
