"""Ask a graph file which words it uses, to settle doubts about its node table."""

from __future__ import annotations

import re
from functools import cached_property

from .layout import SEPARATORS, Sample
from .source import Source

_INSIDE_CELL = r'[^\s,;|"]'


class Mentions:
    """The words of an edge list, found without parsing it."""

    def __init__(self, source: Source) -> None:
        self._source = source

    @cached_property
    def early(self) -> set[str]:
        """The cells of the first rows, under any separator."""
        samples = [Sample.take(self._source, separator) for separator in SEPARATORS]
        return {cell for sample in samples for row in sample.plain for cell in row.cells if cell}

    @cached_property
    def hashtags(self) -> set[str]:
        """The words that start with a comment sign."""
        return set(re.findall(f"[#%]{_INSIDE_CELL}+", self._source.text))

    def __contains__(self, word: str) -> bool:
        escaped = re.escape(word)
        # The literal comes first, which lets the search skip ahead.
        pattern = f"{escaped}(?<!{_INSIDE_CELL}{escaped})(?!{_INSIDE_CELL})"
        return bool(word) and re.search(pattern, self._source.text) is not None
