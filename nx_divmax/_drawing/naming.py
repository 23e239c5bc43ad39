"""Decide which nodes' names a picture shows, and where."""

from typing import NamedTuple

import numpy as np

from nx_divmax._lib.arrays import Floats, Integers

from .part import LARGEST_CHANGES

# All names are written on the discs if they are this few and this short.
_MAX_MARKED_NODES = 60
_LONGEST_MARK = 2
# Failing that, all names are written under the discs if they are this few and this short.
_MAX_LABELLED_NODES = 20
_LONGEST_LABEL = 14
# Failing that too, the largest changes are numbered, and named in a caption. That takes two lines
# if it has more characters than this.
_LONGEST_CAPTION = 120
# A disc needs this radius for a mark of one character, and this much more for each further one.
_RADIUS_FOR_A_CHARACTER = 0.03
_RADIUS_FOR_ANOTHER = 0.012


class Naming(NamedTuple):
    marks: dict[int, str]
    labels: dict[int, str]
    captions: list[str]

    def min_radii(self, node_count: int) -> Floats:
        """Return the radius that each node needs for the longest mark, or 0 if it has none."""
        longest = max(map(len, self.marks.values()), default=0)
        radius = np.zeros(node_count)
        radius[list(self.marks)] = _RADIUS_FOR_A_CHARACTER + _RADIUS_FOR_ANOTHER * (longest - 1)
        return radius


def name_nodes(names: list[str], changed: Integers) -> Naming:
    """Show all names if they fit, and else number the largest changes and name those below."""
    longest = max(map(len, names), default=0)
    if len(names) <= _MAX_MARKED_NODES and longest <= _LONGEST_MARK:
        return Naming(marks=dict(enumerate(names)), labels={}, captions=[])
    if len(names) <= _MAX_LABELLED_NODES and longest <= _LONGEST_LABEL:
        return Naming(marks={}, labels=dict(enumerate(names)), captions=[])

    numbered = changed[:LARGEST_CHANGES].tolist()
    if not numbered:
        return Naming(marks={}, labels={}, captions=[])
    marks = {node: str(rank) for rank, node in enumerate(numbered, 1)}
    entries = [f"({mark}) {names[node]}" for node, mark in marks.items()]
    entries[0] = f"Largest changes:  {entries[0]}"
    fits_one_line = sum(map(len, entries)) <= _LONGEST_CAPTION
    lines = [entries] if fits_one_line else [entries[:2], entries[2:]]
    return Naming(marks=marks, labels={}, captions=["    ".join(line) for line in lines])
