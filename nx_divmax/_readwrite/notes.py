"""Tell the user how a file was interpreted, without printing.

The command line shows these records on stderr. A program sees them if it enables logging.
"""

from __future__ import annotations

import logging
from collections.abc import Iterable

logger = logging.getLogger("nx_divmax")


def note(message: str) -> None:
    """Record a choice that was made for the user."""
    logger.info(message)


def counted(number: int, noun: str) -> str:
    """Return "1 edge" or "1,200 edges"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quoted(value: object) -> str:
    """Return a user's value as it is shown in a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"


def listed(values: Iterable[object], most: int = 12) -> str:
    """Return the first few values, quoted."""
    items = list(values)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(quoted, items[:most])) + rest
