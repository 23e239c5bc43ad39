"""Write flips into a GML file, and leave every other character as it was.

A *token* is a value as the file spells it, with its quotes if it has any.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import isfinite
from typing import NamedTuple

from nx_divmax._io.files.core.contents import BEFORE, FLIPPED, Flips
from nx_divmax._io.files.core.source import Edit, Source, space_before, splice
from nx_divmax._io.values import parse_number, spell

from .syntax import format_value, with_decimal_point, word_value


class _Node(NamedTuple):
    """Where the entries of a node are."""

    entries: dict[str, re.Match[str]]  # These are its words and strings, without nested lists.
    end: int  # Its last entry ends here.

    def token(self, key: str) -> str:
        """Return the token under a key, or "" if the node has none."""
        entry = self.entries.get(key)
        return entry[_value_group(entry)] if entry else ""


@dataclass(frozen=True)
class GmlEditor:
    """Edits the nodes of a file, given the pattern that read it and where each "node [" ends."""

    source: Source
    pattern: re.Pattern[str]
    node_bodies: list[int]

    def edit(self, flips: Flips) -> bytes:
        """Return the file with only the changed values and the marks edited."""
        nodes = [self._locate_node(body) for body in self.node_bodies]
        old_tokens = [node.token(flips.attribute) for node in nodes]
        new_tokens = {i: _format_like(value, old_tokens[i]) for i, value in flips.after.items()}
        old_tokens, new_tokens = _with_one_number_type(old_tokens, new_tokens)

        edits: list[Edit] = []
        for i, node in enumerate(nodes):
            is_flipped = i in flips.after
            tokens = {flips.attribute: new_tokens[i]} if i in new_tokens else {}
            tokens[BEFORE] = old_tokens[i] if is_flipped else ""
            tokens[FLIPPED] = "1" if is_flipped else "0"
            edits += self._edit_node(node, tokens)
        return self.source.encode(splice(self.source.text, edits), entities=True)

    def _locate_node(self, body: int) -> _Node:
        entries = {}
        depth = 0
        for entry in self.pattern.finditer(self.source.text, body):
            if entry["open"]:
                depth += 1
            elif entry["close"] and depth == 0:
                break
            elif entry["close"]:
                depth -= 1
            elif depth == 0:
                entries[entry["key"]] = entry
        # The match of the closing bracket starts with the white space before it.
        return _Node(entries=entries, end=entry.start())

    def _edit_node(self, node: _Node, tokens: dict[str, str]) -> Iterator[Edit]:
        """Set each key of a node to its token, or remove it if the token is empty."""
        text = self.source.text
        first_entry = next(iter(node.entries.values()))
        indent = space_before(text, first_entry.start("key")) or " "

        for key, token in tokens.items():
            entry = node.entries.get(key)
            if entry and token:
                start, end = entry.span(_value_group(entry))
                yield start, end, token
            elif entry:
                # The white space before the key goes too, unless it has a comment.
                has_comment = "#" in text[entry.start() : entry.start("key")]
                start = entry.start("key") if has_comment else entry.start()
                yield start, entry.end(), ""
            elif token:
                yield node.end, node.end, f"{indent}{key} {token}"

        # Gephi and Cytoscape would take a bracket with no space before it for part of the word.
        if text[node.end] == "]":
            yield node.end, node.end, " "


def _value_group(entry: re.Match[str]) -> str:
    """Return the name of the group that holds an entry's token."""
    return "string" if entry["string"] else "word"


def _format_like(value: object, old_token: str) -> str:
    """Write a value like the token that it replaces: quoted or bare, integer or real."""
    if not old_token:
        return format_value(value)
    if old_token.startswith('"'):
        return format_value(spell(value, old_token[1:-1]))

    if isinstance(value, str):
        can_be_bare = value.isalpha() and word_value(value) == value
        return value if can_be_bare else format_value(value)

    text = spell(value, old_token)
    return with_decimal_point(text) if isinstance(value, float) else text


def _with_one_number_type(
    old_tokens: list[str], new_tokens: dict[int, str]
) -> tuple[list[str], dict[int, str]]:
    """Return the old and the new tokens, with integers made reals where the two would mix.

    Gephi and Cytoscape type an attribute by its first value, and drop those of another type.
    """
    if any(map(_is_real, old_tokens)):
        old_reals = [_as_real(token) for token in old_tokens]
        new_reals = {i: _as_real(token) for i, token in new_tokens.items()}
        return old_reals, new_reals

    if any(map(_is_real, new_tokens.values())):
        # The first reals among integers change the tokens of the unflipped nodes too.
        all_tokens = {i: token for i, token in enumerate(old_tokens) if token} | new_tokens
        return old_tokens, {i: _as_real(token) for i, token in all_tokens.items()}

    return old_tokens, new_tokens


def _is_real(token: str) -> bool:
    number = parse_number(token)
    return isinstance(number, float) and isfinite(number)


def _as_real(token: str) -> str:
    return f"{token}.0" if isinstance(parse_number(token), int) else token
