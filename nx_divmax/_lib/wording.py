"""Counts, numbers, lists and users' values, as messages and tables show them."""

from collections.abc import Iterable, Sized
from itertools import islice


def counted(number: int, noun: str) -> str:
    """Return "1 edge" or "1,200 edges"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def readable(number: float) -> str:
    return f"{number:,.0f}" if 1e7 <= number < 1e15 else f"{number:,.7g}"


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width - 3]}..."


def quoted(value: object, width: int = 60) -> str:
    """A user's value. One that is cut keeps its closing quote or bracket."""
    text = repr(value)
    return text if len(text) <= width else shortened(text, width - 1) + text[-1]


def listed(values: Iterable[object], most: int = 8) -> str:
    """The first few values, quoted. An iterator is read no further than that."""
    shown = [quoted(value) for value in islice(values, most + 1)]
    if len(shown) <= most:
        return ", ".join(shown)
    rest = f" and {len(values) - most:,} more" if isinstance(values, Sized) else ", ..."
    return ", ".join(shown[:most]) + rest
