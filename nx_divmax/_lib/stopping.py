"""The clock of the solve in progress, for code that takes long but is not handed the run."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Clock(Protocol):
    deadline: float

    def checkpoint(self, stage: str | None = None, share: float | None = None) -> None: ...

    def announce_compiling(self) -> None: ...


active_clock: ContextVar[Clock | None] = ContextVar("active_clock", default=None)


def checkpoint(stage: str | None = None, share: float | None = None) -> None:
    """Let the solve in progress, if there is one, report and stop at its time limit."""
    if clock := active_clock.get():
        clock.checkpoint(stage, share)


@contextmanager
def unhurried() -> Iterator[None]:
    """Let work finish even if the time is up."""
    token = active_clock.set(None)
    try:
        yield
    finally:
        active_clock.reset(token)
