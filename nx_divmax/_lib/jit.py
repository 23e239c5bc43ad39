"""Compile functions with numba, which is imported only when the first of them is called.

A compiled function works in place on arrays, returns at most a scalar and runs briefly: Ctrl-C
waits for it, and turns into a SystemError if it returns a tuple. numba's cache notices changes
to a function's own file only, so it calls no compiled function of another file.
"""

import time
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, TypeVar, cast

from .stopping import active_clock

Function = TypeVar("Function", bound=Callable[..., Any])


class _Deferred:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self._function = function
        self._options = dict(options, nogil=True, error_model="numpy", no_cfunc_wrapper=True)

    @cached_property
    def dispatcher(self) -> Any:
        try:
            return _numba().njit(cache=True, **self._options)(self._function)
        except RuntimeError:  # no folder is writable
            return _numba().njit(**self._options)(self._function)

    @property
    def _numba_type_(self) -> Any:
        """What numba asks for when one compiled function calls another."""
        return _numba().typeof(self.dispatcher)

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)


def compiled(function: Function) -> Function:
    """Compile on the first call, and keep the machine code on disk where that is possible."""
    return cast(Function, _Deferred(function))


def compiled_vectorised(function: Function) -> Function:
    """As `compiled`, with sums that may be reordered, so that they vectorise."""
    return cast(Function, _Deferred(function, fastmath={"reassoc", "contract", "nsz"}))


@cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class CompileWatcher(event.Listener):
        """Announce compiling, and keep it from using up the time limit."""

        depth, started = 0, 0.0

        def on_start(self, _: event.Event) -> None:
            if self.depth == 0:
                self.started = time.perf_counter()
                if clock := active_clock.get():
                    clock.announce_compiling()
            self.depth += 1

        def on_end(self, _: event.Event) -> None:
            self.depth -= 1
            if self.depth == 0 and (clock := active_clock.get()):
                clock.deadline += time.perf_counter() - self.started

    event.register("numba:compile", CompileWatcher())
    return numba
