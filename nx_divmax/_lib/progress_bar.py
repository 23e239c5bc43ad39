"""Show a bar while compiling, and for a solve that turns out to be long.

There is no timer. The bar is redrawn whenever a solve reports or numba starts on a function.
"""

import math
import time
from contextlib import ExitStack
from contextvars import ContextVar
from threading import Lock
from typing import Self

from .bar_views import BarView, find_view
from .processes import is_pool_worker
from .stopping import active_clock
from .wording import readable

# The bar is redrawn at most this often, however many short solves a call makes.
_REDRAW_SECONDS = 0.1
# A first solve compiles about this many functions. It is not known in advance, so the share that
# the bar shows is an estimate.
_USUAL_COMPILATIONS = 24
_MAX_SHARE_COMPILED = 0.95
_COMPILING = "compiling for the first run"

_active_bar: ContextVar["ProgressBar | None"] = ContextVar("active_bar", default=None)
# A bar holds this while it shows, so that solves in several threads do not draw over each other.
_screen = Lock()


class ProgressBar:
    """A function to pass as `progress`. It shows only within its `with` block, which may nest.

    Between the runs of a call it stands in for their clock, so that it also shows Dask's scans.
    """

    # Work that ends sooner than this shows no bar, unless it compiles.
    delay_seconds = 2.0

    def __init__(self, hidden: bool = False) -> None:
        self.caption = ""
        self.deadline = math.inf
        self._hidden = hidden
        self._blocks: list[ExitStack] = []
        self._view: BarView | None = None
        self._is_showing = False
        self._drawing = Lock()  # A worker thread may be the one that compiles.
        self._started = 0.0
        self._drawn_at = -math.inf
        self._compilations = 0

    def __enter__(self) -> Self:
        block = ExitStack()
        if not self._blocks:
            self._started = time.monotonic()
            self._view = None if self._hidden or is_pool_worker() else find_view()
            block.callback(self._remove)
        block.callback(_active_bar.reset, _active_bar.set(self))
        block.callback(active_clock.reset, active_clock.set(self))
        self._blocks.append(block)
        return self

    def __exit__(self, *_: object) -> None:
        self._blocks.pop().close()

    def __call__(self, stage: str, share: float, index: float, bound: float) -> None:
        if stage != "compiling" and self._is_due():
            self._draw(stage, share, f"index {readable(index)}, bound {readable(bound)}")

    def checkpoint(self, stage: str | None = None, share: float | None = None) -> None:
        if stage is not None and self._is_due():
            self._draw(stage, share or 0.0)

    def announce_compiling(self) -> None:
        """Do nothing, as `show_compiling` hears of every function and not only the first."""

    def count_compilation(self) -> None:
        share = min(self._compilations / _USUAL_COMPILATIONS, _MAX_SHARE_COMPILED)
        self._compilations += 1
        self._draw(_COMPILING, share)

    def _is_due(self) -> bool:
        now = time.monotonic()
        is_long = now - self._started >= self.delay_seconds
        return self._view is not None and is_long and now - self._drawn_at >= _REDRAW_SECONDS

    def _draw(self, stage: str, share: float, figures: str = "") -> None:
        with self._drawing:
            if self._view is None:
                return
            self._is_showing = self._is_showing or _screen.acquire(blocking=False)
            if self._is_showing:
                self._drawn_at = time.monotonic()
                label = f"{self.caption} {stage}".strip()
                self._view.draw(label, share, self._drawn_at - self._started, figures)

    def _remove(self) -> None:
        view, self._view = self._view, None
        if view is not None and self._is_showing:
            self._is_showing = False
            try:
                view.remove()
            finally:
                _screen.release()


def show_compiling() -> None:
    """Tell the bar of the call in progress, if there is one, that numba starts on a function."""
    bar = _active_bar.get()
    if bar is not None:
        bar.count_compilation()
