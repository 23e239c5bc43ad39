"""Compile kernels with numba. Only modules that are loaded on first use may import this.

A kernel works in place on arrays, returns at most a scalar and runs briefly: Ctrl-C waits for
it, and turns into a SystemError if it returns a tuple. numba's cache notices changes to a
kernel's own file only, so a kernel calls no kernel of another file.
"""

import time
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from ._active import active_run

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder is writable
        return numba.njit(**options)(function)


def kernel(function: Function) -> Function:
    """Compile on the first call, and keep the machine code on disk where that is possible."""
    return _compile(function)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so that they vectorise."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


class _CompileWatcher(event.Listener):
    """Announce compiling, and keep it from using up the time limit."""

    def __init__(self) -> None:
        self.depth = 0
        self.started = 0.0

    def on_start(self, _: event.Event) -> None:
        if self.depth == 0:
            self.started = time.perf_counter()
            if run := active_run.get():
                run.announce_compiling()
        self.depth += 1

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1
        if self.depth == 0 and (run := active_run.get()):
            run.deadline += time.perf_counter() - self.started


event.register("numba:compile", _CompileWatcher())
