"""Ask a graph file which words it uses, to settle doubts about its node table."""

from __future__ import annotations

import re
from functools import cached_property

from .cells import COMMENT_SIGNS, line_end
from .layout import SEPARATORS, Sample
from .source import Source

_BLOCK_CHARACTERS = 1 << 20
_INSIDE_CELL = r'[^\s,;|"]'


class _Hashtags:
    """The words that start with a comment sign, gathered only if a table asks about one."""

    def __init__(self, text: str) -> None:
        self._text = text

    def __contains__(self, word: object) -> bool:
        if not (isinstance(word, str) and word.startswith(COMMENT_SIGNS)):
            return False
        is_caption = word.endswith(":") or not word.strip("#%")  # as in "#Nodes: 6"
        return not is_caption and word in self._words

    @cached_property
    def _words(self) -> set[str]:
        pattern, text = re.compile(f"[#%]{_INSIDE_CELL}+"), self._text
        words: set[str] = set()
        start = 0
        while start < len(text):
            stop = line_end(text, min(start + _BLOCK_CHARACTERS, len(text)))
            words.update(pattern.findall(text, start, stop))
            start = stop
        return words


class Mentions:
    """The words of an edge list, found without parsing it."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.hashtags = _Hashtags(source.text)

    @cached_property
    def early(self) -> set[str]:
        """The cells of the first rows, under any separator."""
        samples = [Sample.take(self._source, separator) for separator in SEPARATORS]
        return {cell for sample in samples for row in sample.plain for cell in row.cells if cell}

    def __contains__(self, word: str) -> bool:
        escaped = re.escape(word)
        # The literal comes first, which lets the search skip ahead.
        pattern = f"{escaped}(?<!{_INSIDE_CELL}{escaped})(?!{_INSIDE_CELL})"
        return bool(word) and re.search(pattern, self._source.text) is not None
