"""Print text, tables and JSON, so that nothing in a user's file can control the terminal."""

import json
import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import click

from nx_divmax._gateway.answers import DivmaxWarning, Table, as_text, printable


def say(text: str = "") -> None:
    """Print a line of the result, unbroken."""
    click.echo(_encodable(printable(text), sys.stdout))


def show(*blocks: str | Table) -> None:
    """Print sentences and tables, fitted to 80 columns."""
    click.echo(_encodable(as_text(blocks), sys.stdout))


def note(text: str) -> None:
    """Print a remark that is not part of the result."""
    click.echo(_encodable(printable(text), sys.stderr), err=True)


def say_json(document: dict[str, Any]) -> None:
    """Print the result as one JSON object, in ASCII."""
    click.echo(json.dumps(document, indent=2, allow_nan=False))


@contextmanager
def remarks_on_stderr() -> Iterator[None]:
    """Show the library's notes and warnings once each, though a command reads its data again."""
    once = cache(note)

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            once(f"Note: {record.getMessage()}")

    logger, handler = logging.getLogger("nx_divmax"), Notes()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings(action="always", category=DivmaxWarning):
            warnings.showwarning = lambda message, *_, **__: once(f"Warning: {message}")
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _encodable(text: str, stream: Any) -> str:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)
