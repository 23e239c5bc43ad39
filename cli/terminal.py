"""Print text, tables and JSON, so that nothing in a user's file can control the terminal."""

import json
import logging
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from nx_divmax._gateway.answers import shortened

_WIDEST_CELL = 40
# Controls, surrogates, line and paragraph separators, and what reverses the writing direction.
_UNSAFE_CATEGORIES = frozenset({"Cc", "Cs", "Zl", "Zp"})
_UNSAFE_DIRECTIONS = frozenset({"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"})


def printable(text: str) -> str:
    """Spell out control characters, as in ``\\x1b``."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if _is_unsafe(c) else c for c in text)


def say(text: str = "") -> None:
    """Print a line of the result."""
    click.echo(_encodable(printable(text), sys.stdout))


def note(text: str) -> None:
    """Print a remark that is not part of the result."""
    click.echo(_encodable(printable(text), sys.stderr), err=True)


def say_json(document: dict[str, Any]) -> None:
    """Print the result as one JSON object, in ASCII."""
    click.echo(json.dumps(document, indent=2, allow_nan=False))


def say_table(header: Sequence[str], rows: Sequence[Sequence[str]], *, text_columns: int) -> None:
    """Print aligned columns: the first `text_columns` to the left, the figures to the right."""
    table = [[shortened(printable(cell), _WIDEST_CELL) for cell in row] for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    for row in table:
        cells = []
        for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - _width(cell))
            cells.append(cell + padding if column < text_columns else padding + cell)
        say("  ".join(cells).rstrip())


@contextmanager
def notes_on_stderr() -> Iterator[None]:
    """Show what the library logs about the way it read or wrote a file."""
    logger, handler = logging.getLogger("nx_divmax"), _NoteHandler()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(f"Note: {record.getMessage()}")


def _is_unsafe(character: str) -> bool:
    return (
        unicodedata.category(character) in _UNSAFE_CATEGORIES
        or unicodedata.bidirectional(character) in _UNSAFE_DIRECTIONS
    )


def _encodable(text: str, stream: Any) -> str:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _width(text: str) -> int:
    visible = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)
