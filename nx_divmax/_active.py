"""The solve in progress, for code that takes long but is not handed the run."""

from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._run import Run

active_run: ContextVar["Run | None"] = ContextVar("active_run", default=None)


def checkpoint() -> None:
    """Let the solve in progress, if there is one, stop at its time limit."""
    if run := active_run.get():
        run.checkpoint()
