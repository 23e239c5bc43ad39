"""The package's errors and warnings, and how they spell an option."""

import inspect
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import networkx as nx

_on_command_line = ContextVar("on_command_line", default=False)
T = TypeVar("T")


class DivmaxError(nx.NetworkXError, ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class TooLargeError(DivmaxError):
    """A method refuses a problem that would exhaust memory or run for hours."""


class DivmaxWarning(UserWarning):
    """The input was read in a way that may not be the one that was meant."""


def warn(message: str) -> None:
    """Warn at the caller's own line, however deep in the package the doubt arose."""
    frame, level, outermost = inspect.currentframe(), 1, 1
    while frame:
        if frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
            outermost = level
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DivmaxWarning, stacklevel=outermost + 1)


@contextmanager
def command_line_spelling() -> Iterator[None]:
    """Make `option` spell flags instead of keyword arguments."""
    token = _on_command_line.set(True)
    try:
        yield
    finally:
        _on_command_line.reset(token)


def by_caller(command_line: T, python: T) -> T:
    """Choose the advice, where a flag and its keyword differ by more than their spelling."""
    return command_line if _on_command_line.get() else python


def option(name: str, value: Any = ...) -> str:
    """Spell an argument the way the user would type it."""
    if not _on_command_line.get():
        return name if value is ... else f"{name}={value!r}"
    flag = "-k" if name == "k" else "--" + name.replace("_", "-")
    if value is ...:
        return flag
    if isinstance(value, Mapping):
        value = ",".join(f"{label}={number}" for label, number in value.items())
    elif isinstance(value, tuple):
        value = ",".join(map(str, value))
    return f'{flag} "{value}"' if " " in str(value) else f"{flag} {value}"
